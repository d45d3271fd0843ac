//! Names, units and positions, and the lines that come with them.

use alloc::vec::Vec;

use h5img::picture::{Calibration, Dimension, Line};
use serde_json::{Value, json};
use wasm_bindgen::prelude::*;

use crate::Outcome;
use crate::file::{Answer, File};
use crate::image::View;
use crate::picture::Picture;

#[wasm_bindgen]
impl Picture {
    pub fn calibration(&self, view: &View) -> Outcome<Answer> {
        Ok(answer(&self.part(view)?.calibration()?, None))
    }
}

#[wasm_bindgen]
impl File {
    /// The line at `path`, or without one, the line that the file names.
    pub fn line(&self, path: Option<Vec<u8>>) -> Outcome<Option<Answer>> {
        let line = match path {
            Some(path) => Line::of(&self.file.object(&path[..])?)?,
            None => Line::named_by(&self.file)?,
        };
        Ok(line.map(|line| answer(line.calibration(), Some(&line))))
    }
}

/// Its bytes are floats: the positions of each dimension that has them, and then the values of the line.
fn answer(calibration: &Calibration, line: Option<&Line>) -> Answer {
    let mut bytes = Vec::new();
    let positions = calibration.dimensions().iter().filter_map(Dimension::positions);
    for floats in positions.chain(line.map(Line::values)) {
        bytes.reserve_exact(size_of_val(floats));
        floats.iter().for_each(|float| bytes.extend_from_slice(&float.to_ne_bytes()));
    }
    let dimension = |it: &Dimension| {
        json!({
            "size": it.size(), "frameStride": it.frame_stride(), "name": it.name(), "units": it.units(),
            "isPlaced": it.positions().is_some(),
        })
    };
    let facts = json!({
        "path": line.map(|line| line.path().to_text()),
        "units": line.and_then(Line::units),
        "quantity": calibration.quantity(),
        "dimensions": calibration.dimensions().iter().map(dimension).collect::<Value>(),
    });
    Answer::new(facts, bytes)
}
