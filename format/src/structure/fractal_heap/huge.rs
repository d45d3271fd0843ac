//! Adds objects to an existing heap as *huge* ones, whatever their size.
//!
//! A managed object would change a whole checksummed block and libhdf5's record of the heap's free space.
//! A huge one lies anywhere, and needs only a record in the heap's B-tree.

use alloc::vec::Vec;

use super::FractalHeap;
use super::block::Filtered;
use super::header::{HUGE_IDS_WRAPPED, Header, Purpose};
use super::id::{HugeObject, IdType};
use crate::disk::fields::{Address, Cursor, width_of};
use crate::disk::plan::Plan;
use crate::structure::btree2::TreeEdit;
use crate::{Result, ensure};

/// A filter mask that says that no filter was applied.
const UNFILTERED: u32 = u32::MAX;

/// Stores `objects` in the heap at `address`, and returns their IDs, which must have `id_bytes` each.
pub(crate) fn add(
    plan: &mut Plan<'_, '_>,
    address: Address,
    id_bytes: u64,
    objects: &[&[u8]],
) -> Result<Vec<Vec<u8>>> {
    if objects.is_empty() {
        return Ok(Vec::new());
    }
    let (store, sizes) = (plan.store, plan.store.sizes);
    let is_filtered = !FractalHeap::open(store, address)?.filters.is_empty();
    let block = Header::fetch(store, address)?;
    let mut header = Header::decode(&block, Purpose::AddingHugeObjects)?;
    block.cursor().require(u64::from(header.heap_id_length) == id_bytes, "its IDs have the wrong size")?;

    let room_in_id = id_bytes - size_of_val(&IdType::HUGE_BYTE) as u64;
    let object_bytes = HugeObject::bytes(is_filtered, sizes);
    let is_direct = object_bytes <= room_in_id;
    let record_type = HugeObject::record_type(is_direct, is_filtered);
    let record_bytes = object_bytes + if is_direct { 0 } else { sizes.length };
    let mut tree = TreeEdit::open(plan, header.huge_objects_btree_address, record_type, record_bytes)?;
    let mut ids = Vec::new();
    for bytes in objects {
        let size = bytes.len() as u64;
        let object = HugeObject {
            address: plan.output.append(bytes)?,
            filtered: is_filtered.then_some(Filtered { size, filter_mask: UNFILTERED }),
            memory_size: size,
        };
        let (mut record, mut id) = (plan.output.fields(), plan.output.fields());
        object.encode(&mut record);
        id.u8(IdType::HUGE_BYTE);
        if is_direct {
            id.put(&record.bytes).fill_to(id_bytes, 0);
        } else {
            let key = take_key(&mut header, sizes.length.min(room_in_id))?;
            id.uint(key, room_in_id);
            record.length(key);
        }
        tree.insert(plan, record.bytes, &mut |mut known: Cursor<'_>| {
            if is_direct {
                Ok(known.address()? < object.address)
            } else {
                Ok(HugeObject::decode_key(known, is_filtered)? < header.next_huge_object_id)
            }
        })?;
        header.size_of_huge_objects = header.size_of_huge_objects.saturating_add(size);
        header.number_of_huge_objects = header.number_of_huge_objects.saturating_add(1);
        ids.push(id.bytes);
    }
    let tree = tree.finish(plan)?;
    header.huge_objects_btree_address = Some(plan.output.append(&tree.bytes)?);
    // No index has the IDs yet, so no reader notices.
    plan.prepare(address, &header.encode(sizes).bytes)?;
    Ok(ids)
}

/// Gives out the key of one more indirectly accessed object, which must fit in `width` bytes.
fn take_key(header: &mut Header<'_>, width: u64) -> Result<u64> {
    let key = header.next_huge_object_id.saturating_add(1);
    let fits = width_of(key.saturating_add(1)) <= width;
    ensure!(fits && header.flags & HUGE_IDS_WRAPPED == 0, Unsupported, "its heap has run out of IDs");
    header.next_huge_object_id = key;
    Ok(key)
}
