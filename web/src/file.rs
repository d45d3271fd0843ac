//! An open file: HDF5 as it lies, or PNM imported into memory.

use alloc::format;
use alloc::string::{String, ToString};
use alloc::vec::Vec;

use h5img::describe::{self, Describer, ListOptions, Listing};
use h5img::format::{ByteSource, Region, SIGNATURE};
use h5img::picture::{Pictures, Preview};
use h5img::rows::RowSource;
use h5img::{Import, Limits, OpenOptions, Result, Writer, pnm};
use serde_json::{Value, json};
use wasm_bindgen::prelude::*;

use crate::image::Image;
use crate::picture::{Look, Picture, pixels_of};
use crate::source::{Sequential, Source};
use crate::{Outcome, text_of};

/// Room for the comments that may precede a PNM's magic number.
const SNIFF_BYTES: usize = 4096;

#[wasm_bindgen]
pub struct File {
    pub(crate) file: h5img::File<'static>,
    describer: Describer<'static>,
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
        let start = start.get(..count).unwrap_or_default();
        let (file, format) = if start.starts_with(SIGNATURE) || !pnm::recognize(start) {
            (options.open_source(source)?, "hdf5")
        } else {
            (options.open_source(import_pnm(&source, &limits, &mut warnings).map_err(named)?)?, "pnm")
        };
        warnings.extend(file.writer_sign().map(|sign| sign.to_string()));
        Ok(Self { describer: Describer::new(&file), file, format, warnings })
    }

    pub fn summary(&self) -> String {
        json!({"format": self.format, "warnings": self.warnings}).to_string()
    }

    pub fn list(&self, all: bool, links: bool) -> Outcome<String> {
        let options = ListOptions::new().with_datasets(all).with_soft_links(links).with_external_links(links);
        text_of(&Listing::of_file(&self.file.metered(), &options)?)
    }

    pub fn describe(&mut self, path: &[u8]) -> Outcome<String> {
        text_of(&self.describer.describe(&self.file.metered().object(path)?)?)
    }

    pub fn check(&self) -> Outcome<String> {
        text_of(&h5img::check(&self.file)?)
    }

    pub fn pictures(&self, most: usize) -> Outcome<String> {
        text_of(&Pictures::find(&self.file)?.iter().take(most).map(describe::picture).collect::<Vec<_>>())
    }

    /// Of the first of its pictures.
    pub fn preview(&self, look: &Look) -> Outcome<Answer> {
        pixels_of(Preview::of(&self.file, &look.preview_options()?)?, look)
    }

    pub fn picture(&self, path: &[u8]) -> Outcome<Picture> {
        Ok(Picture::new(h5img::picture::Picture::open(&self.file, path)?))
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
        let sample = sample.map(|sample| sample.name());
        let facts = json!({"shape": dataset.shape(), "dtype": element.to_string(), "sample": sample});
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
    pub fn new(facts: Value, bytes: Vec<u8>) -> Self {
        Self { facts: facts.to_string(), bytes }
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
