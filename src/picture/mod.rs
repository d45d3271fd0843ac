//! Finds the pictures in any HDF5 file, such as a detector's or a weather radar's, and makes previews of them.
//!
//! ```
//! use h5img::picture::{Preview, PreviewOptions};
//! use h5img::rows::RowSource;
//!
//! let file = h5img::File::open("golden/gray-12-bit.h5")?;
//! let preview = Preview::of(&file, &PreviewOptions::new().with_size(256))?;
//! assert_eq!(preview.picture().path().to_string(), "/image");
//! assert_eq!(preview.layout().maxval(), Some(255));
//! # Ok::<(), h5img::Error>(())
//! ```
//!
//! [`Pictures`] ranks what a file holds. Each [`Picture`] knows its axes and what is [not data](NoData), from
//! the convention that its file follows. A [`Preview`] shows one, in a range that brings out its content.

mod axes;
mod calibration;
mod conventions;
mod encoded;
mod find;
mod flat;
mod line;
mod master;
mod means;
mod no_data;
mod no_data_mask;
mod open;
mod preview;
mod rank;
mod raster;
mod statistics;
mod subsample;
mod values;
mod watched;

pub use axes::Axes;
pub use calibration::{Calibration, Dimension};
#[cfg(feature = "describe")]
pub(crate) use conventions::is_fatal;
pub use find::Pictures;
pub use line::Line;
pub use master::master_stack;
pub use no_data::NoData;
pub use open::Picture;
pub use preview::{ColorBar, Preview, PreviewOptions, Range, Scale};
pub use statistics::Statistics;
pub use watched::Watched;
