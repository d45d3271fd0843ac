//! The recorder.

mod crashes;
mod disk;
#[cfg(all(feature = "std", unix))]
mod files;
mod libhdf5;
mod runs;
mod stacks;
mod using;
