//! The compressions of a strip or a tile.

use alloc::format;

use h5img_format::internal::checked;
use h5img_format::{Budget, Error, Result, ensure, error};
use tiff::Directory;
use tiff::tags::{CompressionMethod, Tag};
use weezl::decode::Configuration;
use weezl::{BitOrder, LzwStatus};
use zlib_rs::{Inflate, InflateFlush, Status};

use super::fax::Fax;
use super::file::TiffFile;
use super::jpeg::Jpeg;
use super::storage::Storage;

const T4_OPTIONS: Tag = Tag::Unknown(292);
/// The bit of `T4Options` that allows lines to be coded against the one above.
const TWO_DIMENSIONAL: u64 = 1;
const ZLIB_WINDOW_BITS: u8 = 15;
/// Compressions that are met and not read, by their codes.
const OTHERS: [(u16, &str); 9] = [
    (6, "old-style JPEG"),
    (33003, "JPEG 2000"),
    (33005, "JPEG 2000"),
    (34712, "JPEG 2000"),
    (34887, "LERC"),
    (34925, "LZMA"),
    (50000, "Zstandard"),
    (50001, "WebP"),
    (50002, "JPEG XL"),
];

pub(super) enum Compression {
    None,
    PackBits,
    Lzw,
    Deflate,
    #[cfg(feature = "zstd")]
    Zstd,
    Fax(Fax),
    Jpeg(Jpeg),
}

impl Compression {
    pub fn read(file: &mut TiffFile<'_>, directory: &Directory) -> Result<Self> {
        let Some(code) = file.code(directory, Tag::Compression)? else { return Ok(Self::None) };
        Ok(match CompressionMethod::from_u16_exhaustive(code) {
            CompressionMethod::None => Self::None,
            CompressionMethod::PackBits => Self::PackBits,
            CompressionMethod::LZW => Self::Lzw,
            CompressionMethod::Deflate | CompressionMethod::OldDeflate => Self::Deflate,
            #[cfg(feature = "zstd")]
            CompressionMethod::ZSTD => Self::Zstd,
            CompressionMethod::Huffman => Self::Fax(Fax::ModifiedHuffman),
            CompressionMethod::Fax3 => {
                match file.integer(directory, T4_OPTIONS)?.unwrap_or(0) & TWO_DIMENSIONAL {
                    0 => Self::Fax(Fax::Group3),
                    _ => Self::Fax(Fax::Group3TwoDimensional),
                }
            }
            CompressionMethod::Fax4 => Self::Fax(Fax::Group4),
            CompressionMethod::ModernJPEG => Self::Jpeg(Jpeg::read(file, directory)?),
            _ => {
                let name = OTHERS.iter().find(|other| other.0 == code).map(|other| format!(" ({})", other.1));
                let name = name.unwrap_or_default();
                return Err(error!(Unsupported, "the TIFF compression {code}{name} is not supported"));
            }
        })
    }

    /// Whether any `stored` bytes could decode to so many rows.
    pub fn can_expand(&self, stored: u64, rows: u64, row_bytes: u64) -> bool {
        let greatest_ratio = match self {
            Self::None => 1,
            // Two bytes give 128.
            Self::PackBits => 64,
            // Two bits give 258 bytes.
            Self::Deflate => 1032,
            // Twelve bits give under 4,096 bytes, and a block of a JPEG takes at least one bit.
            Self::Lzw | Self::Jpeg(_) => 4096,
            // Four bytes give a block of 128 KiB.
            #[cfg(feature = "zstd")]
            Self::Zstd => 32 << 10,
            // One bit repeats a row.
            Self::Fax(_) => row_bytes.saturating_mul(u8::BITS.into()),
        };
        rows.saturating_mul(row_bytes) <= stored.saturating_mul(greatest_ratio)
    }
}

/// What one thread keeps from chunk to chunk, since a strip may be quicker to decode than a decoder is to set up.
pub(super) struct Decompressor<'a> {
    storage: &'a Storage,
    budget: &'a Budget,
    inflate: Option<Inflate>,
    /// With whether it takes the lowest bit first.
    lzw: Option<(bool, weezl::decode::Decoder)>,
    #[cfg(feature = "zstd")]
    zstd: h5img_format::internal::ZstdDecoder,
}

impl<'a> Decompressor<'a> {
    pub fn new(storage: &'a Storage, budget: &'a Budget) -> Self {
        Self {
            storage,
            budget,
            inflate: None,
            lzw: None,
            #[cfg(feature = "zstd")]
            zstd: h5img_format::internal::ZstdDecoder::new(budget),
        }
    }

    /// Fills `out`, which is whole rows of a chunk, from the chunk's `stored` bytes.
    pub fn decompress(&mut self, stored: &[u8], out: &mut [u8]) -> Result<()> {
        let Self { storage, budget, .. } = *self;
        match &storage.compression {
            Compression::None => checked::copy(out, stored),
            Compression::PackBits => unpack_bits(stored, out).ok_or_else(too_short),
            Compression::Lzw => expand_lzw(self.lzw_for(stored), stored, out),
            Compression::Deflate => {
                let stream = self.inflate.get_or_insert_with(|| Inflate::new(true, ZLIB_WINDOW_BITS));
                inflate(stream, stored, out, storage.chunk_height * storage.chunk_row_bytes())
            }
            #[cfg(feature = "zstd")]
            Compression::Zstd => {
                (self.zstd.decompress(stored, out)? == out.len()).then_some(()).ok_or_else(too_short)
            }
            Compression::Fax(fax) => fax.decode(stored, storage.chunk_width, out, budget),
            Compression::Jpeg(jpeg) => jpeg.decode(storage, stored, out, budget),
        }
    }

    fn lzw_for(&mut self, stored: &[u8]) -> &mut weezl::decode::Decoder {
        const SYMBOL_BITS: u8 = 8;
        // Before revision 6.0, libtiff put the lowest bit first. The clear code that starts every chunk shows which.
        let is_early = matches!(stored, [0, second, ..] if second & 1 == 1);
        self.lzw.take_if(|(was_early, _)| *was_early != is_early);
        let (_, decoder) = self.lzw.get_or_insert_with(|| {
            let configuration = match is_early {
                true => Configuration::new(BitOrder::Lsb, SYMBOL_BITS),
                false => Configuration::with_tiff_size_switch(BitOrder::Msb, SYMBOL_BITS),
            };
            (is_early, configuration.with_yield_on_full_buffer(true).build())
        });
        decoder
    }
}

fn too_short() -> Error {
    error!(Damaged, "its compressed data ends before its last row")
}

/// PackBits (TIFF 6.0, section 9). `None` if the input ends first.
fn unpack_bits(mut stored: &[u8], mut out: &mut [u8]) -> Option<()> {
    while !out.is_empty() {
        let header = stored.split_off_first()?.cast_signed();
        if header == i8::MIN {
            continue;
        }
        let count = usize::from(header.unsigned_abs()) + 1;
        let run = out.split_off_mut(..count.min(out.len()))?;
        match header {
            0.. => checked::copy(run, stored.split_off(..run.len())?).ok()?,
            _ => run.fill(*stored.split_off_first()?),
        }
    }
    Some(())
}

fn expand_lzw(decoder: &mut weezl::decode::Decoder, mut stored: &[u8], mut out: &mut [u8]) -> Result<()> {
    decoder.reset();
    while !out.is_empty() {
        let step = decoder.decode_bytes(stored, out);
        stored = checked::part(stored, step.consumed_in..)?;
        out = checked::part_mut(out, step.consumed_out..)?;
        match step.status {
            _ if out.is_empty() => {}
            Ok(LzwStatus::Ok) => {}
            Ok(LzwStatus::NoProgress) if step.consumed_in + step.consumed_out > 0 => {}
            Ok(_) => return Err(too_short()),
            Err(_) => return Err(error!(Damaged, "its LZW data has an invalid code")),
        }
    }
    Ok(())
}

/// Some writers pad the last strip to the `full_bytes` of the others, or more. That is decoded too, for the checksum.
fn inflate(stream: &mut Inflate, stored: &[u8], out: &mut [u8], full_bytes: u64) -> Result<()> {
    let (wanted, mut padding) = (out.len() as u64, [0; 4 << 10]);
    stream.reset(true);
    loop {
        let (read, written) = (stream.total_in(), stream.total_out());
        ensure!(written <= 2 * full_bytes, Damaged, "it decodes to far more than its rows");
        let free = if written < wanted { checked::part_mut(out, written as usize..)? } else { &mut padding };
        let status = stream.decompress(checked::part(stored, read as usize..)?, free, InflateFlush::NoFlush);
        match status.map_err(|_| error!(Damaged, "its deflate data is invalid, or fails its checksum"))? {
            Status::StreamEnd if stream.total_out() >= wanted => return Ok(()),
            Status::StreamEnd => return Err(too_short()),
            _ => {
                let has_moved = (stream.total_in(), stream.total_out()) != (read, written);
                ensure!(has_moved, Damaged, "its deflate data is cut short");
            }
        }
    }
}
