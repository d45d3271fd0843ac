//! Support for other crates, each under the feature of that crate's name.

#[cfg(feature = "ndarray")]
mod arrays;
#[cfg(feature = "image")]
pub mod image_rs;
#[cfg(feature = "serde")]
mod serialize;
