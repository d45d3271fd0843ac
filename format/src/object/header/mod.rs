//! Object headers (section IV.A.1): the list of messages that is a group, a dataset or a named type.

mod copy;
mod edit;
mod message;
mod prefix;

use alloc::vec::Vec;

use crate::disk::fields::{Address, Cursor, Fields, Sizes};
use crate::disk::store::{Block, Store, Traversal};
use crate::message::{MessageType, flag};
use crate::object::dense::{DenseInfo, Members};
use crate::{Lease, Result, ensure, error};

pub(crate) use edit::HeaderEdit;
use message::MessageHeader;
pub(crate) use message::{Continuation, HeaderForm};
use prefix::{PrefixV1, PrefixV2, VERSION_1, VERSION_2};

const WHAT: &str = "object header";
/// Most headers are smaller than this, so one read gets all of them.
const FIRST_READ: u64 = 1024;

/// An object's header, with all its continuation blocks.
pub(crate) struct ObjectHeader {
    pub version: u8,
    /// Zero in version 1, which has none.
    pub flags: u8,
    /// The first block, and then the others in the order of their continuation messages.
    pub blocks: Vec<Block<'static>>,
    pub messages: Vec<Message>,
    /// Where the messages of the first block start.
    first_message: usize,
    lease: Lease,
}

/// One message, and where its body lies among the header's blocks.
#[derive(Clone, Copy)]
pub(crate) struct Message {
    pub kind: MessageType,
    pub flags: u8,
    /// The bytes in its body.
    pub size: u16,
    /// An attribute's creation order, if the header tracks that.
    pub order: u16,
    /// The index of its block.
    pub block: usize,
    /// Where its body starts in that block.
    pub position: u64,
}

impl ObjectHeader {
    pub fn read(store: &Store<'_>, address: Address, traversal: &mut Traversal) -> Result<Self> {
        let first = store.peek(address, FIRST_READ, WHAT)?;
        let mut prefix = first.cursor();
        let (form, size) = decode_prefix(&mut prefix)?;
        let length = size.saturating_add(prefix.position() + form.checksum_bytes());
        traversal.enter(address, length, WHAT)?;
        let block = match first.cursor().take(length) {
            Ok(bytes) => store.block(bytes, store.offset(address), WHAT)?,
            Err(_) => store.copy(address, length, WHAT)?,
        };
        let lease = store.budget.lease(0, WHAT)?;
        let mut header = Self {
            version: form.version,
            flags: form.flags,
            blocks: Vec::new(),
            messages: Vec::new(),
            first_message: prefix.position() as usize,
            lease,
        };
        let mut block = Some(block);
        store.patiently(|| {
            let block = block.take().map_or_else(|| store.copy(address, length, WHAT), Ok)?;
            header.add_block(block, prefix.position())
        })?;
        header.read_continuations(store, traversal)?;
        Ok(header)
    }

    fn read_continuations(&mut self, store: &Store<'_>, traversal: &mut Traversal) -> Result<()> {
        // Each continuation adds messages to the list that this loop is going through.
        let mut next = 0;
        while let Some(&message) = self.messages.get(next) {
            next += 1;
            if message.kind != MessageType::CONTINUATION {
                continue;
            }
            let Continuation { address, length } = Continuation::decode(self.body(message)?)?;
            traversal.enter(address, length, WHAT)?;
            store.patiently(|| {
                let block = store.copy(address, length, WHAT)?;
                let mut fields = block.cursor();
                if let Some(signature) = self.form().continuation_signature() {
                    fields.signature(signature)?;
                }
                let start = fields.position();
                self.add_block(block, start)
            })?;
        }
        Ok(())
    }

    /// Lists the messages of `block`, the first of which is at `start`.
    fn add_block(&mut self, block: Block<'static>, start: u64) -> Result<()> {
        let form = self.form();
        let mut fields = block.cursor_at(start)?;
        if form.has_checksums() {
            fields.checksum_at_end()?;
        }
        // A gap too small for a message may end the block.
        while fields.rest().len() as u64 >= MessageHeader::encoded_bytes(form) {
            let MessageHeader { message_type: kind, data_size: size, flags, creation_order: order } =
                MessageHeader::decode(form, &mut fields)?;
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
            next_order: (self.flags & prefix::flag::TRACKS_ATTRIBUTE_ORDER != 0).then_some(0),
            indexes_order: self.flags & prefix::flag::INDEXES_ATTRIBUTE_ORDER != 0,
            ..DenseInfo::new(Members::Attributes)
        }
    }

    /// The bytes that it takes in the file.
    pub fn stored_bytes(&self) -> usize {
        self.blocks.iter().map(|block| block.bytes().len()).sum()
    }
}

/// The header's version and flags, and the bytes of messages in its first block.
fn decode_prefix(fields: &mut Cursor<'_>) -> Result<(HeaderForm, u64)> {
    if fields.rest().starts_with(PrefixV2::SIGNATURE) {
        let PrefixV2 { flags, chunk_0_size } = PrefixV2::decode(fields)?;
        Ok((HeaderForm { version: VERSION_2, flags }, chunk_0_size))
    } else {
        let PrefixV1 { header_size, .. } = PrefixV1::decode(fields)?;
        Ok((HeaderForm { version: VERSION_1, flags: 0 }, header_size.into()))
    }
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
        MessageHeader::new(kind, size as u16).encode(HeaderForm::NEW, &mut self.messages);
        self.messages.put(body);
        Ok(())
    }

    pub fn encode(&self) -> Fields {
        let mut fields = Fields::new(self.messages.sizes);
        PrefixV2::shortest(self.messages.len()).encode(&mut fields);
        fields.put(&self.messages.bytes).checksum();
        fields
    }
}
