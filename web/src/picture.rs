//! A picture as its file's conventions describe it, and its preview.

use alloc::string::{String, ToString};
use alloc::vec::Vec;

use h5img::picture::{self, Preview, PreviewOptions, Range};
use h5img::rows::RowSource;
use h5img::{Colormap, Rect, Result, describe};
use serde_json::{Value, json};
use wasm_bindgen::prelude::*;

use crate::file::Answer;
use crate::image::View;
use crate::{Outcome, text_of};

#[wasm_bindgen]
extern "C" {
    /// How to make a preview. What is left out is chosen from the samples.
    #[wasm_bindgen(extends = View)]
    pub type Look;

    /// Infinite for the full size.
    #[wasm_bindgen(method, getter)]
    fn size(this: &Look) -> Option<f64>;
    /// Negative for a contact sheet.
    #[wasm_bindgen(method, getter, js_name = frame)]
    fn wanted_frame(this: &Look) -> Option<f64>;
    /// `auto` or `full`, in place of a range of two numbers.
    #[wasm_bindgen(method, getter)]
    fn rule(this: &Look) -> Option<String>;
    #[wasm_bindgen(method, getter)]
    fn scale(this: &Look) -> Option<String>;
    #[wasm_bindgen(method, getter)]
    fn colormap(this: &Look) -> Option<String>;
    #[wasm_bindgen(method, getter)]
    fn axes(this: &Look) -> Option<String>;
    /// NaN to ignore the file's own.
    #[wasm_bindgen(method, getter)]
    fn nodata(this: &Look) -> Option<f64>;
}

impl Look {
    pub fn preview_options(&self) -> Result<PreviewOptions> {
        let mut options = PreviewOptions::new();
        if let Some(size) = self.size() {
            options = options.with_size(size as u64);
        }
        options = match self.wanted_frame() {
            Some(..0.0) => options.with_contact_sheet(),
            Some(index) => options.with_frame(index as u64),
            None => options,
        };
        if let [x, y, width, height] = *self.region() {
            options = options.with_region(Rect::new(x as u64, y as u64, width as u64, height as u64));
        }
        options = match (self.rule().as_deref(), &*self.range()) {
            (_, &[min, max]) => options.with_range(Range::Between(min.into(), max.into())),
            (Some("full"), _) => options.with_range(Range::Full),
            (Some(_), _) => options.with_range(Range::Auto),
            (None, _) => options,
        };
        if let Some(scale) = self.scale() {
            options = options.with_scale(scale.parse()?);
        }
        if let Some(name) = self.colormap() {
            options = options.with_colormap(name.parse::<Colormap>()?.palette()?);
        }
        options = match self.palette() {
            Some(..0.0) => options.without_palette(),
            Some(index) => options.with_palette(index as usize),
            None => options,
        };
        if let Some(axes) = self.axes() {
            options = options.with_axes(axes.parse()?);
        }
        Ok(match self.nodata() {
            Some(value) if value.is_nan() => options.without_no_data(),
            Some(value) => options.with_no_data(value),
            None => options,
        })
    }
}

#[wasm_bindgen]
pub struct Picture(picture::Picture<'static>);

impl Picture {
    pub fn new(picture: picture::Picture<'static>) -> Self {
        Self(picture)
    }

    fn part(&self, view: &View) -> Result<picture::Picture<'static>> {
        view.part().map_or(Ok(self.0.clone()), |part| self.0.clone().with_part(part.parse()?))
    }
}

#[wasm_bindgen]
impl Picture {
    pub fn summary(&self) -> Outcome<String> {
        let mut summary = describe::picture(&self.0);
        summary.insert("origin".into(), json!(self.0.frame(0)?.origin()));
        text_of(&summary)
    }

    pub fn preview(&self, look: &Look) -> Outcome<Answer> {
        pixels_of(self.part(look)?.preview(&look.preview_options()?)?)
    }

    pub fn read(&self, view: &View) -> Outcome<Answer> {
        view.samples_of(&self.part(view)?.frame(view.frame() as u64)?)
    }

    pub fn values(&self, view: &View) -> Outcome<Vec<f64>> {
        let (picture, frame) = (self.part(view)?, view.frame() as u64);
        Ok(picture.values(frame, view.rect(&picture.frame(frame)?), view.step() as u64)?)
    }

    pub fn spectrum(&self, view: &View) -> Outcome<Vec<f64>> {
        let picture = self.part(view)?;
        let Rect { x, y, .. } = view.rect(&picture.frame(0)?);
        Ok(picture.spectrum(x, y)?)
    }
}

pub fn pixels_of(mut preview: Preview<'static>) -> Outcome<Answer> {
    let bytes = preview.read_rgba8()?;
    let mut facts = describe::preview(&preview);
    facts.insert("warnings".into(), preview.take_warnings().into());
    Ok(Answer::new(facts.into(), bytes))
}

/// The name of each colour map, and the red, green and blue of its entries.
#[wasm_bindgen]
pub fn colormaps() -> Outcome<String> {
    let entry = |map: &Colormap| {
        let colors = map.palette()?.colors().collect::<Vec<_>>().into_flattened();
        Ok(json!({"name": map.to_string(), "colors": colors}))
    };
    text_of(&Colormap::all().iter().map(entry).collect::<Result<Value>>()?)
}
