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
//! | check a file against the specifications | [`check`] |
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

mod codecs;
#[cfg(feature = "describe")]
pub mod describe;
#[cfg(feature = "std")]
pub mod formats;
mod interop;
#[cfg(feature = "pictures")]
pub mod picture;
mod profiles;
pub mod record;
pub mod rows;
#[cfg(feature = "std")]
pub mod stack;
// The command needs it, but it is no part of the API.
#[doc(hidden)]
pub mod text;

#[doc(hidden)]
pub use codecs::encoded;
#[cfg(feature = "png")]
pub use codecs::png;
pub use codecs::{npy, pnm};
pub use h5img_format as format;
pub use h5img_format::{
    Appender, Compression, Error, ErrorKind, File, Limits, Number, OpenOptions, Reason, Result, Sample,
    SampleType, Value, Writer,
};
#[cfg(feature = "image")]
pub use interop::image_rs;
pub use profiles::check::{Finding, Report, Severity, check};
pub use profiles::exchange;
pub use profiles::frame::{Frame, Rect};
pub use profiles::image::{ColorIndex, Image, ImageSpec, ImageWriter, Import, Imported, PaletteList, kind};
pub use profiles::marked::Marked;
#[cfg(feature = "pictures")]
pub use profiles::palette::Colormap;
pub use profiles::palette::{Palette, PaletteId};
pub use profiles::render::{Depth, RenderOptions, Rendering};
pub use profiles::role::Role;
pub use profiles::spec::{ColorModel, Interlace, Origin, Properties, Subclass};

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
