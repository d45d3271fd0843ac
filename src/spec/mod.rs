//! The Image and Palette Specification as data: its attributes and keywords.
//!
//! The reader, the writer and `check` all work from the tables here.

mod found;
mod keywords;
mod table;

pub(crate) use found::Found;
pub(crate) use keywords::{Class, Keyword, PaletteType};
pub use keywords::{ColorModel, Interlace, Origin, Subclass};
pub(crate) use table::*;
