//! A fractal heap's header (section III.G).

use super::WHAT;
use super::block::Filtered;
use super::table::DoublingTable;
use crate::Result;
use crate::disk::fields::{Address, CHECKSUM_BYTES, Cursor, Fields, SIGNATURE_BYTES, Sizes, width_of};
use crate::disk::store::{Block, Store};

const SIGNATURE: &[u8; 4] = b"FRHP";
const VERSION: u8 = 0;

/// A flag: the heap has given out its last ID for a huge object.
pub(super) const HUGE_IDS_WRAPPED: u8 = 0x01;
/// A flag: direct blocks have a checksum.
pub(super) const DIRECT_BLOCKS_CHECKSUMMED: u8 = 0x02;

/// The fields between the version and the checksum, in their order on disk.
pub(super) struct Header<'a> {
    pub heap_id_length: u16,
    // The length of `io_filters` stands here.
    pub flags: u8,
    /// Larger objects are stored as huge ones.
    pub maximum_managed_object_size: u32,
    /// Despite its name, libhdf5 keeps the last ID that it gave out here.
    pub next_huge_object_id: u64,
    pub huge_objects_btree_address: Option<Address>,
    pub free_space_in_managed_blocks: u64,
    pub free_space_manager_address: Option<Address>,
    /// The span of offsets that the root block covers.
    pub managed_space: u64,
    /// The part of that span for which direct blocks exist.
    pub allocated_managed_space: u64,
    /// The heap offset of the next direct block.
    pub allocation_iterator_offset: u64,
    pub number_of_managed_objects: u64,
    pub size_of_huge_objects: u64,
    pub number_of_huge_objects: u64,
    pub size_of_tiny_objects: u64,
    pub number_of_tiny_objects: u64,
    pub table: DoublingTable,
    pub root_block_address: Option<Address>,
    /// Zero if the root is a direct block.
    pub current_root_rows: u16,
    pub io_filters: Option<IoFilters<'a>>,
}

/// The fields that only the header of a filtered heap has.
pub(super) struct IoFilters<'a> {
    pub root_direct_block: Filtered,
    /// The body of a filter pipeline message.
    pub information: Cursor<'a>,
}

/// Why a header is decoded, which decides whether its counts of huge objects must be valid.
#[derive(Clone, Copy)]
pub(super) enum Purpose {
    Reading,
    AddingHugeObjects,
}

/// The size of the header of a heap without filters.
pub(crate) fn header_bytes(sizes: Sizes) -> u64 {
    /// The version, the lengths of IDs and of the filters, the flags and the maximum object size.
    const LEADING_BYTES: u64 = 1 + 2 + 2 + 1 + 4;
    /// The next huge object's ID, and the nine amounts and counts.
    const LENGTHS: u64 = 10;
    /// Those of the B-tree, the free-space manager and the root block.
    const ADDRESSES: u64 = 3;
    const ROOT_ROWS_BYTES: u64 = 2;
    let middle = LENGTHS * sizes.length + ADDRESSES * sizes.address + DoublingTable::bytes(sizes);
    SIGNATURE_BYTES + LEADING_BYTES + middle + ROOT_ROWS_BYTES + CHECKSUM_BYTES
}

impl<'a> Header<'a> {
    /// Reads a header's bytes. Its first fields say whether filters make it longer than usual.
    pub fn fetch(store: &'a Store<'_>, address: Address) -> Result<Block<'a>> {
        let usual_bytes = header_bytes(store.sizes);
        let block = store.fetch(address, usual_bytes, WHAT)?;
        let mut fields = block.cursor();
        fields.signature(SIGNATURE)?;
        let (_version, _heap_id_length) = (fields.u8()?, fields.u16()?);
        match u64::from(fields.u16()?) {
            0 => Ok(block),
            io_filters_length => {
                store.fetch(address, usual_bytes + Filtered::bytes(store.sizes) + io_filters_length, WHAT)
            }
        }
    }

    /// Decodes what [`fetch`](Self::fetch) has read.
    pub fn decode(block: &'a Block<'_>, purpose: Purpose) -> Result<Self> {
        let huge_count = |fields: &mut Cursor<'_>| match purpose {
            Purpose::Reading => fields.unchecked_length(),
            Purpose::AddingHugeObjects => fields.length(),
        };
        let mut fields = block.cursor_at(SIGNATURE_BYTES)?;
        fields.checksum_at_end()?;
        fields.version(VERSION..=VERSION)?;
        let (heap_id_length, io_filters_length) = (fields.u16()?, fields.u16()?);
        let mut header = Self {
            heap_id_length,
            flags: fields.u8()?,
            maximum_managed_object_size: fields.u32()?,
            next_huge_object_id: huge_count(&mut fields)?,
            huge_objects_btree_address: fields.optional_address()?,
            free_space_in_managed_blocks: fields.unchecked_length()?,
            free_space_manager_address: fields.unchecked_address()?,
            managed_space: fields.unchecked_length()?,
            allocated_managed_space: fields.unchecked_length()?,
            allocation_iterator_offset: fields.unchecked_length()?,
            number_of_managed_objects: fields.unchecked_length()?,
            size_of_huge_objects: huge_count(&mut fields)?,
            number_of_huge_objects: huge_count(&mut fields)?,
            size_of_tiny_objects: fields.unchecked_length()?,
            number_of_tiny_objects: fields.unchecked_length()?,
            table: DoublingTable::decode(&mut fields)?,
            root_block_address: fields.optional_address()?,
            current_root_rows: fields.u16()?,
            io_filters: None,
        };
        let root_fits = u64::from(header.current_root_rows) <= header.table.maximum_rows();
        fields.require(root_fits, "its root has too many rows")?;
        if io_filters_length > 0 {
            let root_direct_block = Filtered::decode(&mut fields)?;
            header.io_filters = Some(IoFilters { root_direct_block, information: fields });
        }
        Ok(header)
    }

    pub fn encode(&self, sizes: Sizes) -> Fields {
        let io_filters_length =
            self.io_filters.as_ref().map_or(0, |filters| filters.information.rest().len());
        let mut fields = Fields::new(sizes);
        fields
            .put(SIGNATURE)
            .u8(VERSION)
            .u16(self.heap_id_length)
            .u16(io_filters_length as u16)
            .u8(self.flags)
            .u32(self.maximum_managed_object_size)
            .length(self.next_huge_object_id)
            .address(self.huge_objects_btree_address)
            .length(self.free_space_in_managed_blocks)
            .address(self.free_space_manager_address)
            .length(self.managed_space)
            .length(self.allocated_managed_space)
            .length(self.allocation_iterator_offset)
            .length(self.number_of_managed_objects)
            .length(self.size_of_huge_objects)
            .length(self.number_of_huge_objects)
            .length(self.size_of_tiny_objects)
            .length(self.number_of_tiny_objects);
        self.table.encode(&mut fields);
        fields.address(self.root_block_address).u16(self.current_root_rows);
        if let Some(filters) = &self.io_filters {
            filters.root_direct_block.encode(&mut fields);
            fields.put(filters.information.rest());
        }
        fields.checksum();
        fields
    }

    /// The width of the length in a managed object's ID.
    pub fn id_length_width(&self) -> u64 {
        let largest_in_block = self.table.maximum_direct_block_size - 1;
        width_of(largest_in_block).min(width_of(self.maximum_managed_object_size.into()))
    }
}
