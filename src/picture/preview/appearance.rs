//! What is settled about a preview before any sample is read: its colours, and where its range comes from.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

use h5img_format::{Lease, Number, Result, SampleType, ensure};

use super::options::{PreviewOptions, Range, Scale};
use crate::picture::{NoData, Picture};
use crate::profiles::render::PaletteChoice;
use crate::profiles::spec;
use crate::{ColorModel, Frame, RenderOptions, Subclass};

/// Where the range comes from.
#[derive(Clone, Copy)]
pub(super) enum RangeSource {
    Given(Range),
    /// The file's range, unless the picture would be nearly flat in it.
    Stated(Number, Number),
}

pub(super) struct Appearance {
    pub no_data: NoData,
    pub range_source: RangeSource,
    pub scale: Option<Scale>,
    /// How the specification turns samples into colours, where they are no intensities. Those colours are then
    /// what is averaged.
    pub rendered: Option<RenderOptions>,
    /// The colours that the range is spread over.
    pub colors: Option<Vec<[u16; 3]>>,
    pub inverts: bool,
    pub warnings: Vec<String>,
    _lease: Lease,
}

impl Appearance {
    pub fn new(picture: &Picture<'_>, frame: &Frame<'_>, options: &PreviewOptions) -> Result<Self> {
        let (properties, is_gray) = (&frame.properties, frame.components == 1);
        ensure!(
            is_gray || options.colormap.is_none(),
            InvalidRequest,
            "it has colours of its own, and a colour map applies only to pixels of one component"
        );
        if let Some(Range::Between(min, max)) = options.range {
            spec::check_range(min, max)?;
        }
        let no_data = no_data(picture, frame, options);

        let mut warnings = picture.warnings().to_vec();
        let choice = if options.colormap.is_some() { PaletteChoice::None } else { options.palette };
        let palette = choice.load(frame, &mut warnings)?;
        let picks_entries =
            palette.as_ref().is_some_and(|it| !frame.sample.is_float() || it.range_index().is_some());
        let is_other_model = !is_gray && properties.color_model.is_some_and(|model| model != ColorModel::Rgb);
        let rendered = (picks_entries || is_other_model)
            .then(|| render_options(options, choice, picks_entries, is_other_model, &mut warnings));

        let range_source = range_source(frame, options, palette.is_some());

        let spread = options.colormap.as_ref().or(palette.as_ref()).filter(|_| rendered.is_none());
        let bytes = spread.map_or(0, |palette| palette.entry_count() * size_of::<[u16; 3]>());
        let lease = frame.owner.file().budget().lease(bytes as u64, "a palette")?;
        Ok(Self {
            no_data,
            range_source,
            scale: options.scale,
            colors: spread.map(|palette| palette.levels(options.depth.maxval()).collect()),
            inverts: rendered.is_none() && properties.white_is_zero == Some(true),
            rendered,
            warnings,
            _lease: lease,
        })
    }
}

/// The picture's own no-data, unless the options turn that off, and any values that they add.
fn no_data(picture: &Picture<'_>, frame: &Frame<'_>, options: &PreviewOptions) -> NoData {
    let mut no_data = if options.keeps_no_data { picture.no_data().clone() } else { NoData::default() };
    // Each encoded frame has a transparent sample of its own.
    if picture.encoding().is_some() && options.keeps_no_data && frame.palettes.count() == 0 {
        no_data.add(frame.properties.transparent.map(Into::into));
    }
    no_data.add(options.more_no_data.iter().copied());
    no_data
}

/// How to render samples that are not intensities. A range or a scale that cannot apply to them is a warning.
fn render_options(
    options: &PreviewOptions,
    choice: PaletteChoice,
    picks_entries: bool,
    is_other_model: bool,
    warnings: &mut Vec<String>,
) -> RenderOptions {
    let mut render = RenderOptions::new().with_choice(choice).with_depth(options.depth);
    match (options.range, options.scale) {
        (None, None) => {}
        (Some(Range::Between(min, max)), None) if is_other_model => render = render.with_range(min, max),
        _ => {
            let cause =
                if picks_entries { "pick the palette's entries" } else { "are not red, green and blue" };
            warnings.push(format!("the range and the scale are not used, since the samples {cause}"));
        }
    }
    if options.is_opaque { render.without_transparency() } else { render }
}

fn range_source(frame: &Frame<'_>, options: &PreviewOptions, has_palette: bool) -> RangeSource {
    let properties = &frame.properties;
    let stated = properties.range.or(properties.maxval.map(|maxval| (0.into(), maxval.into())));
    let stated = stated.or((properties.subclass == Some(Subclass::Bitmap)).then(|| (0.into(), 1.into())));
    let is_8_bit_color = frame.components != 1 && frame.sample == SampleType::U8;
    match (options.range, stated) {
        (Some(range), _) => RangeSource::Given(range),
        (None, Some((min, max))) if has_palette || is_8_bit_color => {
            RangeSource::Given(Range::Between(min, max))
        }
        (None, Some((min, max))) => RangeSource::Stated(min, max),
        (None, None) if is_8_bit_color => RangeSource::Given(Range::Between(0.into(), u8::MAX.into())),
        (None, None) if has_palette => RangeSource::Given(Range::Full),
        (None, None) => RangeSource::Given(Range::Auto),
    }
}
