//! Global heaps (section III.E): where variable-length strings are kept.

use alloc::collections::BTreeMap;
use alloc::collections::btree_map::Entry;
use alloc::vec::Vec;

use crate::Result;
use crate::disk::fields::{Address, Cursor, SIGNATURE_BYTES, Sizes};
use crate::disk::store::{Block, Store, Traversal};

const SIGNATURE: &[u8; 4] = b"GCOL";
const VERSION: u8 = 1;
const WHAT: &str = "global heap";
const ALIGNMENT: u64 = 8;
/// The object with this index is the collection's free space, and comes last.
const FREE_SPACE: u16 = 0;

/// How a dataset or an attribute refers to an object in a global heap.
struct GlobalHeapId {
    collection_address: Address,
    object_index: u32,
}

impl GlobalHeapId {
    fn decode(fields: &mut Cursor<'_>) -> Result<Self> {
        Ok(Self { collection_address: fields.address()?, object_index: fields.u32()? })
    }
}

/// What a collection of objects starts with.
struct CollectionHeader {
    /// With this header.
    collection_size: u64,
}

impl CollectionHeader {
    const RESERVED_BYTES: u64 = 3;

    fn bytes(sizes: Sizes) -> u64 {
        let unpadded = SIGNATURE_BYTES + size_of_val(&VERSION) as u64 + Self::RESERVED_BYTES + sizes.length;
        unpadded.next_multiple_of(ALIGNMENT)
    }

    fn decode(mut fields: Cursor<'_>) -> Result<Self> {
        fields.signature(SIGNATURE)?;
        fields.version(VERSION..=VERSION)?;
        fields.skip(Self::RESERVED_BYTES)?;
        Ok(Self { collection_size: fields.length()? })
    }
}

/// What stands before an object's data. It happens to be as long as a [`CollectionHeader`].
struct ObjectPrefix {
    heap_object_index: u16,
    /// Without this prefix, and without the padding after the data.
    object_size: u64,
}

impl ObjectPrefix {
    /// `None` for the collection's free space.
    fn decode(mut fields: Cursor<'_>) -> Result<Option<Self>> {
        let heap_object_index = fields.u16()?;
        if heap_object_index == FREE_SPACE {
            return Ok(None);
        }
        let (_reference_count, _reserved) = (fields.u16()?, fields.u32()?);
        Ok(Some(Self { heap_object_index, object_size: fields.length()? }))
    }
}

/// Reads objects from any of a file's collections, and each collection once.
pub(crate) struct GlobalHeap<'a> {
    store: &'a Store<'a>,
    traversal: Traversal,
    collections: BTreeMap<Address, Collection<'a>>,
}

struct Collection<'a> {
    block: Block<'a>,
    /// The index, position and size of each object, in order.
    objects: Vec<(u32, u64, u64)>,
}

impl<'a> GlobalHeap<'a> {
    pub fn new(store: &'a Store<'a>) -> Self {
        Self { store, traversal: store.start_traversal(), collections: BTreeMap::new() }
    }

    /// The object that the heap ID at `id` names.
    pub fn object(&mut self, id: &mut Cursor<'_>) -> Result<Cursor<'_>> {
        let GlobalHeapId { collection_address: address, object_index: number } = GlobalHeapId::decode(id)?;
        let collection = match self.collections.entry(address) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => new.insert(Collection::read(self.store, address, &mut self.traversal)?),
        };
        let missing = || collection.block.cursor().damaged(format_args!("it has no object {number}"));
        let index = collection.objects.binary_search_by_key(&number, |object| object.0).ok();
        let &(_, position, size) =
            index.and_then(|index| collection.objects.get(index)).ok_or_else(missing)?;
        collection.block.cursor_at(position)?.part(size)
    }
}

impl<'a> Collection<'a> {
    fn read(store: &'a Store<'a>, address: Address, traversal: &mut Traversal) -> Result<Self> {
        let prefix_bytes = CollectionHeader::bytes(store.sizes);
        let header = store.fetch(address, prefix_bytes, WHAT)?;
        let length = CollectionHeader::decode(header.cursor())?.collection_size;
        let block = store.load_heap_block(length, || traversal.fetch(store, address, length, WHAT))?;

        let mut objects = Vec::new();
        let mut fields = block.cursor_at(prefix_bytes)?;
        while fields.rest().len() as u64 >= prefix_bytes
            && let Some(prefix) = ObjectPrefix::decode(fields.part(prefix_bytes)?)?
        {
            let size = prefix.object_size;
            objects.push((prefix.heap_object_index.into(), fields.position(), size));
            let _data = fields.take(size)?;
            let padding = size.next_multiple_of(ALIGNMENT) - size;
            fields.skip(padding.min(fields.rest().len() as u64))?;
        }
        objects.sort_unstable();
        Ok(Self { block, objects })
    }
}
