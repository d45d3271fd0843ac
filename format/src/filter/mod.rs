//! The filters that chunks pass through on their way to and from the file.
//!
//! # Adding a filter
//!
//! 1. Create `name.rs` in this folder, with a unit struct that implements [`Codec`]. `lzf.rs` is a short model.
//! 2. Add the line `mod name => Name;` to `built_in_filters!` below.
//!
//! Files that use the filter can then be read, and listings name it. The tests in `tests/` ask for a sample
//! chunk of every filter in the list. To offer it for writing too, implement [`Codec::encode`] and give
//! [`Compression`] a method that selects it.
//!
//! A program can also supply a filter without changing this crate: see [`Codec`].

mod codec;
mod compression;
mod decoder;
mod encoder;
#[cfg(fuzzing)]
pub mod fuzzing;
mod low_memory_deflate;
mod rewrite;
mod stream;
#[cfg(test)]
mod tests;
mod transpose;
mod workspace;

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

/// Declares each filter's module, and lists its codecs in [`BUILT_IN`].
///
/// A codec behind a cargo feature also gives its filter ID and the feature, so that a build without it can say
/// what is missing. `cargo fmt` does not see modules that a macro declares: run `rustfmt` on their files.
macro_rules! built_in_filters {
    ($($(#[$cfg:meta])? $vis:vis mod $module:ident => $($codec:ident $(($id:literal, $feature:literal))?),+;)*) => {
        $($(#[$cfg])? $vis mod $module;)*

        const BUILT_IN: &[BuiltIn] = &[$($(built_in_filters!(@entry $module::$codec $(, $id, $feature)?),)+)*];
    };
    (@entry $codec:expr) => {{
        let codec: &'static Reading<_> = &OneWay($codec);
        BuiltIn::Enabled(codec)
    }};
    (@entry $codec:expr, $id:literal, $feature:literal) => {
        cfg_select! { feature = $feature => built_in_filters!(@entry $codec), _ => BuiltIn::Disabled($id, $feature) }
    };
}

built_in_filters! {
    mod deflate => Deflate;
    mod shuffle => Shuffle;
    mod fletcher32 => Fletcher32;
    mod szip => Szip;
    mod nbit => Nbit;
    mod scale_offset => ScaleOffset;
    mod lzf => Lzf;
    #[cfg(feature = "bzip2")] mod bzip2 => Bzip2(307, "bzip2");
    #[cfg(feature = "blosc")] mod blosc => Blosc(32001, "blosc"), Blosc2(32026, "blosc2");
    #[cfg(feature = "lz4")] mod lz4 => Lz4(32004, "lz4");
    #[cfg(feature = "bitshuffle")] mod bitshuffle => Bitshuffle(32008, "bitshuffle");
    #[cfg(feature = "zstd")] pub(crate) mod zstd => Zstd(32015, "zstd");
}

/// A filter that this crate implements.
enum BuiltIn {
    Enabled(&'static dyn Codec),
    /// Its cargo feature is off. These are its ID and its name, which is also the feature's.
    #[allow(dead_code, reason = "a build may have every feature")]
    Disabled(u16, &'static str),
}

impl BuiltIn {
    fn id_and_name(&self) -> (u16, &'static str) {
        match *self {
            Self::Enabled(codec) => (codec.id(), codec.name()),
            Self::Disabled(id, name) => (id, name),
        }
    }
}

/// One stage of a dataset's filter pipeline: a compressor, a shuffle or a checksum that each chunk passes through.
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
            None => self.built_in().map_or(&self.label, |built_in| built_in.id_and_name().1),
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

    fn built_in(&self) -> Option<&'static BuiltIn> {
        BUILT_IN.iter().find(|built_in| built_in.id_and_name().0 == self.id)
    }

    /// The codec that it was given. Writing asks for no other, and so links no decoder.
    fn bound_codec(&self) -> Result<&dyn Codec> {
        self.codec.as_deref().ok_or_else(|| error!(InvalidRequest, "filter {} has no codec", self.id))
    }

    /// The codec that undoes it.
    fn codec(&self) -> Result<&dyn Codec> {
        let Self { id, label, .. } = self;
        match self.built_in() {
            _ if self.codec.is_some() => self.bound_codec(),
            Some(BuiltIn::Enabled(codec)) => Ok(*codec),
            Some(BuiltIn::Disabled(_, name)) => {
                Err(error!(Unsupported, "filter {id} ({name}) needs a build with the cargo feature `{name}`"))
            }
            None if label.is_empty() => Err(error!(Unsupported, "filter {id} is not supported")),
            None => Err(error!(Unsupported, "filter {id} ({label}) is not supported")),
        }
    }
}

/// Fails on the first filter that this build cannot decode. Filters for which `is_skipped` is true are ignored.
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
