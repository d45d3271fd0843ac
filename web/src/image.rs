//! An image or an exchange stack, as pictures and as samples.

use alloc::boxed::Box;
use alloc::string::{String, ToString};
use alloc::vec::Vec;

use h5img::exchange::{Axis, Exchange, Part};
use h5img::format::Object;
use h5img::rows::{RowSink, RowSource};
use h5img::{Error, ErrorKind, Frame, Rect, RenderOptions, Result, Role};
use serde_json::{Value, json};
use wasm_bindgen::prelude::*;

use crate::Outcome;
use crate::file::Answer;

#[wasm_bindgen]
extern "C" {
    /// Which part of an image to give, and how to show it.
    pub type View;

    #[wasm_bindgen(method, getter)]
    pub fn frame(this: &View) -> f64;
    /// `[x, y, width, height]`, or nothing.
    #[wasm_bindgen(method, getter)]
    pub fn region(this: &View) -> Vec<f64>;
    #[wasm_bindgen(method, getter)]
    pub fn step(this: &View) -> f64;
    /// Negative for none.
    #[wasm_bindgen(method, getter)]
    pub fn palette(this: &View) -> Option<f64>;
    /// `[min, max]`, or nothing.
    #[wasm_bindgen(method, getter)]
    pub fn range(this: &View) -> Vec<f64>;
    #[wasm_bindgen(method, getter)]
    pub fn part(this: &View) -> Option<String>;
    /// In place of a picture's own.
    #[wasm_bindgen(method, getter)]
    pub fn axes(this: &View) -> Option<String>;
}

impl View {
    pub fn rect(&self, frame: &Frame<'_>) -> Rect {
        match *self.region() {
            [x, y, width, height] => Rect::new(x as u64, y as u64, width as u64, height as u64),
            _ => frame.bounds(),
        }
    }

    fn thinned_size(&self, rect: Rect) -> (u64, u64) {
        let step = self.step() as u64;
        (rect.width.div_ceil(step), rect.height.div_ceil(step))
    }

    pub fn samples_of(&self, frame: &Frame<'_>) -> Outcome<Answer> {
        let rect = self.rect(frame);
        let bytes = frame.read_bytes_thinned(rect, self.step() as u64)?;
        let (width, height) = self.thinned_size(rect);
        let (components, dtype) = (frame.components(), frame.sample_type().name());
        let facts = json!({"width": width, "height": height, "components": components, "dtype": dtype});
        Ok(Answer::new(facts, bytes))
    }

    fn part_of(&self, stack: &Exchange<'static>) -> Result<Exchange<'static>> {
        let usual = if stack.is_complex() { Part::Magnitude } else { Part::Real };
        stack.part(self.part().map_or(Ok(usual), |name| name.parse())?)
    }

    fn part_of_image(&self, image: &h5img::Image<'static>) -> Result<h5img::Image<'static>> {
        match self.part() {
            Some(name) if image.part().is_some() => image.clone().with_part(name.parse()?),
            Some(name) if name != Part::Real.name() => {
                let error = Error::new(ErrorKind::InvalidRequest, "only complex data has that part");
                Err(image.dataset().locate(error))
            }
            _ => Ok(image.clone()),
        }
    }

    fn options(&self) -> RenderOptions {
        let options = RenderOptions::new();
        let options = match self.palette() {
            Some(..0.0) => options.without_palette(),
            Some(index) => options.with_palette(index as usize),
            None => options,
        };
        match *self.range() {
            [min, max] => options.with_range(min, max),
            _ => options,
        }
    }
}

#[wasm_bindgen]
pub struct Image {
    object: Object<'static>,
    content: Content,
}

enum Content {
    Image(Box<h5img::Image<'static>>),
    Exchange(Exchange<'static>),
}

impl Image {
    pub fn open(object: Object<'static>) -> Result<Self> {
        let content = match Role::of(&object)? {
            Role::Exchange => Content::Exchange(Exchange::from_group(object.clone().into_group()?)?),
            _ => Content::Image(Box::new(h5img::Image::from_dataset(object.clone().into_dataset()?)?)),
        };
        Ok(Self { object, content })
    }

    fn frame(&self, view: &View) -> Result<Frame<'static>> {
        match &self.content {
            Content::Image(image) => view.part_of_image(image)?.frame(view.frame() as u64),
            Content::Exchange(stack) => view.part_of(stack)?.frame(view.frame() as u64),
        }
    }

    fn zeros(&self, count: u64, size: usize) -> Result<Vec<u8>> {
        let bytes = self.object.file().budget().vec(count.saturating_mul(size as u64), "the pixels");
        bytes.map_err(|error| self.object.locate(error))
    }
}

#[wasm_bindgen]
impl Image {
    pub fn summary(&self) -> String {
        let summary = match &self.content {
            Content::Image(it) => json!({
                "width": it.width(), "height": it.height(), "frames": it.frame_count(),
                "dtype": it.sample_type().name(), "warnings": it.warnings(), "components": it.components(),
                "origin": it.properties().origin.unwrap_or_default(), "paletteCount": it.palette_count(),
                "complex": it.part().is_some(), "axes": [], "encoding": it.encoding(),
            }),
            Content::Exchange(it) => json!({
                "width": it.width(), "height": it.height(), "frames": it.frame_count(),
                "dtype": it.sample_type().name(), "warnings": it.warnings(), "components": 1,
                "origin": "UL", "paletteCount": 0, "complex": it.is_complex(),
                "axes": it.metadata().axes().filter(|it| !it.is_complex).map(axis).collect::<Value>(),
            }),
        };
        summary.to_string()
    }

    pub fn palette(&self, index: usize) -> Outcome<Option<Vec<u8>>> {
        let Content::Image(image) = &self.content else { return Ok(None) };
        Ok(image.palette(index)?.map(|palette| palette.colors().collect::<Vec<_>>().into_flattened()))
    }

    pub fn render(&self, view: &View) -> Outcome<Answer> {
        let frame = self.frame(view)?;
        let rect = view.rect(&frame);
        let mut picture = frame.render(&view.options().with_region(rect))?;
        let bytes = picture.read_rgba8_thinned(view.step() as u64)?;
        let range = picture.range().map(|(min, max)| [min.to_f64(), max.to_f64()]);
        let ((width, height), warnings) = (view.thinned_size(rect), picture.take_warnings());
        Ok(Answer::new(
            json!({"width": width, "height": height, "range": range, "warnings": warnings}),
            bytes,
        ))
    }

    pub fn read(&self, view: &View) -> Outcome<Answer> {
        view.samples_of(&self.frame(view)?)
    }

    /// The samples of one pixel in every frame.
    pub fn spectrum(&self, view: &View) -> Outcome<Answer> {
        let frame = self.frame(view)?;
        let (rect, sample, mut bytes) = (view.rect(&frame), frame.sample_type(), Vec::new());
        match &self.content {
            Content::Image(image) => {
                let region = image.region(None, rect)?;
                bytes = self.zeros(region.element_count(), sample.size())?;
                view.part_of_image(image)?.dataset().read_bytes(&region, &mut bytes)?;
            }
            Content::Exchange(stack) => {
                self.zeros(stack.frame_count(), sample.size())?;
                view.part_of(stack)?.for_each_band(None, rect, |band| bytes.write_rows(band))?;
            }
        }
        Ok(Answer::new(json!({"dtype": sample.name()}), bytes))
    }

    /// Whether it has palettes and attributes to copy, which an exchange stack and a part of complex data
    /// have not.
    pub fn is_image(&self) -> bool {
        matches!(&self.content, Content::Image(image) if image.part().is_none())
    }
}

fn axis(Axis { size, name, unit, positions, .. }: Axis<'_>) -> Value {
    json!({"size": size, "name": name, "unit": unit.map(|unit| unit.name()), "positions": positions})
}
