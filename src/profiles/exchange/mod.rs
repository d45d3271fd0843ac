//! The image exchange format: a spectrum, an image or a stack in `/image_exchange`, with its axes and notes.
//!
//! ```
//! use h5img::exchange::{Exchange, ExchangeSpec, Metadata, Unit};
//! use h5img::{File, Rect, SampleType, Writer};
//!
//! let metadata = Metadata::default()
//!     .with_axis("X", Unit::Microns, [0.0, 0.5])
//!     .with_axis("Y", Unit::Microns, [0.0])
//!     .with_axis("Energy", Unit::ElectronVolts, [280.0, 285.0, 290.0]);
//! let mut bytes = Vec::new();
//! let mut writer = Writer::new(&mut bytes);
//! let mut stack = ExchangeSpec::new(metadata, SampleType::U16).begin(&mut writer)?;
//! for frame in [[10_u16, 20], [90, 70], [30, 30]] {
//!     stack.write(&frame)?;
//! }
//! stack.finish()?;
//! writer.finish()?;
//!
//! let stack = Exchange::open(&File::new(&bytes)?)?;
//! assert_eq!(stack.frame(1)?.read::<u16>()?, [90, 70]);
//! assert_eq!(stack.spectrum(Rect::new(1, 0, 1, 1))?, [20.0, 70.0, 30.0]);
//! assert_eq!(stack.spectrum(stack.bounds())?, [15.0, 80.0, 30.0]);
//! # Ok::<(), h5img::Error>(())
//! ```

pub(crate) mod growing;
mod item_data;
pub(crate) mod items;
mod metadata;
pub(crate) mod parse;
mod read;
mod samples;
mod selection;
#[cfg(feature = "serde")]
mod serde;
mod spectrum;
mod strings;
mod time;
mod words;
mod write;

pub use crate::profiles::frame::Part;
// These read other file formats, so they are defined a layer above.
#[cfg(feature = "std")]
pub use crate::stack::exchange::{Stack, StackInput};
#[cfg(feature = "describe")]
pub(crate) use item_data::ItemData;
pub use metadata::{Axis, Metadata};
pub use read::Exchange;
pub use time::Timestamp;
pub use words::{ImageType, Unit};
pub use write::{ExchangeSpec, ExchangeWriter};

/// The path of the group that holds everything.
pub const PATH: &str = "/image_exchange";
