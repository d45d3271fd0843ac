//! Views: datasets of plain numbers that are made, as they are read, from the elements of another.

use alloc::boxed::Box;
use alloc::sync::Arc;
use alloc::vec::Vec;

use super::Dataset;
use super::chunks::ReadMode;
use super::dataset::Info;
use crate::base::checked::{copy, part_mut, split_mut};
use crate::base::target::HAS_ROOM;
use crate::disk::fields::Cursor;
use crate::message::MessageType;
use crate::message::composite::{Composite, Member};
use crate::message::dataspace::Dataspace;
use crate::message::datatype::{Class, Datatype};
use crate::message::layout::Layout;
use crate::message::number::NumberFormat;
use crate::types::region::{run, run_mut, volume};
use crate::{Region, Result, SampleType};

/// Elements are converted in pieces of up to this size, unless one element is larger.
const MOST_PIECE_BYTES: u64 = 32 << 20;
/// Nor does a piece take more than this share of the memory limit.
const MEMORY_SHARE: u64 = 8;
/// Arrays of arrays are followed this deep.
const MOST_NESTING: usize = 4;
const WHAT: &str = "its elements";

/// Fills its second argument from the whole elements in its first.
type Convert = Box<dyn Fn(&[u8], &mut [u8]) + Send + Sync>;

/// How the elements of a view come from those of its source.
pub(super) struct View {
    source: Arc<Info>,
    /// The view's shape is the source's, and then that of what each element becomes.
    source_rank: usize,
    /// The smallest box that is read at no loss: a chunk, or else one element of the source.
    pub block: Vec<u64>,
    /// `None` if the bytes stay as they are.
    convert: Option<Convert>,
    is_color: bool,
}

impl<'s> Dataset<'s> {
    /// The same data as plain numbers, if its type is made of them; otherwise the dataset itself.
    ///
    /// An array type adds its dimensions to the shape, and a compound of colours adds one, in the order red,
    /// green, blue, alpha. A bit field is unsigned, and any compound of a real and an imaginary part is complex.
    #[doc(hidden)]
    pub fn unfolded(&self) -> Result<Self> {
        let mut view = None;
        if HAS_ROOM && self.view().is_none() && matches!(self.info.datatype.class, Class::Other(_)) {
            view = self.locating(|| self.message(MessageType::DATATYPE, |fields| self.unfold(fields)))?;
        }
        Ok(view.flatten().unwrap_or_else(|| self.clone()))
    }

    /// Whether it was [unfolded](Self::unfolded) from a compound of colours, which are its last dimension.
    #[doc(hidden)]
    pub fn has_named_colors(&self) -> bool {
        self.view().is_some_and(|view| view.is_color)
    }

    /// Whether reading a part of a block costs as much as reading it all.
    #[doc(hidden)]
    pub fn is_read_in_blocks(&self) -> bool {
        !self.filters().is_empty() || self.view().is_some()
    }

    /// A dataset of the same shape, whose elements `convert` makes from this one's samples.
    #[doc(hidden)]
    #[must_use]
    pub fn mapped(
        &self,
        sample: SampleType,
        convert: impl Fn(&[u8], &mut [u8]) + Send + Sync + 'static,
    ) -> Self {
        self.viewed(&[], number(NumberFormat::native(sample)), Some(Box::new(convert)), false)
    }

    pub(super) fn view(&self) -> Option<&View> {
        self.info.view.as_deref().filter(|_| HAS_ROOM)
    }

    /// The dataset that it is a view of.
    pub(super) fn source(&self) -> Option<Self> {
        self.view().map(|view| Self::with_info((**self).clone(), view.source.clone()))
    }

    fn unfold(&self, mut fields: Cursor<'_>) -> Result<Option<Self>> {
        let mut dataset = self.clone();
        for _ in 0..MOST_NESTING {
            let size = dataset.info.datatype.size as usize;
            dataset = match Composite::decode(fields)? {
                None => break,
                Some(Composite::Array(shape, items)) => {
                    fields = items;
                    let array = dataset.viewed(&shape, Datatype::decode(fields.clone())?, None, false);
                    if array.info.datatype.numbers().is_some() {
                        return Ok(Some(array));
                    }
                    array
                }
                Some(Composite::Bitfield(bits)) => {
                    return Ok(Some(dataset.viewed(&[], number(bits), None, false)));
                }
                Some(Composite::Color(members)) => return Ok(dataset.of_members(size, members, true)),
                Some(Composite::Complex(members)) => return Ok(dataset.of_members(size, members, false)),
            };
        }
        Ok(None)
    }

    /// A view of the `members` of compounds of `size` bytes, all in the byte order of the first.
    fn of_members(&self, size: usize, members: Vec<Member>, is_color: bool) -> Option<Self> {
        let (format, count) = (members.first()?.format, [members.len() as u64]);
        let convert = move |stored: &[u8], out: &mut [u8]| {
            for (place, member) in members.iter().enumerate() {
                let is_swapped = member.format.is_swapped_from(format) == Some(true);
                for byte in 0..format.size {
                    let from = member.offset + if is_swapped { format.size - 1 - byte } else { byte };
                    let slots = out.iter_mut().skip(place * format.size + byte);
                    let pairs = slots.step_by(members.len() * format.size).zip(stored.chunks_exact(size));
                    pairs.for_each(|(slot, element)| *slot = element.get(from).copied().unwrap_or(0));
                }
            }
        };
        let pair = Datatype { size: 2 * format.size as u64, class: Class::Complex(format) };
        let (inner, datatype) = if is_color { (&count[..], number(format)) } else { (&[][..], pair) };
        Some(self.viewed(inner, datatype, Some(Box::new(convert)), is_color))
    }

    /// A view in which each element has become an array of the shape `inner`.
    fn viewed(&self, inner: &[u64], datatype: Datatype, convert: Option<Convert>, is_color: bool) -> Self {
        let (source, source_rank) = (self.info.clone(), self.shape().len());
        let outer = (0..source_rank).map(|axis| self.chunk_size(axis));
        let block = outer.chain(inner.iter().copied()).collect();
        let info = Info {
            space: Dataspace {
                shape: [self.shape(), inner].concat(),
                maximum: Vec::new(),
                is_null: self.is_null(),
            },
            datatype,
            layout: Layout::Contiguous { address: None, size: None },
            filters: source.filters.clone(),
            cache: source.cache.clone(),
            sources: None,
            view: Some(Box::new(View { source, source_rank, block, convert, is_color })),
        };
        Self::with_info((**self).clone(), Arc::new(info))
    }
}

fn number(format: NumberFormat) -> Datatype {
    Datatype { size: format.size as u64, class: Class::Number(format) }
}

impl View {
    /// The elements of the source that `region` is made from.
    pub fn in_source(&self, region: &Region) -> Region {
        Region::new(region.ranges().take(self.source_rank))
    }

    /// Fills `out` with `region` of `owner`, whose view this is, as if the file stored it.
    pub fn read(&self, owner: &Dataset<'_>, region: &Region, out: &mut [u8], mode: ReadMode) -> Result<()> {
        let source = Dataset::with_info((**owner).clone(), self.source.clone());
        let (store, outer, size) = (owner.file.store(), self.in_source(region), owner.info.datatype.size);
        let inner = owner.shape().get(self.source_rank..).unwrap_or_default();
        let whole = Region::new(outer.ranges().chain(inner.iter().map(|&size| 0..size)));
        let is_whole = whole.shape() == region.shape();
        if out.is_empty() || is_whole && self.convert.is_none() {
            return source.read_stored(&outer, out, mode);
        }

        let samples =
            source.info.datatype.numbers().map(|(format, parts)| parts * format.sample.size() as u64);
        let source_bytes = outer.element_count().saturating_mul(samples.unwrap_or(self.source.datatype.size));
        let most = MOST_PIECE_BYTES.min(store.budget.limits().max_memory() / MEMORY_SHARE);
        if source_bytes > most
            && let Some(axis) = outer.shape().iter().position(|&length| length > 1)
        {
            let (mut first, mut second) = (region.clone(), region.clone());
            let half = *part_mut(&mut first.count, axis)? / 2;
            *part_mut(&mut first.count, axis)? = half;
            *part_mut(&mut second.count, axis)? -= half;
            *part_mut(&mut second.start, axis)? += half;
            let (before, after) = split_mut(out, (first.element_count() * size) as usize)?;
            self.read(owner, &first, before, mode)?;
            return self.read(owner, &second, after, mode);
        }

        // What is read beyond the output is work that the file must account for.
        store.work.spend(source_bytes.saturating_sub(out.len() as u64), WHAT)?;
        let mut elements = store.budget.buffer(source_bytes, WHAT)?;
        match samples {
            Some(_) => source.read_bytes_with(&outer, &mut elements, mode)?,
            None => source.read_stored(&outer, &mut elements, mode)?,
        }
        if let Some(convert) = &self.convert {
            if is_whole {
                convert(&elements, out);
                return Ok(());
            }
            let mut converted = store.budget.buffer(volume(whole.shape()).saturating_mul(size), WHAT)?;
            convert(&elements, &mut converted);
            elements = converted;
        }
        region.for_each_run(&whole, region, |from, to, length| {
            copy(run_mut(out, to, length, size)?, run(&elements, from, length, size)?)
        })
    }
}
