//! The superblock (section II.A): where a file starts, and how wide its addresses are.

mod version0;
mod version2;

use super::foreign::not_hdf5;
use crate::disk::fields::{Address, Cursor, Fields, Sizes, width_of};
use crate::disk::store::Store;
use crate::{Result, ensure, error};
use version0::Version0;
use version2::Version2;

/// The bytes that an HDF5 file starts with, unless a user block comes first.
pub const SIGNATURE: &[u8; 8] = b"\x89HDF\r\n\x1a\n";
/// A user block is a power of two, and at least this large.
const SMALLEST_USER_BLOCK: u64 = 512;
/// More than any superblock takes.
const MOST_BYTES: u64 = 320;
/// The size of the superblock that we write.
pub(crate) const WRITTEN_BYTES: u64 = Version2::bytes(Sizes::WIDE);
/// Where that has the end of the file's contents, and the address of the root group.
pub(crate) const WRITTEN_END_POSITION: u64 = Version2::end_position(Sizes::WIDE);
pub(crate) const WRITTEN_ROOT_POSITION: u64 = Version2::root_position(Sizes::WIDE);
/// The newest version, and the first in which libhdf5 keeps the flags true.
const SWMR_VERSION: u8 = 3;

// The file consistency flags.
const OPEN_FOR_WRITING: u32 = 0x01;
/// Early versions of libhdf5 set this and the flag above in every file, and never cleared them.
const CONSISTENT: u32 = 0x02;
const OPEN_FOR_SWMR: u32 = 0x04;

/// Whether the file consistency flags mark the file as open. A writer that crashes leaves them set.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Mark {
    Closed,
    Writing,
    /// It writes in an order that lets others read meanwhile: "single writer, multiple readers".
    Swmr,
}

impl Mark {
    fn of(flags: u32, version: u8) -> Self {
        if flags & OPEN_FOR_SWMR != 0 && version >= SWMR_VERSION {
            Self::Swmr
        } else if flags & OPEN_FOR_WRITING != 0 && (flags & CONSISTENT == 0 || version >= SWMR_VERSION) {
            Self::Writing
        } else {
            Self::Closed
        }
    }
}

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
        const VERSION: u8 = 0;
        fields.version(VERSION..=VERSION)?;
        Ok(Self { chunk: fields.u16()?, group_internal: fields.u16()?, group_leaf: fields.u16()? })
    }
}

/// What a superblock of any version says.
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
    pub mark: Mark,
    /// Where an old superblock has the driver information block, if addresses are spread over several files.
    pub driver: Option<Address>,
    /// What the stored end counts from, and where it stands in the superblock.
    pub stored_base: Address,
    pub end_position: u64,
    /// Where it has the root's address. Four bytes follow: a checksum, or else what kind of thing is cached.
    pub root_position: u64,
}

impl Superblock {
    /// Finds the superblock, at the start of the file or after a user block.
    pub fn find(store: &Store<'_>) -> Result<Self> {
        let mut offset = 0;
        while offset < store.size {
            let block = store.peek(Address(offset), MOST_BYTES, "superblock")?;
            if block.bytes().starts_with(SIGNATURE) {
                let is_cut = (block.bytes().len() as u64) < WRITTEN_BYTES * 2;
                return Self::decode(block.cursor()).map_err(|error| match error.kind() {
                    crate::ErrorKind::Damaged if is_cut => {
                        error!(Truncated, "the file is truncated in its superblock")
                    }
                    _ => error,
                });
            }
            offset = offset.saturating_mul(2).max(SMALLEST_USER_BLOCK);
        }
        Err(not_hdf5(store.fetch(Address(0), store.size.min(MOST_BYTES), "signature")?.bytes()))
    }

    /// Fails if a file of `size` bytes ends before its contents do.
    pub fn check_size(&self, size: u64) -> Result<()> {
        let needed = self.end.plus(self.offset).0;
        let state = match self.mark {
            Mark::Closed => "truncated",
            Mark::Writing | Mark::Swmr => "marked as open for writing, and is not whole",
        };
        ensure!(size >= needed, Truncated, "the file is {state}: it has {size} bytes of {needed}");
        Ok(())
    }

    fn decode(mut fields: Cursor<'_>) -> Result<Self> {
        let offset = fields.offset();
        let _signature = fields.take(SIGNATURE.len() as u64)?;
        let version = fields.version(0..=SWMR_VERSION)?;
        if version < Version2::VERSION {
            let stored = Version0::decode(version, &mut fields)?;
            return Ok(Self {
                version,
                offset,
                sizes: stored.sizes,
                ranks: stored.ranks,
                extension: stored.free_space_info_address,
                end: relative_end(stored.end_of_file_address, stored.base_address),
                root: stored.root_object_header_address,
                mark: Mark::of(stored.file_consistency_flags, version),
                driver: stored.driver_information_block_address,
                stored_base: stored.base_address,
                end_position: stored.end_position,
                root_position: stored.root_position,
            });
        }
        let stored = Version2::decode(&mut fields)?;
        Ok(Self {
            version,
            offset,
            sizes: stored.sizes,
            ranks: NodeRanks::DEFAULT,
            extension: stored.superblock_extension_address,
            end: relative_end(stored.end_of_file_address, stored.base_address),
            root: stored.root_object_header_address,
            mark: Mark::of(stored.file_consistency_flags.into(), version),
            driver: None,
            stored_base: stored.base_address,
            end_position: Version2::end_position(stored.sizes),
            root_position: Version2::root_position(stored.sizes),
        })
    }

    /// Its bytes, as far as they change when the file's contents reach to `end`.
    pub fn with_end(&self, store: &Store<'_>, end: Address) -> Result<Fields> {
        let block = store.peek(Address(0), MOST_BYTES, "superblock")?;
        let mut fields = Fields::new(self.sizes);
        let stored = end.plus(self.stored_base.0);
        block.cursor().require(width_of(stored.plus(1).0) <= self.sizes.address, "its base is too large")?;
        fields.put(block.cursor().take(self.end_position)?).address(stored);
        if self.version >= Version2::VERSION {
            fields.address(self.root).checksum();
        }
        Ok(fields)
    }

    /// Encodes version 2, the oldest with a checksum.
    pub fn encode(root: Address, end: Address) -> Fields {
        let superblock = Version2 {
            sizes: Sizes::WIDE,
            file_consistency_flags: 0,
            base_address: Address(0),
            superblock_extension_address: None,
            end_of_file_address: end,
            root_object_header_address: root,
        };
        superblock.encode()
    }
}

/// Decodes the size of offsets and the size of lengths, and has `fields` use them from here on.
fn decode_sizes(fields: &mut Cursor<'_>) -> Result<Sizes> {
    let sizes = Sizes { address: fields.u8()?.into(), length: fields.u8()?.into() };
    let is_width = |width| matches!(width, 2 | 4 | 8 | 16 | 32);
    let is_sound = is_width(sizes.address) && is_width(sizes.length);
    fields.require(is_sound, "a field width is not 2, 4, 8, 16 or 32")?;
    fields.sizes = sizes;
    Ok(sizes)
}

/// The stored end is an offset, and a file that was given a user block later still has its old base.
fn relative_end(end_of_file: Address, base: Address) -> Address {
    Address(end_of_file.0.saturating_sub(base.0))
}
