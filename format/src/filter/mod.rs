//! The filters that chunks pass through on their way to and from the file.

#[cfg(feature = "bitshuffle")]
mod bitshuffle;
#[cfg(feature = "blosc")]
mod blosc;
#[cfg(feature = "bzip2")]
mod bzip2;
mod codec;
mod compression;
mod decoder;
mod deflate;
mod encoder;
mod fletcher32;
#[cfg(fuzzing)]
pub mod fuzzing;
mod low_memory_deflate;
#[cfg(feature = "lz4")]
mod lz4;
mod lzf;
mod nbit;
mod rewrite;
mod scale_offset;
mod shuffle;
mod strategy;
mod stream;
mod szip;
#[cfg(test)]
mod tests;
mod transpose;
mod workspace;
#[cfg(feature = "zstd")]
pub(crate) mod zstd;

use alloc::string::String;
use alloc::vec::Vec;

pub(crate) use codec::Handle;
pub use codec::{ChunkInfo, Codec};
use codec::{OneWay, Reading};
pub use compression::Compression;
pub use decoder::Decoded;
pub(crate) use decoder::Decoder;
pub use encoder::Encoded;
pub(crate) use encoder::Encoder;
pub(crate) use rewrite::for_writing;

use crate::{Error, Result, error};

/// A filter that has a name here.
enum Known {
    Built(&'static dyn Codec),
    /// Its number, and its name, which is that of the cargo feature.
    #[allow(dead_code, reason = "a build may have every feature")]
    LeftOut(u16, &'static str),
}

/// A row of [`KNOWN`]: a codec and, if a cargo feature holds it, its number and name.
macro_rules! known {
    ($codec:expr) => {{
        let codec: &'static Reading<_> = &OneWay($codec);
        Known::Built(codec)
    }};
    ($codec:expr, $id:literal, $name:literal) => {
        cfg_select! { feature = $name => known!($codec), _ => Known::LeftOut($id, $name) }
    };
}

const KNOWN: &[Known] = &[
    known!(deflate::Deflate),
    known!(shuffle::Shuffle),
    known!(fletcher32::Fletcher32),
    known!(szip::Szip),
    known!(nbit::Nbit),
    known!(scale_offset::ScaleOffset),
    known!(bzip2::Bzip2, 307, "bzip2"),
    known!(lzf::Lzf),
    known!(blosc::Blosc, 32001, "blosc"),
    known!(lz4::Lz4, 32004, "lz4"),
    known!(bitshuffle::Bitshuffle, 32008, "bitshuffle"),
    known!(zstd::Zstd, 32015, "zstd"),
    known!(blosc::Blosc2, 32026, "blosc2"),
];

impl Known {
    fn id_and_name(&self) -> (u16, &'static str) {
        match *self {
            Self::Built(codec) => (codec.id(), codec.name()),
            Self::LeftOut(id, name) => (id, name),
        }
    }
}

/// One stage of a dataset's filter pipeline.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Filter {
    pub(crate) id: u16,
    /// The name that the file gives it, if any.
    pub(crate) label: String,
    /// Whether a writer may skip it for a chunk that it cannot improve.
    pub(crate) optional: bool,
    pub(crate) parameters: Vec<u32>,
    /// The codec to use rather than look one up: a user's, or one that writes.
    codec: Option<Handle>,
}

impl Filter {
    /// A filter as a file describes it.
    pub(crate) fn new(id: u16, label: String, optional: bool, parameters: Vec<u32>) -> Self {
        Self { id, label, optional, parameters, codec: None }
    }

    /// Its number in The HDF Group's register of filters: 1 is deflate.
    pub fn id(&self) -> u16 {
        self.id
    }

    /// A short name such as `deflate` if this crate knows the filter, or it has been given a [`Codec`].
    /// Otherwise it is the file's own text, which may be empty.
    pub fn name(&self) -> &str {
        match &self.codec {
            Some(codec) => codec.name(),
            None => self.known().map_or(&self.label, |known| known.id_and_name().1),
        }
    }

    /// The values that the writer stored for the filter, which HDF5 calls client data.
    pub fn parameters(&self) -> &[u32] {
        &self.parameters
    }

    /// Gives it the last of a user's `codecs` that has its number, if any does.
    pub(crate) fn bind(&mut self, codecs: &[Handle]) {
        self.codec = codecs.iter().rfind(|codec| codec.id() == self.id).cloned();
    }

    fn known(&self) -> Option<&'static Known> {
        KNOWN.iter().find(|known| known.id_and_name().0 == self.id)
    }

    /// The codec that it was given. Writing asks for no other, and so links no decoder.
    fn bound_codec(&self) -> Result<&dyn Codec> {
        self.codec.as_deref().ok_or_else(|| error!(InvalidRequest, "filter {} has no codec", self.id))
    }

    /// The codec that undoes it.
    fn codec(&self) -> Result<&dyn Codec> {
        let Self { id, label, .. } = self;
        match self.known() {
            _ if self.codec.is_some() => self.bound_codec(),
            Some(Known::Built(codec)) => Ok(*codec),
            Some(Known::LeftOut(_, name)) => {
                Err(error!(Unsupported, "filter {id} ({name}) needs a build with the cargo feature `{name}`"))
            }
            None if label.is_empty() => Err(error!(Unsupported, "filter {id} is not supported")),
            None => Err(error!(Unsupported, "filter {id} ({label}) is not supported")),
        }
    }
}

/// Names the first filter that this build cannot undo, but for those that `is_skipped` excuses by position.
pub(crate) fn check_supported(filters: &[Filter], is_skipped: impl Fn(usize, &Filter) -> bool) -> Result<()> {
    let mut needed = filters.iter().enumerate().filter(|&(index, filter)| !is_skipped(index, filter));
    needed.try_for_each(|(_, filter)| filter.codec().map(drop))
}

/// Whether the writer may have lost the last few bytes of a chunk, to szip after a filter that packs.
pub(crate) fn may_lose_bytes(filters: &[Filter]) -> bool {
    let keeps_size = |filter: &&Filter| filter.codec().is_ok_and(|codec| codec.added_bytes() == Some(0));
    filters.iter().skip_while(keeps_size).skip(1).any(szip::drops_bytes)
}

/// Whether threads can share all the work of decoding one chunk, block by block.
pub(crate) fn decodes_in_blocks(filters: &[Filter]) -> bool {
    filters.iter().all(|filter| matches!(filter.name(), "bitshuffle" | "blosc" | "blosc2"))
}

/// The most that a chunk can have grown to by passing through `filters`.
fn most_bytes_after<'a>(mut filters: impl Iterator<Item = &'a Filter>, chunk_bytes: usize) -> usize {
    /// Room for the headers that compressors put before even the smallest chunk.
    const HEADER_ROOM: usize = 4096;
    let exact =
        filters.try_fold(chunk_bytes, |bytes, filter| bytes.checked_add(filter.codec().ok()?.added_bytes()?));
    // A compressor can make noise bigger, but not twice as big.
    exact.unwrap_or(chunk_bytes.saturating_mul(2).saturating_add(HEADER_ROOM))
}

/// The error of a codec that could not `verb` its filter.
fn failed(verb: &str, codec: &dyn Codec, cause: Error) -> Error {
    cause.with_context(format_args!("cannot {verb} {} on a chunk", codec.name()))
}
