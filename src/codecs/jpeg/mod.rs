//! JPEG, as upright rows of 8-bit gray or RGB.

mod coded;
mod orientation;
mod progressive;
mod reader;
mod segments;

pub use reader::Reader;
