//! Lays messages out as a header of either version has them, and as a continuation block (section IV.A.2.q).

use super::{CONTINUATION_SIGNATURE, TRACKS_ATTRIBUTE_ORDER};
use crate::disk::fields::{Address, Fields};
use crate::message::{MessageType, V1_ALIGNMENT};

/// What decides how a header's messages are laid out.
#[derive(Clone, Copy)]
pub(crate) struct HeaderForm {
    pub version: u8,
    pub flags: u8,
}

impl HeaderForm {
    /// That of a [`NewHeader`](super::NewHeader).
    pub const NEW: Self = Self { version: 2, flags: 0 };

    /// The width of a message's type, and the bytes between its flags and its body.
    pub(super) fn message_prefix(self) -> (u64, u64) {
        match self.version {
            1 => (2, 3),
            _ => (1, if self.flags & TRACKS_ATTRIBUTE_ORDER != 0 { 2 } else { 0 }),
        }
    }

    pub fn has_checksums(self) -> bool {
        self.version > 1
    }

    /// Encodes a message of this type, flags and creation order, and returns where its body starts.
    pub(super) fn encode_message(
        self,
        (kind, flags, order): (MessageType, u8, u16),
        body: &[u8],
        fields: &mut Fields,
    ) -> u64 {
        let (type_width, padding) = self.message_prefix();
        let size = (body.len() as u64).next_multiple_of(if self.version == 1 { V1_ALIGNMENT } else { 1 });
        let start = fields
            .uint(kind.0.into(), type_width)
            .u16(size as u16)
            .u8(flags)
            .uint(order.into(), padding)
            .len();
        fields.put(body).fill_to(start + size, 0);
        start
    }

    /// Encodes a block of `messages` into `block`, which is empty. Returns where the body of each starts.
    pub fn encode_block<const N: usize>(
        self,
        messages: [(MessageType, &[u8]); N],
        block: &mut Fields,
    ) -> [u64; N] {
        if self.has_checksums() {
            block.put(CONTINUATION_SIGNATURE);
        }
        let positions = messages.map(|(kind, body)| self.encode_message((kind, 0, 0), body, block));
        if self.has_checksums() {
            block.checksum();
        }
        positions
    }
}

/// The message that leads to a block.
#[derive(Clone, Copy)]
pub(crate) struct Continuation {
    pub address: Address,
    pub length: u64,
}

impl Continuation {
    pub fn encode(self, fields: &mut Fields) {
        fields.address(self.address).length(self.length);
    }
}
