//! What every layer uses: errors, names and text, and slices that do not panic.

pub(crate) mod checked;
pub(crate) mod error;
pub(crate) mod path;
pub(crate) mod target;
pub(crate) mod text;
