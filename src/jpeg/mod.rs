//! JPEG, as upright rows of 8-bit gray or RGB.

mod orientation;
mod reader;
mod segments;

pub use reader::Reader;
