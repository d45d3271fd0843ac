//! The colour bar, and the colour for no-data.

use h5img::picture::{Picture, PreviewOptions, Range, Scale};

use crate::files::*;

fn ticks(picture: &Picture<'_>, (min, max): (f64, f64), scale: Scale) -> Vec<(f64, f64)> {
    let options = PreviewOptions::new().with_range(Range::Between(min.into(), max.into())).with_scale(scale);
    picture.preview(&options).unwrap().color_bar().unwrap().ticks().collect()
}

fn labels(picture: &Picture<'_>, range: (f64, f64), scale: Scale) -> Vec<f64> {
    ticks(picture, range, scale).iter().map(|tick| tick.1).collect()
}

#[test]
fn ticks_are_round_on_each_scale() {
    let (floats, counts) = (only(&[1, 2], &[0.0, 1.0], &[]), only(&[1, 2], &[0_u16, 1], &[]));
    assert_eq!(labels(&floats, (0.07, 0.62), Scale::Linear), [0.1, 0.2, 0.3, 0.4, 0.5, 0.6]);
    assert_eq!(labels(&floats, (1e-3, 100.0), Scale::Log), [1e-3, 0.01, 0.1, 1.0, 10.0, 100.0]);
    assert_eq!(labels(&floats, (1.0, 30.0), Scale::Log), [1.0, 2.0, 5.0, 10.0, 20.0]);
    assert_eq!(
        labels(&floats, (100.0, 130.0), Scale::Log),
        [100.0, 105.0, 110.0, 115.0, 120.0, 125.0, 130.0]
    );
    assert_eq!(labels(&counts, (0.0, 3366.0), Scale::Log), [0.0, 1.0, 10.0, 100.0, 1000.0]);
    assert_eq!(labels(&floats, (-30.0, 60.0), Scale::Sqrt), [-20.0, 0.0, 20.0, 40.0, 60.0]);
    assert_eq!(labels(&counts, (0.0, 1.0), Scale::Linear), [0.0, 1.0]);
    assert!(ticks(&floats, (0.0, 100.0), Scale::Sqrt).contains(&(1.0, 100.0)));
    assert!(ticks(&floats, (0.0, 400.0), Scale::Sqrt).contains(&(0.5, 100.0)));
}

#[test]
fn ticks_are_in_the_files_units() {
    let picture = only(&[1, 2], &[0_u8, 1], &[number("scale_factor", -0.5), number("add_offset", 10.0)]);
    assert_eq!(ticks(&picture, (0.0, 40.0), Scale::Linear)[..2], [(0.0, 10.0), (0.25, 5.0)]);
}

#[test]
fn any_range_has_ticks_in_order_on_the_bar() {
    let picture = only(&[1, 2], &[0.0, 1.0], &[]);
    let ranges =
        [(f64::MIN, f64::MAX), (0.0, 5e-324), (3.0, 3.0), (-9.0, -1.0), (-5.0, 0.0), (1e16, 1e16 + 2.0)];
    for (range, scale) in
        ranges.into_iter().flat_map(|it| [(it, Scale::Linear), (it, Scale::Log), (it, Scale::Sqrt)])
    {
        let ticks = ticks(&picture, range, scale);
        let is_on_bar = |&(place, value): &(f64, f64)| (0.0..=1.0).contains(&place) && value.is_finite();
        assert!(
            !ticks.is_empty() && ticks.is_sorted() && ticks.iter().all(is_on_bar),
            "{range:?}: {ticks:?}"
        );
    }
}

#[test]
fn no_data_among_colours_gets_one_that_no_pixel_has() {
    // Every third level of each component, so that no colour is far from all of them.
    let levels = || (0..=255_u8).step_by(3);
    let colors =
        levels().flat_map(|red| levels().flat_map(move |green| levels().map(move |blue| [red, green, blue])));
    let samples: Vec<u8> = colors.flatten().collect();
    let picture = only(&[86 * 86, 86, 3], &samples, &[number("_FillValue", 0_u8)]);
    let mut preview = picture.preview(&PreviewOptions::new().with_full_size()).unwrap();
    let pixels = preview.read_rgba8().unwrap();
    assert!(preview.color_bar().is_none());
    assert!(preview.no_data_color(&pixels).unwrap().iter().any(|level| level % 3 != 0));

    let whole = only(&[1, 2], &[0_u8, 1], &[]).preview(&PreviewOptions::new()).unwrap();
    assert_eq!(whole.no_data_color(&[]), None);
}
