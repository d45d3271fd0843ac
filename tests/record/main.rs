//! The recorder.

mod crashes;
mod disk;
#[cfg(feature = "std")]
mod files;
mod libhdf5;
mod runs;
mod stacks;
mod using;
