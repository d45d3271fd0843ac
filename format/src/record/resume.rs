//! Resumes a recording in the datasets of an existing file, whatever program wrote them.
//!
//! Their sizes are overwritten where they are if one write within a sector can change them all. Otherwise the
//! first commit moves them to a new [`Sector`], which is also how a dataset of fixed size is made to grow.

use alloc::vec::Vec;
use core::fmt::Display;

use super::change::Change;
use super::disk::Disk;
use super::index::Index;
use super::recording::{Datasets, FirstCommit, Recording};
use super::rightmost_path;
use super::sector::{self, Integers, Sector, size_field};
use super::series::{Form, Series};
use super::window::{CountField, Slot, Window};
use crate::append::HandOver;
use crate::disk::fields::Address;
use crate::disk::store::Store;
use crate::message::datatype::Class;
use crate::message::layout::{self, ChunkIndex, Layout};
use crate::message::{MessageType, dataspace, flag};
use crate::object::header::Continuation;
use crate::structure::superblock::NodeRanks;
use crate::{Appender, Buffer, Dataset, Error, Region, Result, SampleType, Storage, ensure, error, filter};

/// The datasets of a recording in a file, from its appender.
#[derive(Debug)]
pub struct Members<'s> {
    /// What holds the frames, one after another along its slowest dimension.
    pub frames: Dataset<'s>,
    /// The indices of that dimension in each frame.
    pub per_frame: u64,
    /// A list that ends with the position of each frame.
    pub positions: Option<Dataset<'s>>,
    /// Lists of integers that change with the frames. The one that counts them comes last.
    pub counters: Vec<Counter<'s>>,
    /// If lists of a fixed size may be made to grow, the chunks that contiguous frames and positions get.
    pub conversion: Option<[u64; 2]>,
}

/// A list of integers, and what it holds from the first commit on.
#[derive(Debug)]
pub struct Counter<'s> {
    /// The list. If it is to get longer, it has one dimension.
    pub dataset: Dataset<'s>,
    /// Its values, at least as many as it has.
    pub values: Vec<u64>,
    /// Whether the number of frames is added to the last of them.
    pub counts_frames: bool,
}

/// A dataset that can grow.
struct GrowableDataset<'a, 's> {
    dataset: &'a Dataset<'s>,
    form: Form,
    maximum: Vec<Option<u64>>,
    /// Whether its messages say all this already.
    is_extendable: bool,
}

/// A dataset with its index, which lacks what is still to be written of its old contents.
struct Resumed {
    series: Series,
    /// Where its whole chunks lie end to end, if it was contiguous, and how many they are.
    contiguous: Option<(Address, u64)>,
    /// The last band, if that is partly filled.
    rest: Buffer,
}

fn refusal(reason: impl Display) -> Error {
    error!(Unsupported(NotExtendable), "it cannot grow: {reason}")
}

/// How many children a node of a chunk index has room for.
pub(super) fn node_capacity(ranks: NodeRanks) -> Result<u16> {
    let capacity = ranks.chunk.checked_mul(2).filter(|&capacity| capacity > 0);
    capacity.ok_or_else(|| error!(Damaged, "damaged file: its B-trees have a K of {}", ranks.chunk))
}

fn check_changeable(dataset: &Dataset<'_>) -> Result<()> {
    let shared = flag::SHARED | flag::SHAREABLE;
    if dataset.header.all(MessageType::DATASPACE).any(|message| message.flags & shared != 0) {
        return Err(refusal("its shape is in the file's table of shared messages"));
    }
    dataset.header.check_writable()
}

/// The type of its samples and whether they are big-endian, if they are plain numbers.
fn plain_numbers(dataset: &Dataset<'_>) -> Result<(SampleType, bool)> {
    match dataset.info.datatype.class {
        Class::Number(format) if let Some(is_big_endian) = format.plain_order() => {
            Ok((format.sample, is_big_endian))
        }
        _ => Err(refusal("its elements are not plain integers or floats")),
    }
}

impl<'a, 's> GrowableDataset<'a, 's> {
    /// `dataset`, if it can grow. With `conversion`, one of fixed size can, in chunks of that size if it has none.
    fn of(dataset: &'a Dataset<'s>, conversion: Option<u64>) -> Result<Self> {
        check_changeable(dataset)?;
        let (sample, is_big_endian) = plain_numbers(dataset)?;
        let (shape, mut maximum) = (dataset.shape().to_vec(), dataset.info.space.maximum.clone());
        let is_within = shape.iter().zip(&maximum).all(|(&size, most)| most.is_none_or(|most| size <= most));
        ensure!(is_within, Damaged, "damaged dataset: it is larger than its maximum shape");
        let conversion = conversion.filter(|_| shape.len() == 1 && !dataset.is_null());
        let is_extendable = dataset.info.space.can_grow();
        let chunk = match (&dataset.info.layout, conversion) {
            (Layout::Chunked(chunking), _) if is_extendable || conversion.is_some() => {
                if !matches!(chunking.index, ChunkIndex::BTree1) {
                    return Err(refusal("the index of its chunks is not a version 1 B-tree"));
                }
                chunking.shape.clone()
            }
            (Layout::Contiguous { .. }, Some(chunk))
                if dataset.storage() == Storage::Contiguous && dataset.filters().is_empty() =>
            {
                alloc::vec![chunk]
            }
            (Layout::Chunked(_), _) => return Err(refusal("it has reached its maximum size")),
            _ => return Err(refusal(format_args!("its storage is {}, of a fixed size", dataset.storage()))),
        };
        let is_extendable = is_extendable && dataset.storage() == Storage::Chunked;
        if !is_extendable {
            maximum = alloc::vec![None];
        }
        let filters =
            filter::for_writing(dataset.filters(), sample).map_err(|error| refusal(error.message()))?;
        let mut fill = alloc::vec![0; sample.size()];
        dataset.fill(&mut fill)?;
        let form = Form { sample, is_big_endian, shape, chunk, filters, fill, base: 0, per_frame: 1 };
        Ok(Self { dataset, form, maximum, is_extendable })
    }

    fn length(&self) -> u64 {
        self.form.shape.first().copied().unwrap_or(0)
    }

    /// Where its header has its size and the root of its index, if each can be overwritten there.
    fn slots(&self) -> Option<(CountField, Slot)> {
        let (header, store) = (&self.dataset.header, self.dataset.file.store());
        let slot = |kind, position: fn(&[u8]) -> Option<u64>, width| {
            let message = header.find(kind).filter(|message| message.flags & flag::SHARED == 0)?;
            let block = header.blocks.get(message.block)?;
            let start = Address(block.cursor().offset() - store.base);
            let (range, body) = (start..start.plus(block.bytes().len() as u64), header.body(message).ok()?);
            let position = message.position + position(body.rest())?;
            Some(Slot::field(range, header.form().has_checksums(), position, width))
        };
        let size = slot(MessageType::DATASPACE, dataspace::shape_position, store.sizes.length)?;
        let root = slot(MessageType::LAYOUT, layout::root_position, store.sizes.address)?;
        let count_field = size_field(size, &self.form, self.maximum.first().copied().flatten());
        (self.is_extendable && root.sector().is_some()).then_some((count_field, root))
    }

    fn resume(self, root: Slot, ranks: NodeRanks) -> Result<Resumed> {
        let (store, geometry) = (self.dataset.file.store(), self.form.geometry()?);
        let (length, step_bytes) = (self.length(), self.form.step_bytes());
        let thickness = geometry.chunk.first().copied().unwrap_or(1);
        let fits = geometry.grid.shape().first().is_some_and(|&most| length / thickness < most / 2);
        ensure!(fits, InvalidRequest, "the dataset is too large for any file");
        let settled = length / thickness * thickness;
        let (next, capacity) = (geometry.first_chunk_at(settled * step_bytes), node_capacity(ranks)?);

        let mut rest = store.budget.buffer((length - settled) * step_bytes, "a band of chunks")?;
        let others = self.form.shape.iter().skip(1).map(|&size| 0..size);
        self.dataset
            .read_as_stored(&Region::new(core::iter::once(settled..length).chain(others)), &mut rest)?;
        let (index, contiguous) = match self.dataset.info.layout {
            Layout::Contiguous { address: Some(address), size } => {
                let bytes = length * step_bytes;
                ensure!(
                    size.is_none_or(|size| size >= bytes),
                    Damaged,
                    "damaged dataset: it stores too little"
                );
                store.locate(address, bytes, "dataset")?;
                (Index::new(1, capacity), Some((address, next)))
            }
            Layout::Chunked(ref chunking) => {
                (rightmost_path::find(store, chunking.address, &geometry, capacity, next)?, None)
            }
            _ => (rightmost_path::find(store, None, &geometry, capacity, next)?, None),
        };
        let series = Series::new(self.form, index, settled * step_bytes, root, &store.budget)?;
        Ok(Resumed { series, contiguous, rest })
    }
}

impl Resumed {
    fn complete(self, disk: &mut Disk<'_>) -> Result<Series> {
        let Self { mut series, contiguous, rest } = self;
        if let Some((start, count)) = contiguous {
            let size = series.geometry.chunk_bytes();
            for number in 0..count {
                series.index.push(disk, &series.geometry, start.plus(number * size), size as u32)?;
            }
        }
        series.write_stored(disk, &rest, 0)?;
        Ok(series)
    }
}

impl Counter<'_> {
    /// Has `take` look at it as a sector would hold it.
    fn with_integers<T>(&self, take: impl FnOnce(&Integers<'_>) -> T) -> Result<T> {
        let Self { dataset, values, counts_frames } = self;
        dataset.locating(|| {
            check_changeable(dataset)?;
            let (sample, is_big_endian) = plain_numbers(dataset)?;
            let (shape, count) = (dataset.shape(), values.len() as u64);
            let is_plain = matches!(dataset.storage(), Storage::Contiguous | Storage::Compact)
                && dataset.filters().is_empty()
                && !sample.is_float()
                && (dataset.element_count() == count || matches!(shape, &[old] if old < count));
            if !is_plain {
                return Err(refusal("it is not a plain list of integers"));
            }
            let mut stored = alloc::vec![0; dataset.unfiltered_bytes() as usize];
            dataset.read_as_stored(&Region::whole(shape), &mut stored)?;
            let counts_frames = *counts_frames;
            Ok(take(&Integers { sample, is_big_endian, shape, stored: &stored, values, counts_frames }))
        })
    }

    /// The slot of its count of frames, if nothing else in it is to change.
    fn count_field(&self) -> Result<Option<CountField>> {
        let Layout::Contiguous { address: Some(address), .. } = self.dataset.info.layout else {
            return Ok(None);
        };
        let is_steady = self.counts_frames && self.dataset.element_count() == self.values.len() as u64;
        self.with_integers(|integers| integers.count_fields(address).last().filter(|_| is_steady))
    }
}

/// What a commit changes: the count fields, the slot of each index's root, and the windows that hold them all.
type Slots = (Vec<CountField>, Vec<Slot>, Vec<Window>);

/// The slots that the file has, if one write can change all their count fields.
fn slots_in_place(
    store: &Store<'_>,
    found: &[GrowableDataset<'_, '_>],
    counters: &[Counter<'_>],
) -> Result<Option<Slots>> {
    let slots: Option<(Vec<_>, Vec<_>)> = found.iter().map(GrowableDataset::slots).collect();
    let counts = counters.iter().map(Counter::count_field).collect::<Result<Option<Vec<_>>>>()?;
    let Some(((mut count_fields, roots), counts)) = slots.zip(counts) else { return Ok(None) };
    count_fields.extend(counts);
    count_fields.sort_by_key(|count_field| count_field.slot.address);
    let (Some(first), Some(last)) = (count_fields.first(), count_fields.last()) else { return Ok(None) };
    // The write covers what lies between them too, so nothing else may.
    let are_together = count_fields.array_windows().all(|[a, b]| a.slot.block.end == b.slot.block.start)
        && count_fields
            .iter()
            .all(|count_field| count_field.slot.sector().is_some_and(|it| Some(it) == first.slot.sector()));
    if !are_together {
        return Ok(None);
    }
    let read = |start: Address, end: Address| {
        store
            .fetch(start, end.0 - start.0, "object header")
            .map(|block| Window::new(start, block.bytes().to_vec()))
    };
    let mut windows = alloc::vec![read(first.slot.block.start, last.slot.block.end)?];
    for root in &roots {
        if !windows.iter().any(|window| window.holds(root)) {
            windows.push(read(root.block.start, root.block.end)?);
        }
    }
    Ok(Some((count_fields, roots, windows)))
}

/// Writes a new sector for all of them, and notes how their headers must change.
fn slots_in_new_sector(
    appender: &mut Appender<'_>,
    found: &[GrowableDataset<'_, '_>],
    counters: &[Counter<'_>],
    hand_overs: &mut Vec<HandOver>,
) -> Result<Slots> {
    let output = &mut appender.writer().output;
    let (mut sector, mut roots) = (Sector::reserve(output)?, Vec::new());
    let mut hand_over = |dataset: &Dataset<'_>, continuation: Continuation| {
        let (object, path) = (dataset.address, dataset.path.clone());
        ensure!(hand_overs.iter().all(|it| it.object != object), Damaged, "one dataset is two of its parts");
        hand_overs.push(HandOver { object, path, kinds: &sector::MESSAGES, continuation });
        Ok(())
    };
    for counter in counters {
        let header = counter.dataset.header.form();
        hand_over(
            &counter.dataset,
            counter.with_integers(|integers| sector.add_integers(header, integers))?,
        )?;
    }
    for GrowableDataset { dataset, form, maximum, .. } in found {
        let (block, root) = sector.add_series(dataset.header.form(), form, maximum)?;
        hand_over(dataset, block)?;
        roots.push(root);
    }
    let (window, count_fields) = sector.write(output)?;
    Ok((count_fields, roots, alloc::vec![window]))
}

impl<'s> Members<'s> {
    /// The frames and then the positions, if they agree and can grow.
    fn find(&self) -> Result<Vec<GrowableDataset<'_, 's>>> {
        let Self { frames, per_frame, positions, conversion, .. } = self;
        let mut found =
            frames.locating(|| GrowableDataset::of(frames, conversion.map(|[chunk, _]| chunk)))?;
        found.form.per_frame = *per_frame;
        frames.locating(|| found.form.geometry())?;
        ensure!(found.length().is_multiple_of(*per_frame), Damaged, "it does not hold whole frames");
        let count = found.length() / per_frame;
        let positions = positions.iter().map(|dataset| {
            dataset.locating(|| {
                let mut found = GrowableDataset::of(dataset, conversion.map(|[_, chunk]| chunk))?;
                if !matches!((found.form.sample, dataset.shape()), (SampleType::F32 | SampleType::F64, [_])) {
                    return Err(refusal("it is not a list of floats"));
                }
                let first = found.length().checked_sub(count);
                found.form.base =
                    first.ok_or_else(|| refusal("it has fewer positions than there are frames"))?;
                found.form.geometry()?;
                Ok(found)
            })
        });
        core::iter::once(Ok(found)).chain(positions).collect()
    }
}

impl<'s> Recording<'s> {
    /// Resumes recording into `members`. The first commit also makes the changes that `appender` holds.
    pub fn resume(mut appender: Appender<'s>, members: &Members<'s>) -> Result<Self> {
        let (file, ranks, found) = (appender.file().clone(), appender.writer().ranks, members.find()?);
        // A header that the appender rewrites does not stay as it was read.
        let is_settled = found.iter().all(|found| !appender.changes(found.dataset.address));
        let mut hand_overs = Vec::new();
        let (count_fields, roots, windows) = match slots_in_place(file.store(), &found, &members.counters)? {
            Some(slots) if is_settled => slots,
            _ => slots_in_new_sector(&mut appender, &found, &members.counters, &mut hand_overs)?,
        };
        let resumed = found.into_iter().zip(roots).map(|(found, root)| {
            let dataset = found.dataset;
            dataset.locating(|| found.resume(root, ranks))
        });
        let resumed = resumed.collect::<Result<Vec<_>>>()?;

        let (mut disk, change) = Change::of(appender.plan(hand_overs)?)?;
        let mut series = resumed.into_iter().map(|resumed| resumed.complete(&mut disk));
        let frames = series.next().ok_or_else(|| error!(InvalidRequest, "a recording needs frames"))??;
        let datasets = Datasets { frames, positions: series.next().transpose()?, count_fields, windows };
        let first_commit = (!change.is_empty()).then_some(FirstCommit::Convert(change));
        Ok(Self::new(disk, datasets.into(), first_commit, file.budget().clone()))
    }
}
