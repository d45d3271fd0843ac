//! The szip filter: adaptive Rice coding (CCSDS 121.0-B), framed as the szip library and libaec do.

use super::stream::{Bits, Bytes, first, store};
use super::transpose::unshuffle;
use super::{Codec, Decoded, Filter};
use crate::base::checked::{copy, part, part_mut, split_mut};
use crate::{Result, ensure};

// The bits of the options that matter to a decoder.
const BIG_ENDIAN: u32 = 16;
const NEAREST_NEIGHBOUR: u32 = 32;

const MAX_BLOCK: usize = 64;
/// A run of zero blocks never crosses a multiple of this many blocks.
const SEGMENT: usize = 64;
/// The code for a run of zero blocks that reaches the end of its segment or line.
const REST_OF_SEGMENT: usize = 4;

pub(super) struct Szip;

impl Codec for Szip {
    fn id(&self) -> u16 {
        4
    }

    fn name(&self) -> &str {
        "szip"
    }

    fn decode(&self, parameters: &[u32], input: &[u8], output: &mut Decoded<'_>) -> Result<()> {
        let [options, block, width, line] = first(parameters)?;
        let (block, line) = (block as usize, line as usize);
        ensure!(matches!(width, 1..=32 | 64), Damaged, "it has {width} bits in a pixel");
        ensure!(
            (2..=MAX_BLOCK).contains(&block) && block % 2 == 0,
            Damaged,
            "it has {block} pixels in a block"
        );
        // libhdf5 never makes a line shorter than a block, which would let padding outweigh the pixels.
        ensure!(line >= block, Damaged, "its lines of {line} pixels are shorter than a block");

        let mut input = Bytes(input);
        let out = output.room.take(input.size()?)?;
        let pixel_size = width.div_ceil(u8::BITS).next_power_of_two() as usize;
        let mut rice = Rice { bits: Bits::new(input.0), width, block, line, options };
        let scratch = &mut output.workspaces.own()?.scratch;
        // After a filter such as scale-offset, a chunk may end with part of a pixel.
        let odd_bytes = out.len() % pixel_size;
        if width >= u32::BITS {
            // Wide pixels are shuffled, and coded as bytes. The odd ones are not stored: see `drops_bytes`.
            let (pixels, lost) = split_mut(out, out.len() - odd_bytes)?;
            lost.fill(0);
            let planes = scratch.take(pixels.len())?;
            rice.width = u8::BITS;
            rice.decode(1, planes)?;
            unshuffle(pixel_size, planes, pixels)
        } else if odd_bytes > 0 {
            let padded = scratch.take(out.len().next_multiple_of(pixel_size))?;
            rice.decode(pixel_size, padded)?;
            copy(out, part(padded, ..out.len())?)
        } else {
            rice.decode(pixel_size, out)
        }
    }
}

/// Whether `filter` is szip on pixels of 32 or 64 bits. Given bytes that are not whole pixels, libaec then
/// stores whatever its memory held in place of the last few, and libhdf5 reads back the like.
pub(super) fn drops_bytes(filter: &Filter) -> bool {
    filter.id == Szip.id() && matches!(first(&filter.parameters), Ok([_, _, 32 | 64]))
}

struct Rice<'a> {
    bits: Bits<'a>,
    /// Bits in a sample.
    width: u32,
    /// Samples in a block, which has one coding.
    block: usize,
    /// Samples in a line, which is padded to whole blocks and predicted on its own.
    line: usize,
    options: u32,
}

impl Rice<'_> {
    fn decode(&mut self, sample_size: usize, out: &mut [u8]) -> Result<()> {
        let (predicted, big_endian) = (self.options & NEAREST_NEIGHBOUR != 0, self.options & BIG_ENDIAN != 0);
        let (most, blocks_in_line) = ((1 << self.width) - 1, self.line.div_ceil(self.block));
        let mut buffer = [0; MAX_BLOCK];
        let codes = part_mut(&mut buffer, ..self.block)?;
        for line in out.chunks_mut(self.line.saturating_mul(sample_size)) {
            let (mut previous, mut repeats) = (0, 0);
            for (index, block) in line.chunks_mut(self.block * sample_size).enumerate() {
                if repeats == 0 {
                    repeats = self.read_block(predicted && index == 0, index, blocks_in_line, codes)?;
                } else {
                    codes.fill(0);
                }
                repeats -= 1;
                for (&code, sample) in codes.iter().zip(block.chunks_exact_mut(sample_size)) {
                    ensure!(code <= most, Damaged, "a sample has more than {} bits", self.width);
                    // A line opens with a plain sample, and an error from a prediction of zero is just that.
                    previous = if predicted { unmap(code, previous, most) } else { code };
                    store(previous.into(), big_endian, sample);
                }
            }
        }
        Ok(())
    }

    /// Reads block `index` of a line, and returns how many blocks it covers: more than one if they are zero.
    fn read_block(&mut self, opens: bool, index: usize, blocks: usize, codes: &mut [u32]) -> Result<usize> {
        let id_width = match self.width {
            ..=8 => 3,
            9..=16 => 4,
            _ => 5,
        };
        let id = self.bits.read(id_width)?;
        let paired = id == 0 && self.bits.read(1)? == 1;
        let (reference, codes) = split_mut(codes, opens.into())?;
        self.read_plain(reference)?;
        match id {
            0 if paired => self.read_pairs(codes)?,
            0 => {
                codes.fill(0);
                return self.read_zero_run(index, blocks);
            }
            _ if id == (1 << id_width) - 1 => self.read_plain(codes)?,
            _ => self.read_split(id - 1, codes)?,
        }
        Ok(1)
    }

    fn read_plain(&mut self, codes: &mut [u32]) -> Result<()> {
        codes.iter_mut().try_for_each(|code| self.bits.read(self.width).map(|plain| *code = plain))
    }

    /// The high part of each code in unary, and then the `low_width` low bits of each.
    fn read_split(&mut self, low_width: u32, codes: &mut [u32]) -> Result<()> {
        for code in &mut *codes {
            *code = self.bits.unary()?.saturating_mul(1 << low_width);
        }
        codes.iter_mut().try_for_each(|code| self.bits.read(low_width).map(|low| *code |= low))
    }

    /// The second extension: each pair is one number, counted along the diagonals of a grid.
    fn read_pairs(&mut self, codes: &mut [u32]) -> Result<()> {
        // A reference sample takes the place of the first half of the first pair.
        for pair in codes.rchunks_mut(2).rev() {
            let (mut second, mut sum) = (self.bits.unary()?, 0);
            while second > sum {
                sum += 1;
                second -= sum;
            }
            pair.iter_mut().rev().zip([second, sum - second]).for_each(|(code, value)| *code = value);
        }
        Ok(())
    }

    fn read_zero_run(&mut self, index: usize, blocks: usize) -> Result<usize> {
        let run = match self.bits.unary()? as usize {
            short @ ..REST_OF_SEGMENT => short + 1,
            REST_OF_SEGMENT => (blocks - index).min(SEGMENT - index % SEGMENT),
            long => long,
        };
        ensure!(run <= blocks - index, Damaged, "a run of {run} zero blocks passes the end of its line");
        Ok(run)
    }
}

/// The sample that `code` stands for. Codes alternate below and above the prediction while both sides
/// have room, and then run on along the side that is left.
#[inline]
fn unmap(code: u32, prediction: u32, most: u32) -> u32 {
    let (distance, room_above) = (code.div_ceil(2), most - prediction);
    if distance <= prediction.min(room_above) {
        // Minus the distance for an odd code, with no branch: in noise the side cannot be foreseen.
        prediction.wrapping_add((code / 2) ^ (code % 2).wrapping_neg())
    } else if prediction < room_above {
        code
    } else {
        most - code
    }
}
