//! Fuzzes the conventions that find a file's pictures, and their previews and statistics.

#![no_main]

use h5img::exchange::Part;
use h5img::format::Escaped;
use h5img::picture::{Picture, Pictures, Preview, PreviewOptions, Range, Scale, Statistics};
use h5img::rows::{self, RowSource};
use h5img::{Colormap, Depth, File, Limits, OpenOptions, Rect, Result};
use h5img_fuzz::Metered;

const MEMORY: u64 = 2 << 20;
const MOST_PICTURES: usize = 3;

#[global_allocator]
static HEAP: Metered = Metered::new(6 * MEMORY as usize);

/// Any call may fail, but with a message that is safe to print.
fn ok<T>(outcome: Result<T>) -> Option<T> {
    outcome.inspect_err(|error| assert!(!error.to_string().contains(Escaped::escapes))).ok()
}

fn pixels(preview: &mut Preview<'_>) -> Option<Vec<u8>> {
    let mut pixels = Vec::new();
    ok(rows::copy(preview, &mut pixels))?;
    assert_eq!(pixels.len() as u64, preview.layout().row_bytes() as u64 * preview.layout().height());
    Some(pixels)
}

/// Shows `picture` as it chooses, and then in the range and the scale that it chose. The two must agree.
fn show_twice(picture: &Picture<'_>, options: PreviewOptions, size: u64) -> Option<()> {
    let options = options.with_size(size);
    let mut first = ok(picture.preview(&options))?;
    assert!(first.layout().width().max(first.layout().height()) <= size);
    let (shown, (min, max)) = (pixels(&mut first)?, first.range()?);
    assert!(min <= max && min.to_f64().is_finite() && max.to_f64().is_finite());
    let again = pixels(&mut ok(
        picture.preview(&options.with_range(Range::Between(min, max)).with_scale(first.scale()))
    )?)?;
    // A range that is asked for may also be alpha's.
    assert!(shown == again || picture.components() == 4 || picture.encoding().is_some());
    None
}

fn show(picture: &Picture<'_>) -> Option<()> {
    let options = PreviewOptions::new;
    show_twice(picture, options(), 1024);
    show_twice(
        picture,
        options().with_range(Range::Full).with_scale(Scale::Log).with_depth(Depth::Sixteen),
        5,
    );
    show_twice(picture, options().with_contact_sheet().with_no_data(0), 40);
    let corner = Rect::new(picture.width() / 2, picture.height() / 2, picture.width().div_ceil(2), 1);
    show_twice(picture, options().with_region(corner).with_colormap(ok(Colormap::TURBO.palette())?), 3);
    if let Ok(phase) = picture.clone().with_part(Part::Phase) {
        show_twice(&phase, options(), 9);
    }
    let statistics = ok(Statistics::of(picture.object()))?;
    assert!(
        statistics.min() <= statistics.max() && statistics.min().is_some() == (statistics.data_count() > 0)
    );
    None
}

fn explore(file: &File<'_>) -> Option<()> {
    let pictures = ok(Pictures::find(file))?;
    pictures.evident();
    pictures.iter().take(MOST_PICTURES).for_each(|picture| _ = show(picture));
    let preview = ok(Preview::of(file, &PreviewOptions::new()))?;
    assert!(!pictures.errors().is_empty() || pictures.iter().next()?.path() == preview.picture().path());
    None
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let limits = Limits::new().with_max_memory(MEMORY).with_max_pixels(1 << 16).with_max_work(1 << 20);
    ok(OpenOptions::new().with_limits(&limits).open_source(data)).as_ref().and_then(explore);
});
