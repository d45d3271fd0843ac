//! The blocks that are kept, and the requests that fetch more. All positions and counts are in blocks.

use alloc::collections::{BTreeMap, BTreeSet};
use alloc::sync::Arc;
use alloc::vec::Vec;
use core::ops::Range;

pub const BLOCK_BYTES: u64 = 16 << 10;
/// A gap of up to this is cheaper to fetch than to skip.
const MOST_GAP: u64 = (64 << 10) / BLOCK_BYTES;
/// The bounds of a read-ahead.
const LEAST_AHEAD: u64 = (128 << 10) / BLOCK_BYTES;
const MOST_AHEAD: u64 = (4 << 20) / BLOCK_BYTES;
const MOST_IN_REQUEST: u64 = (16 << 20) / BLOCK_BYTES;

/// Why a block is wanted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    /// The parser has come upon it, and may well want its neighbours next.
    Metadata,
    /// A read has announced it, with all else that it needs.
    Samples,
}

pub type Wanted = BTreeMap<u64, Purpose>;

struct Block {
    bytes: Arc<[u8]>,
    last_use: u64,
}

#[derive(Default)]
pub struct Blocks {
    /// How many the source has.
    count: u64,
    capacity: u64,
    kept: BTreeMap<u64, Block>,
    by_last_use: BTreeMap<u64, u64>,
    clock: u64,
    /// Those that someone is fetching.
    coming: BTreeSet<u64>,
    /// Those that are kept or coming for the sake of metadata.
    metadata: BTreeSet<u64>,
    /// The samples that were fetched last, and those that led up to them without a gap.
    streak: Range<u64>,
}

impl Blocks {
    pub fn new(count: u64, capacity: u64) -> Self {
        Self { count, capacity, ..Self::default() }
    }

    pub fn get(&mut self, number: u64) -> Option<Arc<[u8]>> {
        let block = self.kept.get_mut(&number)?;
        self.clock += 1;
        self.by_last_use.remove(&block.last_use);
        self.by_last_use.insert(self.clock, number);
        block.last_use = self.clock;
        Some(block.bytes.clone())
    }

    pub fn keep(&mut self, number: u64, bytes: Arc<[u8]>) {
        self.clock += 1;
        self.kept.insert(number, Block { bytes, last_use: self.clock });
        self.by_last_use.insert(self.clock, number);
        while self.kept.len() as u64 > self.capacity
            && let Some((_, oldest)) = self.by_last_use.pop_first()
        {
            self.kept.remove(&oldest);
            self.metadata.remove(&oldest);
        }
    }

    /// Ends a request, whether or not its blocks have come.
    pub fn release(&mut self, request: Range<u64>) {
        for number in request {
            self.coming.remove(&number);
            if !self.kept.contains_key(&number) {
                self.metadata.remove(&number);
            }
        }
    }

    /// The requests for those of `wanted` that are neither kept nor coming. From now on they are coming.
    pub fn claim(&mut self, wanted: &Wanted) -> Vec<Range<u64>> {
        // What is fetched unasked must not push out what was asked for.
        let mut spare = self.capacity.saturating_sub(wanted.len() as u64) / 2;
        let mut requests: Vec<Range<u64>> = Vec::new();
        let mut samples: Option<Range<u64>> = None;
        for (&number, &purpose) in wanted {
            if !self.is_absent(number) {
                continue;
            }
            let mut stretch = number..number + 1;
            if purpose == Purpose::Metadata {
                stretch = self.surroundings(number, spare);
                spare -= stretch.end - stretch.start - 1;
                self.metadata.extend(stretch.clone());
            } else {
                samples = Some(samples.map_or(number, |samples| samples.start)..stretch.end);
            }
            if let Some(last) = requests.last()
                && let Some(gap) = stretch.start.checked_sub(last.end)
                && gap <= MOST_GAP.min(spare)
                && (last.end..stretch.start).all(|number| self.is_absent(number))
            {
                spare -= gap;
                stretch.start = last.end;
            }
            self.add(stretch, &mut requests);
        }
        if let Some(samples) = samples {
            let is_dense = samples.end - samples.start <= 2 * wanted.len() as u64;
            let ahead = self.continue_streak(samples, is_dense, spare);
            self.add(ahead, &mut requests);
        }
        requests
    }

    fn is_absent(&self, number: u64) -> bool {
        number < self.count && !self.kept.contains_key(&number) && !self.coming.contains(&number)
    }

    /// How many of `numbers` are absent, up to the first that is not.
    fn absent_run(&self, numbers: impl Iterator<Item = u64>) -> u64 {
        numbers.take_while(|&number| self.is_absent(number)).count() as u64
    }

    /// What to fetch for a block of metadata: the more of it has been found nearby, the more.
    fn surroundings(&self, number: u64, spare: u64) -> Range<u64> {
        let nearby = self.metadata.range(number.saturating_sub(MOST_AHEAD)..number + MOST_AHEAD).count();
        let length = (nearby as u64).clamp(LEAST_AHEAD, MOST_AHEAD).min(spare + 1);
        let after = self.absent_run(number..number + length);
        // What does not fit after it goes before it, since a walk by name may go backwards through a file.
        let before = self.absent_run((number.saturating_sub(length - after)..number).rev());
        number - before..number + after
    }

    /// What to fetch beyond `samples`: as much as the reads that led up to them took.
    fn continue_streak(&mut self, samples: Range<u64>, is_dense: bool, spare: u64) -> Range<u64> {
        if !is_dense || samples.start != self.streak.end {
            self.streak = samples.start..samples.start;
        }
        let length = (self.streak.end - self.streak.start).min(MOST_AHEAD).min(spare);
        self.streak.end = samples.end + self.absent_run(samples.end..samples.end + length);
        samples.end..self.streak.end
    }

    fn add(&mut self, stretch: Range<u64>, requests: &mut Vec<Range<u64>>) {
        for number in stretch {
            self.coming.insert(number);
            match requests.last_mut() {
                Some(last) if last.end == number && last.end - last.start < MOST_IN_REQUEST => last.end += 1,
                _ => requests.push(number..number + 1),
            }
        }
    }
}
