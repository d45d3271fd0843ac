//! What a file holds, as the JSON of `h5img ls` and `h5img info`.
//!
//! ```
//! use h5img::describe::{Describer, ListOptions, Listing};
//!
//! # let bytes = include_bytes!("../../golden/gray.h5");
//! let file = h5img::File::new(bytes)?;
//! for row in Listing::of_file(&file, &ListOptions::new())?.rows() {
//!     let description = Describer::new(&file).describe(&file.object(row.path())?)?;
//!     println!("{}: {} wide", row.path(), description.into_json()["width"]);
//! }
//! # Ok::<(), h5img::Error>(())
//! ```
//!
//! The keys are those that `docs/json.md` lists. They come in the command's order if `serde_json` has its
//! feature `preserve_order`, and otherwise by name.

mod exchange;
mod facts;
mod listing;
mod object;
mod paths;
mod pictures;
mod storage;
mod tree;
mod value;

use alloc::string::String;

use serde_json::{Map, Value};

pub use listing::{ListOptions, Listing, Row};
pub use object::{Describer, Description};
pub use pictures::{picture, preview};
pub use tree::{Children, PathIndex};

/// The members of a JSON object.
pub type Members = Map<String, Value>;

/// The members of an object; none of anything else.
fn members(object: Value) -> Members {
    if let Value::Object(members) = object { members } else { Members::new() }
}

/// Adds the members of `more` that are neither null nor empty.
fn add(about: &mut Members, more: Value) {
    let is_empty = |value: &Value| match value {
        Value::Object(members) => members.is_empty(),
        Value::Array(items) => items.is_empty(),
        other => other.is_null(),
    };
    about.extend(members(more).into_iter().filter(|(_, value)| !is_empty(value)));
}
