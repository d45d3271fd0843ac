//! The trait that every filter implements, ours and a user's alike.

use alloc::sync::Arc;
use alloc::vec::Vec;
use core::fmt;
use core::ops::Deref;
use core::panic::RefUnwindSafe;

use super::{Decoded, Encoded};
use crate::{Result, SampleType, error};

/// The code behind a filter: how to undo it and, if it can be written, how to apply it.
///
/// A codec keeps no state between chunks, and is called from many threads at once. What it decodes is held to
/// the size of the chunk, and to the file's [`Limits`](crate::Limits), by [`Decoded`]. Give it to
/// [`OpenOptions::with_codec`](crate::OpenOptions::with_codec) to read, and to
/// [`Compression::with_codec`](crate::Compression::with_codec) to write.
///
/// ```
/// use h5img_format::{Codec, Compression, DatasetSpec, Decoded, Encoded, OpenOptions, Result, SampleType, Writer};
///
/// struct Invert;
///
/// impl Codec for Invert {
///     fn id(&self) -> u16 {
///         256
///     }
///
///     fn name(&self) -> &str {
///         "invert"
///     }
///
///     fn decode(&self, _: &[u32], input: &[u8], output: &mut Decoded<'_>) -> Result<()> {
///         output.take(input.len())?.iter_mut().zip(input).for_each(|(to, from)| *to = !from);
///         Ok(())
///     }
///
///     fn encode(&self, _: &[u32], input: &[u8], output: &mut Encoded<'_>) -> Result<()> {
///         input.iter().for_each(|byte| output.extend_from_slice(&[!byte]));
///         Ok(())
///     }
/// }
///
/// let spec = DatasetSpec::new(SampleType::U8, &[3]).with_chunks(&[3], Compression::new().with_codec(Invert, &[]));
/// let mut bytes = Vec::new();
/// let mut writer = Writer::new(&mut bytes);
/// writer.write_dataset("/data", &spec, &[1_u8, 2, 3])?;
/// writer.finish()?;
///
/// let file = OpenOptions::new().with_codec(Invert).open_source(&bytes)?;
/// assert_eq!(file.dataset("/data")?.read::<u8>()?, [1, 2, 3]);
/// # Ok::<(), h5img_format::Error>(())
/// ```
pub trait Codec: Send + Sync + RefUnwindSafe {
    /// The filter's number in The HDF Group's register. 256 to 511 are free for testing.
    fn id(&self) -> u16;

    /// A short name, for messages and for the files that are written with it.
    fn name(&self) -> &str;

    /// Undoes the filter on one chunk. `parameters` and `input` come from the file, and may be anything.
    fn decode(&self, parameters: &[u32], input: &[u8], output: &mut Decoded<'_>) -> Result<()>;

    /// The bytes that it adds to a chunk, if that is always the same: none for a shuffle.
    ///
    /// This bounds the filters that come after it more tightly. Without it, they may decode to twice the size
    /// of the chunk, and 4 KiB more.
    fn added_bytes(&self) -> Option<usize> {
        None
    }

    /// The parameters to store with a new dataset, given the writer's `options`: by default just those.
    fn parameters(&self, options: &[u32], chunk: &ChunkInfo<'_>) -> Result<Vec<u32>> {
        let _ = chunk;
        Ok(options.to_vec())
    }

    /// Applies the filter to one chunk. By default it refuses.
    ///
    /// The result must depend on the arguments alone, or the file would depend on the number of threads.
    fn encode(&self, parameters: &[u32], input: &[u8], output: &mut Encoded<'_>) -> Result<()> {
        let _ = (parameters, input, output);
        Err(error!(Unsupported, "it can only be read"))
    }
}

/// The chunks of a dataset that is about to be written, as [`Codec::parameters`] sees them.
#[derive(Clone, Copy, Debug)]
pub struct ChunkInfo<'a> {
    pub(crate) sample: SampleType,
    pub(crate) shape: &'a [u64],
}

impl ChunkInfo<'_> {
    /// The type of the elements, which are stored little-endian.
    pub fn sample_type(&self) -> SampleType {
        self.sample
    }

    /// The size of a chunk in each dimension, slowest first. A chunk at an edge is padded to it.
    pub fn shape(&self) -> &[u64] {
        self.shape
    }
}

/// A codec that a filter or a [`Compression`](super::Compression) holds. Those with one number are equal.
#[derive(Clone)]
pub(crate) enum Handle {
    BuiltIn(&'static dyn Codec),
    Registered(Arc<dyn Codec>),
}

impl Deref for Handle {
    type Target = dyn Codec;

    fn deref(&self) -> &Self::Target {
        match self {
            Self::BuiltIn(codec) => *codec,
            Self::Registered(codec) => &**codec,
        }
    }
}

impl PartialEq for Handle {
    fn eq(&self, other: &Self) -> bool {
        self.id() == other.id()
    }
}

impl Eq for Handle {}

impl fmt::Debug for Handle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

/// One direction of a built-in codec. A trait object links every method, so without this a program that only
/// reads would carry each compressor too.
pub(super) struct OneWay<C, const WRITES: bool>(pub C);

pub(super) type Reading<C> = OneWay<C, false>;
pub(super) type Writing<C> = OneWay<C, true>;

impl<C: Codec, const WRITES: bool> Codec for OneWay<C, WRITES> {
    fn id(&self) -> u16 {
        self.0.id()
    }

    fn name(&self) -> &str {
        self.0.name()
    }

    fn added_bytes(&self) -> Option<usize> {
        self.0.added_bytes()
    }

    fn decode(&self, parameters: &[u32], input: &[u8], output: &mut Decoded<'_>) -> Result<()> {
        if WRITES { other_way() } else { self.0.decode(parameters, input, output) }
    }

    fn parameters(&self, options: &[u32], chunk: &ChunkInfo<'_>) -> Result<Vec<u32>> {
        if WRITES { self.0.parameters(options, chunk) } else { other_way() }
    }

    fn encode(&self, parameters: &[u32], input: &[u8], output: &mut Encoded<'_>) -> Result<()> {
        if WRITES { self.0.encode(parameters, input, output) } else { other_way() }
    }
}

fn other_way<T>() -> Result<T> {
    Err(error!(InvalidRequest, "it was set up for the other direction"))
}
