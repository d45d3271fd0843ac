//! Makes an HDF5 file of a PNM file, for the main module to open.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

use h5img::rows::RowSource;
use h5img::{Import, Limits, Result, Writer, pnm};
use wasm_bindgen::prelude::*;

use crate::opening::Settings;
use crate::runtime::{Outcome, text_of};
use crate::source::{Sequential, Source};

#[wasm_bindgen]
pub struct Imported {
    warnings: Vec<String>,
    bytes: Vec<u8>,
}

#[wasm_bindgen]
impl Imported {
    #[wasm_bindgen(constructor)]
    pub fn new(source: &Source, settings: &Settings) -> Outcome<Imported> {
        let mut warnings = Vec::new();
        let bytes = import_pnm(source, &settings.limits(), &mut warnings);
        Ok(Self { bytes: bytes.map_err(|error| settings.locate(error))?, warnings })
    }

    pub fn warnings(&self) -> Outcome<String> {
        text_of(&self.warnings)
    }

    pub fn into_bytes(self) -> Vec<u8> {
        self.bytes
    }
}

/// An HDF5 file of the stream's pictures: `/image`, `/image_0001` and so on.
fn import_pnm(source: &Source, limits: &Limits, warnings: &mut Vec<String>) -> Result<Vec<u8>> {
    /// What a picture costs besides its samples.
    const HEADER_BYTES: u64 = 1024;
    let mut bytes = Vec::new();
    let mut held = h5img::format::Budget::new(limits).lease(0, "")?;
    let mut writer = Writer::new(&mut bytes);
    let mut reader = pnm::Reader::with_limits(Sequential::new(source), limits);
    for number in 0_u64.. {
        let Some(mut picture) = reader.next_image()? else { break };
        let size = picture.layout().row_bytes() as u64 * picture.layout().height();
        held.grow(size.saturating_add(HEADER_BYTES), "a PNM picture")?;
        let path = if number == 0 { "/image".into() } else { format!("/image_{number:04}") };
        warnings
            .extend_from_slice(Import::new().write(&mut writer, path.as_bytes(), &mut picture)?.warnings());
    }
    warnings.extend(reader.take_warnings());
    writer.finish()?;
    Ok(bytes)
}
