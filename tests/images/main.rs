//! The Image and Palette Specification, and each ruling of docs/images.md.

mod attributes;
mod check;
mod files;
#[cfg(feature = "std")]
mod forms;
mod habits;
mod import;
mod palettes;
#[cfg(feature = "png")]
mod png;
mod rendering;
mod round_trip;
#[cfg(feature = "serde")]
mod serialize;
mod thinning;
