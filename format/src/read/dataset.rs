//! A dataset: what it is, and the calls that read it.

use alloc::boxed::Box;
use alloc::sync::Arc;
use alloc::vec::Vec;
use core::fmt;
use core::ops::Deref;

use super::Object;
use super::chunks::{Cache, Chunks, ReadMode};
use super::elsewhere::{self, Sources};
use super::view::View;
use crate::base::checked::part_mut;
use crate::disk::fields::Cursor;
use crate::message::MessageType;
use crate::message::dataspace::Dataspace;
use crate::message::datatype::{Class, Datatype};
use crate::message::elements::unsupported_type;
use crate::message::layout::{Chunking, Layout};
use crate::message::number::NumberFormat;
use crate::structure::pipeline;
use crate::types::region::volume;
use crate::types::sample::check_room;
use crate::{ElementType, Filter, Region, Result, Sample, Value, error, filter};

/// How a dataset's elements are stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Storage {
    /// In the dataset's header.
    Compact,
    /// In one block.
    Contiguous,
    /// In chunks of one shape, which may be compressed.
    Chunked,
    /// Raw, in other files, which need a [`Resolver`](crate::Resolver).
    External,
    /// In other datasets. Those in other files need a [`Resolver`](crate::Resolver).
    Virtual,
}

impl Storage {
    /// Its name in listings, such as `chunked`.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Compact => "compact",
            Self::Contiguous => "contiguous",
            Self::Chunked => "chunked",
            Self::External => "external",
            Self::Virtual => "virtual",
        }
    }
}

impl fmt::Display for Storage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// An [`Object`] that holds an array. Clones are cheap.
///
/// It opens even if its elements cannot be read, so that it can be described.
///
/// With the feature `std`, a compressed chunk of which a read takes only a part is kept for the next reads,
/// so a loop over frames or rows decodes it once. That memory counts against the file's limit, and is given
/// up when anything else needs it, or when the last clone is dropped.
///
/// ```
/// use h5img_format::{DatasetSpec, File, Region, SampleType, Writer};
///
/// let mut bytes = Vec::new();
/// let mut writer = Writer::new(&mut bytes);
/// writer.write_dataset("/grid", &DatasetSpec::new(SampleType::U8, &[2, 3]), &[1_u8, 2, 3, 4, 5, 6])?;
/// writer.finish()?;
///
/// let mut last_column = [0_u16; 2];
/// File::new(&bytes)?.dataset("/grid")?.read_into(&Region::new([0..2, 2..3]), &mut last_column)?;
/// assert_eq!(last_column, [3, 6]);
/// # Ok::<(), h5img_format::Error>(())
/// ```
#[derive(Clone)]
pub struct Dataset<'s> {
    object: Object<'s>,
    pub(crate) info: Arc<Info>,
}

pub(crate) struct Info {
    pub space: Dataspace,
    pub datatype: Datatype,
    pub layout: Layout,
    pub filters: Vec<Filter>,
    /// What is kept from one read to the next, if there are filters to undo.
    pub(super) cache: Option<Arc<Cache>>,
    /// What it is made of, if it is virtual. It can be described even if that is not known.
    pub(super) sources: Option<Result<Sources>>,
    /// What it is made from, if it is a view. The layout is then that of its source.
    pub(super) view: Option<Box<View>>,
}

impl<'s> Deref for Dataset<'s> {
    type Target = Object<'s>;

    fn deref(&self) -> &Object<'s> {
        &self.object
    }
}

impl Info {
    fn read(object: &Object<'_>) -> Result<Self> {
        fn required<T>(
            object: &Object<'_>,
            kind: MessageType,
            decode: fn(Cursor<'_>) -> Result<T>,
        ) -> Result<T> {
            let missing = || error!(Damaged, "damaged dataset: it has no {}", kind.name());
            object
                .message(kind, decode)?
                .ok_or_else(|| missing().at(object.file.store().offset(object.address)))
        }
        let mut info = Self {
            space: required(object, MessageType::DATASPACE, Dataspace::decode)?,
            datatype: required(object, MessageType::DATATYPE, Datatype::decode)?,
            layout: required(object, MessageType::LAYOUT, Layout::decode)?,
            filters: object.message(MessageType::PIPELINE, pipeline::decode)?.unwrap_or_default(),
            cache: None,
            sources: None,
            view: None,
        };
        if elsewhere::IS_BUILT
            && let Layout::Virtual(heap_id) = &info.layout
        {
            info.sources = match Sources::read(object, heap_id, &mut info.space.shape) {
                // The storage may do better next time.
                Err(error) if error.kind() == crate::ErrorKind::Io => return Err(error),
                sources => Some(sources),
            };
        }
        // If it is being recorded, what was kept of the file may be older than its header.
        if info.space.can_grow() {
            object.file.store().refresh();
        }
        info.filters.iter_mut().for_each(|filter| filter.bind(&object.file.0.codecs));
        info.cache = (crate::resources::reclaim::HAS_CACHES && !info.filters.is_empty()).then(Arc::default);
        Ok(info)
    }
}

impl<'s> Dataset<'s> {
    pub(super) fn new(object: Object<'s>) -> Result<Self> {
        let read = || object.locating(|| Info::read(&object)).map(Arc::new);
        Ok(Self { info: object.stack.clone().map_or_else(read, Ok)?, object })
    }

    pub(super) fn with_info(object: Object<'s>, info: Arc<Info>) -> Self {
        Self { object, info }
    }

    /// The reader of its chunks, given the `chunking` of its layout.
    pub(super) fn chunks<'a>(&'a self, chunking: &'a Chunking) -> Result<Chunks<'a>> {
        let Info { space, datatype, filters, cache, .. } = &*self.info;
        Chunks::new(self.file.store(), space, datatype.size, chunking, filters, cache.as_ref())
    }

    /// Its size in each dimension, slowest first. Empty for a scalar, and `[0]` for a null dataspace.
    pub fn shape(&self) -> &[u64] {
        &self.info.space.shape
    }

    /// Whether its dataspace is null: it has a type, but neither a shape nor elements.
    pub fn is_null(&self) -> bool {
        self.info.space.is_null
    }

    /// The product of its shape, or `u64::MAX` if that is more.
    pub fn element_count(&self) -> u64 {
        volume(self.shape())
    }

    /// The type of its elements.
    pub fn element_type(&self) -> ElementType {
        self.info.datatype.element_type()
    }

    /// How its elements are stored.
    pub fn storage(&self) -> Storage {
        if let Some(source) = self.source() {
            return source.storage();
        }
        match self.info.layout {
            _ if self.header.find(MessageType::EXTERNAL_FILES).is_some() => Storage::External,
            Layout::Compact(_) => Storage::Compact,
            Layout::Contiguous { .. } => Storage::Contiguous,
            Layout::Chunked(_) => Storage::Chunked,
            Layout::Virtual(_) => Storage::Virtual,
        }
    }

    /// The shape of its chunks, if it has them.
    pub fn chunk_shape(&self) -> Option<&[u64]> {
        match &self.info.layout {
            Layout::Chunked(chunking) => Some(&chunking.shape),
            _ => self.view().filter(|_| self.storage() == Storage::Chunked).map(|view| &view.block[..]),
        }
    }

    /// The filters that its chunks were written through, in that order.
    pub fn filters(&self) -> &[Filter] {
        &self.info.filters
    }

    /// The bytes that its elements would take in the file if all were written, without filters.
    pub fn unfiltered_bytes(&self) -> u64 {
        self.element_count().saturating_mul(self.info.datatype.size)
    }

    /// The bytes that its elements take in the file. This reads the whole index of its chunks.
    pub fn stored_bytes(&self) -> Result<u64> {
        match &self.info.layout {
            Layout::Compact(_) | Layout::Contiguous { address: Some(_), .. } => Ok(self.unfiltered_bytes()),
            Layout::Chunked(chunking) => self.locating(|| self.chunks(chunking)?.stored_bytes()),
            _ => self.source().map_or(Ok(0), |source| source.stored_bytes()),
        }
    }

    /// Checks that this build supports its type, its filters and its storage. The error names what it lacks.
    pub fn check_supported(&self) -> Result<()> {
        let mut stored = self.clone();
        while let Some(source) = stored.source() {
            stored = source;
        }
        self.locating(|| {
            stored.check_elsewhere()?;
            if let Class::Other(_) = self.info.datatype.class {
                return Err(unsupported_type(self.element_type()));
            }
            stored.check_filters()
        })
    }

    /// A writer that lacks an optional filter skips it, so only the chunks can tell whether it is needed.
    fn check_filters(&self) -> Result<()> {
        let filters = self.filters();
        let Err(lacking) = filter::check_supported(filters, |_, _| false) else { return Ok(()) };
        let Layout::Chunked(chunking) = &self.info.layout else { return Err(lacking) };
        filter::check_supported(filters, |_, filter| filter.optional)?;
        self.chunks(chunking)?.check_applied_filters()
    }

    /// Why some of its samples may not be those that were written, if its filters give cause.
    ///
    /// Szip on samples of 32 or 64 bits does not store the last few bytes of a chunk that scale-offset or
    /// another filter has packed. They read as zero bits, where libhdf5 reads whatever its memory held.
    pub fn filter_warning(&self) -> Option<&str> {
        filter::may_lose_bytes(self.filters()).then_some(
            "szip drops the last few bytes of a chunk that another filter has packed, \
             so the last samples of each chunk may be wrong",
        )
    }

    /// All its samples, converted as [`Sample::from_number`] does. They must fit the memory limit.
    pub fn read<T: Sample>(&self) -> Result<Vec<T>> {
        self.read_region(&Region::whole(self.shape()))
    }

    /// The samples of `region`, converted as [`Sample::from_number`] does. They must fit the memory limit.
    pub fn read_region<T: Sample>(&self, region: &Region) -> Result<Vec<T>> {
        let mut samples =
            self.locating(|| self.file.budget().vec(self.samples_in(region)?.1, "the samples"))?;
        self.read_into(region, &mut samples)?;
        Ok(samples)
    }

    /// Fills `out` with the samples of `region`, touching only the chunks that it needs.
    pub fn read_into<T: Sample>(&self, region: &Region, mut out: &mut [T]) -> Result<()> {
        self.locating(|| {
            let (format, count) = self.samples_in(region)?;
            check_room(out.len(), count, "samples")?;
            if format.sample == T::TYPE {
                return self.read_bytes(region, bytemuck::cast_slice_mut(out));
            }
            self.for_each_band(region, |bytes| {
                format.sample.convert(
                    bytes,
                    out.split_off_mut(..bytes.len() / format.sample.size()).unwrap_or_default(),
                )
            })
        })
    }

    /// Fills `out` with the samples of `region`, in their own type and the machine's byte order.
    pub fn read_bytes(&self, region: &Region, out: &mut [u8]) -> Result<()> {
        self.read_bytes_with(region, out, ReadMode::Fast)
    }

    pub(super) fn read_bytes_with(&self, region: &Region, out: &mut [u8], mode: ReadMode) -> Result<()> {
        self.locating(|| {
            let (format, count) = self.samples_in(region)?;
            let bytes = count.saturating_mul(format.sample.size() as u64);
            check_room(out.len(), bytes, "bytes")?;
            self.read_stored(region, part_mut(out, ..count as usize * format.size)?, mode)?;
            format.unpack(out);
            Ok(())
        })
    }

    /// The same dataset and the same kept chunks, [through](Object::through) another account of work.
    #[doc(hidden)]
    #[must_use]
    pub fn read_through(&self, file: &super::File<'s>) -> Self {
        Self { object: self.object.through(file), info: self.info.clone() }
    }

    /// Says that its frames will all be read, in order, through this handle or its clones.
    ///
    /// The chunks that frames share are then kept from the first read on, however many they are, within the
    /// memory limit. Where a frame has too few chunks for all threads, those of the next frames are read and
    /// decoded beside them. No result changes. It does nothing without the feature `std`.
    pub fn advise_sequential(&self) {
        self.info.cache.iter().for_each(|cache| cache.set_sequential());
    }

    /// All its samples without a copy, if they lie ready in a slice or a map: contiguous, unfiltered and in
    /// the machine's byte order. They need not be aligned.
    pub fn lend_bytes(&self) -> Option<&[u8]> {
        let is_native = self.info.datatype.numbers()?.0.is_native();
        let Layout::Contiguous { address: Some(address), size } = self.info.layout else { return None };
        let bytes = self.unfiltered_bytes();
        self.file
            .store()
            .lend(address, bytes)
            .filter(|_| is_native && !self.is_elsewhere() && size.is_none_or(|size| size >= bytes))
    }

    /// All its elements, whether numbers, strings or references. They must fit the memory limit, and count as
    /// metadata against the work limit: [`read`](Self::read) is for large arrays.
    pub fn value(&self) -> Result<Value> {
        self.locating(|| {
            self.check_supported()?;
            let store = self.file.store();
            let mut stored = store.budget.buffer(self.unfiltered_bytes(), "a value")?;
            store.spend(self.unfiltered_bytes())?;
            self.read_stored(&Region::whole(self.shape()), &mut stored, ReadMode::Fast)?;
            let elements = Cursor::new(&stored, store.offset(self.address), store.sizes, "dataset");
            Value::decode(store, self.info.datatype, self.shape(), elements)
        })
    }

    /// The format of its samples, and how many `region` holds.
    pub(super) fn samples_in(&self, region: &Region) -> Result<(NumberFormat, u64)> {
        let element = self.element_type();
        let (format, parts) = self.info.datatype.numbers().ok_or_else(|| match element {
            ElementType::Other(_) => unsupported_type(element),
            _ => error!(Unsupported, "its elements are of type {element}, not numbers"),
        })?;
        region.check_within(self.shape())?;
        Ok((format, region.element_count().saturating_mul(parts)))
    }
}

impl fmt::Debug for Dataset<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Dataset({:?}, {:?}, {})", self.path, self.shape(), self.element_type())
    }
}
