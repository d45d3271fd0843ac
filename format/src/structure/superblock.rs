//! The superblock (section II.A): where a file starts, and how wide its addresses are.

use super::foreign::not_hdf5;
use crate::fields::{Address, Cursor, Fields, Sizes, width_of};
use crate::store::Store;
use crate::{Result, ensure, error};

/// The bytes that an HDF5 file starts with, unless a user block comes first.
pub const SIGNATURE: &[u8; 8] = b"\x89HDF\r\n\x1a\n";
/// A user block is a power of two, and at least this large.
const SMALLEST_USER_BLOCK: u64 = 512;
/// More than any superblock takes.
const MOST_BYTES: u64 = 320;
/// The size of the superblock that we write.
pub(crate) const WRITTEN_BYTES: u64 = 48;

/// The flags of a program that has the file open for writing, alone or beside readers.
const WRITER_FLAGS: u8 = 0x05;

/// Half the capacity of the nodes of version 1 B-trees: the specification's "K" values.
#[derive(Clone, Copy, Debug)]
pub(crate) struct NodeRanks {
    pub group_leaf: u16,
    pub group_internal: u16,
    pub chunk: u16,
}

impl NodeRanks {
    /// What holds where a file does not say.
    pub const DEFAULT: Self = Self { group_leaf: 4, group_internal: 16, chunk: 32 };

    /// Decodes the message (section IV.A.2.t) that holds them in the extension of a newer superblock.
    pub fn decode(mut fields: Cursor<'_>) -> Result<Self> {
        fields.version(0..=0)?;
        Ok(Self { chunk: fields.u16()?, group_internal: fields.u16()?, group_leaf: fields.u16()? })
    }
}

#[derive(Clone)]
pub(crate) struct Superblock {
    pub version: u8,
    /// Where it stands in the file, which is also the base of every address.
    pub offset: u64,
    pub sizes: Sizes,
    pub ranks: NodeRanks,
    pub extension: Option<Address>,
    /// The first address past the file's contents.
    pub end: Address,
    pub root: Address,
    /// Whether a writer has marked the file as open. libhdf5 heeds the mark from version 3 on.
    pub is_being_written: bool,
    /// Whether an old superblock says that addresses are spread over several files.
    pub has_driver: bool,
    /// What the stored end counts from, and where it stands in the superblock.
    stored_base: Address,
    end_position: u64,
}

impl Superblock {
    /// Finds the superblock, at the start of the file or after a user block.
    pub fn find(store: &Store<'_>) -> Result<Self> {
        let mut offset = 0;
        while offset < store.size {
            let block = store.peek(Address(offset), MOST_BYTES, "superblock")?;
            if block.bytes().starts_with(SIGNATURE) {
                let is_cut = (block.bytes().len() as u64) < WRITTEN_BYTES * 2;
                let superblock = Self::decode(block.cursor()).map_err(|error| match error.kind() {
                    crate::ErrorKind::Damaged if is_cut => {
                        error!(Truncated, "the file is truncated in its superblock")
                    }
                    _ => error,
                })?;
                let (size, needed) = (store.size, superblock.end.plus(offset).0);
                ensure!(size >= needed, Truncated, "the file is truncated: it has {size} bytes of {needed}");
                return Ok(superblock);
            }
            offset = offset.saturating_mul(2).max(SMALLEST_USER_BLOCK);
        }
        Err(not_hdf5(store.fetch(Address(0), store.size.min(MOST_BYTES), "signature")?.bytes()))
    }

    fn decode(mut fields: Cursor<'_>) -> Result<Self> {
        let offset = fields.offset();
        fields.skip(SIGNATURE.len() as u64)?;
        let version = fields.version(0..=3)?;
        let is_old = version < 2;
        if is_old {
            fields.skip(4)?; // The versions of three structures that never had a second.
        }
        let sizes = Sizes { address: fields.u8()?.into(), length: fields.u8()?.into() };
        let is_width = |width| matches!(width, 2 | 4 | 8 | 16 | 32);
        fields.require(
            is_width(sizes.address) && is_width(sizes.length),
            "a field width is not 2, 4, 8, 16 or 32",
        )?;
        fields.sizes = sizes;
        let is_being_written = fields.u8()? & WRITER_FLAGS != 0 && version >= 3;
        let mut ranks = NodeRanks::DEFAULT;
        if is_old {
            ranks.group_leaf = fields.u16()?;
            ranks.group_internal = fields.u16()?;
            fields.skip(4)?; // The writer's flags.
        }
        if version == 1 {
            ranks.chunk = fields.u16()?;
            fields.skip(2)?;
        }
        let base = fields.address()?;
        let extension = fields.optional_address()?;
        let (end_position, end) = (fields.position(), fields.address()?);
        let has_driver = is_old && fields.optional_address()?.is_some();
        if is_old {
            fields.length()?; // The root's name.
        }
        let root = fields.address()?;
        if !is_old {
            fields.checksum()?;
        }
        // The end is an offset, and a file that was given a user block later still has its old base.
        let end = Address(end.0.saturating_sub(base.0));
        Ok(Self {
            version,
            offset,
            sizes,
            ranks,
            extension,
            end,
            root,
            is_being_written,
            has_driver,
            stored_base: base,
            end_position,
        })
    }

    /// Its bytes, as far as they change when the file's contents reach to `end`.
    pub fn with_end(&self, store: &Store<'_>, end: Address) -> Result<Fields> {
        let block = store.peek(Address(0), MOST_BYTES, "superblock")?;
        let mut fields = Fields::new(self.sizes);
        let stored = end.plus(self.stored_base.0);
        block.cursor().require(width_of(stored.plus(1).0) <= self.sizes.address, "its base is too large")?;
        fields.put(block.cursor().take(self.end_position)?).address(stored);
        if self.version >= 2 {
            fields.address(self.root).checksum();
        }
        Ok(fields)
    }

    /// Encodes version 2, the oldest with a checksum.
    pub fn encode(root: Address, end: Address) -> Fields {
        let mut fields = Fields::new(Sizes::WIDE);
        fields.put(SIGNATURE).u8(2).u8(Sizes::WIDE.address as u8).u8(Sizes::WIDE.length as u8).u8(0);
        fields.address(Address(0)).address(None).address(end).address(root).checksum();
        fields
    }
}
