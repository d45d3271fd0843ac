//! The filters that chunks pass through on their way to and from the file.

#[cfg(feature = "bitshuffle")]
mod bitshuffle;
#[cfg(feature = "blosc")]
mod blosc;
mod decoder;
#[cfg_attr(target_family = "wasm", path = "small_deflate.rs")]
mod deflate;
mod encoder;
mod fletcher32;
#[cfg(fuzzing)]
pub mod fuzzing;
#[cfg(feature = "lz4")]
mod lz4;
mod lzf;
mod nbit;
mod scale_offset;
mod shuffle;
#[cfg(not(target_family = "wasm"))]
mod strategy;
mod stream;
mod szip;
#[cfg(test)]
mod tests;
#[cfg(feature = "zstd")]
mod zstd;

use alloc::string::String;
use alloc::vec::Vec;

pub(crate) use decoder::Decoder;
use decoder::Output;
pub use encoder::Compression;
pub(crate) use encoder::Encoder;

use crate::{Result, error};

/// The numbers that The HDF Group has registered for filters.
mod id {
    pub const DEFLATE: u16 = 1;
    pub const SHUFFLE: u16 = 2;
    pub const FLETCHER32: u16 = 3;
    pub const SZIP: u16 = 4;
    pub const NBIT: u16 = 5;
    pub const SCALE_OFFSET: u16 = 6;
    pub const LZF: u16 = 32000;
    pub const BLOSC: u16 = 32001;
    pub const LZ4: u16 = 32004;
    pub const BITSHUFFLE: u16 = 32008;
    pub const ZSTD: u16 = 32015;
}

/// How a filter is undone.
#[derive(Clone, Copy)]
enum Undo {
    /// By checking the input and keeping a part of it, which needs no copy.
    Trim(fn(&[u8]) -> Result<&[u8]>),
    /// By writing new bytes, given the filter's parameters and the input.
    Rewrite(fn(&[u32], &[u8], &mut Output<'_>) -> Result<()>),
}

/// A row of [`KNOWN`] for a filter whose module and cargo feature have its name.
macro_rules! plugin {
    ($id:expr, $name:literal, $module:ident) => {
        ($id, $name, cfg_select! { feature = $name => Some(Undo::Rewrite($module::decode)), _ => None })
    };
}

/// The filters that have a name here. One without a decoder needs the cargo feature of that name.
const KNOWN: &[(u16, &str, Option<Undo>)] = &[
    (id::DEFLATE, "deflate", Some(Undo::Rewrite(deflate::decode))),
    (id::SHUFFLE, "shuffle", Some(Undo::Rewrite(shuffle::decode))),
    (id::FLETCHER32, "fletcher32", Some(Undo::Trim(fletcher32::decode))),
    (id::SZIP, "szip", Some(Undo::Rewrite(szip::decode))),
    (id::NBIT, "nbit", Some(Undo::Rewrite(nbit::decode))),
    (id::SCALE_OFFSET, "scaleoffset", Some(Undo::Rewrite(scale_offset::decode))),
    (id::LZF, "lzf", Some(Undo::Rewrite(lzf::decode))),
    plugin!(id::BLOSC, "blosc", blosc),
    plugin!(id::LZ4, "lz4", lz4),
    plugin!(id::BITSHUFFLE, "bitshuffle", bitshuffle),
    plugin!(id::ZSTD, "zstd", zstd),
];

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

impl Filter {
    /// Its number in The HDF Group's register of filters: 1 is deflate.
    pub fn id(&self) -> u16 {
        self.id
    }

    /// A short name such as `deflate` if this crate knows the filter. Otherwise it is the file's own
    /// text, which may be empty.
    pub fn name(&self) -> &str {
        self.known().map_or(&self.label, |(_, name, _)| name)
    }

    /// The values that the writer stored for the filter, which HDF5 calls client data.
    pub fn parameters(&self) -> &[u32] {
        &self.parameters
    }

    fn known(&self) -> Option<&'static (u16, &'static str, Option<Undo>)> {
        KNOWN.iter().find(|(id, ..)| *id == self.id)
    }

    fn undo(&self) -> Result<Undo> {
        let Self { id, label, .. } = self;
        match self.known() {
            Some((_, _, Some(undo))) => Ok(*undo),
            Some((_, name, None)) => {
                Err(error!(Unsupported, "filter {id} ({name}) needs a build with the cargo feature `{name}`"))
            }
            None if label.is_empty() => Err(error!(Unsupported, "filter {id} is not supported")),
            None => Err(error!(Unsupported, "filter {id} ({label}) is not supported")),
        }
    }
}

/// Names the first filter that this build cannot undo.
pub(crate) fn check_supported(filters: &[Filter]) -> Result<()> {
    filters.iter().try_for_each(|filter| filter.undo().map(drop))
}
