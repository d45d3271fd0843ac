//! The structures of an HDF5 file, one to a module, each with its decoder and (if we write it) its encoder.
//!
//! Section numbers are those of the HDF5 File Format Specification, version 3.0.

pub(crate) mod array;
pub(crate) mod btree1;
pub(crate) mod btree2;
pub(crate) mod chunk_key;
pub(crate) mod driver;
pub(crate) mod extensible_array;
pub(crate) mod fixed_array;
mod foreign;
pub(crate) mod fractal_heap;
pub(crate) mod global_heap;
pub(crate) mod local_heap;
pub(crate) mod pipeline;
pub(crate) mod selection;
pub(crate) mod superblock;
