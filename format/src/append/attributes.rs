//! Sets and removes the attributes of an existing object, however it stores them.

use alloc::collections::{BTreeMap, BTreeSet};
use alloc::vec::Vec;

use crate::disk::checksum::lookup3;
use crate::disk::fields::{Address, Cursor};
use crate::disk::plan::Plan;
use crate::message::attribute::AttributeParts;
use crate::message::{MessageType, flag};
use crate::object::dense::{DenseInfo, Members};
use crate::object::header::HeaderEdit;
use crate::object::shared;
use crate::structure::btree2::record::{ATTRIBUTE_ID_BYTES, AttributeLocation, AttributeRecord, new_heap_id};
use crate::structure::btree2::{RecordType, Tree};
use crate::structure::fractal_heap;
use crate::{Object, Result, ensure};

/// By name, the message of each attribute to set, and `None` for each to remove.
pub(super) type Changes = BTreeMap<Vec<u8>, Option<Vec<u8>>>;

pub(super) fn apply(
    plan: &mut Plan<'_, '_>,
    object: &Object<'_>,
    header: &mut HeaderEdit<'_>,
    changes: &Changes,
) -> Result<()> {
    let message = object.header.find(MessageType::ATTRIBUTE_INFO);
    let mut info = match message {
        Some(message) => DenseInfo::decode(Members::Attributes, object.header.body(message)?)?,
        None => object.header.first_attribute_info(),
    };
    if let Some((heap, _)) = info.storage {
        change_dense(plan, object, &mut info, heap, changes)?;
    } else {
        change_compact(object, header, &mut info, changes)?;
    }
    let mut fields = plan.output.fields();
    info.encode(&mut fields);
    match message {
        Some(message) => header.update(message, &fields.bytes),
        // libhdf5 counts a new-style header's attributes only if it has this message.
        None if object.header.version > 1 && changes.values().any(Option::is_some) => {
            header.add(MessageType::ATTRIBUTE_INFO, 0, &fields.bytes)
        }
        None => Ok(()),
    }
}

/// They stay in the header however many there are, which libhdf5 accepts.
fn change_compact(
    object: &Object<'_>,
    header: &mut HeaderEdit<'_>,
    info: &mut DenseInfo,
    changes: &Changes,
) -> Result<()> {
    let mut left: BTreeMap<_, _> = changes.iter().collect();
    for message in object.header.all(MessageType::ATTRIBUTE) {
        let body = (object.header.body(message)?, message.flags & flag::SHARED != 0);
        let name_of = |fields: Cursor<'_>| Ok(AttributeParts::decode(fields)?.name.to_vec());
        match left.remove(&object.resolve(MessageType::ATTRIBUTE, body, name_of)?) {
            Some(Some(body)) => header.replace(message, body)?,
            Some(None) => header.remove(message)?,
            None => {}
        }
    }
    for body in left.into_values().flatten() {
        header.add(MessageType::ATTRIBUTE, take_order(info)?.unwrap_or(0), body)?;
    }
    Ok(())
}

/// A dense attribute, as the indexes know it.
struct DenseAttribute {
    hash: u32,
    /// Left empty where the hash alone decides its place.
    name: Vec<u8>,
    id: Vec<u8>,
    flags: u8,
    order: u32,
}

/// Writes the indexes anew, which is simpler than taking records out of them, and small for attributes.
fn change_dense(
    plan: &mut Plan<'_, '_>,
    object: &Object<'_>,
    info: &mut DenseInfo,
    heap: Address,
    changes: &Changes,
) -> Result<()> {
    let mut records = read_records(plan, object, info, changes)?;
    let replaced = records.extract_if(.., |record| changes.contains_key(&record.name));
    let old_orders: BTreeMap<_, _> = replaced.map(|record| (record.name, record.order)).collect();
    let (names, bodies): (Vec<_>, Vec<_>) =
        changes.iter().filter_map(|(name, body)| Some((name, body.as_deref()?))).unzip();
    for (name, id) in names.into_iter().zip(fractal_heap::add(plan, heap, ATTRIBUTE_ID_BYTES, &bodies)?) {
        let order = match old_orders.get(name) {
            Some(&order) => order,
            None => take_order(info)?.unwrap_or(u16::MAX).into(),
        };
        records.push(DenseAttribute { hash: lookup3(name), name: name.clone(), id, flags: 0, order });
    }
    if records.is_empty() {
        (info.storage, info.order_index) = (None, None);
        return Ok(());
    }
    let mut write_index = |records: &[DenseAttribute], record_type| {
        let mut fields = plan.output.fields();
        for record in records {
            let message = AttributeLocation { heap_id: new_heap_id(&record.id), flags: record.flags };
            AttributeRecord { message, creation_order: record.order, hash: record.hash }
                .encode(record_type, &mut fields);
        }
        Tree::write(plan.output, record_type, fields.len() / records.len() as u64, &fields.bytes)
    };
    records.sort_by(|a, b| (a.hash, &a.name).cmp(&(b.hash, &b.name)));
    info.storage = Some((heap, write_index(&records, RecordType::ATTRIBUTE_NAME)?));
    if info.indexes_order {
        records.sort_by_key(|record| record.order);
        info.order_index = Some(write_index(&records, RecordType::ATTRIBUTE_ORDER)?);
    }
    Ok(())
}

fn read_records(
    plan: &mut Plan<'_, '_>,
    object: &Object<'_>,
    info: &DenseInfo,
    changes: &Changes,
) -> Result<Vec<DenseAttribute>> {
    let (store, mut records) = (plan.store, Vec::new());
    let hashes: BTreeSet<_> = changes.keys().map(|name| lookup3(name)).collect();
    info.visit(store, None, &mut store.start_traversal(), &mut |fields, heap, traversal| {
        let AttributeRecord { message, creation_order: order, hash } = AttributeRecord::decode(fields)?;
        let AttributeLocation { heap_id: id, flags } = message;
        let mut record = DenseAttribute { hash, name: Vec::new(), id: id.rest().to_vec(), flags, order };
        if hashes.contains(&hash) {
            let body = match flags & flag::SHARED {
                0 => heap.object(id, traversal)?,
                _ => shared::from_heap(store, object.file.0.shared_table, MessageType::ATTRIBUTE, id)?,
            };
            record.name = AttributeParts::decode(body.cursor())?.name.to_vec();
        }
        plan.lease_memory((4 * size_of::<DenseAttribute>() + record.name.len()) as u64)?;
        records.push(record);
        Ok(())
    })?;
    Ok(records)
}

/// The creation order of one more attribute, if the object tracks that.
fn take_order(info: &mut DenseInfo) -> Result<Option<u16>> {
    let order = info.next_order;
    let is_left = order.is_none_or(|order| order < u16::MAX.into());
    ensure!(is_left, Unsupported, "it has run out of creation orders for its attributes");
    info.next_order = order.map(|order| order + 1);
    Ok(order.map(|order| order as u16))
}
