//! PNG and JPEG in datasets, which `package/decoder.js` has another module decode.

use alloc::boxed::Box;
use alloc::string::String;
use alloc::vec::Vec;

use h5img::Result;
use h5img::encoded::Decoder;
use h5img::format::internal::checked;
use h5img::format::{Budget, Buffer};
use h5img::rows::{Layout, RowSource};
use wasm_bindgen::prelude::*;

use crate::wire;

// An exception would skip Rust's destructors, so a call that fails leaves its error with `failure`.
#[wasm_bindgen(raw_module = "../decoder.js")]
extern "C" {
    /// Empty if it fails.
    fn describe(bytes: &[u8], max_memory: f64, max_pixels: f64) -> Vec<u32>;
    fn decode(bytes: &[u8], max_memory: f64, max_pixels: f64, rows: &mut [u8]) -> bool;
    fn failure() -> String;
}

pub static DECODER: Decoder = Decoder(open);

fn open(bytes: Buffer, budget: &Budget) -> Result<Box<dyn RowSource>> {
    let limits = budget.limits();
    let numbers = describe(&bytes, limits.max_memory() as f64, limits.max_pixels() as f64);
    let layout = wire::read_layout(&numbers).ok_or_else(|| wire::read_error(&failure()))??;
    Ok(Box::new(Picture { bytes, layout, budget: budget.clone(), rows: None, done: 0 }))
}

struct Picture {
    bytes: Buffer,
    layout: Layout,
    budget: Budget,
    /// All of them, and how many of their bytes have been read.
    rows: Option<Buffer>,
    done: usize,
}

impl Picture {
    fn decode(&self, rows: &mut [u8]) -> Result<()> {
        let limits = self.budget.limits();
        let is_done = decode(&self.bytes, limits.max_memory() as f64, limits.max_pixels() as f64, rows);
        if is_done { Ok(()) } else { Err(wire::read_error(&failure())) }
    }
}

impl RowSource for Picture {
    fn layout(&self) -> &Layout {
        &self.layout
    }

    fn read_rows(&mut self, wanted: &mut [u8]) -> Result<()> {
        let size = self.layout.height().saturating_mul(self.layout.row_bytes() as u64);
        if wanted.len() as u64 == size {
            return self.decode(wanted);
        }
        if self.rows.is_none() {
            let mut rows = self.budget.buffer(size, "a picture")?;
            self.decode(&mut rows)?;
            self.rows = Some(rows);
        }
        let start = self.done;
        self.done += wanted.len();
        checked::copy(wanted, checked::part(self.rows.as_deref().unwrap_or_default(), start..self.done)?)
    }
}
