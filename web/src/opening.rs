//! How each of the modules opens a file, and an object in it.

use alloc::string::String;

use h5img::format::{FileSet, Object};
use h5img::picture::master_stack;
use h5img::{Error, File, Limits, OpenOptions, Result};
use wasm_bindgen::prelude::*;

use crate::decoding::DECODER;
use crate::source::{Others, Source};

#[wasm_bindgen]
extern "C" {
    /// The options of `open`.
    pub type Settings;

    /// Empty for none.
    #[wasm_bindgen(method, getter)]
    fn name(this: &Settings) -> String;
    #[wasm_bindgen(method, getter, js_name = maxMemory)]
    fn max_memory(this: &Settings) -> Option<f64>;
    #[wasm_bindgen(method, getter, js_name = maxPixels)]
    fn max_pixels(this: &Settings) -> Option<f64>;
    #[wasm_bindgen(method, getter, js_name = maxWork)]
    fn max_work(this: &Settings) -> Option<f64>;
}

impl Settings {
    pub fn limits(&self) -> Limits {
        let limits = Limits::default();
        let memory = self.max_memory().map_or(limits.max_memory(), |bytes| bytes as u64);
        let pixels = self.max_pixels().map_or(limits.max_pixels(), |pixels| pixels as u64);
        let work = self.max_work().map_or(limits.max_work(), |bytes| bytes as u64);
        limits.with_max_memory(memory).with_max_pixels(pixels).with_max_work(work)
    }

    /// Names the file in `error`.
    pub fn locate(&self, error: Error) -> Error {
        let name = self.name();
        if name.is_empty() { error } else { error.in_file(&name) }
    }

    pub fn open(&self, source: Source, others: Option<Others>) -> Result<File<'static>> {
        let (mut options, name) = (OpenOptions::new().with_limits(&self.limits()), self.name());
        options = options.with_extension(&DECODER);
        if !name.is_empty() {
            options = options.with_name(&name);
        }
        if let Some(others) = others {
            options = options.with_resolver(FileSet::from(others));
        }
        options.open_source(source)
    }
}

/// The object at `path`, where the group of a Dectris master stands for the stack of its parts.
pub fn object_in(file: &File<'static>, path: &[u8]) -> Result<Object<'static>> {
    let object = file.object(path)?;
    Ok(master_stack(&object)?.map_or(object, |stack| Object::clone(&stack)))
}
