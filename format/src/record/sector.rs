//! The one sector that holds the sizes of all the datasets of a recording, so that one write changes them.
//!
//! Each dataset has its dataspace and its layout there, in a continuation block of its header.

use alloc::vec::Vec;
use core::ops::Range;

use super::series::Form;
use super::window::{CountField, Slot, Window};
use crate::disk::fields::{Address, Fields, Sizes};
use crate::disk::output::{Output, SECTOR_BYTES};
use crate::message::{MessageType, dataspace, layout};
use crate::object::header::{Continuation, HeaderForm};
use crate::{Result, SampleType, ensure};

/// The messages in each block.
pub(super) const MESSAGES: [MessageType; 2] = [MessageType::DATASPACE, MessageType::LAYOUT];

pub(super) struct Sector {
    address: Address,
    fields: Fields,
    pub count_fields: Vec<CountField>,
}

/// A short dataset of integers, which the first commit may lengthen, and each may change.
pub(super) struct Integers<'a> {
    pub sample: SampleType,
    pub is_big_endian: bool,
    pub shape: &'a [u64],
    /// Its bytes until the first commit.
    pub stored: &'a [u8],
    /// Its values from then on. If it `counts_frames`, their number is added to the last.
    pub values: &'a [u64],
    pub counts_frames: bool,
}

impl Integers<'_> {
    /// What changes of its values, if they start at `address`.
    pub fn count_fields(&self, address: Address) -> impl Iterator<Item = CountField> {
        let width = self.sample.size() as u64;
        let value_bits = u8::BITS * width as u32 - u32::from(!self.sample.is_unsigned());
        let most = u64::MAX >> (u64::BITS - value_bits);
        (0..).zip(self.values).map(move |(index, &base)| {
            let start = address.plus(index * width);
            let slot = Slot::field(start..start.plus(width), false, 0, width);
            let per_frame = (self.counts_frames && index + 1 == self.values.len() as u64).into();
            CountField { slot: Slot { is_big_endian: self.is_big_endian, ..slot }, base, per_frame, most }
        })
    }
}

/// The size of the slowest dimension of `form`, in `slot`.
pub(super) fn size_field(slot: Slot, form: &Form, maximum: Option<u64>) -> CountField {
    // A length with all its bits set would mean one without limit.
    let widest = (u64::MAX >> (u64::BITS - 8 * slot.width.min(8) as u32)) - 1;
    CountField { slot, base: form.base, per_frame: form.per_frame, most: maximum.unwrap_or(widest) }
}

impl Sector {
    pub fn reserve(output: &mut Output<'_>) -> Result<Self> {
        let address = output.reserve_aligned(SECTOR_BYTES, SECTOR_BYTES)?;
        Ok(Self { address, fields: output.fields(), count_fields: Vec::new() })
    }

    /// Adds a growing dataset, which may reach `maximum`. Returns its block, and the slot of its index's root.
    pub fn add_series(
        &mut self,
        header: HeaderForm,
        form: &Form,
        maximum: &[Option<u64>],
    ) -> Result<(Continuation, Slot)> {
        let sizes = self.fields.sizes;
        let [mut space, mut chunks] = [sizes; 2].map(Fields::new);
        dataspace::check_fits(&form.shape, sizes)?;
        dataspace::encode_extendable(&form.shape, maximum, &mut space);
        layout::encode_chunked(None, &form.chunk, form.sample.size() as u64, &mut chunks);
        let (block, [size, root]) =
            self.add_block(header, &space, &chunks, layout::ROOT_POSITION, sizes.address);
        self.count_fields.push(size_field(size, form, maximum.first().copied().flatten()));
        Ok((continuation(block), root))
    }

    /// Adds a dataset with its values, and returns its block.
    pub fn add_integers(&mut self, header: HeaderForm, integers: &Integers<'_>) -> Continuation {
        let sizes = self.fields.sizes;
        let (count, bytes) =
            (integers.values.len() as u64, (integers.values.len() * integers.sample.size()) as u64);
        let encode = |address: Address| {
            let [mut space, mut contiguous] = [sizes; 2].map(Fields::new);
            dataspace::encode(integers.shape, &mut space);
            layout::encode_contiguous(Some(address), integers.stored.len() as u64, &mut contiguous);
            (space, contiguous)
        };
        // The values come right after the block, so that the last of them adjoins the next block.
        let (space, contiguous) = encode(self.address);
        let address = self.end().plus(encode_block(header, &space, &contiguous).0.len());
        let (space, contiguous) = encode(address);
        let (block, [size, stored_bytes]) =
            self.add_block(header, &space, &contiguous, layout::size_position(sizes), sizes.length);
        let end = self.fields.len() + bytes;
        self.fields.put(integers.stored).fill_to(end, 0);
        if bytes != integers.stored.len() as u64 {
            let constant = |slot, base| CountField { slot, base, per_frame: 0, most: base };
            self.count_fields.extend([constant(size, count), constant(stored_bytes, bytes)]);
        }
        self.count_fields.extend(integers.count_fields(address));
        continuation(block)
    }

    /// Returns the block, the slot of the dataset's first size, and that at `position` in its layout.
    fn add_block(
        &mut self,
        header: HeaderForm,
        space: &Fields,
        layout: &Fields,
        position: u64,
        width: u64,
    ) -> (Range<Address>, [Slot; 2]) {
        let (bytes, [space_at, layout_at]) = encode_block(header, space, layout);
        let block = self.end()..self.end().plus(bytes.len());
        self.fields.put(&bytes.bytes);
        let slot = |position, width| Slot::field(block.clone(), header.has_checksums(), position, width);
        let Sizes { length, .. } = self.fields.sizes;
        let slots = [slot(space_at + dataspace::SHAPE_POSITION, length), slot(layout_at + position, width)];
        (block, slots)
    }

    fn end(&self) -> Address {
        self.address.plus(self.fields.len())
    }

    pub fn write(self, output: &mut Output<'_>) -> Result<(Window, Vec<CountField>)> {
        ensure!(
            self.fields.len() <= SECTOR_BYTES,
            Unsupported(NotExtendable),
            "it has too many dimensions to grow"
        );
        output.write(self.address, &self.fields.bytes)?;
        Ok((Window::new(self.address, self.fields.bytes), self.count_fields))
    }
}

fn encode_block(header: HeaderForm, space: &Fields, layout: &Fields) -> (Fields, [u64; 2]) {
    let ([space_kind, layout_kind], mut block) = (MESSAGES, Fields::new(space.sizes));
    let positions =
        header.encode_block([(space_kind, &space.bytes), (layout_kind, &layout.bytes)], &mut block);
    (block, positions)
}

fn continuation(block: Range<Address>) -> Continuation {
    Continuation { address: block.start, length: block.end.0 - block.start.0 }
}
