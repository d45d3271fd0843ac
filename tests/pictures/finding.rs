//! The ranking, and axes by shape.

use h5img::exchange::{ExchangeSpec, Metadata};
use h5img::picture::{Axes, Picture, Pictures, Preview, PreviewOptions};
use h5img::rows::RowSource;
use h5img::{ErrorKind, File, Palette, SampleType, Value};

use crate::files::*;

#[test]
fn named_then_marked_then_large_then_helpers_then_tables() {
    let marked = [text("CLASS", "IMAGE")];
    let ranking = Layout::new()
        .ramp("/table", &[5000, 5], &[])
        .ramp("/pixelMask", &[100, 100], &[])
        .ramp("/overviews/level1", &[90, 90], &[])
        .ramp("/thumbnail", &[9, 9], &marked)
        .ramp("/small", &[10, 10], &[])
        .ramp("/the_large", &[20, 20], &[])
        .ramp("/image10", &[30, 30], &marked)
        .ramp("/image2", &[2, 2], &marked)
        .ramp("/z/plot", &[8, 8], &[number("signal", 1)])
        .ramp("/line", &[100], &[])
        .with(|writer| Palette::rgb(&[[0; 3]; 256])?.write(writer, "/palette").map(drop))
        .ranking();
    let helpers = ["/pixelMask", "/overviews/level1", "/thumbnail", "/table"];
    assert_eq!(ranking, [&["/z/plot", "/image2", "/image10", "/the_large", "/small"][..], &helpers].concat());
}

#[test]
fn a_word_counts_only_whole() {
    let ranking = Layout::new().ramp("/correlation", &[9, 9], &[]).ramp("/x", &[8, 8], &[]).ranking();
    assert_eq!(ranking[0], "/correlation");
}

#[test]
fn the_exchange_group_is_one_picture() {
    let spec = ExchangeSpec::new(Metadata::new([4, 3, 2]), SampleType::U8);
    let layout = Layout::new().ramp("/other", &[50, 50], &[]).with(move |writer| {
        let mut stack = spec.begin(writer)?;
        stack.write(&(0..24).collect::<Vec<u8>>())?;
        stack.finish().map(drop)
    });
    let picture = layout.best();
    assert_eq!((picture.convention(), picture.frame_count()), (Some("exchange"), 2));
    assert_eq!(levels(&picture, as_stored()), (12..24).collect::<Vec<_>>());
}

#[test]
fn a_flat_picture_gives_way_but_not_to_a_table() {
    let flat = || Layout::new().array("/blank", &[30, 30], &[7_u8; 900], &[]).ramp("/table", &[100, 2], &[]);
    assert_eq!(flat().ramp("/small", &[8, 8], &[]).ranking(), ["/small", "/blank", "/table"]);
    assert_eq!(flat().ranking(), ["/blank", "/table"]);
    let warnings = Preview::of(&flat().file(), &PreviewOptions::new()).unwrap().take_warnings();
    assert_eq!(warnings, ["it is flat: its data all has one value"]);
}

#[test]
fn one_other_pixel_is_enough_not_to_be_flat() {
    for place in [0, 1, 299, 45_000, 89_999] {
        let mut samples = vec![f32::NAN; 90_000];
        samples[10..80_000].fill(3.0);
        samples[place] = 4.0;
        let ranking =
            Layout::new().array("/big", &[300, 300], &samples, &[]).ramp("/small", &[8, 8], &[]).ranking();
        assert_eq!(ranking[0], "/big", "with it at {place}");
    }
}

#[test]
fn the_middle_frame_shows_unless_it_is_flat() {
    let frame_of = |count: usize, lit: &[usize]| {
        let mut samples = vec![0_u8; count * 64];
        lit.iter().for_each(|frame| samples[frame * 64] = 1);
        only(&[count as u64, 8, 8], &samples, &[]).preview(&PreviewOptions::new()).unwrap().frame()
    };
    assert_eq!(frame_of(9, &[0, 4, 8]), Some(4));
    assert_eq!(frame_of(9, &[0, 6]), Some(6));
    assert_eq!(frame_of(1000, &[999]), Some(999));
    assert_eq!(frame_of(9, &[]), Some(4));
}

#[test]
fn only_a_named_picture_or_the_only_one_is_evident() {
    let evident =
        |layout: Layout| Pictures::find(&layout.file()).unwrap().evident().map(|it| it.path().to_text());
    let one =
        || Layout::new().ramp("/a", &[9, 9], &[]).ramp("/mask", &[9, 9], &[]).ramp("/table", &[90, 2], &[]);
    assert_eq!(evident(one()).unwrap(), "/a");
    assert_eq!(evident(one().ramp("/b", &[8, 8], &[])), None);
    assert_eq!(evident(one().ramp("/b", &[8, 8], &[number("signal", 1)])).unwrap(), "/b");
}

#[test]
fn a_file_without_a_picture_says_so() {
    let file = Layout::new().value("/title", Value::text("none")).ramp("/empty", &[0, 9], &[]).file();
    let error = Preview::of(&file, &PreviewOptions::new()).unwrap_err();
    assert!(error.kind() == ErrorKind::NotFound && error.message().contains("holds no picture"), "{error}");
    assert!(Picture::open(&file, "/empty").unwrap().preview(&PreviewOptions::new()).is_err());
}

#[test]
fn axes_follow_from_the_shape() {
    let shapes: [(&[u64], _); 9] = [
        (&[9, 3], "yx"),
        (&[9, 1], "yx"),
        (&[9, 8, 1, 1], "yx.."),
        (&[9, 8, 2], "yx."),
        (&[9, 8, 3], "yxc"),
        (&[9, 8, 4], "yxc"),
        (&[9, 8, 5], ".yx"),
        (&[3, 9, 8], ".yx"),
        (&[2, 9, 8, 3, 1], ".yxc."),
    ];
    for (shape, axes) in shapes {
        assert_eq!(Layout::new().ramp("/a", shape, &[]).best().axes().to_string(), axes, "{shape:?}");
    }
    assert_eq!(only(&[8, 8, 4], &[0_f32; 256], &[]).axes().to_string(), "yx.");
    let gray = [text("IMAGE_SUBCLASS", "IMAGE_GRAYSCALE")];
    assert_eq!(Layout::new().ramp("/a", &[9, 8, 3], &gray).best().axes().to_string(), ".yx");
    let planes = [text("INTERLACE_MODE", "INTERLACE_PLANE")];
    assert_eq!(Layout::new().ramp("/a", &[3, 9, 8], &planes).best().axes().to_string(), "cyx");
}

#[test]
fn every_order_of_axes_gives_the_same_frames() {
    let sizes = [('.', 2), ('y', 37), ('x', 5), ('c', 3)];
    let value = |at: [u64; 4]| (at[0] * 1000 + at[1] * 20 + at[2] * 3 + at[3]) as u16;
    let orders = (0..256).map(|code: usize| [0, 2, 4, 6].map(|shift| code >> shift & 3));
    for order in orders.filter(|order| (0..4).all(|axis| order.contains(&axis))) {
        let shape = order.map(|axis| sizes[axis].1);
        let stored = (0..shape.iter().product()).map(|mut index: u64| {
            let mut at = [0; 4];
            for axis in order.into_iter().rev() {
                (at[axis], index) = (index % sizes[axis].1, index / sizes[axis].1);
            }
            value(at)
        });
        let axes: Axes = order.map(|axis| sizes[axis].0).iter().collect::<String>().parse().unwrap();
        let picture = only(&shape, &stored.collect::<Vec<_>>(), &[]).with_axes(axes).unwrap();
        let wanted: Vec<_> =
            (0..37 * 15).map(|index| value([1, index / 15, index / 3 % 5, index % 3])).collect();
        assert_eq!(picture.frame(1).unwrap().read::<u16>().unwrap(), wanted, "{axes}");
    }
}

#[test]
fn axes_that_do_not_fit_are_refused() {
    for letters in ["", "y", "xx", "yxy", "yxcc", "yxz", "yx\u{e9}"] {
        assert!(letters.parse::<Axes>().is_err(), "{letters}");
    }
    let file: File<'_> = Layout::new().ramp("/a", &[5, 9, 8], &[]).file();
    for (letters, words) in [("yx", "name 2 dimensions"), ("cyx", "5 components")] {
        let error = Picture::open(&file, "/a").unwrap().with_axes(letters.parse().unwrap()).unwrap_err();
        assert!(error.to_string().contains("/a") && error.message().contains(words), "{error}");
    }
}
