//! JPEG as the compression of a strip or a tile (TIFF Technical Note 2).

use h5img_format::internal::checked;
use h5img_format::{Budget, Buffer, Result, ensure};
use tiff::Directory;
use tiff::tags::{PhotometricInterpretation, Tag};

use super::file::TiffFile;
use super::storage::Storage;
use crate::codecs::jpeg::Reader;

/// The markers that start and end a JPEG have this many bytes.
const MARKER_BYTES: usize = 2;
/// The height of a unit of blocks whose colours are subsampled.
const UNIT_ROWS: u64 = 16;
/// Room for every table that a JPEG can have, several times over. Each chunk takes a copy.
const MOST_TABLE_BYTES: u64 = 8 << 10;

pub(super) struct Jpeg {
    /// A JPEG with no picture, whose tables all the chunks share.
    tables: Option<Buffer>,
    /// The page says what the components are, whatever each JPEG suggests.
    is_ycbcr: bool,
}

impl Jpeg {
    pub fn read(file: &mut TiffFile<'_>, directory: &Directory) -> Result<Self> {
        let tables = file.integers(directory, Tag::JPEGTables)?.map(|tables| tables.bytes);
        let length = tables.as_ref().map_or(0, |tables| tables.len() as u64);
        ensure!(length <= MOST_TABLE_BYTES, Damaged, "the TIFF has {length} bytes of JPEG tables");
        let photometric = file.code(directory, Tag::PhotometricInterpretation)?;
        Ok(Self { tables, is_ycbcr: photometric == Some(PhotometricInterpretation::YCbCr.to_u16()) })
    }

    /// Fills `out`, which is whole rows of a chunk of `storage`.
    pub fn decode(&self, storage: &Storage, stored: &[u8], out: &mut [u8], budget: &Budget) -> Result<()> {
        // The tables lose their end and the chunk its start, which makes one JPEG of them.
        let (head, tail) = match self.tables.as_deref() {
            Some(tables) if tables.len() > 2 * MARKER_BYTES => (
                checked::part(tables, ..tables.len() - MARKER_BYTES)?,
                stored.get(MARKER_BYTES..).unwrap_or_default(),
            ),
            _ => (&[][..], stored),
        };
        let mut whole = budget.buffer((head.len() + tail.len()) as u64, "a JPEG")?;
        let (start, rest) = checked::split_mut(&mut whole, head.len())?;
        checked::copy(start, head).and(checked::copy(rest, tail))?;

        let jpeg = Reader::new(whole, budget)?;
        let (own_width, own_height, components) = jpeg.stored_shape();
        let (width, samples) = (storage.chunk_width, storage.chunk_samples());
        let height = (out.len() / samples) as u64 / width;
        // Some writers give the last strip as many rows as the others, or whole units of blocks.
        let most_rows = storage.chunk_height.next_multiple_of(UNIT_ROWS);
        let fits =
            (own_width, components) == (width, samples as u64) && (height..=most_rows).contains(&own_height);
        ensure!(
            fits,
            Damaged,
            "its JPEG is {own_width}x{own_height}x{components}, not {width}x{height}x{samples}"
        );
        checked::copy(out, checked::part(&jpeg.decode_stored(self.is_ycbcr)?, ..out.len())?)
    }
}
