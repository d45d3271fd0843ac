//! Images in HDF5, in pure Rust: the Image and Palette Specification 1.2, `/image_exchange`, and PNM.
//!
//! ```
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path().join("photo.h5");
//! # let mut writer = h5img::Writer::new(std::fs::File::create(&path)?);
//! # h5img::ImageSpec::gray(2, 1, h5img::SampleType::U8).write(&mut writer, "/image", &[0_u8, 255])?;
//! # writer.finish()?;
//! let file = h5img::File::open(&path)?;
//! let image = h5img::Image::open(&file, "/image")?;
//! let samples = image.read::<u8>()?;
//! # assert_eq!(samples, [0, 255]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! | To | Start at |
//! |---|---|
//! | find and show the picture of any file, with the feature `pictures` | `picture` |
//! | read samples | [`File`], [`Image`], [`Frame`] |
//! | show an image as its attributes say | [`Frame::render`] |
//! | write an image | [`Writer`], [`ImageSpec`], [`Palette`] |
//! | read or write a stack with its axes | [`exchange`] |
//! | record frames as they come | [`record`] |
//! | make a stack of pictures, arrays and datasets | `stack`, with the feature `std` |
//! | add to an existing file | [`Appender`], [`PaletteList`] |
//! | convert between formats | [`Import`], `formats` with the feature `std`, [`rows`], [`pnm`] |
//! | hold a file to the specifications | [`check`] |
//! | list and describe objects as JSON | `describe`, with the feature of that name |
//! | use the `image` crate or `ndarray`, with the features of those names | `image_rs`, `Image::read_array` |
//! | reach other HDF5 objects | [`format`](mod@format) |
//!
//! No input makes it panic, hang, allocate past its [`Limits`], or open a file that no
//! [resolver](OpenOptions::with_resolver) allows. It needs `alloc` but not `std`.

#![no_std]
// The npm package is optimised for size, but for the loops that are marked so.
#![cfg_attr(h5img_hot_loops, feature(optimize_attribute))]
#![deny(missing_docs, clippy::unwrap_used, clippy::expect_used, clippy::panic, clippy::indexing_slicing)]
#![cfg_attr(not(test), deny(clippy::disallowed_methods))]

extern crate alloc;
#[cfg(any(feature = "std", test))]
extern crate std;

#[cfg(feature = "ndarray")]
mod arrays;
mod check;
mod color;
#[cfg(feature = "describe")]
pub mod describe;
// The browser's modules need it, but it is no part of the API.
#[doc(hidden)]
pub mod encoded;
pub mod exchange;
#[cfg(feature = "std")]
pub mod formats;
mod frame;
mod image;
#[cfg(feature = "image")]
pub mod image_rs;
#[cfg(feature = "jpeg")]
mod jpeg;
mod marked;
pub mod npy;
mod palette;
#[cfg(feature = "std")]
mod pfm;
mod phrases;
#[cfg(feature = "pictures")]
pub mod picture;
#[cfg(feature = "png")]
pub mod png;
pub mod pnm;
pub mod record;
mod render;
mod role;
pub mod rows;
#[cfg(feature = "serde")]
mod serialize;
mod spec;
#[cfg(feature = "std")]
pub mod stack;
// The command needs it, but it is no part of the API.
#[doc(hidden)]
pub mod text;
#[cfg(feature = "tiff")]
mod tiff;

pub use check::{Finding, Report, Severity, check};
pub use frame::{Frame, Rect};
pub use h5img_format as format;
pub use h5img_format::{
    Appender, Compression, Error, ErrorKind, File, Limits, Number, OpenOptions, Reason, Result, Sample,
    SampleType, Value, Writer,
};
pub use image::{ColorIndex, Image, ImageSpec, ImageWriter, Import, Imported, PaletteList, kind};
pub use marked::Marked;
#[cfg(feature = "pictures")]
pub use palette::Colormap;
pub use palette::{Palette, PaletteId};
pub use render::{Depth, RenderOptions, Rendering};
pub use role::Role;
pub use spec::{ColorModel, Interlace, Origin, Properties, Subclass};

#[cfg(all(
    doctest,
    feature = "image",
    feature = "ndarray",
    feature = "pictures",
    feature = "png",
    feature = "serde"
))]
#[doc = include_str!("../docs/library.md")]
mod tour {}
