//! Adds links to an existing group, however it stores them.

use alloc::vec::Vec;

use crate::disk::checksum::lookup3;
use crate::disk::fields::{Address, Cursor};
use crate::disk::plan::{Patch, Plan};
use crate::message::link::{self, Link};
use crate::message::{MessageType, group_info};
use crate::object::dense::{DenseInfo, Members};
use crate::object::header::HeaderEdit;
use crate::object::symbol_table::SymbolTable;
use crate::structure::btree2::record::{LINK_ID_BYTES, LinkNameRecord, LinkOrderRecord, new_heap_id};
use crate::structure::btree2::{RecordType, Tree, TreeEdit};
use crate::structure::fractal_heap::{self, FractalHeap, LARGEST_OBJECT};
use crate::structure::superblock::NodeRanks;
use crate::write::{NewGroup, write_dense};
use crate::{Object, Result, ensure, error};

/// A link and its message.
struct EncodedLink {
    name: Vec<u8>,
    order: Option<u64>,
    body: Vec<u8>,
}

/// Writes the groups under `new`, and makes its members those of `group`.
pub(super) fn add(
    plan: &mut Plan<'_, '_>,
    ranks: NodeRanks,
    group: &Object<'_>,
    header: &mut HeaderEdit<'_>,
    new: &NewGroup,
) -> Result<()> {
    if let Some(table) = group.message(MessageType::SYMBOL_TABLE, SymbolTable::decode)? {
        let members = new.write_members(plan.output, false)?;
        let links: Vec<_> = members.iter().map(|&(name, _, target)| (name, target)).collect();
        return table.insert(plan, ranks, &links);
    }
    let message = group.header.find(MessageType::LINK_INFO);
    let message = message.ok_or_else(|| error!(InvalidRequest, "it is not a group"))?;
    let mut info = DenseInfo::decode(Members::Links, group.header.body(message)?)?;
    let first_order = info.next_order;
    // netCDF will not write to a file in which any group lacks the order.
    let mut members = new.write_members(plan.output, first_order.is_some())?;
    info.next_order = first_order.map(|order| order.saturating_add(members.len() as u64));
    let has_orders = info.next_order.is_none_or(|order| i64::try_from(order).is_ok());
    ensure!(has_orders, Unsupported, "the group has run out of creation orders");

    members.sort_unstable_by_key(|&(_, order, _)| order);
    let links = members.iter().map(|&(name, order, target)| {
        let (order, mut fields) = (first_order.map(|first| first + order), plan.output.fields());
        link::encode_hard(name, target, order, &mut fields);
        EncodedLink { name: name.to_vec(), order, body: fields.bytes }
    });
    let mut links: Vec<_> = links.collect();

    let old = || group.header.all(MessageType::LINK);
    let most_compact = group.message(MessageType::GROUP_INFO, group_info::decode)?;
    if let Some(storage) = info.storage {
        extend_dense(plan, &mut info, storage, &links)?;
    } else if old().count() + links.len() <= most_compact.unwrap_or(group_info::MOST_COMPACT_LINKS)
        // libhdf5 accepts a header with more links than the group asks for.
        || old().any(|message| u64::from(message.size) > LARGEST_OBJECT)
        || !fractal_heap::can_write(plan.store.sizes)
    {
        links.iter().try_for_each(|link| header.add(MessageType::LINK, 0, &link.body))?;
    } else {
        for message in old() {
            let body = group.header.body(message)?;
            plan.lease_memory(4 * u64::from(message.size) + size_of::<EncodedLink>() as u64)?;
            let Link { name, creation_order, .. } = Link::decode(body.clone())?;
            links.push(EncodedLink { name, order: creation_order, body: body.rest().to_vec() });
        }
        header.remove_all(MessageType::LINK);
        make_dense(plan, &mut info, links)?;
    }
    let mut fields = plan.output.fields();
    info.encode(&mut fields);
    header.update(message, &fields.bytes)
}

fn make_dense(plan: &mut Plan<'_, '_>, info: &mut DenseInfo, mut links: Vec<EncodedLink>) -> Result<()> {
    links.sort_unstable_by(|a, b| a.name.cmp(&b.name));
    let bodies: Vec<_> = links.iter_mut().map(|link| core::mem::take(&mut link.body)).collect();
    plan.output.keep_in_sector(fractal_heap::header_bytes(plan.store.sizes))?;
    let (storage, ids) = write_dense(plan.output, links.iter().map(|link| link.name.as_slice()), &bodies)?;
    info.storage = Some(storage);
    if info.indexes_order {
        let orders = links.iter().map(|link| link.order.unwrap_or(0));
        let mut by_order: Vec<_> = orders.zip(ids.chunks(LINK_ID_BYTES as usize)).collect();
        by_order.sort_unstable();
        let mut records = plan.output.fields();
        for (order, id) in by_order {
            LinkOrderRecord { creation_order: order, heap_id: new_heap_id(id) }.encode(&mut records);
        }
        info.order_index =
            Some(Tree::write(plan.output, RecordType::LINK_ORDER, LinkOrderRecord::BYTES, &records.bytes)?);
    }
    Ok(())
}

fn extend_dense(
    plan: &mut Plan<'_, '_>,
    info: &mut DenseInfo,
    (heap, index): (Address, Address),
    links: &[EncodedLink],
) -> Result<()> {
    let store = plan.store;
    let bodies: Vec<_> = links.iter().map(|link| link.body.as_slice()).collect();
    let ids = fractal_heap::add(plan, heap, LINK_ID_BYTES, &bodies)?;
    let name_of = |id: Cursor<'_>| match ids.iter().zip(links).find(|(new, _)| *new == id.rest()) {
        Some((_, link)) => Ok(link.name.clone()),
        None => {
            let body = FractalHeap::open(store, heap)?.object(id, &mut store.start_traversal())?;
            Link::decode(body.cursor()).map(|link| link.name)
        }
    };
    let mut by_name = TreeEdit::open(plan, Some(index), RecordType::LINK_NAME, LinkNameRecord::BYTES)?;
    for (link, id) in links.iter().zip(&ids) {
        let (hash, mut record) = (lookup3(&link.name), plan.output.fields());
        LinkNameRecord { hash, heap_id: new_heap_id(id) }.encode(&mut record);
        by_name.insert(plan, record.bytes, &mut |known| {
            let known = LinkNameRecord::decode(known)?;
            Ok(known.hash < hash || (known.hash == hash && name_of(known.heap_id)? < link.name))
        })?;
    }
    let by_name = by_name.finish(plan)?;
    // With no creation order to keep in step, the index's own header is the smallest thing to switch.
    let is_alone = info.next_order.is_none() && !info.indexes_order;
    if is_alone && Patch::new(store, index, &by_name.bytes)?.is_some_and(|patch| patch.is_in_one_sector()) {
        return plan.switch(index, &by_name.bytes);
    }
    plan.output.keep_in_sector(by_name.len())?;
    info.storage = Some((heap, plan.output.append(&by_name.bytes)?));
    if info.indexes_order {
        ensure!(info.order_index.is_some(), Damaged, "damaged group: its index by creation order is missing");
        let mut by_order =
            TreeEdit::open(plan, info.order_index, RecordType::LINK_ORDER, LinkOrderRecord::BYTES)?;
        for (link, id) in links.iter().zip(&ids) {
            let (order, mut record) = (link.order.unwrap_or(0), plan.output.fields());
            LinkOrderRecord { creation_order: order, heap_id: new_heap_id(id) }.encode(&mut record);
            by_order.insert(plan, record.bytes, &mut |known| {
                Ok(LinkOrderRecord::decode(known)?.creation_order < order)
            })?;
        }
        let by_order = by_order.finish(plan)?;
        info.order_index = Some(plan.output.append(&by_order.bytes)?);
    }
    Ok(())
}
