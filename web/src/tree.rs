//! A file's groups a page at a time, and the search of its paths.

use alloc::string::{String, ToString};

use h5img::describe;
use serde_json::{Value, json};
use wasm_bindgen::prelude::*;

use crate::Outcome;
use crate::file::File;

#[wasm_bindgen]
impl File {
    pub fn children(&self, path: &[u8]) -> Outcome<Children> {
        Ok(Children(describe::Children::of(&self.file.object(path)?.into_group()?)?))
    }

    pub fn path_index(&self) -> Outcome<PathIndex> {
        Ok(PathIndex(describe::PathIndex::of(&self.file)?))
    }
}

#[wasm_bindgen]
pub struct Children(describe::Children<'static>);

#[wasm_bindgen]
impl Children {
    /// Past the last, if none has that name.
    pub fn position(&self, name: &str) -> usize {
        self.0.position(name).unwrap_or(self.0.count())
    }

    pub fn page(&self, start: usize, most: usize) -> String {
        let rows: Value = self.0.rows(start..start.saturating_add(most)).map(Value::Object).collect();
        json!({"count": self.0.count(), "start": start, "rows": rows}).to_string()
    }
}

#[wasm_bindgen]
pub struct PathIndex(describe::PathIndex);

#[wasm_bindgen]
impl PathIndex {
    pub fn search(&self, words: &str, most: usize) -> String {
        let mut matches = self.0.search(words);
        let paths: Value = matches.by_ref().take(most).map(|path| path.to_text()).collect();
        let count = paths.as_array().map_or(0, |paths| paths.len()) + matches.count();
        json!({"count": count, "paths": paths}).to_string()
    }
}
