//! Writes an image that JavaScript holds, or a frame of a file.

use alloc::string::String;
use alloc::vec::Vec;

use h5img::format::ByteSource;
use h5img::rows::{Channels, Layout, RowSource};
use h5img::{Compression, Error, ErrorKind, Image, Import, Result, SampleType, Writer};
use wasm_bindgen::prelude::*;

use crate::opening::{Settings, object_in};
use crate::runtime::Outcome;
use crate::source::{Others, Source};

#[wasm_bindgen]
extern "C" {
    /// Where and how to store an image.
    pub type Storage;

    #[wasm_bindgen(method, getter)]
    pub fn path(this: &Storage) -> String;
    #[wasm_bindgen(method, getter)]
    fn deflate(this: &Storage) -> Option<u8>;
    #[wasm_bindgen(method, getter)]
    fn shuffle(this: &Storage) -> bool;
    #[wasm_bindgen(method, getter)]
    fn fletcher32(this: &Storage) -> bool;
    /// `[width, height]`, or nothing.
    #[wasm_bindgen(method, getter)]
    fn chunk(this: &Storage) -> Vec<f64>;
    #[wasm_bindgen(method, getter)]
    fn interlace(this: &Storage) -> Option<String>;
    #[wasm_bindgen(method, getter)]
    fn origin(this: &Storage) -> Option<String>;
}

impl Storage {
    pub fn import(&self) -> Result<Import> {
        let mut compression = Compression::new();
        if let Some(level) = self.deflate() {
            compression = compression.with_deflate(level);
        }
        if self.shuffle() {
            compression = compression.with_shuffle();
        }
        if self.fletcher32() {
            compression = compression.with_fletcher32();
        }
        let mut import = Import::new().with_compression(compression);
        if let [width, height] = *self.chunk() {
            import = import.with_chunk_size(width as u64, height as u64);
        }
        if let Some(interlace) = self.interlace() {
            import = import.with_interlace(interlace.parse()?);
        }
        if let Some(origin) = self.origin() {
            import = import.with_origin(origin.parse()?);
        }
        Ok(import)
    }
}

/// An HDF5 file of one image, whose `samples` are whole rows of 1, 3 or 4 components.
#[wasm_bindgen]
pub fn write(
    samples: &[u8],
    dtype: &str,
    width: f64,
    components: usize,
    maxval: Option<u16>,
    colors: &[u8],
    storage: &Storage,
) -> Outcome<Vec<u8>> {
    use SampleType::*;
    let sample = [U8, U16, U32, U64, I8, I16, I32, I64, F16, F32, F64]
        .into_iter()
        .find(|sample| sample.name() == dtype);
    let sample =
        sample.ok_or_else(|| Error::new(ErrorKind::InvalidRequest, "the samples are of no known type"))?;
    let channels = match components {
        1 if colors.is_empty() => Channels::Gray,
        1 => Channels::Indexed,
        3 => Channels::Rgb,
        _ => Channels::Rgba,
    };
    let height = samples.len() / (width as usize * components * sample.size());
    let mut layout = Layout::new(width as u64, height as u64, channels, sample)?
        .with_colors(colors.as_chunks().0.to_vec());
    if let Some(maxval) = maxval {
        layout = layout.with_maxval(maxval)?;
    }
    let mut bytes = Vec::new();
    let mut writer = Writer::new(&mut bytes);
    storage.import()?.write(&mut writer, storage.path().as_bytes(), &mut Held { layout, samples })?;
    writer.finish()?;
    Ok(bytes)
}

/// An HDF5 file of one frame of the image at `path`, with its palettes and attributes.
#[wasm_bindgen]
pub fn copy(
    source: Source,
    settings: &Settings,
    others: Option<Others>,
    path: &[u8],
    frame: f64,
    storage: &Storage,
) -> Outcome<Vec<u8>> {
    let file = settings.open(source, others)?;
    let image = Image::from_dataset(object_in(&file, path)?.into_dataset()?)?;
    let mut bytes = Vec::new();
    let mut writer = Writer::new(&mut bytes);
    storage.import()?.copy(&mut writer, storage.path().as_bytes(), &image, frame as u64)?;
    writer.finish()?;
    Ok(bytes)
}

/// A picture in memory.
struct Held<'a> {
    layout: Layout,
    samples: &'a [u8],
}

impl RowSource for Held<'_> {
    fn layout(&self) -> &Layout {
        &self.layout
    }

    fn read_rows(&mut self, rows: &mut [u8]) -> Result<()> {
        self.samples.read_bytes(rows).map(drop)
    }
}
