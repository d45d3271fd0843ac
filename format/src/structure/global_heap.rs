//! Global heaps (section III.E): where variable-length strings are kept.

use alloc::collections::BTreeMap;
use alloc::collections::btree_map::Entry;
use alloc::vec::Vec;

use crate::Result;
use crate::disk::fields::{Address, Cursor, SIGNATURE_BYTES};
use crate::disk::store::{Block, Store, Traversal};

const SIGNATURE: &[u8; 4] = b"GCOL";
const WHAT: &str = "global heap";
const ALIGNMENT: u64 = 8;
/// The object with this number is the collection's free space, and comes last.
const FREE_SPACE: u16 = 0;

/// Reads objects from any of a file's collections, and each collection once.
pub(crate) struct GlobalHeap<'a> {
    store: &'a Store<'a>,
    traversal: Traversal,
    collections: BTreeMap<Address, Collection<'a>>,
}

struct Collection<'a> {
    block: Block<'a>,
    /// The number, position and size of each object, in order.
    objects: Vec<(u32, u64, u64)>,
}

impl<'a> GlobalHeap<'a> {
    pub fn new(store: &'a Store<'a>) -> Self {
        Self { store, traversal: store.start_traversal(), collections: BTreeMap::new() }
    }

    /// The object that the heap ID at `id` names: a collection's address and a number.
    pub fn object(&mut self, id: &mut Cursor<'_>) -> Result<Cursor<'_>> {
        let (address, number) = (id.address()?, id.u32()?);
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
        // The collection's prefix and each object's happen to be the same size.
        let prefix_bytes = (SIGNATURE_BYTES + 4 + store.sizes.length).next_multiple_of(ALIGNMENT);
        let prefix = store.fetch(address, prefix_bytes, WHAT)?;
        let mut fields = prefix.cursor();
        fields.signature(SIGNATURE)?;
        fields.version(1..=1)?;
        fields.skip(3)?;
        let length = fields.length()?;
        let block = store.load_heap_block(length, || traversal.fetch(store, address, length, WHAT))?;

        let mut objects = Vec::new();
        let mut fields = block.cursor_at(prefix_bytes)?;
        while fields.rest().len() as u64 >= prefix_bytes {
            let mut prefix = fields.part(prefix_bytes)?;
            let number = prefix.u16()?;
            if number == FREE_SPACE {
                break;
            }
            prefix.skip(6)?; // A reference count, and reserved bytes.
            let size = prefix.length()?;
            objects.push((number.into(), fields.position(), size));
            fields.skip(size)?;
            fields.skip((size.next_multiple_of(ALIGNMENT) - size).min(fields.rest().len() as u64))?;
        }
        objects.sort_unstable();
        Ok(Self { block, objects })
    }
}
