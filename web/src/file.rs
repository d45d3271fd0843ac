//! An open file: HDF5 as it lies, or PNM imported into memory.

use alloc::format;
use alloc::string::{String, ToString};
use alloc::vec::Vec;

use h5img::exchange::Exchange;
use h5img::format::{ByteSource, Region, SIGNATURE};
use h5img::rows::RowSource;
use h5img::{Import, Limits, OpenOptions, Result, Role, Writer, pnm};
use wasm_bindgen::prelude::*;

use crate::image::Image;
use crate::json::{Json, object};
use crate::source::{Sequential, Source};
use crate::{Outcome, describe};

/// Room for the comments that may precede a PNM's magic number.
const SNIFF_BYTES: usize = 4096;
/// About what JavaScript takes to hold a row of a listing, besides its text.
const ROW_BYTES: u64 = 128;

#[wasm_bindgen]
extern "C" {
    /// An array of JSON texts.
    pub type Rows;

    #[wasm_bindgen(method)]
    fn push(this: &Rows, row: &str);
}

#[wasm_bindgen]
pub struct File {
    file: h5img::File<'static>,
    format: &'static str,
    warnings: Vec<String>,
}

#[wasm_bindgen]
impl File {
    #[wasm_bindgen(constructor)]
    pub fn new(
        source: Source,
        name: &str,
        max_memory: Option<f64>,
        max_pixels: Option<f64>,
        max_work: Option<f64>,
    ) -> Outcome<File> {
        let limits = Limits::default();
        let memory = max_memory.map_or(limits.max_memory(), |bytes| bytes as u64);
        let pixels = max_pixels.map_or(limits.max_pixels(), |pixels| pixels as u64);
        let work = max_work.map_or(limits.max_work(), |bytes| bytes as u64);
        let limits = limits.with_max_memory(memory).with_max_pixels(pixels).with_max_work(work);
        let options = OpenOptions::new().with_limits(&limits);
        let options = if name.is_empty() { options } else { options.with_name(name) };
        let named = |error: h5img::Error| if name.is_empty() { error } else { error.in_file(name) };

        let (mut start, mut warnings) = ([0; SNIFF_BYTES], Vec::new());
        let count = Sequential::new(&source).read_bytes(&mut start).map_err(named)?;
        let (start, _) = start.split_at(count);
        if start.starts_with(SIGNATURE) || !pnm::recognize(start) {
            return Ok(Self { file: options.open_source(source)?, format: "hdf5", warnings });
        }
        let imported = import_pnm(&source, &limits, &mut warnings).map_err(named)?;
        Ok(Self { file: options.open_source(imported)?, format: "pnm", warnings })
    }

    pub fn summary(&self) -> String {
        object! { "format": self.format, "warnings": self.warnings.as_slice() }.into()
    }

    /// Tells `rows` of each object in turn.
    pub fn walk(&self, rows: &Rows) -> Outcome<()> {
        let mut held = self.file.budget().lease(0, "")?;
        Ok(describe::walk(&self.file.metered(), &mut |row| {
            let row = String::from(row);
            held.grow(ROW_BYTES + row.len() as u64, "a listing").map_err(|error| self.file.locate(error))?;
            rows.push(&row);
            Ok(())
        })?)
    }

    pub fn describe(&self, path: &[u8]) -> Outcome<String> {
        let object = self.file.metered().object(path)?;
        let about = match Role::of(&object)? {
            Role::Exchange => describe::metadata(&Exchange::from_group(object.into_group()?)?)?,
            _ => describe::object(object.clone()).map_err(|error| object.locate(error))?,
        };
        Ok(about.into())
    }

    pub fn check(&self) -> Outcome<String> {
        Ok(describe::report(&h5img::check(&self.file)?).into())
    }

    pub fn image(&self, path: &[u8]) -> Outcome<Image> {
        Ok(Image::open(self.file.object(path)?)?)
    }

    /// A whole dataset of numbers, as it is stored.
    pub fn read(&self, path: &[u8]) -> Outcome<Answer> {
        let dataset = self.file.object(path)?.into_dataset()?;
        let element = dataset.element_type();
        let sample = element.sample_type();
        let parts = if matches!(element, h5img::format::ElementType::Complex(_)) { 2 } else { 1 };
        let count =
            dataset.element_count().saturating_mul(sample.map_or(0, |sample| parts * sample.size() as u64));
        let mut bytes =
            self.file.budget().vec(count, "the samples").map_err(|error| dataset.locate(error))?;
        dataset.read_bytes(&Region::whole(dataset.shape()), &mut bytes)?;
        let facts = object! {
            "shape": dataset.shape(), "dtype": element.to_string(), "sample": sample.map(|sample| sample.name())
        };
        Ok(Answer::new(facts, bytes))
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

/// Bytes, and the JSON that says what they are.
#[wasm_bindgen]
pub struct Answer {
    facts: String,
    bytes: Vec<u8>,
}

impl Answer {
    pub fn new(facts: Json, bytes: Vec<u8>) -> Self {
        Self { facts: facts.into(), bytes }
    }
}

#[wasm_bindgen]
impl Answer {
    pub fn facts(&self) -> String {
        self.facts.clone()
    }

    pub fn into_bytes(self) -> Vec<u8> {
        self.bytes
    }
}
