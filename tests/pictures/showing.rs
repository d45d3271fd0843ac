//! Ranges, scales, colours and averaging.

use h5img::picture::{Picture, PreviewOptions, Range, Scale};
use h5img::rows::{Channels, RowSource};
use h5img::{Colormap, Depth, ImageSpec, Number, Palette, Rect, Sample, SampleType, Value};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed};

use crate::files::*;

fn chosen<T: Sample>(samples: &[T], attributes: &[(&str, Value)]) -> (f64, f64, Scale) {
    let preview =
        only(&[samples.len() as u64 / 100, 100], samples, attributes).preview(&Default::default()).unwrap();
    let (min, max) = preview.range().unwrap();
    (min.to_f64(), max.to_f64(), preview.scale())
}

fn between(min: impl Into<Number>, max: impl Into<Number>) -> PreviewOptions {
    PreviewOptions::new().with_range(Range::Between(min.into(), max.into()))
}

#[test]
fn neither_a_hot_pixel_nor_an_undeclared_fill_decides_the_range() {
    for count in [10_000, 1_000_000] {
        let mut samples: Vec<i32> =
            (0..count).map(|at| if at < count / 2 { -9999 } else { 100 + at % 101 }).collect();
        samples[count as usize - 7] = 1 << 30;
        let (min, max, scale) = chosen(&samples, &[]);
        assert!((100.0..103.0).contains(&min) && (198.0..=200.0).contains(&max), "{min} to {max}");
        assert_eq!(scale, Scale::Linear);
    }
}

#[test]
fn a_few_lit_pixels_on_a_vast_background_set_the_range() {
    let mut samples = vec![0_u32; 100_000];
    (samples[4321], samples[77_777]) = (5, 6);
    assert_eq!(chosen(&samples, &[]), (4.5, 6.0, Scale::Linear));
    samples[77_777] = 0;
    assert_eq!(chosen(&samples, &[]), (0.0, 5.0, Scale::Linear));
}

#[test]
fn lone_photons_still_show_when_averaged_down() {
    let samples: Vec<u32> =
        (0..640_000_u32).map(|at| u32::from(at.wrapping_mul(2_654_435_761) >> 24 == 0)).collect();
    let shown = levels(&only(&[800, 800], &samples, &[]), PreviewOptions::new().with_size(50));
    assert!(shown.iter().max() > Some(&200));
}

#[test]
fn a_picture_that_would_be_dark_takes_a_log_scale() {
    let decades: Vec<f32> = (0..10_000).map(|at| 10_f32.powf(at as f32 / 1667.0)).collect();
    assert_eq!(chosen(&decades, &[]).2, Scale::Log);
    let on_a_pedestal: Vec<f32> = decades.iter().map(|value| 1e6 + value).collect();
    assert_eq!(chosen(&on_a_pedestal, &[]).2, Scale::Sqrt);
}

#[test]
fn a_stated_range_holds_unless_it_shows_little() {
    let samples: Vec<u16> = (0..10_000).map(|at| at % 1000).collect();
    let stated = |max: u16| [("IMAGE_MINMAXRANGE", Value::array(&[0, max]))];
    assert_eq!(chosen(&samples, &stated(2000)), (0.0, 2000.0, Scale::Linear));
    assert!(chosen(&samples, &stated(60_000)).1 < 1000.0);
}

#[test]
fn each_scale_has_its_curve() {
    let picture = only(&[1, 5], &[0.5, 1.0, 10.0, 100.0, 1000.0], &[]);
    let shown = |scale| levels(&picture, between(1, 1000).with_scale(scale));
    assert_eq!(shown(Scale::Linear), [0, 0, 2, 25, 255]);
    assert_eq!(shown(Scale::Log), [0, 0, 85, 170, 255]);
    assert_eq!(shown(Scale::Sqrt), [0, 0, 24, 80, 255]);
    let counts = only(&[1, 4], &[0_u16, 9, 99, 999], &[]);
    assert_eq!(levels(&counts, between(0, 999).with_scale(Scale::Log)), [0, 85, 170, 255]);
}

#[test]
fn the_full_range_leaves_out_only_no_data() {
    let picture = only(&[1, 6], &[f64::NEG_INFINITY, f64::MIN, 0.0, f64::MAX, f64::NAN, 7.0], &[]);
    assert_eq!(
        levels(&picture, PreviewOptions::new().with_range(Range::Full).with_no_data(7)),
        [-1, 0, 128, 255, -1, -1]
    );
}

#[test]
fn there_is_alpha_only_where_it_is_needed_and_wanted() {
    let channels =
        |samples: &[f32], options| only(&[1, 2], samples, &[]).preview(&options).unwrap().layout().channels();
    assert_eq!(channels(&[0.0, 1.0], as_stored()), Channels::Gray);
    assert_eq!(channels(&[f32::NAN, 1.0], as_stored()), Channels::GrayAlpha);
    assert_eq!(channels(&[f32::NAN, 1.0], as_stored().without_transparency()), Channels::Gray);
}

#[test]
fn a_colour_map_serves_any_type_and_overrides_a_palette() {
    let viridis = || Colormap::VIRIDIS.palette().unwrap();
    let ends = [[68, 1, 84, 255], [0; 4], [253, 231, 37, 255]];
    let options = PreviewOptions::new().with_colormap(viridis()).with_no_data(0);
    assert_eq!(rgba(&only(&[1, 3], &[-5_i64, 0, 5], &[]), options.clone()), ends);
    assert_eq!(rgba(&indexed(&[1, 0, 2]), options.clone()), ends);
    assert!(only(&[2, 2, 3], &[0_u8; 12], &[]).preview(&options).is_err());
}

fn indexed(indices: &'static [u8]) -> Picture<'static> {
    let layout = Layout::new().with(move |writer| {
        let palette = Palette::rgb(&[[200, 0, 0], [0, 100, 0], [0, 0, 50]])?.write(writer, "/palette")?;
        ImageSpec::indexed(indices.len() as u64, 1, SampleType::U8, palette)
            .write(writer, "/image", indices)
            .map(drop)
    });
    layout.best()
}

#[test]
fn a_palette_shows_its_colours_and_they_are_what_is_averaged() {
    let picture = indexed(&[0, 2, 1, 2]);
    assert_eq!(rgba(&picture, PreviewOptions::new().with_size(2)), [[100, 0, 25, 255], [0, 50, 25, 255]]);
    let without_blue = PreviewOptions::new().with_no_data(2);
    assert_eq!(rgba(&picture, without_blue.clone())[..2], [[200, 0, 0, 255], [0; 4]]);
    assert_eq!(rgba(&picture, without_blue.with_size(2)), [[200, 0, 0, 255], [0, 100, 0, 255]]);
    assert_eq!(levels(&picture, as_stored().without_palette()), [0, 2, 1, 2]);
    assert!(picture.preview(&as_stored()).unwrap().take_warnings()[0].contains("not used"));
}

#[test]
fn a_colour_is_no_data_only_if_all_of_it_is() {
    let picture = only(&[1, 2, 3], &[255_u8, 0, 9, 255, 255, 255], &[number("_FillValue", 255_u8)]);
    assert_eq!(rgba(&picture, PreviewOptions::new()), [[255, 0, 9, 255], [0; 4]]);
}

#[test]
fn alpha_keeps_its_own_scale_and_hides_what_is_under_it() {
    let picture = only(&[1, 2, 4], &[40_u8, 50, 60, 200, 255, 255, 255, 0], &[]);
    assert_eq!(rgba(&picture, between(0, 100))[0], [102, 128, 153, 200]);
    assert_eq!(rgba(&picture, PreviewOptions::new().with_size(1)), [[40, 50, 60, 100]]);
}

#[test]
fn the_origin_and_white_is_zero_hold() {
    let attributes = [text("DISPLAY_ORIGIN", "LL"), number("IMAGE_WHITE_IS_ZERO", 1_u8)];
    let picture = only(&[2, 2], &[0_u8, 1, 2, 3], &attributes);
    assert_eq!(levels(&picture, as_stored()), [253, 252, 255, 254]);
    assert_eq!(levels(&picture, as_stored().with_region(Rect::new(1, 0, 1, 1))), [252]);
}

#[test]
fn a_contact_sheet_has_the_frames_in_reading_order_on_one_range() {
    let frames: Vec<u8> = [10, 20, 30].iter().flat_map(|&level| [level; 64]).collect();
    let sheet = levels(&only(&[3, 8, 8], &frames, &[]), PreviewOptions::new().with_contact_sheet());
    let corners = [0, 8, 10, 18 * 9, 18 * 10, 18 * 10 + 10].map(|at| sheet[at]);
    assert_eq!((sheet.len(), corners), (18 * 18, [0, -1, 128, -1, 255, -1]));
}

#[test]
fn a_contact_sheet_keeps_to_its_size() {
    let picture = Layout::new().ramp("/a", &[300, 9, 20], &[]).best();
    for size in [1, 7, 16, 100, 1024] {
        let mut sheet = picture.preview(&PreviewOptions::new().with_contact_sheet().with_size(size)).unwrap();
        assert!(sheet.layout().width().max(sheet.layout().height()) <= size && sheet.frame().is_none());
        assert!(sheet.take_warnings()[0].contains("of the 300 frames"));
    }
}

#[test]
fn the_largest_and_the_most_negative_samples_average_to_themselves_in_cells_of_any_size() {
    fn level<T: Sample + Into<f64>>(sample: T, side: u64) -> u8 {
        let picture = only(&[2 * side, 2 * side], &vec![sample; (4 * side * side) as usize], &[]);
        let options = between(sample.into() - 1.0, sample.into() + 4.0).without_no_data().with_size(2);
        rgba(&picture, options)[3][0]
    }
    for side in [2, 127, 128, 300] {
        assert_eq!(
            [level(u32::MAX, side), level(i32::MIN, side), level(-1_i32, side)],
            [255 / 5; 3],
            "{side}"
        );
    }
}

proptest! {
    #![proptest_config(Config { cases: 300, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn each_pixel_is_the_mean_of_the_data_in_its_cell(
        (width, height, size) in (1..90_u64, 1..60_u64, 1..70_u64),
        sample in select(&[SampleType::U8, SampleType::U16, SampleType::I16, SampleType::U32, SampleType::I32, SampleType::F32, SampleType::F64]),
        components in select(&[1, 3]),
        empty in proptest::collection::vec(0..9_u8, 0..3),
    ) {
        let empty = if components == 1 { empty } else { Vec::new() };
        let at = |x: u64, y: u64, component: u64| ((x * x + 7 * y + x * y + component) % 9) as u8;
        let stored = (0..width * height * components).map(|i| at(i / components % width, i / components / width, i % components));
        let stored = Value::from_numbers(sample, stored.map(Into::into))?.with_shape(&[height, width, components])?;
        let options = between(0, 8).with_size(size).with_depth(Depth::Sixteen).without_transparency().with_axes("yxc".parse()?);
        let options = empty.iter().fold(options, |options, &value| options.with_no_data(value));
        let mut preview = Layout::new().value("/a", stored).best().preview(&options)?;

        let (columns, rows) = (preview.layout().width(), preview.layout().height());
        prop_assert_eq!(columns.max(rows), size.min(width.max(height)));
        for (index, level) in (0..).zip(samples(&mut preview)) {
            let (x, y) = (index / components % columns, index / components / columns);
            let cell = (y * height / rows..(y + 1) * height / rows)
                .flat_map(|y| (x * width / columns..(x + 1) * width / columns).map(move |x| at(x, y, index % components)));
            let data: Vec<f64> = cell.filter(|value| !empty.contains(value)).map(f64::from).collect();
            let mean = data.iter().sum::<f64>() / data.len().max(1) as f64;
            prop_assert!((f64::from(level) - mean / 8.0 * 65535.0).abs() <= 0.501, "at {x}, {y}");
        }
    }
}
