//! Object headers (section IV.A.1): the list of messages that is a group, a dataset or a named type.

mod copy;
mod edit;
mod form;

use alloc::vec::Vec;

use crate::disk::fields::{Address, CHECKSUM_BYTES, Cursor, Fields, Sizes, width_of};
use crate::disk::store::{Block, Store, Traversal};
use crate::message::{MessageType, flag};
use crate::object::dense::{DenseInfo, Members};
use crate::{Lease, Result, ensure, error};

pub(crate) use edit::HeaderEdit;
pub(crate) use form::{Continuation, HeaderForm};

const SIGNATURE: &[u8; 4] = b"OHDR";
const CONTINUATION_SIGNATURE: &[u8; 4] = b"OCHK";
const WHAT: &str = "object header";
/// Most headers are smaller than this, so one read gets all of them.
const FIRST_READ: u64 = 1024;

// The flags of a version 2 header.
const SIZE_WIDTH_MASK: u8 = 0x03;
const TRACKS_ATTRIBUTE_ORDER: u8 = 0x04;
const INDEXES_ATTRIBUTE_ORDER: u8 = 0x08;
const HAS_ATTRIBUTE_THRESHOLDS: u8 = 0x10;
const HAS_TIMES: u8 = 0x20;

/// An object's header, with all its continuation blocks.
pub(crate) struct ObjectHeader {
    pub version: u8,
    pub flags: u8,
    pub blocks: Vec<Block<'static>>,
    pub messages: Vec<Message>,
    /// Where the messages of the first block start.
    start: usize,
    lease: Lease,
}

/// One message, and where its body lies among the header's blocks.
#[derive(Clone, Copy)]
pub(crate) struct Message {
    pub kind: MessageType,
    pub flags: u8,
    pub size: u16,
    /// An attribute's creation order, if the header tracks that.
    pub order: u16,
    pub block: usize,
    pub position: u64,
}

impl ObjectHeader {
    pub fn read(store: &Store<'_>, address: Address, traversal: &mut Traversal) -> Result<Self> {
        let first = store.peek(address, FIRST_READ, WHAT)?;
        let mut prefix = first.cursor();
        let (version, flags, size) = decode_prefix(&mut prefix)?;
        let length = size.saturating_add(prefix.position() + if version == 1 { 0 } else { CHECKSUM_BYTES });
        traversal.enter(address, length, WHAT)?;
        let block = match first.cursor().take(length) {
            Ok(bytes) => store.block(bytes, store.offset(address), WHAT)?,
            Err(_) => store.copy(address, length, WHAT)?,
        };
        let lease = store.budget.lease(0, WHAT)?;
        let mut header = Self {
            version,
            flags,
            blocks: Vec::new(),
            messages: Vec::new(),
            start: prefix.position() as usize,
            lease,
        };
        let mut block = Some(block);
        store.patiently(|| {
            let block = block.take().map_or_else(|| store.copy(address, length, WHAT), Ok)?;
            header.add_block(block, prefix.position())
        })?;

        // Each continuation adds messages to the list that this loop is going through.
        let mut next = 0;
        while let Some(&message) = header.messages.get(next) {
            next += 1;
            if message.kind == MessageType::CONTINUATION {
                let mut body = header.body(message)?;
                let (address, length) = (body.address()?, body.length()?);
                traversal.enter(address, length, WHAT)?;
                store.patiently(|| {
                    let block = store.copy(address, length, WHAT)?;
                    let mut prefix = block.cursor();
                    if version > 1 {
                        prefix.signature(CONTINUATION_SIGNATURE)?;
                    }
                    let start = prefix.position();
                    header.add_block(block, start)
                })?;
            }
        }
        Ok(header)
    }

    fn add_block(&mut self, block: Block<'static>, start: u64) -> Result<()> {
        let mut fields = block.cursor_at(start)?;
        if self.version > 1 {
            fields.checksum_at_end()?;
        }
        let (type_width, padding) = self.message_prefix();
        // A gap too small for a message may end the block.
        while fields.rest().len() as u64 >= type_width + 3 + padding {
            let kind = MessageType(fields.uint(type_width)? as u16);
            let (size, flags) = (fields.u16()?, fields.u8()?);
            let order = fields.uint(padding)? as u16;
            if flags & flag::MUST_UNDERSTAND != 0 && !kind.is_known() {
                let error =
                    error!(Unsupported, "header message type {} is required, and not supported", kind.0);
                return Err(error.at(fields.offset()));
            }
            if self.messages.len() == self.messages.capacity() {
                let more = self.messages.len().max(16);
                self.lease.grow((more * size_of::<Message>()) as u64, "header messages")?;
                self.messages.reserve_exact(more);
            }
            self.messages.push(Message {
                kind,
                flags,
                size,
                order,
                block: self.blocks.len(),
                position: fields.position(),
            });
            fields.skip(size.into())?;
        }
        self.blocks.push(block);
        Ok(())
    }

    pub fn form(&self) -> HeaderForm {
        HeaderForm { version: self.version, flags: self.flags }
    }

    fn message_prefix(&self) -> (u64, u64) {
        self.form().message_prefix()
    }

    pub fn all(&self, kind: MessageType) -> impl Iterator<Item = Message> {
        self.messages.iter().copied().filter(move |message| message.kind == kind)
    }

    pub fn find(&self, kind: MessageType) -> Option<Message> {
        self.all(kind).next()
    }

    pub fn body(&self, message: Message) -> Result<Cursor<'_>> {
        let block =
            self.blocks.get(message.block).ok_or_else(|| error!(Damaged, "a message has no header"))?;
        Ok(block.cursor_at(message.position)?.part(message.size.into())?.named(message.kind.name()))
    }

    /// Refuses an object that only a program that knows all its messages may change.
    pub fn check_writable(&self) -> Result<()> {
        let mut guarded =
            self.messages.iter().filter(|message| message.flags & flag::MUST_UNDERSTAND_TO_WRITE != 0);
        guarded.find(|message| !message.kind.is_known()).map_or(Ok(()), |message| {
            let reason =
                format_args!("a writer must understand its header message of type {}", message.kind.0);
            Err(crate::disk::plan::refusal(reason, ""))
        })
    }

    /// The attribute info message that the header would get with its first attribute.
    pub fn first_attribute_info(&self) -> DenseInfo {
        DenseInfo {
            next_order: (self.flags & TRACKS_ATTRIBUTE_ORDER != 0).then_some(0),
            indexes_order: self.flags & INDEXES_ATTRIBUTE_ORDER != 0,
            ..DenseInfo::new(Members::Attributes)
        }
    }

    /// The bytes that it takes in the file.
    pub fn stored_bytes(&self) -> usize {
        self.blocks.iter().map(|block| block.bytes().len()).sum()
    }
}

/// The header's version, its flags, and the bytes of messages in its first block.
fn decode_prefix(fields: &mut Cursor<'_>) -> Result<(u8, u8, u64)> {
    if !fields.rest().starts_with(SIGNATURE) {
        let version = fields.u8()?;
        fields.require(version == 1, "it has neither a signature nor version 1")?;
        fields.skip(7)?; // Reserved, the number of messages, the number of links to the object.
        let size = fields.u32()?;
        fields.skip(4)?;
        return Ok((1, 0, size.into()));
    }
    fields.signature(SIGNATURE)?;
    let version = fields.version(2..=2)?;
    let flags = fields.u8()?;
    fields.skip(if flags & HAS_TIMES != 0 { 16 } else { 0 })?;
    fields.skip(if flags & HAS_ATTRIBUTE_THRESHOLDS != 0 { 4 } else { 0 })?;
    Ok((version, flags, fields.uint(1 << (flags & SIZE_WIDTH_MASK))?))
}

/// A version 2 header being encoded: one block, with no times.
pub(crate) struct NewHeader {
    messages: Fields,
}

impl NewHeader {
    pub fn new(sizes: Sizes) -> Self {
        Self { messages: Fields::new(sizes) }
    }

    /// Adds the message whose body `encode` writes.
    pub fn message(&mut self, kind: MessageType, encode: impl FnOnce(&mut Fields)) -> Result<()> {
        let mut body = Fields::new(self.messages.sizes);
        encode(&mut body);
        self.add(kind, &body.bytes)
    }

    pub fn add(&mut self, kind: MessageType, body: &[u8]) -> Result<()> {
        let size = body.len();
        ensure!(
            size <= u16::MAX.into(),
            InvalidRequest,
            "an attribute of {size} bytes is over HDF5's 64 KiB"
        );
        self.messages.u8(kind.0 as u8).u16(size as u16).u8(0).put(body);
        Ok(())
    }

    pub fn encode(&self) -> Fields {
        let width = width_of(self.messages.len()).next_power_of_two();
        let mut fields = Fields::new(self.messages.sizes);
        fields.put(SIGNATURE).u8(2).u8(width.ilog2() as u8).uint(self.messages.len(), width);
        fields.put(&self.messages.bytes).checksum();
        fields
    }
}
