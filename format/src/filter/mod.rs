//! The filters that chunks pass through on their way to and from the file.

use alloc::string::String;
use alloc::vec::Vec;

/// One stage of a dataset's filter pipeline.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Filter {
    pub(crate) id: u16,
    /// The name that the file gives it, if any.
    pub(crate) label: String,
    /// Whether a writer may skip it for a chunk that it cannot improve.
    pub(crate) optional: bool,
    pub(crate) parameters: Vec<u32>,
}
