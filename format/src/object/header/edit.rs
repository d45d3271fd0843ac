//! Changes the messages of an existing header, with one write.
//!
//! The first block cannot move, since links and references hold its address. The others form a tree under
//! it. Changed blocks are copied past the file's end, up to the lowest one that leads to them all.

use alloc::vec::Vec;

use super::{CONTINUATION_SIGNATURE, Continuation, Message, ObjectHeader, WHAT};
use crate::base::checked;
use crate::disk::fields::{Address, CHECKSUM_BYTES, Fields, Sizes};
use crate::disk::plan::{Patch, Plan};
use crate::message::{LARGEST_MESSAGE, MessageType, V1_ALIGNMENT, flag};
use crate::{Result, ensure, error};

/// Where a version 1 header counts its messages.
const OLD_COUNT_POSITION: usize = 2;

/// A header with changes that are not yet planned.
pub(crate) struct HeaderEdit<'a> {
    header: &'a ObjectHeader,
    sizes: Sizes,
    /// Each after the one that leads to it.
    drafts: Vec<Draft>,
    /// The messages in blocks that were written elsewhere, and only get a continuation here.
    messages_elsewhere: usize,
}

#[derive(Default)]
struct Draft {
    /// Without the messages that only mark free space.
    entries: Vec<Entry>,
    /// The bytes that the block in the file has for messages.
    room: u64,
    /// The messages of the block in the file, free space included.
    count: usize,
    is_changed: bool,
}

struct Entry {
    kind: MessageType,
    flags: u8,
    order: u16,
    body: Vec<u8>,
    /// Its block and position in the file, unless it is new.
    origin: Option<(usize, u64)>,
    /// The draft that a continuation leads to.
    child: Option<usize>,
}

impl<'a> HeaderEdit<'a> {
    pub fn new(plan: &mut Plan<'_, '_>, header: &'a ObjectHeader) -> Result<Self> {
        header.check_writable()?;
        plan.lease_memory((2 * header.stored_bytes() + header.messages.len() * size_of::<Entry>()) as u64)?;
        let mut edit = Self { header, sizes: plan.store.sizes, drafts: Vec::new(), messages_elsewhere: 0 };
        for (index, block) in header.blocks.iter().enumerate() {
            let overhead = edit.block_prefix(index).len() as u64 + edit.checksum_bytes();
            let room = (block.bytes().len() as u64).saturating_sub(overhead);
            edit.drafts.push(Draft { room, ..Draft::default() });
        }
        // The reader numbers blocks in the order in which it meets their continuations.
        let mut children = 1..;
        for &message in &header.messages {
            let Message { kind, mut flags, order, block, position, .. } = message;
            if flags & flag::MARK_IF_UNKNOWN != 0 && !kind.is_known() {
                flags |= flag::WAS_UNKNOWN;
            }
            let child = (kind == MessageType::CONTINUATION).then(|| children.next()).flatten();
            let body = header.body(message)?.rest().to_vec();
            let draft = edit.draft(block)?;
            draft.count += 1;
            draft.is_changed |= flags != message.flags;
            if kind != MessageType::FREE {
                draft.entries.push(Entry {
                    kind,
                    flags,
                    order,
                    body,
                    origin: Some((block, position)),
                    child,
                });
            }
        }
        Ok(edit)
    }

    /// Adds a message, to the first block with room for it or else to the last.
    pub fn add(&mut self, kind: MessageType, order: u16, body: &[u8]) -> Result<()> {
        let entry = self.entry(kind, order, body)?;
        let bytes = self.prefix_bytes() + entry.body.len() as u64;
        let roomy = self.drafts.iter().position(|draft| self.used(draft) + bytes <= draft.room);
        let draft = self.draft(roomy.unwrap_or(self.drafts.len() - 1))?;
        draft.entries.push(entry);
        draft.is_changed = true;
        Ok(())
    }

    /// Gives `message` another body, which is not shared.
    pub fn replace(&mut self, message: Message, body: &[u8]) -> Result<()> {
        let flags = message.flags & !flag::SHARED;
        let new = Entry { flags, ..self.entry(message.kind, message.order, body)? };
        let draft = self.draft(message.block)?;
        if let Some(entry) = draft.entries.iter_mut().find(|entry| entry.is(message)) {
            draft.is_changed |= entry.flags != flags || entry.body != new.body;
            *entry = Entry { origin: entry.origin, ..new };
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
        let draft = self.draft(message.block)?;
        draft.entries.retain(|entry| !entry.is(message));
        draft.is_changed = true;
        Ok(())
    }

    pub fn remove_all(&mut self, kind: MessageType) {
        for draft in &mut self.drafts {
            draft.is_changed |= draft.entries.extract_if(.., |entry| entry.kind == kind).count() > 0;
        }
    }

    /// Replaces the messages of these `kinds` by the block at `continuation`, which has one of each.
    pub fn hand_over(&mut self, kinds: &[MessageType], continuation: Continuation) -> Result<()> {
        kinds.iter().for_each(|&kind| self.remove_all(kind));
        self.messages_elsewhere += kinds.len();
        let entry = self.continuation(continuation.address, continuation.length)?;
        self.add(entry.kind, 0, &entry.body)
    }

    /// Writes the blocks that move, and plans the switch to them.
    pub fn finish(mut self, plan: &mut Plan<'_, '_>) -> Result<()> {
        self.spill_first_block()?;
        let mut parents = alloc::vec![0; self.drafts.len()];
        for (index, draft) in self.drafts.iter().enumerate() {
            for child in draft.entries.iter().filter_map(|entry| entry.child) {
                parents.get_mut(child).into_iter().for_each(|parent| *parent = index);
            }
        }
        let mut count = self.header.messages.len() + self.messages_elsewhere;
        for (index, parent) in parents.into_iter().enumerate().rev() {
            let Some(draft) = self.drafts.pop().filter(|draft| draft.is_changed) else { continue };
            count -= draft.count;
            let used = self.used(&draft);
            if let Some(block) = self.header.blocks.get(index).filter(|_| used <= draft.room) {
                let address = Address(block.cursor().offset() - plan.store.base);
                let (bytes, total) = self.encode(index, &draft, draft.room, count)?;
                // Only the first block can record another count of messages.
                let may_stay = (self.header.version > 1 || total == self.header.messages.len())
                    && self.drafts.iter().rev().all(|above| !above.is_changed)
                    && Patch::new(plan.store, address, &bytes)?.is_none_or(|patch| patch.is_in_one_sector());
                if index == 0 || may_stay {
                    return plan.switch(address, &bytes);
                }
            }
            let (bytes, total) = self.encode(index, &draft, used.max(V1_ALIGNMENT), count)?;
            count = total;
            plan.output.keep_in_sector(bytes.len() as u64)?;
            let address = plan.output.append(&bytes)?;
            let pointer = self.continuation(address, bytes.len() as u64)?;
            let parent = self.draft(parent)?;
            parent.is_changed = true;
            for entry in parent.entries.iter_mut().filter(|entry| entry.child == Some(index)) {
                entry.body.iter_mut().zip(&pointer.body).for_each(|(old, new)| *old = *new);
            }
        }
        Ok(())
    }

    /// Moves the last messages of the first block to a new one, if they no longer fit.
    fn spill_first_block(&mut self) -> Result<()> {
        let Some(first) = self.drafts.first() else { return Ok(()) };
        let (used, room, prefix) = (self.used(first), first.room, self.prefix_bytes());
        if used <= room {
            return Ok(());
        }
        let pointer = Entry { child: Some(self.drafts.len()), ..self.continuation(Address(0), 0)? };
        let mut excess = used + prefix + pointer.body.len() as u64 - room;
        let first = self.draft(0)?;
        let mut entries = Vec::new();
        while excess > 0 {
            let index = first.entries.iter().rposition(|entry| entry.child.is_none());
            let index = index.ok_or_else(|| error!(Unsupported, "its {WHAT} has no room to grow"))?;
            let entry = checked::remove(&mut first.entries, index)?;
            excess = excess.saturating_sub(prefix + entry.body.len() as u64);
            entries.push(entry);
        }
        entries.reverse();
        first.entries.push(pointer);
        self.drafts.push(Draft { entries, is_changed: true, ..Draft::default() });
        Ok(())
    }

    /// Encodes block `index` with `room` bytes of messages. Also returns the count of those and `others`.
    fn encode(&self, index: usize, draft: &Draft, room: u64, others: usize) -> Result<(Vec<u8>, usize)> {
        let mut fields = Fields::new(self.sizes);
        let end = fields.put(self.block_prefix(index)).len() + room;
        let mut count = others + draft.entries.len();
        for entry in &draft.entries {
            self.put(entry, &mut fields);
        }
        // A gap too small for a message may end only a block that has no other free space.
        while let Some(free) = (end - fields.len()).checked_sub(self.prefix_bytes()) {
            let size = if free <= LARGEST_MESSAGE { free } else { LARGEST_MESSAGE - V1_ALIGNMENT };
            let body = alloc::vec![0; size as usize];
            self.put(&Entry { body, ..self.entry(MessageType::FREE, 0, &[])? }, &mut fields);
            count += 1;
        }
        fields.fill_to(end, 0);
        if self.header.version > 1 {
            fields.checksum();
        } else if index == 0 {
            let stored = u16::try_from(count).map_err(|_| error!(Unsupported, "its {WHAT} is full"))?;
            let slots = fields.bytes.iter_mut().skip(OLD_COUNT_POSITION);
            slots.zip(stored.to_le_bytes()).for_each(|(slot, byte)| *slot = byte);
        }
        Ok((fields.bytes, count))
    }

    fn put(&self, entry: &Entry, fields: &mut Fields) {
        let (type_width, padding) = self.header.message_prefix();
        fields.uint(entry.kind.0.into(), type_width).u16(entry.body.len() as u16).u8(entry.flags);
        fields.uint(entry.order.into(), padding).put(&entry.body);
    }

    fn entry(&self, kind: MessageType, order: u16, body: &[u8]) -> Result<Entry> {
        let size = body.len() as u64;
        ensure!(size <= LARGEST_MESSAGE, InvalidRequest, "a {} is over HDF5's 64 KiB", kind.name());
        let mut fields = Fields::new(self.sizes);
        let alignment = if self.header.version == 1 { V1_ALIGNMENT } else { 1 };
        fields.put(body).fill_to(size.next_multiple_of(alignment), 0);
        Ok(Entry { kind, flags: 0, order, body: fields.bytes, origin: None, child: None })
    }

    fn continuation(&self, address: Address, length: u64) -> Result<Entry> {
        let mut body = Fields::new(self.sizes);
        Continuation { address, length }.encode(&mut body);
        self.entry(MessageType::CONTINUATION, 0, &body.bytes)
    }

    /// What stands before the messages of block `index`.
    fn block_prefix(&self, index: usize) -> &'a [u8] {
        let first = self.header.blocks.first().and_then(|block| block.bytes().get(..self.header.start));
        match (index, self.header.version) {
            (0, _) => first.unwrap_or_default(),
            (_, 1) => &[],
            _ => CONTINUATION_SIGNATURE,
        }
    }

    fn checksum_bytes(&self) -> u64 {
        if self.header.version == 1 { 0 } else { CHECKSUM_BYTES }
    }

    /// The bytes before each message's body.
    fn prefix_bytes(&self) -> u64 {
        let (type_width, padding) = self.header.message_prefix();
        type_width + 3 + padding
    }

    fn used(&self, draft: &Draft) -> u64 {
        draft.entries.iter().map(|entry| self.prefix_bytes() + entry.body.len() as u64).sum()
    }

    fn draft(&mut self, index: usize) -> Result<&mut Draft> {
        self.drafts.get_mut(index).ok_or_else(|| error!(Damaged, "a message has no header"))
    }
}

impl Entry {
    fn is(&self, message: Message) -> bool {
        self.origin == Some((message.block, message.position))
    }
}
