//! Changes the messages of an existing header.
//!
//! The changes are made to drafts of its blocks, in memory. [`HeaderEdit::finish`] takes them to the file.

mod finish;

use alloc::vec::Vec;

use super::{Continuation, Message, MessageHeader, ObjectHeader};
use crate::disk::fields::{Fields, Sizes};
use crate::disk::plan::Plan;
use crate::message::{LARGEST_MESSAGE, MessageType, flag};
use crate::{Result, ensure, error};

/// A header with changes that are not yet written.
pub(crate) struct HeaderEdit<'a> {
    header: &'a ObjectHeader,
    sizes: Sizes,
    /// Each comes after the one that has its continuation message.
    blocks: Vec<BlockDraft>,
    /// The messages in blocks that the caller wrote, and that only get a continuation message here.
    messages_elsewhere: usize,
}

/// A block of the header, as it is to be.
#[derive(Default)]
struct BlockDraft {
    /// Without those that only mark free space.
    messages: Vec<MessageDraft>,
    /// The bytes that the block in the file has for messages.
    capacity: u64,
    /// How many messages the block in the file has, those that mark free space included.
    messages_in_file: usize,
    is_changed: bool,
}

/// A message, as it is to be.
struct MessageDraft {
    kind: MessageType,
    flags: u8,
    order: u16,
    /// With its padding.
    body: Vec<u8>,
    /// Its block and position in the file, unless it is new.
    origin: Option<(usize, u64)>,
    /// The index of the block that a continuation message leads to.
    child: Option<usize>,
}

impl<'a> HeaderEdit<'a> {
    pub fn new(plan: &mut Plan<'_, '_>, header: &'a ObjectHeader) -> Result<Self> {
        header.check_writable()?;
        plan.lease_memory(
            (2 * header.stored_bytes() + header.messages.len() * size_of::<MessageDraft>()) as u64,
        )?;
        let mut edit = Self { header, sizes: plan.store.sizes, blocks: Vec::new(), messages_elsewhere: 0 };
        for (index, block) in header.blocks.iter().enumerate() {
            let overhead = edit.block_prefix(index).len() as u64 + header.form().checksum_bytes();
            let capacity = (block.bytes().len() as u64).saturating_sub(overhead);
            edit.blocks.push(BlockDraft { capacity, ..BlockDraft::default() });
        }
        // The reader numbers blocks in the order in which it meets their continuation messages.
        let mut children = 1..;
        for &message in &header.messages {
            let child = if message.kind == MessageType::CONTINUATION { children.next() } else { None };
            edit.load(message, child)?;
        }
        Ok(edit)
    }

    /// Copies a message from the file to the draft of its block.
    fn load(&mut self, message: Message, child: Option<usize>) -> Result<()> {
        let Message { kind, mut flags, order, .. } = message;
        if flags & flag::MARK_IF_UNKNOWN != 0 && !kind.is_known() {
            flags |= flag::WAS_UNKNOWN;
        }
        let body = self.header.body(message)?.rest().to_vec();
        let origin = Some((message.block, message.position));
        let block = self.block_mut(message.block)?;
        block.messages_in_file += 1;
        block.is_changed |= flags != message.flags;
        if kind != MessageType::FREE {
            block.messages.push(MessageDraft { kind, flags, order, body, origin, child });
        }
        Ok(())
    }

    /// Adds a message, to the first block with room for it or else to the last.
    pub fn add(&mut self, kind: MessageType, order: u16, body: &[u8]) -> Result<()> {
        let message = self.new_message(kind, order, body)?;
        let bytes = self.message_bytes(&message);
        let with_room = self.blocks.iter().position(|block| self.used_bytes(block) + bytes <= block.capacity);
        let block = self.block_mut(with_room.unwrap_or(self.blocks.len() - 1))?;
        block.messages.push(message);
        block.is_changed = true;
        Ok(())
    }

    /// Gives `message` another body, which is not shared.
    pub fn replace(&mut self, message: Message, body: &[u8]) -> Result<()> {
        let flags = message.flags & !flag::SHARED;
        let body = self.new_message(message.kind, message.order, body)?.body;
        let block = self.block_mut(message.block)?;
        if let Some(draft) = block.messages.iter_mut().find(|draft| draft.comes_from(message)) {
            block.is_changed |= draft.flags != flags || draft.body != body;
            *draft = MessageDraft { flags, body, child: None, ..*draft };
        }
        Ok(())
    }

    /// Overwrites the start of `message`, which keeps its size.
    pub fn update(&mut self, message: Message, start: &[u8]) -> Result<()> {
        let mut old = self.header.body(message)?;
        old.skip(start.len() as u64)?;
        self.replace(message, &[start, old.rest()].concat())
    }

    pub fn remove(&mut self, message: Message) -> Result<()> {
        let block = self.block_mut(message.block)?;
        block.messages.retain(|draft| !draft.comes_from(message));
        block.is_changed = true;
        Ok(())
    }

    pub fn remove_all(&mut self, kind: MessageType) {
        for block in &mut self.blocks {
            block.is_changed |= block.messages.extract_if(.., |draft| draft.kind == kind).count() > 0;
        }
    }

    /// Replaces the messages of these `kinds` by the block at `continuation`, which has one of each.
    pub fn hand_over(&mut self, kinds: &[MessageType], continuation: Continuation) -> Result<()> {
        kinds.iter().for_each(|&kind| self.remove_all(kind));
        self.messages_elsewhere += kinds.len();
        let message = self.new_continuation(continuation)?;
        self.add(message.kind, message.order, &message.body)
    }

    fn new_message(&self, kind: MessageType, order: u16, body: &[u8]) -> Result<MessageDraft> {
        ensure!(
            body.len() as u64 <= LARGEST_MESSAGE,
            InvalidRequest,
            "a {} is over HDF5's 64 KiB",
            kind.name()
        );
        let mut padded = Fields::new(self.sizes);
        padded.put(body).fill_to(self.header.form().padded_size(body), 0);
        Ok(MessageDraft { kind, flags: 0, order, body: padded.bytes, origin: None, child: None })
    }

    fn new_continuation(&self, continuation: Continuation) -> Result<MessageDraft> {
        let mut body = Fields::new(self.sizes);
        continuation.encode(&mut body);
        self.new_message(MessageType::CONTINUATION, 0, &body.bytes)
    }

    /// What stands before the messages of block `index`.
    fn block_prefix(&self, index: usize) -> &'a [u8] {
        if index > 0 {
            return self.header.form().continuation_signature().map_or(&[], |signature| signature);
        }
        let first = self.header.blocks.first();
        first.and_then(|block| block.bytes().get(..self.header.first_message)).unwrap_or_default()
    }

    /// The bytes that `message` takes in a block.
    fn message_bytes(&self, message: &MessageDraft) -> u64 {
        MessageHeader::encoded_bytes(self.header.form()) + message.body.len() as u64
    }

    fn used_bytes(&self, block: &BlockDraft) -> u64 {
        block.messages.iter().map(|message| self.message_bytes(message)).sum()
    }

    fn block_mut(&mut self, index: usize) -> Result<&mut BlockDraft> {
        self.blocks.get_mut(index).ok_or_else(|| error!(Damaged, "a message has no header"))
    }
}

impl MessageDraft {
    fn comes_from(&self, message: Message) -> bool {
        self.origin == Some((message.block, message.position))
    }

    fn header(&self) -> MessageHeader {
        MessageHeader {
            message_type: self.kind,
            data_size: self.body.len() as u16,
            flags: self.flags,
            creation_order: self.order,
        }
    }
}
