//! Finding a file's pictures, and showing them. Files that need libhdf5 to write are in `judges/test_previews.py`.

mod calibration;
mod conventions;
mod files;
mod finding;
mod legend;
mod limits;
mod means;
mod showing;
mod statistics;
#[cfg(feature = "describe")]
mod tree;
