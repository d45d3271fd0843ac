//! The two ways of keeping pictures in HDF5 that have a specification: images with their palettes, and the
//! exchange group.

pub(crate) mod check;
pub(crate) mod color;
pub mod exchange;
pub(crate) mod frame;
pub(crate) mod image;
pub(crate) mod marked;
pub(crate) mod palette;
pub(crate) mod render;
pub(crate) mod role;
pub(crate) mod spec;
