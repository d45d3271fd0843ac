//! Adds objects to an existing heap as *huge* ones, whatever their size.
//!
//! A managed object would change a whole checksummed block and libhdf5's record of the heap's free space.
//! A huge one lies anywhere, and needs only a record in the heap's B-tree.

use alloc::vec::Vec;

use super::{FractalHeap, HUGE, read_header};
use crate::disk::fields::{Address, Cursor, SIGNATURE_BYTES, width_of};
use crate::disk::plan::Plan;
use crate::structure::btree2::{RecordType, TreeEdit};
use crate::{Result, ensure};

/// The heap has given out its last number for a huge object.
const NUMBERS_WRAPPED: u8 = 0x01;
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
    let (block, _) = read_header(store, address)?;
    let mut old = block.cursor();
    old.checksum_at_end()?;
    let mut start = old.part(SIGNATURE_BYTES + 10)?;
    let mut header = plan.output.fields();
    header.put(start.rest());
    start.skip(SIGNATURE_BYTES + 1)?;
    let (found_id_bytes, _, flags) = (start.u16()?, start.u16()?, start.u8()?);
    start.require(u64::from(found_id_bytes) == id_bytes, "its IDs have the wrong size")?;
    let (mut number, tree) = (old.length()?, old.optional_address()?);
    let managed = old.take(5 * sizes.length + sizes.address)?;
    let (mut bytes, mut count) = (old.length()?, old.length()?);

    let place_bytes = sizes.address + sizes.length + if is_filtered { 4 + sizes.length } else { 0 };
    let is_direct = place_bytes < id_bytes;
    let record_type = match (is_direct, is_filtered) {
        (false, false) => RecordType::HUGE_OBJECT,
        (false, true) => RecordType::FILTERED_HUGE_OBJECT,
        (true, false) => RecordType::DIRECT_HUGE_OBJECT,
        (true, true) => RecordType::FILTERED_DIRECT_HUGE_OBJECT,
    };
    let mut tree =
        TreeEdit::open(plan, tree, record_type, place_bytes + if is_direct { 0 } else { sizes.length })?;
    let mut ids = Vec::new();
    for object in objects {
        let (place, length) = (plan.output.append(object)?, object.len() as u64);
        let (mut record, mut id) = (plan.output.fields(), plan.output.fields());
        record.address(place).length(length);
        if is_filtered {
            record.u32(UNFILTERED).length(length);
        }
        if is_direct {
            id.u8(HUGE << 4).put(&record.bytes).fill_to(id_bytes, 0);
        } else {
            number = number.saturating_add(1);
            let is_left = width_of(number.saturating_add(1)) <= sizes.length.min(id_bytes - 1);
            ensure!(is_left && flags & NUMBERS_WRAPPED == 0, Unsupported, "its heap has run out of IDs");
            id.u8(HUGE << 4).uint(number, id_bytes - 1);
            record.length(number);
        }
        tree.insert(plan, record.bytes, &mut |mut known: Cursor<'_>| {
            if is_direct {
                Ok(known.address()? < place)
            } else {
                Ok(known.skip(place_bytes).and(known.length())? < number)
            }
        })?;
        (bytes, count) = (bytes.saturating_add(length), count.saturating_add(1));
        ids.push(id.bytes);
    }
    let tree = tree.finish(plan)?;
    header.length(number).address(plan.output.append(&tree.bytes)?).put(managed).length(bytes).length(count);
    // No index has the IDs yet, so no reader notices.
    plan.prepare(address, &header.put(old.rest()).checksum().bytes)?;
    Ok(ids)
}
