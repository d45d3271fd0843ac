//! A copy of a header, in one block.

use alloc::vec::Vec;

use super::prefix::{PrefixV1, PrefixV2, flag};
use super::{MessageHeader, ObjectHeader};
use crate::disk::fields::{Fields, Sizes};
use crate::message::{LARGEST_MESSAGE, MessageType};

impl ObjectHeader {
    /// Whether just one hard link leads to the object.
    pub fn has_one_link(&self) -> bool {
        if !self.form().is_version_1() {
            return self.find(MessageType::LINK_COUNT).is_none();
        }
        let prefix = self.blocks.first().and_then(|block| PrefixV1::decode(&mut block.cursor()).ok());
        prefix.is_some_and(|prefix| prefix.reference_count == 1)
    }

    /// Encodes the header without its times and its messages of the kinds `left_out`, and with those `added`.
    /// `None` if they do not fit.
    pub fn encode_copy(
        &self,
        sizes: Sizes,
        left_out: &[MessageType],
        added: &[(MessageType, Vec<u8>)],
    ) -> Option<Vec<u8>> {
        let (form, mut messages, mut count) = (self.form(), Fields::new(sizes), added.len());
        for (kind, body) in added {
            if body.len() as u64 > LARGEST_MESSAGE {
                return None;
            }
            form.encode_message(MessageHeader::new(*kind, body.len() as u16), body, &mut messages);
        }
        for &message in &self.messages {
            let only_manages_space = matches!(message.kind, MessageType::FREE | MessageType::CONTINUATION);
            if only_manages_space || left_out.contains(&message.kind) {
                continue;
            }
            let header = MessageHeader {
                message_type: message.kind,
                data_size: message.size,
                flags: message.flags,
                creation_order: message.order,
            };
            form.encode_message(header, self.body(message).ok()?.rest(), &mut messages);
            count += 1;
        }

        let (mut fields, size) = (Fields::new(sizes), u32::try_from(messages.len()).ok()?);
        if form.is_version_1() {
            let total_messages = count.try_into().ok()?;
            PrefixV1 { total_messages, reference_count: 1, header_size: size }.encode(&mut fields);
            fields.put(&messages.bytes);
        } else {
            let flags = self.flags & !flag::SIZE_WIDTH_MASK | flag::FOUR_BYTE_SIZE;
            PrefixV2 { flags, chunk_0_size: size.into() }.encode(&mut fields);
            fields.put(&messages.bytes).checksum();
        }
        Some(fields.bytes)
    }
}
