//! A picture as its file's conventions describe it, and its preview.

use alloc::string::{String, ToString};
use alloc::vec::Vec;

use h5img::format::ElementType;
use h5img::picture::{self, Preview, PreviewOptions, Range};
use h5img::rows::RowSource;
use h5img::{Colormap, Image, Rect, Result, describe, npy};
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
    fn legend(this: &Look) -> bool;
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

    /// With the part and the axes that `view` asks for.
    pub fn part(&self, view: &View) -> Result<picture::Picture<'static>> {
        let picture =
            view.part().map_or(Ok(self.0.clone()), |part| self.0.clone().with_part(part.parse()?))?;
        match view.axes() {
            Some(axes) => picture.with_axes(axes.parse()?),
            None => Ok(picture),
        }
    }
}

#[wasm_bindgen]
impl Picture {
    pub fn summary(&self, view: &View) -> Outcome<String> {
        let picture = self.part(view)?;
        let mut summary = describe::picture(&picture);
        // The first of encoded frames may be empty.
        let origin = match picture.dataset().filter(|_| picture.encoding().is_some()) {
            Some(dataset) => Image::from_dataset(dataset.clone())?.properties().origin.unwrap_or_default(),
            None => picture.frame(0)?.origin(),
        };
        summary.insert("origin".into(), json!(origin));
        text_of(&summary)
    }

    pub fn frame(&self, view: &View) -> Outcome<String> {
        let frame = self.part(view)?.frame(view.frame() as u64)?;
        let (width, height, dtype) = (frame.width(), frame.height(), frame.sample_type().name());
        text_of(&json!({"width": width, "height": height, "components": frame.components(), "dtype": dtype}))
    }

    pub fn preview(&self, look: &Look) -> Outcome<Answer> {
        pixels_of(self.part(look)?.preview(&look.preview_options()?)?, look)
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

    pub fn means(&self, view: &View, along: usize, count: f64) -> Outcome<Vec<f64>> {
        let (picture, first) = (self.part(view)?, view.frame() as u64);
        Ok(picture.means(view.rect(&picture.frame(first)?), first, along, count as u64)?)
    }

    /// A frame's samples as a NumPy file.
    pub fn npy(&self, view: &View) -> Outcome<Vec<u8>> {
        let frame = self.part(view)?.frame(view.frame() as u64)?;
        let shape = [frame.height(), frame.width(), frame.components()];
        let shape = shape.get(..if frame.components() > 1 { 3 } else { 2 }).unwrap_or_default();
        let mut array = npy::Writer::new(Vec::new(), shape, ElementType::Number(frame.sample_type()))?;
        array.write_bytes(&frame.read_bytes_thinned(frame.bounds(), 1)?)?;
        Ok(array.finish()?)
    }
}

pub fn pixels_of(mut preview: Preview<'static>, look: &Look) -> Outcome<Answer> {
    let bytes = preview.read_rgba8()?;
    let mut facts = describe::preview(&preview);
    facts.insert("warnings".into(), preview.take_warnings().into());
    if look.legend() {
        facts.insert("legend".into(), legend_of(&preview, &bytes));
    }
    Ok(Answer::new(facts.into(), bytes))
}

fn legend_of(preview: &Preview<'_>, pixels: &[u8]) -> Value {
    let bar = preview.color_bar();
    let colors = bar.as_ref().map(|bar| bar.colors().as_flattened());
    let tick = |(place, value): (f64, f64)| json!({"place": place, "value": value});
    let ticks: Value = bar.iter().flat_map(|bar| bar.ticks()).map(tick).collect();
    let no_data = preview.no_data_color(pixels);
    json!({"colors": colors, "ticks": ticks, "nodata": no_data.as_ref().map(|color| &color[..])})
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
