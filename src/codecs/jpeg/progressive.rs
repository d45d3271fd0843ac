//! Checks that each scan of a progressive JPEG (ITU-T T.81, annex G) has data for all its blocks.
//!
//! Where one has not, the decoder makes up the rest, even when it is strict. This counts bits and keeps no values.

use alloc::vec::Vec;

use h5img_format::{Budget, Result, error};

use super::coded::{Bits, HuffmanTable};
use super::segments::{HUFFMAN_TABLES, PROGRESSIVE_FRAME, RESTART_INTERVAL, START_OF_SCAN, Segment};

const BLOCK_SIDE: usize = 8;
const MOST_COMPONENTS: usize = 4;
const LAST_COEFFICIENT: u32 = 63;
/// With a size of zero, this run is 16 zeros. A shorter one ends the band in some blocks.
const LONGEST_RUN: u32 = 15;

struct Component {
    id: u8,
    /// Its blocks across and down one unit of an interleaved scan.
    sampling: (usize, usize),
    /// Its blocks in a scan of its own.
    blocks: usize,
    has_means: bool,
}

#[derive(Default)]
struct Picture<'a> {
    components: Vec<Component>,
    /// The units of an interleaved scan.
    units: usize,
    /// By class, DC and then AC, and by number.
    tables: [[Option<HuffmanTable<'a>>; 4]; 2],
    restart_interval: usize,
}

/// Refuses a progressive JPEG that lacks any of its data. `most_blocks` bounds those of one component.
pub(super) fn check(bytes: &[u8], most_blocks: u64, components: u64, budget: &Budget) -> Result<()> {
    // For each block of each component, a bit for each coefficient that is not zero so far.
    let mut history = budget.vec::<u64>(most_blocks * components, "decoding a JPEG")?;
    let walked = Picture::default().walk(bytes, &mut history, most_blocks as usize);
    walked.ok_or_else(|| {
        error!(Damaged, "the JPEG is damaged: a scan lacks data, or has a code that means nothing")
    })
}

fn halves(byte: u8) -> (u8, u8) {
    (byte >> 4, byte & 0x0f)
}

impl<'a> Picture<'a> {
    fn walk(mut self, bytes: &'a [u8], history: &mut [u64], stride: usize) -> Option<()> {
        let mut segment = Segment::next(bytes, 0)?;
        while !segment.is_end() {
            let body = bytes.get(segment.body)?;
            match segment.code {
                PROGRESSIVE_FRAME if self.components.is_empty() => self.frame(body, stride)?,
                HUFFMAN_TABLES => self.tables(body)?,
                RESTART_INTERVAL => self.restart_interval = u16::from_be_bytes(*body.first_chunk()?).into(),
                START_OF_SCAN => {
                    self.scan(body, Bits::new(bytes.get(segment.rest.clone())?), history, stride)?
                }
                _ => {}
            }
            segment = Segment::next(bytes, segment.rest.end)?;
        }
        self.components.iter().all(|component| component.has_means).then_some(())
    }

    fn frame(&mut self, body: &[u8], most_blocks: usize) -> Option<()> {
        let (&[_precision, y1, y0, x1, x0, _count], components) = body.split_first_chunk()?;
        let [height, width] = [[y1, y0], [x1, x0]].map(|side| usize::from(u16::from_be_bytes(side)));
        let components = components.as_chunks().0.iter().map(|&[id, sampling, _table]| {
            let (across, down) = halves(sampling);
            (id, (usize::from(across), usize::from(down)))
        });
        let most = components.clone().fold((1, 1), |most, (_, own)| (own.0.max(most.0), own.1.max(most.1)));
        let blocks = |(across, down): (usize, usize)| {
            (width * across).div_ceil(most.0 * BLOCK_SIDE) * (height * down).div_ceil(most.1 * BLOCK_SIDE)
        };
        self.units = blocks((1, 1));
        let component =
            |(id, sampling)| Component { id, sampling, blocks: blocks(sampling), has_means: false };
        self.components = components.map(component).collect();
        (blocks(most) <= most_blocks && self.components.len() <= MOST_COMPONENTS).then_some(())
    }

    fn tables(&mut self, mut body: &'a [u8]) -> Option<()> {
        while let Some(&first) = body.split_off_first() {
            let (counts, rest) = body.split_first_chunk()?;
            let symbols;
            (symbols, body) = rest.split_at_checked(counts.iter().map(|&count| usize::from(count)).sum())?;
            let (class, number) = halves(first);
            *self.tables.get_mut(usize::from(class))?.get_mut(usize::from(number))? =
                Some(HuffmanTable { counts, symbols });
        }
        Some(())
    }

    fn scan(&mut self, body: &[u8], mut bits: Bits<'_>, history: &mut [u64], stride: usize) -> Option<()> {
        let (selectors, &[start, end, approximation]) = body.get(1..)?.split_last_chunk()?;
        let (is_ac, is_first) = (start > 0, halves(approximation).0 == 0);
        let selectors = Some(selectors.as_chunks().0).filter(|all| all.len() <= self.components.len())?;
        // The table of each block of a unit.
        let (mut unit, mut units, mut place) = (Vec::new(), self.units, 0);
        for &[id, tables] in selectors {
            place = self.components.iter().position(|component| component.id == id)?;
            let component = self.components.get_mut(place)?;
            component.has_means |= is_first && !is_ac;
            let number = if is_ac { halves(tables).1 } else { halves(tables).0 };
            let table = *self.tables.get(usize::from(is_ac))?.get(usize::from(number))?;
            let mut blocks = component.sampling.0 * component.sampling.1;
            if selectors.len() == 1 {
                (blocks, units) = (1, component.blocks);
            }
            unit.extend(core::iter::repeat_n(table, blocks));
        }

        let mut band = Band { start: start.into(), end: LAST_COEFFICIENT.min(end.into()), ended_blocks: 0 };
        for (index, nonzero) in history.get_mut(place * stride..)?.get_mut(..units)?.iter_mut().enumerate() {
            if index > 0 && index.is_multiple_of(self.restart_interval) {
                bits.restart(index / self.restart_interval - 1)?;
                band.ended_blocks = 0;
            }
            for &table in &unit {
                match (is_ac, is_first) {
                    (false, true) => {
                        let size = bits.symbol(table?).filter(|&size| size <= 16)?;
                        bits.take(size.into())?;
                    }
                    (false, false) => _ = bits.take(1)?,
                    (true, _) => band.block(&mut bits, table?, is_first, nonzero)?,
                }
            }
        }
        Some(())
    }
}

/// The AC coefficients that a scan is about.
struct Band {
    start: u32,
    end: u32,
    /// How many more blocks have no new coefficient in it.
    ended_blocks: u32,
}

impl Band {
    /// Passes over one block. In a scan that refines, each coefficient that is `nonzero` already takes one bit.
    fn block(
        &mut self,
        bits: &mut Bits<'_>,
        table: HuffmanTable<'_>,
        is_first: bool,
        nonzero: &mut u64,
    ) -> Option<()> {
        let (mut place, known) = (self.start, if is_first { 0 } else { *nonzero });
        let is_known = |place: u32| known >> place & 1 == 1;
        while self.ended_blocks == 0 && place <= self.end {
            let (run, size) = halves(bits.symbol(table)?);
            let mut zeros = u32::from(run);
            if size == 0 && zeros < LONGEST_RUN {
                self.ended_blocks = (1 << zeros) + bits.take(zeros)?;
                break;
            }
            bits.take(size.into())?;
            while place <= self.end && (zeros > 0 || is_known(place)) {
                if is_known(place) {
                    _ = bits.take(1)?
                } else {
                    zeros -= 1
                }
                place += 1;
            }
            if size > 0 {
                *nonzero |= (place <= self.end).then(|| 1 << place)?;
            }
            place += 1;
        }
        if self.ended_blocks > 0 {
            self.ended_blocks -= 1;
            let left = (known & u64::MAX >> (LAST_COEFFICIENT - self.end)).unbounded_shr(place).count_ones();
            bits.take(left / 2)?;
            bits.take(left.div_ceil(2))?;
        }
        Some(())
    }
}
