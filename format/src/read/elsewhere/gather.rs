//! Reads a region of a virtual dataset: from each source, the elements that belong there.

use alloc::vec::Vec;

use super::sources::Piece;
use crate::base::checked::{copy, part_mut, split_mut};
use crate::message::datatype::Class;
use crate::read::Dataset;
use crate::read::chunks::ReadMode;
use crate::types::region::{run, run_mut, volume};
use crate::{Number, Region, Result, Sample, SampleType, ensure, error, with_sample};

/// Elements with gaps between them are picked from one read of up to this size.
const MOST_SPREAD_BYTES: u64 = if crate::base::target::HAS_ROOM { 1 << 20 } else { 1 << 10 };
/// That read is at most this many times as large as what is picked from it.
const MOST_WASTE: u64 = 256;
/// A read of a source counts as this many bytes of metadata.
const READ_BYTES: u64 = 64;
const WHAT: &str = "a virtual dataset's sources";

impl Dataset<'_> {
    pub(super) fn read_virtual(&self, region: &Region, out: &mut [u8], mode: ReadMode) -> Result<()> {
        self.fill(out)?;
        let (store, size) = (self.file.store(), self.info.datatype.size);
        let mut unplaced = out.len() as u64;
        self.for_each_piece(region, &mut |piece| {
            let places = Region::new(piece.target.places_in(region));
            let count = places.element_count();
            if count == 0 {
                return Ok(());
            }
            // Only mappings that overlap can place more than was asked for.
            store.work.spend((count * size).saturating_sub(unplaced), WHAT)?;
            unplaced = unplaced.saturating_sub(count * size);

            let (gather, bounds) = (Gather { owner: self, piece, mode }, piece.target.bounds(&places));
            if bounds.element_count() == count && bounds.run_length(region, &bounds) == count {
                return gather
                    .for_target(&places, run_mut(out, region.rank_of(bounds.start()), count, size)?);
            }
            let mut packed = store.budget.buffer(count * size, WHAT)?;
            gather.for_target(&places, &mut packed)?;
            piece.target.for_each_run(&places, region, &mut |to, from, length| {
                copy(run_mut(out, to, length, size)?, run(&packed, from, length, size)?)
            })
        })
    }

    fn is_stored_as(&self, other: &Dataset<'_>) -> bool {
        let (ours, theirs) = (self.info.datatype, other.info.datatype);
        ours.size == theirs.size
            && match (ours.class, theirs.class) {
                (Class::FixedString { space_padded: a }, Class::FixedString { space_padded: b }) => a == b,
                // These hold addresses, which mean nothing in another file.
                (Class::VariableString, Class::VariableString) => self.file.number() == other.file.number(),
                _ => ours.numbers().is_some() && ours.numbers() == theirs.numbers(),
            }
    }

    pub(super) fn check_takes_type_of(&self, source: &Dataset<'_>) -> Result<()> {
        let formats = self.info.datatype.numbers().zip(source.info.datatype.numbers());
        ensure!(
            self.is_stored_as(source) || formats.is_some_and(|(to, from)| to.0.is_plain() && to.1 == from.1),
            Unsupported,
            "its elements of type {} cannot be taken as {}",
            source.element_type(),
            self.element_type()
        );
        Ok(())
    }
}

/// Reads elements of one source, in order and without gaps, as its virtual dataset would store them.
struct Gather<'a> {
    owner: &'a Dataset<'a>,
    piece: &'a Piece<'a>,
    mode: ReadMode,
}

impl Gather<'_> {
    /// Those that go to these places of the target.
    fn for_target(&self, places: &Region, out: &mut [u8]) -> Result<()> {
        let (source, target) = (self.piece.source.places(), self.piece.target.places());
        let long_axes = |all: &Region| all.shape().iter().copied().filter(|&it| it != 1).collect::<Vec<_>>();
        if long_axes(&source) == long_axes(&target) {
            let mut ranges = places.ranges().zip(target.shape()).filter(|(_, length)| **length != 1);
            let ranges = source.shape().iter().map(|&length| {
                if length == 1 { 0..1 } else { ranges.next().map_or(0..1, |(range, _)| range) }
            });
            return self.at(&Region::new(ranges), out);
        }
        // The shapes differ, so only the order of the elements ties them.
        let size = self.owner.info.datatype.size;
        places.for_each_run(&target, places, |mut from, mut to, mut left| {
            while left > 0 {
                let part = first_box(&source, from, left);
                let count = part.element_count();
                self.at(&part, run_mut(out, to, count, size)?)?;
                (from, to, left) = (from + count, to + count, left - count);
            }
            Ok(())
        })
    }

    /// Those at these places of the source.
    fn at(&self, places: &Region, out: &mut [u8]) -> Result<()> {
        let (store, size) = (self.owner.file.store(), self.owner.info.datatype.size);
        let bounds = self.piece.source.bounds(places);
        let (wanted, spread) = (out.len() as u64, bounds.element_count().saturating_mul(size));
        if spread == wanted {
            return self.read(&bounds, out);
        }
        if spread <= MOST_SPREAD_BYTES.min(wanted.saturating_mul(MOST_WASTE)) {
            // Waste would multiply from one virtual dataset to the next.
            if self.owner.file.0.link_context.nesting > 0 {
                store.work.spend(spread, WHAT)?;
            }
            let mut all = store.budget.buffer(spread, WHAT)?;
            self.read(&bounds, &mut all)?;
            return self.piece.source.for_each_run(places, &bounds, &mut |from, to, length| {
                copy(run_mut(out, to, length, size)?, run(&all, from, length, size)?)
            });
        }
        // There is a gap, so some axis has two places.
        let axis = places.shape().iter().position(|&length| length > 1).unwrap_or(0);
        let (mut first, mut second) = (places.clone(), places.clone());
        let half = *part_mut(&mut first.count, axis)? / 2;
        *part_mut(&mut first.count, axis)? = half;
        *part_mut(&mut second.count, axis)? -= half;
        *part_mut(&mut second.start, axis)? += half;
        let (before, after) = split_mut(out, (first.element_count() * size) as usize)?;
        self.at(&first, before)?;
        self.at(&second, after)
    }

    /// All those of a region of the source.
    fn read(&self, region: &Region, out: &mut [u8]) -> Result<()> {
        let (source, store) = (&self.piece.dataset, self.owner.file.store());
        store.spend(READ_BYTES)?;
        let formats = self.owner.info.datatype.numbers().zip(source.info.datatype.numbers());
        let Some(((to, _), (from, _))) = formats.filter(|_| !self.owner.is_stored_as(source)) else {
            return source.locating(|| source.read_stored(region, out, self.mode));
        };
        let mut samples =
            store.budget.buffer((out.len() / to.size) as u64 * from.sample.size() as u64, WHAT)?;
        source.read_bytes_with(region, &mut samples, self.mode)?;
        for (number, slot) in from.sample.numbers(&samples).zip(out.chunks_exact_mut(to.size)) {
            put_nearest(number, to.sample, slot)?;
        }
        // A plain format differs from the machine's in byte order at most, so unpacking also packs.
        to.unpack(out);
        Ok(())
    }
}

/// The largest box of `array` that is also a run of it, from element `start`, of at most `most` elements.
fn first_box(array: &Region, start: u64, most: u64) -> Region {
    let mut is_whole = false;
    Region::new(array.point_at(start).into_iter().zip(array.shape()).enumerate().map(
        |(axis, (index, &size))| {
            let slice = volume(array.shape().get(axis + 1..).unwrap_or_default());
            if is_whole {
                return 0..size;
            }
            is_whole = start.is_multiple_of(slice) && slice <= most;
            index..index + if is_whole { (most / slice).min(size - index) } else { 1 }
        },
    ))
}

/// Converts as libhdf5 does: an integer type cuts off fractions and stops at the ends of its range, and a float
/// type overflows to infinity.
fn put_nearest(number: Number, sample: SampleType, slot: &mut [u8]) -> Result<()> {
    let (wide, (least, most)) = (number.to_f64(), sample.range());
    let number = match (least, most) {
        (Number::Int(least), Number::Int(most)) if !wide.is_nan() => {
            Number::Int(number.to_int().unwrap_or(wide as i128).max(least).min(most))
        }
        _ if wide.abs() > most.to_f64() => Number::Float(wide * f64::INFINITY),
        _ => number,
    };
    with_sample!(sample, T => T::from_number(number).map(|it| copy(slot, bytemuck::bytes_of(&it))))
        .ok_or_else(|| error!(Unsupported, "the sample {number} has no value as {sample}"))?
}
