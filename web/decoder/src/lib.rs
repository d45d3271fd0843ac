//! The library's readers of PNG and JPEG, for the other modules. Only `package/decoder.js` calls them.

#![deny(clippy::unwrap_used, clippy::expect_used, clippy::panic, clippy::indexing_slicing)]

extern crate alloc;

#[path = "../../src/wire.rs"]
mod wire;

use h5img::format::Budget;
use h5img::format::internal::checked;
use h5img::rows::RowSource;
use h5img::{Limits, Result};
use wasm_bindgen::prelude::*;

/// Runs `work` on the picture in `bytes`, under these limits.
fn with_picture<T>(
    bytes: &[u8],
    (max_memory, max_pixels): (f64, f64),
    work: impl FnOnce(&mut dyn RowSource, &Budget) -> Result<T>,
) -> Result<T, String> {
    let budget =
        Budget::new(&Limits::new().with_max_memory(max_memory as u64).with_max_pixels(max_pixels as u64));
    let run = || {
        let mut copy = budget.buffer(bytes.len() as u64, "a picture")?;
        checked::copy(&mut copy, bytes)?;
        work(&mut h5img::encoded::read(copy, &budget)?, &budget)
    };
    run().map_err(|error| wire::write_error(&error))
}

/// The layout of the picture in `bytes`, which need hold only its header.
#[wasm_bindgen]
pub fn describe(bytes: &[u8], max_memory: f64, max_pixels: f64) -> Result<Vec<u32>, String> {
    with_picture(bytes, (max_memory, max_pixels), |picture, _| Ok(wire::write_layout(picture.layout())))
}

/// All its rows.
#[wasm_bindgen]
pub fn decode(bytes: &[u8], max_memory: f64, max_pixels: f64) -> Result<Vec<u8>, String> {
    with_picture(bytes, (max_memory, max_pixels), |picture, budget| {
        let size = picture.layout().height().saturating_mul(picture.layout().row_bytes() as u64);
        let mut rows = budget.vec(size, "a picture")?;
        picture.read_rows(&mut rows).map(|()| rows)
    })
}
