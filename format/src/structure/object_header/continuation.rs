//! A continuation block (section IV.A.2.q) whose place in the file is its writer's choice.

use super::edit::OLD_ALIGNMENT;
use super::{CONTINUATION_SIGNATURE, TRACKS_ATTRIBUTE_ORDER};
use crate::fields::{Address, Fields};
use crate::message::MessageType;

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

    /// Encodes a block of `messages` into `block`, which is empty. Returns where the body of each starts.
    pub fn encode_block<const N: usize>(
        self,
        messages: [(MessageType, &[u8]); N],
        block: &mut Fields,
    ) -> [u64; N] {
        let (type_width, padding) = self.message_prefix();
        let alignment = if self.version == 1 { OLD_ALIGNMENT } else { 1 };
        if self.has_checksums() {
            block.put(CONTINUATION_SIGNATURE);
        }
        let positions = messages.map(|(kind, body)| {
            let size = (body.len() as u64).next_multiple_of(alignment);
            let start = block.uint(kind.0.into(), type_width).u16(size as u16).u8(0).uint(0, padding).len();
            block.put(body).fill_to(start + size, 0);
            start
        });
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
