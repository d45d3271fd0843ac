//! A copy of a header, in one block.

use alloc::vec::Vec;

use super::{HAS_ATTRIBUTE_THRESHOLDS, HAS_TIMES, ObjectHeader, SIGNATURE, SIZE_WIDTH_MASK};
use crate::disk::fields::{Fields, Sizes};
use crate::message::{LARGEST_MESSAGE, MessageType};

/// Where a version 1 header counts the links to its object.
const OLD_LINK_COUNT_POSITION: u64 = 4;
/// The flags of a version 2 header whose size has four bytes.
const WIDE_SIZE: u8 = 2;

impl ObjectHeader {
    /// Whether just one hard link leads to the object.
    pub fn has_one_link(&self) -> bool {
        if self.version > 1 {
            return self.find(MessageType::LINK_COUNT).is_none();
        }
        self.blocks.first().is_some_and(|block| {
            block
                .cursor_at(OLD_LINK_COUNT_POSITION)
                .and_then(|mut fields| fields.u32())
                .is_ok_and(|count| count == 1)
        })
    }

    /// It without its times and the messages of the kinds `left_out`, and with those `added`, if they all fit.
    pub fn encode_copy(
        &self,
        sizes: Sizes,
        left_out: &[MessageType],
        added: &[(MessageType, Vec<u8>)],
    ) -> Option<Vec<u8>> {
        let (form, mut messages, mut count) = (self.form(), Fields::new(sizes), added.len());
        for (kind, body) in added {
            (body.len() as u64 <= LARGEST_MESSAGE)
                .then(|| form.encode_message((*kind, 0, 0), body, &mut messages))?;
        }
        for &message in &self.messages {
            if ![MessageType::FREE, MessageType::CONTINUATION]
                .iter()
                .chain(left_out)
                .any(|&it| it == message.kind)
            {
                let body = self.body(message).ok()?.rest();
                form.encode_message((message.kind, message.flags, message.order), body, &mut messages);
                count += 1;
            }
        }
        let (mut fields, size) = (Fields::new(sizes), u32::try_from(messages.len()).ok()?);
        if self.version == 1 {
            let (reserved, link_count) = (0, 1);
            fields
                .u8(1)
                .u8(reserved)
                .u16(count.try_into().ok()?)
                .u32(link_count)
                .u32(size)
                .u32(reserved.into());
            fields.put(&messages.bytes);
        } else {
            let flags = self.flags & !(SIZE_WIDTH_MASK | HAS_TIMES | HAS_ATTRIBUTE_THRESHOLDS) | WIDE_SIZE;
            fields.put(SIGNATURE).u8(2).u8(flags).u32(size).put(&messages.bytes).checksum();
        }
        Some(fields.bytes)
    }
}
