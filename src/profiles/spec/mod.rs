//! The Image and Palette Specification as data: its attributes and keywords.
//!
//! The reader, the writer and `check` all work from the tables here.

mod attribute_values;
mod keywords;
mod properties;
mod table;

pub(crate) use attribute_values::AttributeValues;
pub(crate) use keywords::{Class, Keyword, PaletteType};
pub use keywords::{ColorModel, Interlace, Origin, Subclass};
pub use properties::Properties;
pub(crate) use table::*;
