//! How a header of either version lays out its messages (section IV.A.1) and its continuation blocks
//! (section IV.A.2.q).

use super::prefix::{VERSION_1, VERSION_2, flag};
use crate::Result;
use crate::disk::fields::{Address, CHECKSUM_BYTES, Cursor, Fields};
use crate::message::{MessageType, V1_ALIGNMENT};

const CONTINUATION_SIGNATURE: &[u8; 4] = b"OCHK";

/// The fields before the body of each message.
#[derive(Clone, Copy)]
pub(super) struct MessageHeader {
    pub message_type: MessageType,
    /// The bytes in the body, with its padding.
    pub data_size: u16,
    /// See [`crate::message::flag`].
    pub flags: u8,
    /// That of an attribute, if the header tracks it. Version 1 reserves these bytes, and an edit keeps them.
    pub creation_order: u16,
}

impl MessageHeader {
    /// That of a message with no flags and no creation order.
    pub fn new(message_type: MessageType, data_size: u16) -> Self {
        Self { message_type, data_size, flags: 0, creation_order: 0 }
    }

    pub fn encoded_bytes(form: HeaderForm) -> u64 {
        let (data_size, flags) = (2, 1);
        let (message_type, reserved) = if form.is_version_1() { (2, 1) } else { (1, 0) };
        let creation_order = if form.has_creation_order_field() { 2 } else { 0 };
        message_type + data_size + flags + creation_order + reserved
    }

    pub fn decode(form: HeaderForm, fields: &mut Cursor<'_>) -> Result<Self> {
        let message_type = MessageType(if form.is_version_1() { fields.u16()? } else { fields.u8()?.into() });
        let data_size = fields.u16()?;
        let flags = fields.u8()?;
        let creation_order = if form.has_creation_order_field() { fields.u16()? } else { 0 };
        if form.is_version_1() {
            let _reserved = fields.u8()?;
        }
        Ok(Self { message_type, data_size, flags, creation_order })
    }

    pub fn encode(self, form: HeaderForm, fields: &mut Fields) {
        let MessageType(code) = self.message_type;
        if form.is_version_1() {
            fields.u16(code);
        } else {
            fields.u8(code as u8);
        }
        fields.u16(self.data_size).u8(self.flags);
        if form.has_creation_order_field() {
            fields.u16(self.creation_order);
        }
        if form.is_version_1() {
            let reserved = 0;
            fields.u8(reserved);
        }
    }
}

/// The two fields of a header's prefix that decide how its messages are laid out.
#[derive(Clone, Copy)]
pub(crate) struct HeaderForm {
    pub version: u8,
    pub flags: u8,
}

impl HeaderForm {
    /// That of a [`NewHeader`](super::NewHeader).
    pub const NEW: Self = Self { version: VERSION_2, flags: 0 };

    pub fn is_version_1(self) -> bool {
        self.version == VERSION_1
    }

    pub fn has_checksums(self) -> bool {
        !self.is_version_1()
    }

    fn has_creation_order_field(self) -> bool {
        self.is_version_1() || self.flags & flag::TRACKS_ATTRIBUTE_ORDER != 0
    }

    /// The bytes that follow the messages of each block.
    pub(super) fn checksum_bytes(self) -> u64 {
        if self.has_checksums() { CHECKSUM_BYTES } else { 0 }
    }

    /// What a continuation block starts with.
    pub(super) fn continuation_signature(self) -> Option<&'static [u8; 4]> {
        (!self.is_version_1()).then_some(CONTINUATION_SIGNATURE)
    }

    /// The bytes that `body` takes with its padding.
    pub(super) fn padded_size(self, body: &[u8]) -> u64 {
        (body.len() as u64).next_multiple_of(if self.is_version_1() { V1_ALIGNMENT } else { 1 })
    }

    /// Encodes a message, with its body padded and its size to match. Returns where the body starts.
    pub(super) fn encode_message(self, header: MessageHeader, body: &[u8], fields: &mut Fields) -> u64 {
        let size = self.padded_size(body);
        MessageHeader { data_size: size as u16, ..header }.encode(self, fields);
        let start = fields.len();
        fields.put(body).fill_to(start + size, 0);
        start
    }

    /// Encodes a continuation block into `block`, which is empty. Returns where the body of each message starts.
    pub fn encode_block<const N: usize>(
        self,
        messages: [(MessageType, &[u8]); N],
        block: &mut Fields,
    ) -> [u64; N] {
        if let Some(signature) = self.continuation_signature() {
            block.put(signature);
        }
        let positions = messages.map(|(kind, body)| {
            self.encode_message(MessageHeader::new(kind, body.len() as u16), body, block)
        });
        if self.has_checksums() {
            block.checksum();
        }
        positions
    }
}

/// The object header continuation message: where another block of the header's messages is.
#[derive(Clone, Copy)]
pub(crate) struct Continuation {
    pub address: Address,
    /// The bytes in the block, with its signature and checksum.
    pub length: u64,
}

impl Continuation {
    pub fn decode(mut fields: Cursor<'_>) -> Result<Self> {
        Ok(Self { address: fields.address()?, length: fields.length()? })
    }

    pub fn encode(self, fields: &mut Fields) {
        fields.address(self.address).length(self.length);
    }
}
