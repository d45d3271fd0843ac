//! Renders a frame, and writes it as PNM, PAM or PNG.

use std::fs;

use h5img::format::Object;
use h5img::rows::{self, Channels, Layout, RowSink, RowSource};
use h5img::{Frame, Palette, RenderOptions, Result, SampleType};

use super::Export;
use crate::console;
use crate::failure::Outcome;
use crate::progress::Tracked;
use crate::values::PaletteChoice;

pub fn write_frame(export: &Export<'_>, object: &Object<'_>, frame: &Frame<'_>, file: &fs::File) -> Outcome {
    let label = object.file().name().unwrap_or_default();
    let mut picture = Tracked::new(frame.render(&render_options(export))?, label);
    encode(export, &picture.layout().clone(), file, |sink| rows::copy(&mut picture, sink))?;
    console::warn_of(object, picture.take_warnings());
    Ok(())
}

/// Writes its colours as a picture of one row, which `import --palette` takes back.
pub fn write_palette(export: &Export<'_>, palette: &Palette, file: &fs::File) -> Outcome {
    let row: Vec<u8> = palette.colors().flatten().collect();
    let layout = Layout::new(palette.entry_count() as u64, 1, Channels::Rgb, SampleType::U8)?;
    Ok(encode(export, &layout, file, |sink| sink.write_rows(&row))?)
}

fn render_options(&Export { arguments, format }: &Export<'_>) -> RenderOptions {
    let mut options = match arguments.palette {
        Some(PaletteChoice::Numbered(index)) => RenderOptions::new().with_palette(index),
        Some(PaletteChoice::None) => RenderOptions::new().without_palette(),
        None => RenderOptions::new(),
    };
    if let Some((min, max)) = arguments.range {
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

fn encode(
    export: &Export<'_>,
    layout: &Layout,
    mut file: &fs::File,
    fill: impl FnOnce(&mut dyn RowSink) -> Result<()>,
) -> Result<()> {
    let mut writer = export.format.picture(export.arguments.plain)?.writer(&mut file, layout)?;
    fill(&mut writer)?;
    writer.finish()
}
