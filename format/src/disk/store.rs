//! A file's bytes by address, bounds-checked and charged to its budget.

use alloc::boxed::Box;
use alloc::collections::BTreeSet;
use alloc::sync::Arc;
use core::ops::Range;

use crate::disk::fields::{Address, Cursor, Sizes};
use crate::resources::work::{METADATA, Work};
use crate::types::id::FileId;
use crate::{Budget, Buffer, ErrorKind, ReadAt, Result, error};

/// Whether a file on disk can be opened, which another program may be recording to.
const FILES_CAN_GROW: bool = cfg!(all(feature = "std", any(unix, windows)));
/// How often to read what fails its checksum in a file that is changing.
const MOST_ATTEMPTS: usize = 4;

/// What every decoder reads through.
#[derive(Clone)]
pub(crate) struct Store<'s> {
    source: Arc<dyn ReadAt + 's>,
    /// Bytes in the source when it was opened.
    pub size: u64,
    /// The offset of address 0: the size of the user block.
    pub base: u64,
    pub sizes: Sizes,
    pub budget: Budget,
    pub work: Work,
    pub file_id: FileId,
    /// Why an address past the end cannot be read, if it lies in another file.
    pub other_files: Option<Arc<str>>,
}

impl<'s> Store<'s> {
    /// A store in which addresses are plain offsets, until the superblock says otherwise.
    pub fn new(source: Box<dyn ReadAt + 's>, budget: Budget) -> Result<Self> {
        let size = source.size()?;
        let work = Work::new(budget.limits(), size);
        Ok(Self {
            size,
            source: source.into(),
            base: 0,
            sizes: Sizes::WIDE,
            budget,
            work,
            file_id: FileId::unique(),
            other_files: None,
        })
    }

    /// The same store, on which all reads together are held to the work limit.
    pub fn metered(&self) -> Self {
        Self { work: self.work.metered(), ..self.clone() }
    }

    /// Counts the work of going through `bytes` of metadata.
    pub fn spend(&self, bytes: u64) -> Result<()> {
        self.work.spend(bytes.saturating_mul(METADATA), "its metadata")
    }

    /// Runs `load` on a heap block of `bytes`, of which one object is wanted. Sound files have blocks of up
    /// to 64 KiB loaded again for each object in them, and that much counts only as samples do.
    pub fn load_heap_block<T>(&self, bytes: u64, load: impl FnOnce() -> T) -> T {
        self.work.with_refund(bytes.min(64 << 10) * (METADATA - 1), load)
    }

    /// Catches up with a program that is adding to the file, and returns whether one may be.
    pub fn refresh(&self) -> bool {
        FILES_CAN_GROW && self.source.refresh()
    }

    /// Bytes in the source at the last [`refresh`](Self::refresh).
    pub fn present_size(&self) -> u64 {
        if FILES_CAN_GROW { self.size.saturating_add(self.source.growth()) } else { self.size }
    }

    /// Runs `read`, and again if it may have met a structure in the middle of being overwritten.
    pub fn patiently<T>(&self, mut read: impl FnMut() -> Result<T>) -> Result<T> {
        let mut attempts = 1;
        loop {
            match read() {
                Err(error)
                    if error.kind() == ErrorKind::Checksum && attempts < MOST_ATTEMPTS && self.refresh() =>
                {
                    attempts += 1;
                }
                outcome => return outcome,
            }
        }
    }

    pub fn offset(&self, address: Address) -> u64 {
        address.plus(self.base).0
    }

    /// The offset of `address`, if `length` bytes there lie within the file.
    pub fn locate(&self, address: Address, length: u64, what: &str) -> Result<u64> {
        let offset = self.offset(address);
        if offset.checked_add(length).is_some_and(|end| end <= self.size || end <= self.present_size()) {
            return Ok(offset);
        }
        if let Some(refusal) = &self.other_files {
            return Err(error!(Unsupported, "{refusal}"));
        }
        // The superblock has vouched for the file's size, so this is a bad pointer, not a short file.
        Err(error!(Damaged, "damaged file: a {what} of {length} bytes lies past its end").at(offset))
    }

    pub fn read(&self, address: Address, buffer: &mut [u8], what: &str) -> Result<()> {
        self.source.read_at(self.locate(address, buffer.len() as u64, what)?, buffer)
    }

    pub fn wants_prefetch(&self) -> bool {
        crate::base::target::HAS_ROOM && self.source.wants_prefetch()
    }

    /// Announces reads at these offsets.
    pub fn prefetch(&self, ranges: &[Range<u64>]) -> Result<()> {
        self.source.prefetch(ranges)
    }

    /// The bytes at `address`, if the source has them in memory.
    pub fn lend(&self, address: Address, length: u64) -> Option<&[u8]> {
        let length = usize::try_from(length).ok()?;
        self.source.lend(self.offset(address), length).filter(|bytes| bytes.len() == length)
    }

    /// A copy of the bytes at `address`, to keep.
    pub fn copy(&self, address: Address, length: u64, what: &'static str) -> Result<Block<'static>> {
        let offset = self.locate(address, length, what)?;
        self.spend(length)?;
        let mut buffer = self.budget.buffer(length, "metadata")?;
        self.source.read_at(offset, &mut buffer)?;
        Ok(Block { bytes: Bytes::Owned(buffer), offset, sizes: self.sizes, what })
    }

    /// The bytes at `address`, borrowed if possible.
    pub fn fetch(&self, address: Address, length: u64, what: &'static str) -> Result<Block<'_>> {
        let offset = self.locate(address, length, what)?;
        match self.lend(address, length) {
            Some(bytes) => {
                self.spend(length)?;
                Ok(Block { bytes: Bytes::Lent(bytes), offset, sizes: self.sizes, what })
            }
            None => self.copy(address, length, what),
        }
    }

    /// Up to `most` bytes, for a structure whose size is inside it.
    pub fn peek(&self, address: Address, most: u64, what: &'static str) -> Result<Block<'_>> {
        self.fetch(address, most.min(self.present_size().saturating_sub(self.offset(address))).max(1), what)
    }

    /// A block of bytes that were decoded or cut out of the file at `offset`.
    pub fn block(&self, bytes: &[u8], offset: u64, what: &'static str) -> Result<Block<'static>> {
        self.spend(bytes.len() as u64)?;
        let mut buffer = self.budget.buffer(bytes.len() as u64, "metadata")?;
        crate::base::checked::copy(&mut buffer, bytes)?;
        Ok(Block { bytes: Bytes::Owned(buffer), offset, sizes: self.sizes, what })
    }

    /// Starts a traversal.
    pub fn start_traversal(&self) -> Traversal {
        Traversal { seen: BTreeSet::new(), bytes_left: self.present_size(), base: self.base }
    }
}

/// The bytes of one structure.
pub(crate) struct Block<'a> {
    bytes: Bytes<'a>,
    offset: u64,
    sizes: Sizes,
    what: &'static str,
}

enum Bytes<'a> {
    Lent(&'a [u8]),
    Owned(Buffer),
}

impl Block<'_> {
    pub fn bytes(&self) -> &[u8] {
        match &self.bytes {
            Bytes::Lent(bytes) => bytes,
            Bytes::Owned(buffer) => buffer,
        }
    }

    pub fn cursor(&self) -> Cursor<'_> {
        Cursor::new(self.bytes(), self.offset, self.sizes, self.what)
    }

    /// A cursor that has passed the first `position` bytes.
    pub fn cursor_at(&self, position: u64) -> Result<Cursor<'_>> {
        let mut cursor = self.cursor();
        cursor.skip(position)?;
        Ok(cursor)
    }
}

/// The structures that one traversal has met.
///
/// In a sound file none is met twice and none overlaps another, so together they fit in the file.
/// Holding a traversal to that makes its work linear in the file's size, whatever the pointers say.
pub(crate) struct Traversal {
    seen: BTreeSet<Address>,
    bytes_left: u64,
    base: u64,
}

impl Traversal {
    /// Records the structure of `length` bytes at `address`.
    pub fn enter(&mut self, address: Address, length: u64, what: &str) -> Result<()> {
        let fault = match self.bytes_left.checked_sub(length) {
            _ if !self.seen.insert(address) => "is reached twice, in a loop or a shared subtree",
            None => "overlaps others or is larger than the file",
            Some(left) => {
                self.bytes_left = left;
                return Ok(());
            }
        };
        Err(error!(Damaged, "damaged file: a {what} {fault}").at(address.plus(self.base).0))
    }

    /// Records a structure and reads it.
    pub fn fetch<'a>(
        &mut self,
        store: &'a Store<'_>,
        address: Address,
        length: u64,
        what: &'static str,
    ) -> Result<Block<'a>> {
        self.enter(address, length, what)?;
        store.fetch(address, length, what)
    }
}
