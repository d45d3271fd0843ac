//! Records frames as they come, in a file that a crash or a power cut cannot spoil.
//!
//! ```
//! use h5img::SampleType;
//! use h5img::record::{RecordSpec, Recorder};
//! use h5img::rows::Channels;
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path().join("run.h5");
//! # let camera = [[7_u16; 640 * 48]; 3].iter();
//!
//! let spec = RecordSpec::stack("/frames", 640, 48, Channels::Gray, SampleType::U16);
//! # #[cfg(feature = "std")] {
//! let mut recorder = Recorder::create(&path, &spec)?;
//! for frame in camera {
//!     recorder.write(frame)?;
//!     recorder.commit()?;
//! }
//! recorder.finish()?;
//! # assert_eq!(h5img::File::open(&path)?.dataset("/frames")?.shape(), [3, 48, 640]);
//! # }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! After each commit the file opens in libhdf5 1.8 and later with every committed frame. Stopped at any write,
//! it loses only what was not committed. The cost of a frame does not grow with their number.

mod recorder;
mod spec;
mod stack;

pub use recorder::{Durability, Recorder};
pub use spec::RecordSpec;
#[cfg(feature = "std")]
pub(crate) use stack::{FRAME_POSITIONS, positions_of};
