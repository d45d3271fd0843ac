//! From samples to a picture. Each expected value is worked out from the rules in docs/images.md.

use h5img::SampleType::{F32, F64, I16, U8, U16};
use h5img::format::f16;
use h5img::rows::{Channels, RowSource};
use h5img::{
    ColorModel, Depth, ErrorKind, Image, ImageSpec, Origin, Palette, Rect, RenderOptions, Sample, kind,
};

use crate::files::*;

fn gray<T: Sample>(samples: &[T]) -> Image<'static> {
    built(ImageSpec::gray(samples.len() as u64, 1, T::TYPE), samples)
}

fn indexed<T: Sample>(
    palette: Palette,
    samples: &[T],
    change: impl FnOnce(ImageSpec<kind::Indexed>) -> ImageSpec<kind::Indexed>,
) -> Image<'static> {
    image(|writer| {
        let spec = ImageSpec::indexed(samples.len() as u64, 1, T::TYPE, palette.write(writer, "/palette")?);
        change(spec).write(writer, "/image", samples)
    })
}

fn primaries() -> Palette {
    Palette::rgb(&[RED, GREEN, BLUE]).unwrap()
}

#[test]
fn unsigned_samples_from_zero_pass_unchanged() {
    assert_eq!(levels(&gray(&[3_u8, 9])), (255, vec![3, 9]));
    assert_eq!(levels(&gray(&[3_u16, 900])), (65535, vec![3, 900]));
    assert_eq!(
        levels(&built(ImageSpec::gray(2, 1, U16).with_range(0, 4095), &[7_u16, 5000])),
        (4095, vec![7, 4095])
    );
    assert_eq!(
        levels(&built(ImageSpec::truecolor(1, 1, U8).with_maxval(15), &[0_u8, 7, 15])),
        (15, vec![0, 7, 15])
    );
}

#[test]
fn other_types_span_the_frames_least_and_greatest() {
    let fifth = (65535, vec![0, 13107, 65535]);
    assert_eq!(levels(&gray(&[-10_i8, -8, 0])), (255, vec![0, 51, 255]));
    assert_eq!(levels(&gray(&[-10_i16, -8, 0])), fifth);
    assert_eq!(levels(&gray(&[10_u32, 12, 20])), fifth);
    assert_eq!(levels(&gray(&[i32::MIN, i32::MIN + 1, i32::MIN + 5])), fifth);
    assert_eq!(levels(&gray(&[u64::MAX - 5, u64::MAX - 4, u64::MAX])), fifth);
    assert_eq!(levels(&gray(&[i64::MIN, i64::MIN / 5 * 3, i64::MAX])), fifth);
    assert_eq!(levels(&gray(&[0.25, 0.375, 0.875].map(f16::from_f32))), fifth);
    assert_eq!(levels(&gray(&[f64::MIN, f64::MIN * 0.6, f64::MAX])), fifth);
    assert_eq!(levels(&gray(&[0, 1, 5].map(f64::from_bits))), fifth);
}

#[test]
fn a_range_maps_linearly_rounded_and_clamped() {
    // 255 / 4 is 63.75, and the half at 127.5 goes up.
    let image = built(ImageSpec::gray(6, 1, U8).with_range(10, 14), &[0_u8, 10, 11, 12, 13, 99]);
    assert_eq!(levels(&image), (255, vec![0, 0, 64, 128, 191, 255]));
    let image = built(ImageSpec::gray(3, 1, I16).with_range(0, 100), &[-1_i16, 1, 101]);
    assert_eq!(levels(&image), (65535, vec![0, 655, 65535]));
}

#[test]
fn nan_and_an_empty_range_give_zero_and_infinities_set_no_range() {
    let samples = [f32::NAN, f32::NEG_INFINITY, 1.0, 2.0, 6.0, f32::INFINITY];
    assert_eq!(levels(&gray(&samples)).1, [0, 0, 0, 13107, 65535, 65535]);
    assert_eq!(levels(&gray(&[7.5_f32; 2])).1, [0, 0]);
    assert_eq!(levels(&gray(&[f32::NAN, f32::INFINITY])).1, [0, 0]);
    assert_eq!(levels(&built(ImageSpec::gray(3, 1, U8).with_range(5, 5), &[4_u8, 5, 6])).1, [0, 0, 0]);
}

#[test]
fn float_colour_within_0_to_1_is_not_stretched() {
    let color = |pixel: [f64; 3]| levels(&built(ImageSpec::truecolor(1, 1, F64), &pixel)).1;
    assert_eq!(color([0.2, 0.4, 0.6]), [13107, 26214, 39321]);
    assert_eq!(color([0.2, 0.4, 1.2]), [0, 13107, 65535]);
    assert_eq!(levels(&gray(&[0.2, 0.6])).1, [0, 65535]);
}

#[test]
fn the_callers_range_beats_the_attribute_which_beats_the_maxval() {
    let image =
        raw(&[1, 1], &[5_u8], &[array("IMAGE_MINMAXRANGE", &[0_u8, 20]), number("PNM_MAXVAL", 30_u32)]);
    assert_eq!(levels(&image), (20, vec![5]));
    assert_eq!(render(&image, RenderOptions::new().with_range(4, 9)).samples, [51]);
    assert_eq!(render(&image, RenderOptions::new().with_range(0, 1275)).samples, [1]);
    let reversed = image.frame(0).unwrap().render(&RenderOptions::new().with_range(9, 4));
    assert_eq!(reversed.unwrap_err().kind(), ErrorKind::InvalidRequest);
}

#[test]
fn a_region_has_its_frames_range_and_each_frame_has_its_own() {
    let stack = raw(&[2, 1, 5], &[0_i8, 1, 2, 3, 5, 0, 10, 20, 30, 100], &[]);
    let rendering = |frame| stack.frame(frame).unwrap().render(&RenderOptions::new()).unwrap();
    assert_eq!([0, 1].map(|frame| rendering(frame).range().unwrap().1), [5.into(), 100.into()]);
    assert_eq!(render(&stack, RenderOptions::new().with_region(Rect::new(1, 0, 2, 1))).samples, [51, 102]);
    for outside in [Rect::new(4, 0, 2, 1), Rect::new(0, 0, 0, 1), Rect::new(u64::MAX, 0, 2, 1)] {
        let outcome = stack.frame(0).unwrap().render(&RenderOptions::new().with_region(outside));
        assert_eq!(outcome.unwrap_err().kind(), ErrorKind::InvalidRequest);
    }
}

#[test]
fn a_depth_rescales_to_fill_it() {
    let at = |image: &Image<'_>, depth| render(image, RenderOptions::new().with_depth(depth)).samples;
    assert_eq!(at(&gray(&[1_u8, 255]), Depth::Sixteen), [257, 65535]);
    assert_eq!(at(&gray(&[128_u16, 129, 65535]), Depth::Eight), [0, 1, 255]);
    assert_eq!(at(&built(ImageSpec::bitmap(2, 1), &[0_u8, 1]), Depth::Eight), [0, 255]);
    assert_eq!(at(&indexed(primaries(), &[1_u8], |spec| spec), Depth::Sixteen), [0, 65535, 0]);
}

#[test]
fn white_is_zero_inverts() {
    let inverted = |sample| ImageSpec::gray(3, 1, sample).with_white_is_zero(true);
    assert_eq!(levels(&built(inverted(U8), &[0_u8, 5, 255])).1, [255, 250, 0]);
    assert_eq!(levels(&built(inverted(U16).with_range(0, 1000), &[0_u16, 5, 2000])).1, [1000, 995, 0]);
    assert_eq!(levels(&built(inverted(F32), &[0.0_f32, 1.0, 5.0])).1, [65535, 52428, 0]);
    for (white_is_zero, expected) in [(false, [[0; 3], [255; 3]]), (true, [[255; 3], [0; 3]])] {
        let image = built(ImageSpec::bitmap(2, 1).with_white_is_zero(white_is_zero), &[0_u8, 1]);
        assert_eq!(render(&image, RenderOptions::new()).layout.channels(), Channels::Bitmap);
        assert_eq!(rgb(&image), expected);
    }
}

#[test]
fn integers_index_the_palette_whatever_the_range() {
    let image = indexed(primaries(), &[2_u16, 0, 1], |spec| spec.with_range(1, 2));
    assert_eq!(rgb(&image), [BLUE, RED, GREEN]);
    assert_eq!(render(&image, RenderOptions::new()).warnings, [""; 0]);
    assert!(render(&image, RenderOptions::new().with_range(0, 9)).warnings[0].contains("range is not used"));
    assert_eq!(render(&image, RenderOptions::new().without_palette()).samples, [65535, 0, 0]);
}

#[test]
fn an_index_outside_the_palette_takes_the_nearest_end_with_a_warning() {
    let bytes = indexed(primaries(), &[0_u8, 3, 255], |spec| spec);
    for image in [bytes, indexed(primaries(), &[i64::MIN, 2, i64::MAX], |spec| spec)] {
        assert_eq!(rgb(&image), [RED, BLUE, BLUE]);
        assert!(render(&image, RenderOptions::new()).warnings[0].starts_with("2 pixels"));
    }
}

#[test]
fn floats_spread_their_range_evenly_over_the_entries() {
    let samples = [10.0_f32, 10.9, 11.1, 11.9, 12.1, 13.0, f32::NAN];
    assert_eq!(rgb(&indexed(primaries(), &samples, |spec| spec)), [RED, RED, GREEN, GREEN, BLUE, BLUE, RED]);
    let stated = indexed(primaries(), &[-1.0_f32, 4.0, 99.0], |spec| spec.with_range(0, 9));
    assert_eq!(rgb(&stated), [RED, GREEN, BLUE]);
}

#[test]
fn a_range_index_takes_the_first_bound_that_is_not_below_the_sample() {
    let palette = primaries().with_range_index(&[0.1259, 0.3278]).unwrap();
    let image = indexed(palette, &[-9.0, 0.1259, 0.126, 0.3278, 0.3279, f64::NAN], |spec| spec);
    assert_eq!(rgb(&image), [RED, RED, GREEN, GREEN, BLUE, RED]);
    let palette = primaries().with_range_index(&[10_u8, 200]).unwrap();
    assert_eq!(rgb(&indexed(palette, &[10_u8, 11, 201], |spec| spec)), [RED, GREEN, BLUE]);
}

#[test]
fn a_palette_may_be_long_and_deep() {
    for count in [256_u32, 257, 65536, 65537] {
        let table: Vec<[u8; 3]> = (0..count).map(|n| [(n >> 16) as u8, (n >> 8) as u8, n as u8]).collect();
        let image = indexed(Palette::rgb(&table).unwrap(), &[255, count - 1], |spec| spec);
        assert_eq!(rgb(&image), [table[255], table[count as usize - 1]]);
    }
    let deep = Palette::new(ColorModel::Rgb, &[0_u16, 0, 0, 1, 300, 65534]).unwrap();
    assert_eq!(levels(&indexed(deep, &[1_u8], |spec| spec)), (65535, vec![1, 300, 65534]));
}

#[test]
fn the_palettes_model_counts_and_truecolor_ignores_palettes() {
    assert_eq!(rgb(&indexed(primaries(), &[0_u8], |spec| spec.with_color_model(ColorModel::Cmy))), [RED]);
    let color = image(|writer| {
        let palette = primaries().write(writer, "/palette")?;
        ImageSpec::truecolor(1, 1, U8).with_palette(palette).write(writer, "/image", &[0_u8, 1, 2])
    });
    assert_eq!(rgb(&color), [[0, 1, 2]]);
    let asked = color.frame(0).unwrap().render(&RenderOptions::new().with_palette(0));
    assert_eq!(asked.unwrap_err().kind(), ErrorKind::InvalidRequest);
}

#[test]
fn colour_models_apply_to_truecolor_pixels() {
    let cases = [
        (ColorModel::Cmy, [0_u8, 255, 55], [255, 0, 200]),
        (ColorModel::YCbCr, [100, 200, 30], [0, 145, 228]),
        (ColorModel::Yuv, [76, 90, 255], [255, 0, 10]),
        (ColorModel::Hsv, [85, 255, 200], [0, 200, 0]),
    ];
    for (model, pixel, expected) in cases {
        assert_eq!(rgb(&built(ImageSpec::truecolor(1, 1, U8).with_color_model(model), &pixel)), [expected]);
    }
}

#[test]
fn the_origin_flips_the_picture_but_not_the_samples() {
    let cases = [
        (Origin::UpperLeft, [1, 2, 3, 4, 5, 6]),
        (Origin::LowerLeft, [4, 5, 6, 1, 2, 3]),
        (Origin::UpperRight, [3, 2, 1, 6, 5, 4]),
        (Origin::LowerRight, [6, 5, 4, 3, 2, 1]),
    ];
    for (origin, upright) in cases {
        let image = built(ImageSpec::gray(3, 2, U16).with_origin(origin), &[1_u16, 2, 3, 4, 5, 6]);
        assert_eq!(levels(&image).1, upright);
        assert_eq!(
            render(&image, RenderOptions::new().with_region(Rect::new(0, 0, 2, 1))).samples,
            upright[..2]
        );
        assert_eq!(image.read::<u8>().unwrap(), [1, 2, 3, 4, 5, 6]);
    }
}

#[test]
fn the_transparent_sample_and_no_other_becomes_alpha() {
    let clear = |sample| ImageSpec::gray(3, 1, sample).with_transparent(5);
    let bytes = [4_u8, 5, 6];
    let images = [
        built(clear(U8), &bytes),
        built(clear(U8).with_white_is_zero(true), &bytes),
        built(clear(U8).with_range(0, 5), &bytes),
        built(clear(U8).with_range(100, 200), &bytes),
        built(clear(U16), &[4_u16, 5, 6]),
        built(clear(F32), &[4.0_f32, 5.0, 5.5]),
        built(ImageSpec::bitmap(3, 1).with_transparent(1), &[0_u8, 1, 0]),
        indexed(primaries(), &[0_u8, 1, 2], |spec| spec.with_transparent(1)),
        indexed(Palette::new(ColorModel::Rgb, &[0.5; 9]).unwrap(), &[0_u8, 1, 2], |spec| {
            spec.with_transparent(1)
        }),
    ];
    for (index, image) in images.iter().enumerate() {
        assert_eq!(alphas(image), [255, 0, 255], "image {index}");
        assert_eq!(rgba_with(image, RenderOptions::new().with_depth(Depth::Eight))[0][3], 255);
        assert_eq!(rgba_with(image, RenderOptions::new().without_transparency())[1][3], 255);
    }
}

#[test]
fn a_transparent_index_may_lie_beyond_the_palette() {
    let image = indexed(primaries(), &[2_u8, 255, 0], |spec| spec.with_transparent(255));
    for options in [RenderOptions::new(), RenderOptions::new().with_depth(Depth::Sixteen)] {
        assert_eq!(rgba_with(&image, options.clone()), [[0, 0, 255, 255], [0, 0, 255, 0], [255, 0, 0, 255]]);
        assert_eq!(render(&image, options).warnings, [""; 0]);
    }
}

#[test]
fn gamma_and_aspect_ratio_are_carried_but_not_applied() {
    let image = built(ImageSpec::truecolor(1, 1, U8).with_gamma(0.5).with_aspect_ratio(2), &[9_u8, 99, 199]);
    let Picture { layout, samples, .. } = render(&image, RenderOptions::new());
    assert_eq!((layout.gamma(), layout.aspect_ratio(), samples), (Some(0.5), Some(2), vec![9, 99, 199]));
}

#[test]
fn rows_come_whole_and_once() {
    let mut rendering = gray(&[1_u8, 2]).frame(0).unwrap().render(&RenderOptions::new()).unwrap();
    assert_eq!(rendering.read_rows(&mut [0; 1]).unwrap_err().kind(), ErrorKind::InvalidRequest);
    rendering.read_rows(&mut [0; 2]).unwrap();
    assert_eq!(rendering.read_rows(&mut [0; 2]).unwrap_err().kind(), ErrorKind::InvalidRequest);
}

#[test]
fn alpha_has_its_own_scale() {
    let rgba = |image: Image<'_>| rgba_with(&image, RenderOptions::new());
    let bright = raw(&[1, 2, 4], &[100.0_f32, 300.0, 500.0, 1.0, 100.0, 100.0, 100.0, 0.5], &[]);
    assert_eq!(rgba(bright), [[0, 128, 255, 255], [0, 0, 0, 128]]);
    assert_eq!(rgba(raw(&[1, 1, 4], &[0.0_f32, 0.5, 1.0, 255.0], &[])), [[0, 128, 255, 255]]);
    assert_eq!(rgba(raw(&[1, 1, 4], &[0_i32, 2000, 4000, 255], &[])), [[0, 128, 255, 255]]);
    let twelve_bits = [array("IMAGE_MINMAXRANGE", &[0_u16, 4095])];
    assert_eq!(alphas(&raw(&[1, 2, 4], &[0_u16, 0, 0, 4095, 0, 0, 0, 2048], &twelve_bits)), [255, 128]);
    assert_eq!(alphas(&raw(&[1, 2, 4], &[0_u16, 0, 0, 65535, 0, 0, 0, 32768], &twelve_bits)), [255, 128]);
    let narrowed = RenderOptions::new().with_range(0, 100);
    assert_eq!(rgba_with(&raw(&[1, 1, 4], &[0_u8, 50, 100, 128], &[]), narrowed), [[0, 128, 255, 128]]);
}
