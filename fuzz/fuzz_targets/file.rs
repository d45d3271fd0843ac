//! Fuzzes a whole HDF5 file: open, walk, attributes, samples, palettes, check and render.

#![no_main]

use h5img::format::{Dataset, Escaped, Group, Object, ObjectKind, ReadAt, Region};
use h5img::rows::{self, RowSource};
use h5img::{Depth, File, Frame, Image, Limits, OpenOptions, Palette, Rect, RenderOptions, Result, Role};
use h5img_fuzz::Metered;

const MEMORY: u64 = 2 << 20;
/// The calls below cost what they ask for, so they ask for little.
const MOST_ITEMS: usize = 16;
const MOST_ELEMENTS: u64 = 4096;

/// What a call returns is the caller's, and outside the limit. This target keeps a few such results at once.
#[global_allocator]
static HEAP: Metered = Metered::new(6 * MEMORY as usize);

/// A source that cannot lend its bytes, like a file on a disk.
struct Copying<'a>(&'a [u8]);

impl ReadAt for Copying<'_> {
    fn size(&self) -> Result<u64> {
        self.0.size()
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> Result<()> {
        self.0.read_at(offset, buffer)
    }
}

/// Any call may fail, but with a message that is safe to print.
fn ok<T>(outcome: Result<T>) -> Option<T> {
    outcome.inspect_err(|error| assert!(!error.to_string().contains(Escaped::escapes))).ok()
}

fn attributes(object: &Object<'_>) -> Option<()> {
    for attribute in ok(object.attributes())?.iter().take(MOST_ITEMS) {
        ok(object.attribute(attribute.name()));
        ok(attribute.element_type()).map(|element| element.to_string());
        let Some(value) = ok(attribute.value()) else { continue };
        assert!(value.texts().count().max(value.references().len()) as u64 <= value.element_count());
        for id in value.references().iter().flatten().take(2) {
            ok(object.file().dereference(*id));
        }
    }
    None
}

fn links(group: &Group<'_>) -> Option<()> {
    let links = ok(group.links())?;
    for link in links.iter().step_by(1 + links.len() / MOST_ITEMS) {
        ok(group.object(link.name()));
    }
    None
}

/// Reads both far corners and, if that is small, the whole. Every way of reading must agree.
fn samples(dataset: &Dataset<'_>) -> Option<()> {
    let shape = dataset.shape();
    _ = (dataset.element_type().to_string(), dataset.storage(), dataset.lend_bytes());
    dataset.filters().iter().for_each(|filter| _ = filter.name());
    ok(dataset.stored_bytes());
    ok(dataset.check_supported());
    let side = |axis: usize, size: u64| size.min(if axis + 3 < shape.len() { 1 } else { 5 });
    let sides = || shape.iter().enumerate().map(|(axis, &size)| (side(axis, size), size));
    let first = ok(dataset.read_region::<f64>(&Region::new(sides().map(|(side, _)| 0..side))));
    let last = ok(dataset.read_region::<f64>(&Region::new(sides().map(|(side, size)| size - side..size))));
    if dataset.element_count() > MOST_ELEMENTS {
        return None;
    }
    let value = ok(dataset.value())?;
    let mut bands = Vec::new();
    ok(dataset.for_each_band(&Region::whole(shape), |band| {
        bands.extend_from_slice(band);
        Ok(())
    }))?;
    assert!(bands == value.as_bytes());
    let all: Vec<f64> = value.numbers().map(|number| number.to_f64()).collect();
    for (ours, theirs) in [(all.first()?, first?.first()?), (all.last()?, last?.last()?)] {
        assert!(ours == theirs || ours.is_nan() && theirs.is_nan());
    }
    None
}

fn render(frame: &Frame<'_>, options: &RenderOptions) -> Option<()> {
    let mut picture = ok(frame.render(options))?;
    let mut pixels = Vec::new();
    ok(rows::copy(&mut picture, &mut pixels))?;
    assert_eq!(pixels.len() as u64, picture.layout().row_bytes() as u64 * picture.layout().height());
    picture.take_warnings();
    None
}

fn image(dataset: Dataset<'_>) -> Option<()> {
    ok(Palette::from_dataset(dataset.clone())).map(|palette| palette.colors().take(300).count());
    let image = ok(Image::from_dataset(dataset))?;
    let frame = ok(image.frame(image.frame_count().saturating_sub(1)))?;
    let corner = Rect::new(frame.width() / 2, frame.height() / 2, frame.width().div_ceil(2), 1);
    ok(frame.read_region::<f32>(corner));
    if image.dataset().element_count() <= MOST_ELEMENTS
        && let (Some(all), Some(last)) = (ok(image.read::<u8>()), ok(frame.read::<u8>()))
    {
        assert!(all.ends_with(&last));
    }
    let options = RenderOptions::new().with_region(corner);
    ok(frame
        .render(&options.clone().without_palette().with_range(-1, 300))
        .and_then(|mut it| it.read_rgba8()));
    for index in 0..image.palette_count().min(3) {
        ok(image.palette(index));
        render(&frame, &options.clone().with_palette(index).with_depth(Depth::Sixteen));
    }
    render(&frame, &RenderOptions::new())
}

fn explore(file: &File<'_>) -> Option<()> {
    for finding in ok(h5img::check(file)).iter().flat_map(|report| report.findings()).take(MOST_ITEMS) {
        assert!(!finding.to_string().contains(Escaped::escapes));
    }
    links(&ok(file.root())?);
    attributes(&*ok(file.root())?);
    for object in ok(file.walk())?.filter_map(ok).take(MOST_ITEMS) {
        ok(Role::of(&object));
        attributes(&object);
        if object.kind() == ObjectKind::Group {
            links(&object.into_group().unwrap());
        } else if let Some(dataset) = ok(object.into_dataset()) {
            samples(&dataset);
            image(dataset);
        }
    }
    None
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let limits = Limits::new().with_max_memory(MEMORY).with_max_pixels(MOST_ELEMENTS).with_max_work(16 << 20);
    let options = OpenOptions::new().with_limits(&limits);
    let lends = data.len().is_multiple_of(2);
    let file = if lends { options.open_source(data) } else { options.open_source(Copying(data)) };
    ok(file).as_ref().and_then(explore);
});
