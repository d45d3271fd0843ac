//! Writes a frame in a picture format: rendered, or as it is stored.

use h5img::format::Object;
use h5img::formats::SequenceWriter;
use h5img::picture::{NoData, Picture, PreviewOptions, Range, Watched};
use h5img::rows::{Channels, Layout, RowSource};
use h5img::{Depth, Frame, Palette, Reason, RenderOptions, Result, SampleType};

use super::Export;
use crate::failure::{Failure, Outcome};
use crate::progress::Tracked;
use crate::values::PaletteChoice;
use crate::{console, showing};

/// Other axes are advised only if they give a picture whose sides are this long.
const LEAST_SIDE: u64 = 8;

/// Writes frame number `index` of `object`, as the attributes of the image specification say.
pub fn write_frame(
    export: &Export<'_>,
    object: &Object<'_>,
    (index, frame): (u64, &Frame<'_>),
    file: &mut SequenceWriter<'_>,
) -> Outcome {
    // Advice on one frame stands for all, and does not keep a picture from being written.
    let is_advised = export.first_frame() == index;
    let picture = is_advised.then(|| Picture::from_object(object.clone()).ok()).flatten();
    let no_data = picture.as_ref().map_or(NoData::default(), |picture| picture.no_data().clone());
    let mut watched = Watched::new(frame.render(&render_options(export))?, &no_data);
    console::warn_of(object, copy(object, &mut watched, file)?);
    let Some(picture) = picture else { return Ok(()) };
    let is_strip = picture.width().min(picture.height()) < LEAST_SIDE;
    if !is_strip
        && picture.encoding().is_none()
        && (picture.width(), picture.height()) != (frame.width(), frame.height())
    {
        let size = console::sizes(&[picture.width(), picture.height()]);
        console::warn_of(
            object,
            [format!("it looks like a picture of {size}; `--axes {}` gives that", picture.axes())],
        );
    } else if watched.was_nearly_flat() {
        let advice = "try `--range auto`, or `h5img preview`";
        console::warn_of(object, [format!("the picture is nearly flat in this range; {advice}")]);
    }
    Ok(())
}

/// Writes the samples of frame number `index` of `object`, as they are stored.
pub fn write_stored(
    export: &Export<'_>,
    object: &Object<'_>,
    (index, frame): (u64, &Frame<'_>),
    file: &mut SequenceWriter<'_>,
) -> Outcome {
    let rows = frame.stored_rows(export.arguments.region.unwrap_or(frame.bounds()));
    let mut rows = rows.map_err(|error| match error.reason() {
        Some(Reason::OtherColorModel) => Failure::advised(error, "--depth 8 gives that, and npy the samples"),
        _ => error.into(),
    })?;
    let warnings = copy(object, &mut rows, file)?;
    // The frames share their attributes, and so their warnings.
    if index == export.first_frame() {
        console::warn_of(object, warnings);
    }
    Ok(())
}

/// Writes a frame by the rules of a preview, but at full size. Without `frame`, the preview chooses.
pub fn write_preview(
    export: &Export<'_>,
    picture: &Picture<'_>,
    frame: Option<u64>,
    file: &mut SequenceWriter<'_>,
) -> Outcome {
    let options = preview_options(export, picture);
    let mut preview = picture.preview(&frame.into_iter().fold(options, PreviewOptions::with_frame))?;
    console::warn_of(picture.object(), copy(picture.object(), &mut preview, file)?);
    let is_first = frame.is_none_or(|frame| frame == export.first_frame());
    if export.is_found && is_first && !export.arguments.all {
        console::say(format_args!("{}: {}", picture.path(), showing::choices(&preview)));
    }
    Ok(())
}

/// Writes its colours as a picture of one row, which `import --palette` takes back.
pub fn write_palette(palette: &Palette, file: &mut SequenceWriter<'_>) -> Outcome {
    let row: Vec<u8> = palette.colors().flatten().collect();
    let layout = Layout::new(palette.entry_count() as u64, 1, Channels::Rgb, SampleType::U8)?;
    Ok(file.write(&mut Row(layout, row))?)
}

fn render_options(&Export { arguments, format, .. }: &Export<'_>) -> RenderOptions {
    let mut options = match arguments.palette {
        Some(PaletteChoice::Numbered(index)) => RenderOptions::new().with_palette(index),
        Some(PaletteChoice::None) => RenderOptions::new().without_palette(),
        None => RenderOptions::new(),
    };
    if let Some(Range::Between(min, max)) = arguments.showing.range {
        options = options.with_range(min, max);
    }
    if let Some(depth) = arguments.depth {
        options = options.with_depth(depth);
    }
    if let Some(region) = arguments.region {
        options = options.with_region(region);
    }
    if format.has_alpha() { options } else { options.without_transparency() }
}

fn preview_options(
    Export { arguments, format, preview, .. }: &Export<'_>,
    picture: &Picture<'_>,
) -> PreviewOptions {
    let has_few_levels = picture.sample_type().size() == 1 || arguments.showing.colormap.is_some();
    let depth = arguments.depth.unwrap_or(if has_few_levels { Depth::Eight } else { Depth::Sixteen });
    let options = preview.clone().with_full_size().with_depth(depth);
    let options = match arguments.palette {
        Some(PaletteChoice::Numbered(index)) => options.with_palette(index),
        Some(PaletteChoice::None) => options.without_palette(),
        None => options,
    };
    let options = arguments.region.into_iter().fold(options, PreviewOptions::with_region);
    if format.has_alpha() { options } else { options.without_transparency() }
}

fn copy(
    object: &Object<'_>,
    source: &mut dyn RowSource,
    file: &mut SequenceWriter<'_>,
) -> Result<Vec<String>> {
    let mut picture = Tracked::new(source, object.file().name().unwrap_or_default());
    file.write(&mut picture).map(|()| picture.take_warnings())
}

/// A picture of one row.
struct Row(Layout, Vec<u8>);

impl RowSource for Row {
    fn layout(&self) -> &Layout {
        &self.0
    }

    fn read_rows(&mut self, rows: &mut [u8]) -> Result<()> {
        rows.copy_from_slice(&self.1);
        Ok(())
    }
}
