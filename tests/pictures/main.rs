//! Finding a file's pictures, and showing them. Files that need libhdf5 to write are in `judges/test_previews.py`.

mod conventions;
mod files;
mod finding;
mod limits;
mod showing;
mod statistics;
