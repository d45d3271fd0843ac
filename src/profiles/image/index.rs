//! Turns a picture into indices and a palette, with no loss.

use alloc::collections::BTreeMap;
use alloc::vec::Vec;

use h5img_format::{Result, SampleType, Value, ensure, error};

use crate::rows::{self, Channels, Converter, Layout, RowSink, RowSource, Widen};
use crate::{ColorModel, Palette};

/// As many as `u16` can index.
const MOST_COLORS: usize = 1 << 16;

/// A colour, and whether it shows at all. Opaque ones sort first.
type Color = (bool, [u16; 3]);

/// The distinct colours of a picture, for [`Import::write_indexed`](super::Import::write_indexed).
///
/// A picture is read twice, first for its colours and then for its pixels, so that it is never held whole.
///
/// ```
/// use h5img::{ColorIndex, File, Image, Import, RenderOptions, Writer};
///
/// let frame = Image::open(&File::open("golden/truecolor.h5")?, "/image")?.frame(0)?;
/// let picture = || frame.render(&RenderOptions::new());
/// let colors = ColorIndex::scan(&mut picture()?)?;
///
/// let mut bytes = Vec::new();
/// let mut writer = Writer::new(&mut bytes);
/// Import::new().write_indexed(&mut writer, "/image", &mut picture()?, &colors)?;
/// writer.finish()?;
/// # Ok::<(), h5img::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct ColorIndex {
    /// The picture once it is RGB or RGBA.
    layout: Layout,
    indices: BTreeMap<Color, u16>,
    background: Option<Color>,
}

impl ColorIndex {
    /// Reads all of `source`. It may have up to 65,536 colours, of which one may be fully transparent.
    pub fn scan(source: &mut dyn RowSource) -> Result<Self> {
        let narrow = source.layout().clone();
        let mut source = as_colors(source)?;
        let layout = source.layout().clone();
        let mut index =
            Self { background: background_of(&narrow, &layout), layout, indices: BTreeMap::new() };
        rows::copy(&mut source, &mut Scan(&mut index))?;
        // The background need not be any pixel's colour.
        index
            .indices
            .extend(index.background.filter(|_| index.indices.len() < MOST_COLORS).map(|color| (color, 0)));
        let clear = index.indices.keys().filter(|(is_clear, _)| *is_clear).count();
        ensure!(
            clear <= 1,
            InvalidRequest,
            "it has {clear} transparent colours, and an indexed image can have one"
        );
        index.indices.values_mut().zip(0..=u16::MAX).for_each(|(slot, number)| *slot = number);
        Ok(index)
    }

    /// The number of colours.
    pub fn color_count(&self) -> usize {
        self.indices.len()
    }

    pub(super) fn palette(&self) -> Result<Palette> {
        let samples = self.indices.keys().flat_map(|(_, color)| color.map(Into::into));
        let palette = Palette::from_numbers(ColorModel::Rgb, self.layout.sample_type(), samples)?;
        match self.layout.partial_maxval() {
            Some(maxval) => palette.with_range(0, maxval),
            None => Ok(palette),
        }
    }

    pub(super) fn index_type(&self) -> SampleType {
        if self.indices.len() <= 1 << u8::BITS { SampleType::U8 } else { SampleType::U16 }
    }

    pub(super) fn transparent(&self) -> Option<u32> {
        self.indices.last_key_value().filter(|((is_clear, _), _)| *is_clear).map(|(_, &index)| index.into())
    }

    pub(super) fn background(&self) -> Option<u32> {
        self.indices.get(&self.background?).map(|&index| index.into())
    }

    /// Reads `source` again, and gives `sink` its indices.
    pub(super) fn apply(&self, source: &mut dyn RowSource, sink: &mut dyn RowSink) -> Result<()> {
        let mut source = as_colors(source)?;
        ensure!(
            *source.layout() == self.layout,
            InvalidRequest,
            "it is not the picture whose colours were counted"
        );
        rows::copy(&mut source, &mut Apply { index: self, sink, indices: Vec::new() })
    }
}

fn as_colors(source: &mut dyn RowSource) -> Result<Widen<&mut dyn RowSource>> {
    let layout = source.layout();
    ensure!(layout.maxval().is_some(), InvalidRequest, "only 8-bit and 16-bit pictures can be indexed");
    let has_alpha =
        layout.transparent().is_some() || matches!(layout.channels(), Channels::GrayAlpha | Channels::Rgba);
    Widen::new(source, if has_alpha { Channels::Rgba } else { Channels::Rgb })
}

/// The colour in `wide` of the background sample of `narrow`, if it has one that a pixel could have.
fn background_of(narrow: &Layout, wide: &Layout) -> Option<Color> {
    let sample = narrow.background().filter(|_| narrow.channels().count() == 1)?;
    let pixel = Value::from_numbers(narrow.sample_type(), [sample.into()]).ok()?;
    let (mut scratch, mut background) = (Vec::new(), None);
    let pixel = Converter::new(narrow, wide.channels()).ok()?.apply(pixel.as_bytes(), &mut scratch).ok()?;
    let keep = |color, _| {
        background = Some(color);
        Ok(())
    };
    for_each_run(wide, pixel, keep).ok().and(background)
}

/// Calls `take` with the colour and the length of each run of equal pixels.
fn for_each_run(
    layout: &Layout,
    rows: &[u8],
    mut take: impl FnMut(Color, usize) -> Result<()>,
) -> Result<()> {
    let mut pixels = rows.chunks_exact(layout.pixel_bytes()).peekable();
    while let Some(pixel) = pixels.next() {
        let mut samples =
            layout.sample_type().numbers(pixel).map(|number| number.to_int().unwrap_or(0) as u16);
        let color = [(); 3].map(|()| samples.next().unwrap_or(0));
        let alpha = samples.next();
        let is_sharp = alpha.is_none_or(|alpha| alpha == 0 || Some(alpha) == layout.maxval());
        ensure!(
            is_sharp,
            InvalidRequest,
            "it has partly transparent pixels, which an indexed image cannot hold"
        );
        take((alpha == Some(0), color), 1 + core::iter::from_fn(|| pixels.next_if_eq(&pixel)).count())?;
    }
    Ok(())
}

struct Scan<'a>(&'a mut ColorIndex);

impl RowSink for Scan<'_> {
    fn write_rows(&mut self, rows: &[u8]) -> Result<()> {
        let ColorIndex { layout, indices, .. } = self.0;
        for_each_run(layout, rows, |color, _| {
            indices.insert(color, 0);
            ensure!(
                indices.len() <= MOST_COLORS,
                InvalidRequest,
                "it has more than 65,536 colours, too many to index"
            );
            Ok(())
        })
    }
}

struct Apply<'a> {
    index: &'a ColorIndex,
    sink: &'a mut dyn RowSink,
    indices: Vec<u8>,
}

impl RowSink for Apply<'_> {
    fn write_rows(&mut self, rows: &[u8]) -> Result<()> {
        self.indices.clear();
        for_each_run(&self.index.layout, rows, |color, length| {
            let &index = self
                .index
                .indices
                .get(&color)
                .ok_or_else(|| error!(InvalidRequest, "it changed while it was read"))?;
            match self.index.index_type() {
                SampleType::U8 => self.indices.extend(core::iter::repeat_n(index as u8, length)),
                _ => self.indices.extend(core::iter::repeat_n(index.to_ne_bytes(), length).flatten()),
            }
            Ok(())
        })?;
        self.sink.write_rows(&self.indices)
    }
}
