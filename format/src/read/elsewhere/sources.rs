//! The sources of a virtual dataset: which they are, how far they make it reach, and opening them.

use alloc::string::{String, ToString};
use alloc::sync::Arc;
use alloc::vec::Vec;
use core::ops::Range;
use core::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::grid::{Axis, Grid};
use crate::disk::fields::Address;
use crate::message::dataspace::Dataspace;
use crate::message::layout::Layout;
use crate::message::mappings::{Mappings, SourceName};
use crate::object::header::ObjectHeader;
use crate::read::dataset::Info;
use crate::read::{Dataset, Group, Object};
use crate::resources::reclaim::{Guarded, HAS_CACHES};
use crate::{Error, ErrorKind, Escaped, Lease, Link, LinkTarget, ObjectPath, Region, Result, ensure, error};

/// A source may be virtual itself, to this depth. A loop ends here too.
const MOST_NESTING: u8 = 8;
/// This many sources stay open from one read to the next, with the chunks that they keep.
const MOST_KEPT: usize = 16;
const WHAT: &str = "a virtual dataset's mappings";

/// What a virtual dataset is made of. Where mappings overlap, the later one counts.
pub(crate) struct Sources {
    pub(super) mappings: Vec<Mapping>,
    kept: Guarded<Vec<Kept>>,
    is_checked: AtomicBool,
    _lease: Lease,
}

pub(super) struct Mapping {
    /// `None` for the virtual dataset's own file.
    file: Option<SourceName>,
    dataset: SourceName,
    /// Whether each block of the target has a source of its own.
    is_pattern: bool,
    /// What is taken from the source; `None` for all of it.
    source: Option<Grid>,
    target: Grid,
}

/// The names of a source's file and of its dataset.
type Names = (Option<Vec<u8>>, Vec<u8>);

/// An open source, without the file that would tie it to a lifetime.
#[derive(Clone)]
struct Kept {
    names: Names,
    file: Option<u32>,
    address: Address,
    header: Arc<ObjectHeader>,
    info: Arc<Info>,
}

/// One source, and two grids with the same number of elements.
pub(super) struct Piece<'s> {
    pub dataset: Dataset<'s>,
    pub source: Grid,
    pub target: Grid,
}

impl Mapping {
    fn names(&self, block: u64) -> Names {
        let block = block.to_string();
        (self.file.as_ref().map(|file| file.expand(block.as_bytes())), self.dataset.expand(block.as_bytes()))
    }

    /// The numbers of its sources that have elements in `region`.
    fn blocks_in(&self, region: &Region) -> Range<u64> {
        let mut blocks = 0..1;
        for (axis, places) in self.target.0.iter().zip(self.target.places_in(region)) {
            if places.is_empty() {
                return 0..0;
            } else if self.is_pattern && axis.is_unlimited() {
                blocks = places.start / axis.block()..places.end.div_ceil(axis.block());
            }
        }
        blocks
    }

    /// What it takes from a source of this shape, and the length that an unlimited axis comes to.
    fn taken_from(&self, shape: &[u64]) -> (Grid, Option<u64>) {
        let Some(grid) = &self.source else { return (Grid::whole(shape), None) };
        let length = grid.unlimited_axis().and_then(|(at, axis)| Some(axis.places_before(*shape.get(at)?)));
        (grid.cut_to(length.unwrap_or(0)), length)
    }
}

impl Sources {
    fn new(mappings: Vec<Mapping>, lease: Lease) -> Self {
        Self { mappings, kept: Guarded::default(), is_checked: AtomicBool::new(false), _lease: lease }
    }

    /// Reads the mappings of `object`. Where they are unlimited, its sources decide its `shape`.
    pub fn read(object: &Object<'_>, heap_id: &[u8], shape: &mut [u64]) -> Result<Self> {
        let object = &object.metered();
        let stored = Mappings::read(object.file.store(), heap_id)?;
        if !object.file.follows_links() && stored.list.iter().any(|mapping| mapping.file.is_some()) {
            // The full refusal is long, and is made when it is needed.
            return Err(error!(Unsupported(OtherFile), "its sources are in other files"));
        }
        let (mut mappings, mut lease) = (Vec::new(), stored.lease);
        for it in &stored.list {
            lease.grow((2 * size_of::<Mapping>() + shape.len() * size_of::<Axis>()) as u64, WHAT)?;
            object.file.store().spend(it.name_bytes())?;
            let target = Grid::new(&it.target)?.unwrap_or_else(|| Grid::whole(shape));
            if target.0.iter().any(|axis| axis.length == 0) {
                continue;
            }
            let source = Grid::new(&it.source)?;
            let is_pattern = it.dataset.is_pattern() || it.file.as_ref().is_some_and(SourceName::is_pattern);
            let unlimited = |grid: &Grid| grid.0.iter().filter(|axis| axis.is_unlimited()).count();
            let grows = usize::from(is_pattern) + source.as_ref().map_or(0, unlimited);
            let fits = target.0.len() == shape.len() && grows <= 1 && grows == unlimited(&target);
            ensure!(fits, Damaged, "damaged virtual dataset: a selection does not fit it");
            mappings.push(Mapping {
                file: it.file.clone(),
                dataset: it.dataset.clone(),
                is_pattern,
                source,
                target,
            });
        }
        let sources = Self::new(mappings, lease);
        sources.measure(object, shape)?;
        Ok(sources)
    }

    /// An unlimited dimension ends with the last element that any source has, as it does in libhdf5.
    fn measure(&self, object: &Object<'_>, shape: &mut [u64]) -> Result<()> {
        let mut ends = alloc::vec![(0, false); shape.len()];
        for mapping in &self.mappings {
            for (axis, (end, is_unlimited)) in mapping.target.0.iter().zip(&mut ends) {
                let length = match (axis.is_unlimited(), mapping.is_pattern) {
                    (false, _) => axis.length,
                    (true, true) => self.count_blocks(object, mapping)?.saturating_mul(axis.block()),
                    (true, false) => {
                        let names = mapping.names(0);
                        let source = self.open(object, &names).map_err(|it| in_source(it, object, &names))?;
                        mapping.taken_from(source.shape()).1.unwrap_or(0)
                    }
                };
                (*end, *is_unlimited) = (axis.end_of(length).max(*end), *is_unlimited || axis.is_unlimited());
            }
        }
        shape.iter_mut().zip(ends).filter(|(_, end)| end.1).for_each(|(size, end)| *size = end.0);
        Ok(())
    }

    /// A series ends where two sources in a row are missing. One alone is a hole, which is refused when read.
    fn count_blocks(&self, object: &Object<'_>, mapping: &Mapping) -> Result<u64> {
        let (mut count, mut block) = (0, 0);
        loop {
            let names = mapping.names(block);
            block += 1;
            match self.open(object, &names) {
                Ok(_) => count = block,
                Err(error) if error.kind() != ErrorKind::NotFound || count == 0 => {
                    return Err(in_source(error, object, &names));
                }
                Err(_) if block - count > 1 => return Ok(count),
                Err(_) => {}
            }
        }
    }

    /// The source of `owner` that has these names.
    fn open<'s>(&self, owner: &Object<'s>, names: &Names) -> Result<Dataset<'s>> {
        let nesting = owner.file.0.link_context.nesting + 1;
        ensure!(
            nesting <= MOST_NESTING,
            Limit,
            "virtual datasets nest over {MOST_NESTING} deep; they may loop"
        );
        owner.file.store().spend((names.0.as_ref().map_or(0, Vec::len) + names.1.len()) as u64)?;
        let own = owner
            .file
            .changed(&|shared| (shared.link_context.nesting, shared.link_context.origin) = (nesting, None));
        let kept = self.kept.with(|kept| kept.iter().find(|it| it.names == *names).cloned());
        if let Some(Kept { file, address, header, info, .. }) = kept.flatten() {
            let (file, path) = (own.file_by_number(file)?, ObjectPath::new(&names.1));
            return Ok(Dataset::with_info(Object { file, path, address, header, stack: None }, info));
        }
        let object = match &names.0 {
            None if owner.stack.is_some() => {
                Group(Object { file: own, stack: None, ..owner.clone() }).object(&names.1)
            }
            None => own.object(&names.1),
            Some(file) => own.linked(file)?.object(&names.1),
        }?;
        let dataset = object.into_dataset()?;
        if HAS_CACHES {
            let (file, address, header) = (dataset.file.number(), dataset.address, dataset.header.clone());
            let new = Kept { names: names.clone(), file, address, header, info: dataset.info.clone() };
            self.kept.with(|kept| {
                kept.push(new);
                kept.drain(..kept.len().saturating_sub(MOST_KEPT));
            });
        }
        Ok(dataset)
    }
}

/// Makes an error of a source into one of its `owner`.
fn in_source(error: Error, owner: &Object<'_>, (file, dataset): &Names) -> Error {
    let name = match file {
        // A loop would name its sources over and over.
        _ if error.kind() == ErrorKind::Limit && owner.file.0.link_context.nesting > 0 => {
            return error.unlocated();
        }
        Some(file) => alloc::format!("{}:{}", Escaped::new(file), ObjectPath::new(dataset)),
        None => String::from_utf8_lossy(dataset).into(),
    };
    error.unlocated().with_context(format_args!("its source {name}"))
}

impl<'s> Dataset<'s> {
    fn sources(&self) -> Result<&Sources> {
        match &self.info.sources {
            Some(Ok(sources)) => Ok(sources),
            Some(Err(error)) if error.reason() != Some(crate::Reason::OtherFile) => Err(error.duplicate()),
            _ => Err(self.virtual_refusal()?),
        }
    }

    /// Visits every source that has elements in `region`.
    pub(super) fn for_each_piece(
        &self,
        region: &Region,
        visit: &mut dyn FnMut(&Piece<'s>) -> Result<()>,
    ) -> Result<()> {
        let sources = self.sources()?;
        self.file.store().spend(sources.mappings.len() as u64)?;
        for mapping in &sources.mappings {
            for block in mapping.blocks_in(region) {
                let names = mapping.names(block);
                let visited = sources.open(self, &names).and_then(|dataset| {
                    let (source, length) = mapping.taken_from(dataset.shape());
                    let target = match length {
                        Some(length) => mapping.target.cut_to(length),
                        None => mapping.target.limited(&|axis| axis.only_block(block)),
                    };
                    source.check_within(dataset.shape())?;
                    let [given, wanted] = [&source, &target].map(|grid| grid.places().element_count());
                    let agrees = given == wanted && given < u64::MAX;
                    ensure!(agrees, Damaged, "it gives {given} elements, where {wanted} are wanted");
                    self.check_takes_type_of(&dataset)?;
                    visit(&Piece { dataset, source, target })
                });
                visited.map_err(|error| in_source(error, self, &names))?;
            }
        }
        Ok(())
    }

    pub(super) fn check_sources(&self) -> Result<()> {
        let is_checked = &self.sources()?.is_checked;
        if !is_checked.load(Relaxed) {
            self.for_each_piece(&Region::whole(self.shape()), &mut |piece| piece.dataset.check_supported())?;
            is_checked.store(true, Relaxed);
        }
        Ok(())
    }
}

impl<'s> Group<'s> {
    /// The datasets called `names` as one virtual dataset, end to end along their first dimension.
    ///
    /// They must agree in their type and their other dimensions. The result has this group's path and
    /// attributes.
    pub fn concatenate(&self, names: &[&[u8]]) -> Result<Dataset<'s>> {
        if !super::IS_BUILT {
            return Err(self.locate(error!(Unsupported, "concatenating datasets needs the feature `links`")));
        }
        let group = Group(self.metered());
        let mut lease = self.locating(|| self.file.budget().lease(0, WHAT))?;
        let (links, _lease) = group.sorted_links(&mut self.file.store().start_traversal())?;
        let (mut mappings, mut whole) = (Vec::new(), None);
        for name in names {
            let link = links.binary_search_by(|link| link.name().cmp(name)).ok().and_then(|at| links.get(at));
            let part =
                link.map_or_else(|| group.object(name), |link| group.target_of(link))?.into_dataset()?;
            let (file, path) = match link.map(Link::target) {
                Some(LinkTarget::External { file, path }) => (Some(file), path),
                _ => (None, *name),
            };
            let (first, frames) = whole.get_or_insert_with(|| (part.clone(), 0_u64));
            part.locating(|| {
                let (ours, theirs) = (part.shape().split_first(), first.shape().get(1..));
                let (Some((&count, _)), true) = (ours, ours.map(|it| it.1) == theirs) else {
                    return Err(error!(
                        Unsupported,
                        "its frames differ in shape from those of {}", first.path
                    ));
                };
                let is_alike = part.element_type() == first.element_type();
                ensure!(is_alike, Unsupported, "its type differs from that of {}", first.path);
                let axes = part.shape().len() * size_of::<Axis>();
                let text = path.len() + file.map_or(0, <[u8]>::len);
                lease.grow((2 * size_of::<Mapping>() + axes + 2 * text) as u64, WHAT)?;
                let mut target = Grid::whole(part.shape());
                target.0.iter_mut().take(1).for_each(|axis| *axis = Axis::solid(*frames, count));
                let (file, dataset) = (file.map(SourceName::plain), SourceName::plain(path));
                mappings.push(Mapping { file, dataset, is_pattern: false, source: None, target });
                *frames = frames.checked_add(count).ok_or_else(|| error!(Limit, "it has too many frames"))?;
                Ok(())
            })?;
        }
        let none = || self.locate(error!(InvalidRequest, "there are no datasets to concatenate"));
        let (first, frames) = whole.ok_or_else(none)?;
        let shape: Vec<u64> = [frames].into_iter().chain(first.shape().iter().skip(1).copied()).collect();
        let info = Arc::new(Info {
            space: Dataspace { maximum: shape.iter().copied().map(Some).collect(), shape, is_null: false },
            datatype: first.info.datatype,
            layout: Layout::Virtual(Vec::new()),
            filters: Vec::new(),
            cache: None,
            sources: Some(Ok(Sources::new(mappings, lease))),
            view: None,
        });
        Ok(Dataset::with_info(Object { stack: Some(info.clone()), ..self.0.clone() }, info))
    }
}
