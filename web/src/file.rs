//! An open HDF5 file.

use alloc::string::{String, ToString};
use alloc::vec::Vec;

use h5img::describe::{self, Describer, ListOptions, Listing};
use h5img::format::{ByteSource, Region, SIGNATURE};
use h5img::picture::{Pictures, Preview};
use h5img::pnm;
use serde_json::{Value, json};
use wasm_bindgen::prelude::*;

use crate::image::Image;
use crate::opening::{Settings, object_in};
use crate::picture::{Look, Picture, pixels_of};
use crate::source::{Others, Sequential, Source};
use crate::{Outcome, text_of};

/// Room for the comments that may precede a PNM's magic number.
const SNIFF_BYTES: usize = 4096;

/// Whether `source` is a PNM file, of which the writing module must first make an HDF5 file.
#[wasm_bindgen]
pub fn is_pnm(source: &Source, settings: &Settings) -> Outcome<bool> {
    let mut start = [0; SNIFF_BYTES];
    let count = Sequential::new(source).read_bytes(&mut start).map_err(|error| settings.locate(error))?;
    let start = start.get(..count).unwrap_or_default();
    Ok(!start.starts_with(SIGNATURE) && pnm::recognize(start))
}

#[wasm_bindgen]
pub struct File {
    pub(crate) file: h5img::File<'static>,
    describer: Describer<'static>,
}

#[wasm_bindgen]
impl File {
    #[wasm_bindgen(constructor)]
    pub fn new(source: Source, settings: &Settings, others: Option<Others>) -> Outcome<File> {
        let file = settings.open(source, others)?;
        Ok(Self { describer: Describer::new(&file), file })
    }

    /// That it is still marked as open for writing.
    pub fn warning(&self) -> Option<String> {
        self.file.writer_sign().map(|sign| sign.to_string())
    }

    pub fn list(&self, all: bool, links: bool) -> Outcome<String> {
        let options = ListOptions::new().with_datasets(all).with_soft_links(links).with_external_links(links);
        text_of(&Listing::of_file(&self.file.metered(), &options)?)
    }

    pub fn describe(&mut self, path: &[u8]) -> Outcome<String> {
        text_of(&self.describer.describe(&object_in(&self.file.metered(), path)?)?)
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
        Ok(Image::open(object_in(&self.file, path)?)?)
    }

    /// A whole dataset of numbers, as it is stored.
    pub fn read(&self, path: &[u8]) -> Outcome<Answer> {
        let dataset = object_in(&self.file, path)?.into_dataset()?;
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
