//! Reading the samples of an image, in each of their four encodings.

use alloc::format;
use alloc::string::String;

use h5img_format::internal::checked;
use h5img_format::{ByteSource, Error, Result, SampleType, error};

use super::header::Magic;
use super::input::Input;
use super::{Format, decimal};
use crate::rows::kernels::{self, SampleBytes};
use crate::rows::{Channels, Layout, RowCounter, maxval_of};

/// Packed bits are unpacked this many bytes at a time.
const PACKED_BYTES: usize = 256;

/// The samples of one image, and how far they have been read.
#[derive(Debug)]
pub(super) struct Raster {
    pub(super) magic: Magic,
    pub(super) layout: Layout,
    pub(super) counter: RowCounter,
}

impl Raster {
    pub(super) fn new(magic: Magic, layout: Layout) -> Self {
        Self { magic, counter: RowCounter::new(&layout), layout }
    }

    /// Fills `rows`, the first of which is row `top` of the image.
    pub(super) fn read(&self, input: &mut Input<impl ByteSource>, top: u64, rows: &mut [u8]) -> Result<()> {
        let batch = Batch { layout: &self.layout, maxval: maxval_of(&self.layout)?, top };
        match (self.magic.format, self.magic.plain, self.layout.sample_type()) {
            (Format::Pbm, true, _) => batch.plain_bits(input, rows),
            (Format::Pbm, false, _) => batch.raw_bits(input, rows),
            (_, true, SampleType::U8) => batch.plain::<[u8; 1]>(input, rows.as_chunks_mut().0),
            (_, true, _) => batch.plain::<[u8; 2]>(input, rows.as_chunks_mut().0),
            (_, false, _) => batch.raw(input, rows),
        }
    }
}

/// The rows being read by one call.
struct Batch<'a> {
    layout: &'a Layout,
    maxval: u16,
    top: u64,
}

impl Batch<'_> {
    fn plain_bits(&self, input: &mut Input<impl ByteSource>, bits: &mut [u8]) -> Result<()> {
        for (index, bit) in bits.iter_mut().enumerate() {
            let next = match input.buffered() {
                [digit @ (b'0' | b'1'), ..] => Some(*digit),
                _ => input.skip_blank()?,
            };
            match next {
                Some(digit @ (b'0' | b'1')) => *bit = digit - b'0',
                Some(other) => {
                    let (name, found) = (self.name(index), other.escape_ascii());
                    return Err(error!(Damaged, "{name} is \"{found}\", not 0 or 1").at(input.offset()));
                }
                None => return Err(input.truncated(&self.name(index))),
            }
            input.consume(1);
        }
        Ok(())
    }

    fn raw_bits(&self, input: &mut Input<impl ByteSource>, bits: &mut [u8]) -> Result<()> {
        const PER_BYTE: usize = u8::BITS as usize;
        let mut buffer = [0; PACKED_BYTES];
        let mut done = 0;
        for row in bits.chunks_mut(self.layout.row_bytes()) {
            for piece in row.chunks_mut(PACKED_BYTES * PER_BYTE) {
                let packed = checked::part_mut(&mut buffer, ..piece.len().div_ceil(PER_BYTE))?;
                let count = input.read(packed)?;
                if count < packed.len() {
                    return Err(input.truncated(&self.name(done + count * PER_BYTE)));
                }
                kernels::unpack(1, packed, piece);
                done += piece.len();
            }
        }
        Ok(())
    }

    fn plain<T: SampleBytes>(&self, input: &mut Input<impl ByteSource>, samples: &mut [T]) -> Result<()> {
        let mut done = 0;
        while let Some(rest) = samples.get_mut(done..) {
            let (used, filled) = decimal::parse(input.buffered(), rest, self.maxval);
            input.consume(used);
            done += filled;
            let Some(slot) = rest.get_mut(filled) else { break };
            let (sample, offset) = input.number(|| self.name(done))?;
            if sample > self.maxval.into() {
                return Err(self.above_maxval(done, sample).at(offset));
            }
            *slot = T::new(sample as u16);
            done += 1;
        }
        Ok(())
    }

    fn raw(&self, input: &mut Input<impl ByteSource>, rows: &mut [u8]) -> Result<()> {
        let (sample, offset) = (self.layout.sample_type(), input.offset());
        let count = input.read(rows)?;
        let (present, missing) = checked::split_mut(rows, count - count % sample.size())?;
        kernels::swap_if_little_endian(sample, present);
        if let Some((index, value)) = kernels::first_above(sample, present, self.maxval) {
            return Err(self.above_maxval(index, value.into()).at(offset + (index * sample.size()) as u64));
        }
        if !missing.is_empty() {
            return Err(input.truncated(&self.name(count / sample.size())));
        }
        if self.layout.channels() == Channels::Bitmap {
            // PAM's black is 0, unlike PBM's.
            rows.iter_mut().for_each(|bit| *bit ^= 1);
        }
        Ok(())
    }

    #[cold]
    fn above_maxval(&self, index: usize, sample: u64) -> Error {
        error!(Damaged, "{} is {sample}, above the maxval {}", self.name(index), self.maxval)
    }

    /// How a message names the batch's sample at `index`.
    #[cold]
    fn name(&self, index: usize) -> String {
        let (pixel, width) = ((index / self.layout.channels().count()) as u64, self.layout.width());
        format!("the sample at x={}, y={}", pixel % width, self.top + pixel / width)
    }
}
