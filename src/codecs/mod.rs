//! The file formats other than HDF5, each as a source or a sink of [rows](crate::rows).
//!
//! A codec knows only its own format. `formats` lists the codecs and chooses among them.

// The browser's modules need it, but it is no part of the API.
#[doc(hidden)]
pub mod encoded;
#[cfg(feature = "std")]
pub(crate) mod io;
#[cfg(feature = "jpeg")]
pub(crate) mod jpeg;
pub mod npy;
#[cfg(feature = "std")]
pub(crate) mod pfm;
#[cfg(feature = "png")]
pub mod png;
pub mod pnm;
#[cfg(feature = "tiff")]
pub(crate) mod tiff;
