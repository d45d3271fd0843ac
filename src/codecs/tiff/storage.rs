//! How a page stores its samples: their type, and the grid of strips or tiles, which are both called chunks.

use h5img_format::internal::volume;
use h5img_format::{Result, SampleType, ensure, error};
use tiff::Directory;
use tiff::tags::{PlanarConfiguration, Predictor, SampleFormat, Tag};

use super::compression::Compression;
use super::file::{Integers, TiffFile};

/// SGI's extension for volumes.
const IMAGE_DEPTH: Tag = Tag::Unknown(32997);
/// The `FillOrder` in which each byte's lowest bit comes first.
const LOWEST_BIT_FIRST: u16 = 2;
/// Finding and starting on a chunk takes about as long as decoding this many bytes.
const WORK_PER_CHUNK: u64 = 4096;

pub(super) struct Storage {
    pub width: u64,
    pub height: u64,
    pub samples_per_pixel: usize,
    pub bits_per_sample: u32,
    /// The smallest type that holds a sample.
    pub sample: SampleType,
    pub is_planar: bool,
    pub is_tiled: bool,
    pub chunk_width: u64,
    pub chunk_height: u64,
    pub compression: Compression,
    pub predictor: Predictor,
    pub has_reversed_bits: bool,
    pub is_big_endian: bool,
    offsets: Integers,
    /// Writers leave them out only where nothing is compressed.
    byte_counts: Option<Integers>,
}

impl Storage {
    /// Reads it, and refuses a page whose chunks the file cannot hold.
    pub fn read(file: &mut TiffFile<'_>, directory: &Directory) -> Result<Self> {
        let width = size(file, directory, Tag::ImageWidth, "width")?;
        let height = size(file, directory, Tag::ImageLength, "height")?;
        file.budget.limits().check_pixels(width, height)?;
        let depth = file.integer(directory, IMAGE_DEPTH)?.unwrap_or(1);
        ensure!(depth <= 1, Unsupported, "a TIFF page that is a volume, {depth} deep, is not supported");

        let samples_per_pixel = usize::from(file.code(directory, Tag::SamplesPerPixel)?.unwrap_or(1));
        ensure!(samples_per_pixel > 0, Damaged, "the TIFF's pixels have no samples");
        let bits = shared(file, directory, Tag::BitsPerSample, samples_per_pixel)?.unwrap_or(1);
        let format = shared(file, directory, Tag::SampleFormat, samples_per_pixel)?;
        let sample = sample_type(format.map_or(SampleFormat::Uint, SampleFormat::from_u16_exhaustive), bits)?;
        let planar = file.code(directory, Tag::PlanarConfiguration)?.filter(|_| samples_per_pixel > 1);
        let planar = planar.map_or(Some(PlanarConfiguration::Chunky), PlanarConfiguration::from_u16);
        ensure!(planar.is_some(), Damaged, "the TIFF's planar configuration is unknown");

        let is_tiled = directory.contains(Tag::TileWidth);
        let (chunk_width, chunk_height) = if is_tiled {
            let width = size(file, directory, Tag::TileWidth, "tile width")?;
            (width, size(file, directory, Tag::TileLength, "tile height")?)
        } else {
            let rows = file.integer(directory, Tag::RowsPerStrip)?.filter(|&rows| rows > 0);
            (width, rows.unwrap_or(height).min(height))
        };
        // Early writers listed tiles under the tags for strips.
        let (offsets, byte_counts) = match directory.contains(Tag::TileOffsets) {
            true => (Tag::TileOffsets, Tag::TileByteCounts),
            false => (Tag::StripOffsets, Tag::StripByteCounts),
        };
        let compression = Compression::read(file, directory)?;
        let storage = Self {
            width,
            height,
            samples_per_pixel,
            bits_per_sample: bits.into(),
            sample,
            is_planar: planar == Some(PlanarConfiguration::Planar),
            is_tiled,
            chunk_width,
            chunk_height,
            predictor: predictor(file, directory, &compression)?,
            has_reversed_bits: file.code(directory, Tag::FillOrder)? == Some(LOWEST_BIT_FIRST)
                && !matches!(compression, Compression::Jpeg(_)),
            compression,
            is_big_endian: file.flavor.is_big_endian,
            offsets: file
                .integers(directory, offsets)?
                .ok_or_else(|| error!(Damaged, "the TIFF does not say where its samples are"))?,
            byte_counts: file.integers(directory, byte_counts)?,
        };
        storage.check_encoding()?;
        storage.check_chunks(file)?;
        Ok(storage)
    }

    fn check_encoding(&self) -> Result<()> {
        let (bits, samples) = (self.bits_per_sample, self.chunk_samples());
        let is_defined = match self.predictor {
            Predictor::None => true,
            Predictor::Horizontal => !self.is_packed(),
            _ => self.sample.is_float(),
        };
        ensure!(
            is_defined,
            Unsupported,
            "the TIFF's predictor is not supported for these {bits}-bit samples"
        );
        match self.compression {
            Compression::Fax(_) => {
                ensure!(
                    (bits, samples) == (1, 1),
                    Damaged,
                    "the TIFF is fax-coded, but its pixels are not bits"
                );
            }
            Compression::Jpeg(_) => {
                ensure!(bits == u8::BITS, Unsupported, "JPEG of {bits} bits in a TIFF is not supported");
            }
            _ => {}
        }
        Ok(())
    }

    fn check_chunks(&self, file: &TiffFile<'_>) -> Result<()> {
        let count = self.chunk_count();
        let listed = self.byte_counts.iter().chain([&self.offsets]).map(Integers::count).min().unwrap_or(0);
        ensure!(listed >= count, Damaged, "the TIFF lists {listed} of its {count} {}s", self.chunk_name());
        file.spend(count * WORK_PER_CHUNK, "its strips and tiles")?;
        (0..count).try_for_each(|index| {
            let (name, (offset, stored)) = (self.chunk_name(), self.locate(index));
            // Some programs mean a blank one by that, but a writer that was stopped leaves the same.
            ensure!(
                offset > 0 && stored > 0,
                Unsupported,
                "the TIFF is sparse or unfinished: its {name} {index} was never written"
            );
            file.check_holds(offset, stored, "its samples")?;
            let rows = self.rows_in(index);
            ensure!(
                self.compression.can_expand(stored, rows, self.chunk_row_bytes()),
                Damaged,
                "the TIFF's {name} {index} has {stored} bytes, too few for {}x{rows} pixels",
                self.chunk_width
            );
            Ok(())
        })
    }

    /// The offset and the length of a chunk in the file. Planes come one after another, each row by row.
    pub fn locate(&self, index: u64) -> (u64, u64) {
        let stated = self.byte_counts.as_ref().and_then(|counts| counts.get(index));
        let stored = match self.compression {
            Compression::None => {
                stated.unwrap_or(u64::MAX).min(volume(&[self.rows_in(index), self.chunk_row_bytes()]))
            }
            _ => stated.unwrap_or(0),
        };
        (self.offsets.get(index).unwrap_or(0), stored)
    }

    /// A tile is padded to its full height, and the last strip is not.
    fn rows_in(&self, index: u64) -> u64 {
        if self.is_tiled {
            return self.chunk_height;
        }
        self.chunk_height.min(self.height - index % self.chunks_down() * self.chunk_height)
    }

    /// The offset and the length of all its samples, if they lie in order and as they are.
    pub fn contiguous(&self) -> Option<(u64, u64)> {
        let (start, _) = self.locate(0);
        let follow = |end: u64, (offset, stored)| (offset == end).then(|| end + stored);
        let end = (0..self.chunk_count()).map(|index| self.locate(index)).try_fold(start, follow)?;
        self.is_raw_strips().then_some((start, end - start))
    }

    pub fn is_raw_strips(&self) -> bool {
        matches!(self.compression, Compression::None) && !self.is_tiled
    }

    /// Whether a sample has fewer bits than its type.
    pub fn is_packed(&self) -> bool {
        self.bits_per_sample as usize != self.sample.size() * u8::BITS as usize
    }

    pub fn chunk_name(&self) -> &'static str {
        if self.is_tiled { "tile" } else { "strip" }
    }

    /// Samples that a pixel has in one chunk.
    pub fn chunk_samples(&self) -> usize {
        if self.is_planar { 1 } else { self.samples_per_pixel }
    }

    pub fn chunk_row_bytes(&self) -> u64 {
        (self.chunk_width * self.chunk_samples() as u64 * u64::from(self.bits_per_sample))
            .div_ceil(u8::BITS.into())
    }

    pub fn chunks_across(&self) -> u64 {
        self.width.div_ceil(self.chunk_width)
    }

    pub fn chunks_down(&self) -> u64 {
        self.height.div_ceil(self.chunk_height)
    }

    fn chunk_count(&self) -> u64 {
        let planes = self.samples_per_pixel / self.chunk_samples();
        volume(&[planes as u64, self.chunks_down(), self.chunks_across()])
    }

    /// The work of decoding `planes` of it.
    pub fn work(&self, planes: u64) -> u64 {
        let rows = if self.is_tiled { self.chunks_down() * self.chunk_height } else { self.height };
        let row_bytes = self.chunk_width * (self.chunk_samples() * self.sample.size()) as u64;
        let chunks = volume(&[self.chunks_down(), WORK_PER_CHUNK]);
        volume(&[planes, self.chunks_across(), volume(&[rows, row_bytes]).saturating_add(chunks)])
    }
}

fn size(file: &mut TiffFile<'_>, directory: &Directory, tag: Tag, name: &str) -> Result<u64> {
    let size = file.integer(directory, tag)?.ok_or_else(|| error!(Damaged, "the TIFF states no {name}"))?;
    ensure!((1..=u32::MAX.into()).contains(&size), Damaged, "the TIFF states a {name} of {size}");
    Ok(size)
}

/// The value of a tag that has one for each of a pixel's `samples`, or one for all.
fn shared(file: &mut TiffFile<'_>, directory: &Directory, tag: Tag, samples: usize) -> Result<Option<u16>> {
    let Some(values) = file.first_integers(directory, tag, samples as u64)? else { return Ok(None) };
    let first = values.get(0).unwrap_or(0);
    ensure!(
        values.iter().all(|value| value == first),
        Unsupported,
        "a TIFF whose pixels mix samples of several types is not supported"
    );
    Ok(Some(u16::try_from(first).unwrap_or(u16::MAX)))
}

fn sample_type(format: SampleFormat, bits: u16) -> Result<SampleType> {
    use SampleType::{F16, F32, F64, I8, I16, I32, I64, U8, U16, U32, U64};
    let (types, name): (&[SampleType], _) = match format {
        SampleFormat::Uint | SampleFormat::Void => (&[U8, U16, U32, U64], "integers"),
        SampleFormat::Int => (&[I8, I16, I32, I64], "integers"),
        SampleFormat::IEEEFP => (&[F16, F32, F64], "floats"),
        _ => return Err(error!(Unsupported, "the TIFF's samples are complex, or of an unknown format")),
    };
    let holds = |sample: &SampleType| {
        let room = (sample.size() as u32 * u8::BITS) as u16;
        if sample.is_float() { bits == room } else { (1..=room).contains(&bits) }
    };
    let found = types.iter().copied().find(holds);
    found.ok_or_else(|| error!(Unsupported, "{name} of {bits} bits in a TIFF are not supported"))
}

fn predictor(file: &mut TiffFile<'_>, directory: &Directory, compression: &Compression) -> Result<Predictor> {
    // Programs that change a file's compression can leave the tag behind, and libtiff then ignores it.
    if matches!(compression, Compression::None | Compression::Fax(_) | Compression::Jpeg(_)) {
        return Ok(Predictor::None);
    }
    let Some(code) = file.code(directory, Tag::Predictor)? else { return Ok(Predictor::None) };
    Predictor::from_u16(code).ok_or_else(|| error!(Unsupported, "the TIFF predictor {code} is not supported"))
}
