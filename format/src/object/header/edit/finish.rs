//! Takes an edited header to the file, with only one write over what is there.
//!
//! The first block cannot move, since links and references hold its address. The others form a tree under
//! it. Changed blocks are copied past the file's end, up to the lowest one that leads to them all, and that
//! one is overwritten.

use alloc::vec::Vec;

use super::{BlockDraft, HeaderEdit, MessageDraft};
use crate::base::checked;
use crate::disk::fields::{Address, Fields};
use crate::disk::plan::{Patch, Plan};
use crate::message::{LARGEST_MESSAGE, MessageType, V1_ALIGNMENT};
use crate::object::header::{Continuation, MessageHeader, PrefixV1, WHAT};
use crate::{Result, error};

struct EncodedBlock {
    bytes: Vec<u8>,
    /// How many messages the whole header has with this block.
    total_messages: usize,
}

impl HeaderEdit<'_> {
    /// Writes the blocks that move, and plans the write that links them in.
    pub fn finish(mut self, plan: &mut Plan<'_, '_>) -> Result<()> {
        self.split_first_block()?;
        let mut total_messages = self.header.messages.len() + self.messages_elsewhere;
        // Children come first, because moving one changes its parent.
        for (index, parent) in self.parents().into_iter().enumerate().rev() {
            let Some(block) = self.blocks.pop().filter(|block| block.is_changed) else { continue };
            let other_messages = total_messages - block.messages_in_file;
            if let Some((address, bytes)) = self.encode_in_place(plan, index, &block, other_messages)? {
                return plan.switch(address, &bytes);
            }
            let capacity = self.used_bytes(&block).max(V1_ALIGNMENT);
            let copy = self.encode_block(index, &block, capacity, other_messages)?;
            total_messages = copy.total_messages;
            self.redirect(parent, index, append_block(plan, &copy.bytes)?)?;
        }
        Ok(())
    }

    /// Moves the last messages of the first block to a new one, if they no longer fit.
    fn split_first_block(&mut self) -> Result<()> {
        let Some(first) = self.blocks.first() else { return Ok(()) };
        let (used, capacity) = (self.used_bytes(first), first.capacity);
        if used <= capacity {
            return Ok(());
        }
        let placeholder = self.new_continuation(Continuation { address: Address(0), length: 0 })?;
        let continuation = MessageDraft { child: Some(self.blocks.len()), ..placeholder };
        let mut excess = used + self.message_bytes(&continuation) - capacity;
        let mut messages = Vec::new();
        while excess > 0 {
            let message = self.block_mut(0)?.take_last_movable()?;
            excess = excess.saturating_sub(self.message_bytes(&message));
            messages.push(message);
        }
        messages.reverse();
        self.block_mut(0)?.messages.push(continuation);
        self.blocks.push(BlockDraft { messages, is_changed: true, ..BlockDraft::default() });
        Ok(())
    }

    /// For each block, the index of the one that has its continuation message.
    fn parents(&self) -> Vec<usize> {
        let mut parents = alloc::vec![0; self.blocks.len()];
        for (index, block) in self.blocks.iter().enumerate() {
            for child in block.messages.iter().filter_map(|message| message.child) {
                if let Some(parent) = parents.get_mut(child) {
                    *parent = index;
                }
            }
        }
        parents
    }

    /// The address and new bytes of block `index`, if overwriting it completes the edit. Only the blocks
    /// before it are still in `self.blocks`.
    fn encode_in_place(
        &self,
        plan: &Plan<'_, '_>,
        index: usize,
        block: &BlockDraft,
        other_messages: usize,
    ) -> Result<Option<(Address, Vec<u8>)>> {
        let fits = self.used_bytes(block) <= block.capacity;
        let Some(in_file) = self.header.blocks.get(index).filter(|_| fits) else { return Ok(None) };
        let address = Address(in_file.cursor().offset() - plan.store.base);
        let EncodedBlock { bytes, total_messages } =
            self.encode_block(index, block, block.capacity, other_messages)?;

        // Version 1 counts the messages of all blocks in the first, which must then change too.
        let changes_count = self.header.form().is_version_1() && total_messages != self.header.messages.len();
        let is_last_change = !changes_count && self.blocks.iter().all(|earlier| !earlier.is_changed);
        let may_stay = is_last_change
            && Patch::new(plan.store, address, &bytes)?.is_none_or(|patch| patch.is_in_one_sector());
        Ok((index == 0 || may_stay).then_some((address, bytes)))
    }

    /// Makes the continuation message in block `parent` lead to the new place of block `child`.
    fn redirect(&mut self, parent: usize, child: usize, new_place: Continuation) -> Result<()> {
        let body = self.new_continuation(new_place)?.body;
        let parent = self.block_mut(parent)?;
        parent.is_changed = true;
        for message in parent.messages.iter_mut().filter(|message| message.child == Some(child)) {
            message.body.iter_mut().zip(&body).for_each(|(old, new)| *old = *new);
        }
        Ok(())
    }

    /// Encodes block `index` with `capacity` bytes for messages. The other blocks have `other_messages`.
    fn encode_block(
        &self,
        index: usize,
        block: &BlockDraft,
        capacity: u64,
        other_messages: usize,
    ) -> Result<EncodedBlock> {
        let (form, mut fields) = (self.header.form(), Fields::new(self.sizes));
        let end = fields.put(self.block_prefix(index)).len() + capacity;
        for message in &block.messages {
            message.header().encode(form, &mut fields);
            fields.put(&message.body);
        }
        let total_messages = other_messages + block.messages.len() + self.mark_free_space(&mut fields, end);
        if form.has_checksums() {
            fields.checksum();
        } else if index == 0 {
            let total =
                u16::try_from(total_messages).map_err(|_| error!(Unsupported, "its {WHAT} is full"))?;
            PrefixV1::set_total_messages(&mut fields.bytes, total);
        }
        Ok(EncodedBlock { bytes: fields.bytes, total_messages })
    }

    /// Fills a block up to `end` with messages that mark free space, and returns how many that took.
    fn mark_free_space(&self, fields: &mut Fields, end: u64) -> usize {
        let (form, mut count) = (self.header.form(), 0);
        // A gap too small for a message may end only a block that has no other free space.
        while let Some(free) = (end - fields.len()).checked_sub(MessageHeader::encoded_bytes(form)) {
            let size = if free <= LARGEST_MESSAGE { free } else { LARGEST_MESSAGE - V1_ALIGNMENT };
            MessageHeader::new(MessageType::FREE, size as u16).encode(form, fields);
            fields.fill_to(fields.len() + size, 0);
            count += 1;
        }
        fields.fill_to(end, 0);
        count
    }
}

impl BlockDraft {
    /// Removes the last message that does not lead to another of the blocks.
    fn take_last_movable(&mut self) -> Result<MessageDraft> {
        let index = self.messages.iter().rposition(|message| message.child.is_none());
        let index = index.ok_or_else(|| error!(Unsupported, "its {WHAT} has no room to grow"))?;
        checked::remove(&mut self.messages, index)
    }
}

/// Writes a block past the file's end.
fn append_block(plan: &mut Plan<'_, '_>, bytes: &[u8]) -> Result<Continuation> {
    let length = bytes.len() as u64;
    plan.output.keep_in_sector(length)?;
    Ok(Continuation { address: plan.output.append(bytes)?, length })
}
