//! An open TIFF: its directories and tags through the `tiff` crate, each within the limits.

use alloc::boxed::Box;
use alloc::vec::Vec;
use std::io::{self, Read, Seek, SeekFrom};

use h5img_format::internal::{Work, checked};
use h5img_format::{Budget, Buffer, Error, Limits, Result, ensure, error};
use tiff::decoder::Decoder;
use tiff::tags::{IfdPointer, Tag};
use tiff::{Directory, TiffError};

use super::directory::{Entry, Flavor, integer_bytes, integers_per_value};
use crate::codecs::io::ReadSeek;

/// Tags are numbers of 16 bits, and each comes once.
const MOST_ENTRIES: u64 = 1 << u16::BITS;
/// What the crate holds for each entry, at most.
const MEMORY_PER_ENTRY: u64 = 64;
/// A byte of a directory takes about this many times as long as a byte of samples.
const WORK_PER_DIRECTORY_BYTE: u64 = 16;

pub(super) struct TiffFile<'a> {
    decoder: Decoder<Box<dyn ReadSeek + 'a>>,
    pub flavor: Flavor,
    pub length: u64,
    pub budget: Budget,
    work: Work,
}

/// The unsigned integers of a tag, as the file stores them.
pub(super) struct Integers {
    pub bytes: Buffer,
    size: usize,
    flavor: Flavor,
}

impl Integers {
    pub fn count(&self) -> u64 {
        (self.bytes.len() / self.size) as u64
    }

    pub fn get(&self, index: u64) -> Option<u64> {
        let bytes = self.bytes.chunks(self.size).nth(usize::try_from(index).ok()?)?;
        Some(self.flavor.integer(bytes))
    }

    pub fn iter(&self) -> impl Iterator<Item = u64> {
        self.bytes.chunks(self.size).map(|bytes| self.flavor.integer(bytes))
    }
}

impl<'a> TiffFile<'a> {
    pub fn open(mut source: Box<dyn ReadSeek + 'a>, limits: &Limits) -> Result<Self> {
        let mut start = Vec::new();
        source.by_ref().take(size_of::<u32>() as u64).read_to_end(&mut start)?;
        let flavor = Flavor::of(&start).ok_or_else(|| error!(WrongFormat, "this is not a TIFF"))?;
        let length = source.seek(SeekFrom::End(0))?;
        // The crate interprets a file's first page as it opens it, before any limit can be set. So it opens a
        // harmless file of the same flavour, and is then given the real one.
        let harmless: Box<dyn ReadSeek> = Box::new(io::Cursor::new(one_pixel(flavor)));
        let mut decoder = Decoder::new(harmless as Box<dyn ReadSeek + 'a>).map_err(translate)?;
        *decoder.inner() = source;
        Ok(Self {
            decoder,
            flavor,
            length,
            budget: Budget::new(limits),
            work: Work::new(limits, length).metered(),
        })
    }

    /// Counts `bytes` against the work limit.
    pub fn spend(&self, bytes: u64, what: &str) -> Result<()> {
        self.work.spend(bytes, what)
    }

    /// Refuses `bytes` at `offset` that the file does not have. `what` names them in the error.
    pub fn check_holds(&self, offset: u64, bytes: u64, what: &str) -> Result<()> {
        if offset.saturating_add(bytes) > self.length {
            return Err(error!(Truncated, "the TIFF is truncated: {what} would end past it").at(offset));
        }
        Ok(())
    }

    pub fn read_at(&mut self, offset: u64, bytes: &mut [u8]) -> Result<()> {
        let source = self.decoder.inner();
        let read = source.seek(SeekFrom::Start(offset)).and_then(|_| source.read_exact(bytes));
        read.map_err(|fault| translate(fault.into()))
    }

    fn integer_at(&mut self, offset: u64, size: usize, what: &str) -> Result<u64> {
        self.check_holds(offset, size as u64, what)?;
        let mut bytes = [0; size_of::<u64>()];
        let bytes = checked::part_mut(&mut bytes, ..size)?;
        self.read_at(offset, bytes).map(|()| self.flavor.integer(bytes))
    }

    /// The offset of the first directory, or 0 if there is none.
    pub fn first_directory(&mut self) -> Result<u64> {
        let size = self.flavor.offset_bytes();
        self.integer_at((self.flavor.header_bytes() - size) as u64, size, "its header")
    }

    pub fn directory(&mut self, offset: u64) -> Result<Directory> {
        let entries = self.integer_at(offset, self.flavor.count_bytes(), "a directory")?;
        if entries > MOST_ENTRIES {
            return Err(error!(Damaged, "the TIFF has a directory of {entries} entries").at(offset));
        }
        let bytes = self.flavor.directory_bytes(entries);
        self.check_holds(offset, bytes, "a directory")?;
        self.spend(bytes * WORK_PER_DIRECTORY_BYTE, "its directories")?;
        let _entries = self.budget.lease(entries * MEMORY_PER_ENTRY, "a directory")?;
        let directory = self.decoder.read_directory(IfdPointer(offset)).map_err(translate)?;
        // In BigTIFF the crate skips only half of such an entry, and misreads those after it.
        if self.decoder.inner().stream_position()? != offset + bytes {
            return Err(error!(Unsupported, "the BigTIFF has a tag of an unknown type").at(offset));
        }
        Ok(directory)
    }

    /// Up to `most` of the integers of `tag`, if it has any.
    pub fn first_integers(&mut self, directory: &Directory, tag: Tag, most: u64) -> Result<Option<Integers>> {
        let Some(entry) = directory.get(tag).filter(|entry| entry.count() > 0) else { return Ok(None) };
        let (kind, number) = (entry.field_type(), tag.to_u16());
        let size = integer_bytes(kind)
            .ok_or_else(|| error!(Damaged, "the TIFF's tag {number} does not hold integers"))?;
        let count = entry.count().saturating_mul(integers_per_value(kind));
        ensure!(
            count.saturating_mul(size as u64) <= self.length,
            Truncated,
            "the TIFF is truncated: its tag {number} is longer than the file"
        );
        let length = count.min(most) * size as u64;
        self.spend(length, "its tags")?;
        let mut bytes = self.budget.buffer(length, "a tag")?;
        self.decoder.read_directory_tags(directory).find_tag_bytes(tag, &mut bytes, 0).map_err(translate)?;
        Ok(Some(Integers { bytes, size, flavor: self.flavor }))
    }

    pub fn integers(&mut self, directory: &Directory, tag: Tag) -> Result<Option<Integers>> {
        self.first_integers(directory, tag, u64::MAX)
    }

    /// The first integer of `tag`.
    pub fn integer(&mut self, directory: &Directory, tag: Tag) -> Result<Option<u64>> {
        Ok(self.first_integers(directory, tag, 1)?.and_then(|integers| integers.get(0)))
    }

    /// The first integer of `tag`, which stands for a choice.
    pub fn code(&mut self, directory: &Directory, tag: Tag) -> Result<Option<u16>> {
        Ok(self.integer(directory, tag)?.map(|code| u16::try_from(code).unwrap_or(u16::MAX)))
    }
}

fn one_pixel(flavor: Flavor) -> Vec<u8> {
    let tags = [
        Tag::ImageWidth,
        Tag::ImageLength,
        Tag::PhotometricInterpretation,
        Tag::StripOffsets,
        Tag::StripByteCounts,
    ];
    let mut file = flavor.encode_header();
    file.extend(flavor.encode_directory(&tags.map(|tag| Entry::short(tag, 1)), file.len() as u64, 0));
    file
}

fn translate(fault: TiffError) -> Error {
    match fault {
        // A seek to an offset that no file can have is invalid input.
        TiffError::IoError(io) => match io.kind() {
            io::ErrorKind::UnexpectedEof | io::ErrorKind::InvalidInput => {
                error!(Truncated, "the TIFF is truncated: it refers to bytes past its end")
            }
            _ => io.into(),
        },
        _ => error!(Damaged, "the TIFF has a malformed tag"),
    }
}
