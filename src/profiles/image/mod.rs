//! Images under the HDF5 Image and Palette Specification 1.2: read leniently, written strictly.

#[cfg(feature = "pictures")]
mod colormap;
mod conform;
mod encoded;
mod geometry;
mod import;
mod index;
mod numbers;
mod palette_list;
mod read;
mod spec;
mod write;

pub use import::{Import, Imported};
pub use index::ColorIndex;
pub use palette_list::PaletteList;
pub use read::Image;
pub use spec::{ImageSpec, kind};
pub use write::ImageWriter;

#[cfg(feature = "pictures")]
pub(crate) use encoded::Encoded;
pub(crate) use geometry::Geometry;
#[cfg(feature = "pictures")]
pub(crate) use numbers::Numbers;
#[cfg(feature = "std")]
pub(crate) use {
    conform::{nearest_conforming, portable},
    import::describe,
};

/// NeXus's attribute for what the last dimensions of a dataset are.
pub(crate) const INTERPRETATION: &str = "interpretation";
