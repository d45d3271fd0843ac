//! The Image and Palette Specification as data: its attributes and keywords.
//!
//! The reader, the writer and `check` all work from the tables here.

mod found;
mod keywords;
mod properties;
mod table;

pub(crate) use found::Found;
pub(crate) use keywords::{Class, Keyword, PaletteType};
pub use keywords::{ColorModel, Interlace, Origin, Subclass};
pub use properties::Properties;
pub(crate) use table::*;
