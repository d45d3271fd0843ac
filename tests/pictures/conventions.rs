//! What each family of files says of its pictures.

use h5img::picture::Pictures;
use h5img::{Number, SampleType, Value};

use crate::files::*;

#[test]
fn nexus_defaults_lead_past_other_signals() {
    let ranking = |pointer: (&str, Value)| {
        let layout = Layout::new().group("/top", &[pointer]).group("/top/b", &[text("default", "two")]);
        let plots = ["/top/a/plot", "/top/b/one", "/top/b/two", "/top/c/plot"];
        let layout = plots.into_iter().fold(layout.ramp("/top/big", &[99, 99], &[]), |layout, plot| {
            layout.group(plot, &[text("signal", "i")]).ramp(&format!("{plot}/i"), &[8, 8], &[])
        });
        let pictures = Pictures::below(&layout.file().group("/top").unwrap()).unwrap();
        pictures.iter().map(|picture| picture.path().to_text()).collect::<Vec<_>>()
    };
    assert_eq!(ranking(text("default", "b"))[..3], ["/top/b/two/i", "/top/a/plot/i", "/top/b/one/i"]);
    assert_eq!(ranking(text("default", "c"))[0], "/top/c/plot/i");
    for broken in
        [text("default", "gone"), text("default", "."), text("default", "/top"), number("default", 3)]
    {
        assert_eq!(ranking(broken)[0], "/top/b/two/i");
    }
}

#[test]
fn an_old_nexus_signal_is_a_number_or_text() {
    for signal in [number("signal", 1_u8), text("signal", "1")] {
        let layout =
            Layout::new().ramp("/big", &[99, 99], &[number("signal", 2)]).ramp("/i", &[8, 8], &[signal]);
        assert_eq!(layout.best().convention(), Some("nexus"));
    }
}

#[test]
fn dectris_flags_count_unless_another_detector_is_named() {
    let signed = || Layout::new().array("/entry/data/data", &[1, 1, 5], &[-2, -1, 0, 5, 9], &[]);
    let named = |name| signed().value("/entry/instrument/detector/description", Value::text(name));
    assert_eq!(levels(&signed().best(), as_stored()), [-1, -1, 0, 5, 9]);
    assert_eq!(levels(&named("Dectris PILATUS3 2M").best(), as_stored()), [-1, -1, 0, 5, 9]);
    assert_eq!(levels(&named("Andor Zyla").best(), as_stored()), [0, 0, 0, 5, 9]);
    let short = Layout::new().array("/entry/data/data_000001", &[1, 1, 5], &[1_u16, 2, 3, 65534, 65535], &[]);
    assert_eq!(levels(&short.best(), as_stored()), [1, 2, 3, 255, -1]);
}

#[test]
fn fixed_paths_come_before_larger_datasets() {
    let families = [
        ("/entry_1/data_1/data", "cxi"),
        ("/exchange/data", "cxi"),
        ("/dataset3/data2/data", "odim"),
        ("/image1/image_data", "knmi"),
        ("/BAND1/DATA", "kea"),
        ("/t00000/s00/0/cells", "bigdataviewer"),
        ("/DataSet/ResolutionLevel 0/TimePoint 0/Channel 0/Data", "imaris"),
    ];
    for (path, family) in families {
        let best = Layout::new().ramp("/big", &[99, 99], &[]).ramp(path, &[1, 8, 8], &[]).best();
        assert_eq!((best.path().to_text().as_str(), best.convention()), (path, Some(family)));
    }
}

#[test]
fn odim_takes_each_number_from_the_nearest_what() {
    let picture = Layout::new()
        .group("/dataset1/what", &[number("nodata", 1.0), number("gain", 0.5), number("undetect", 0.0)])
        .group("/dataset1/data1/what", &[number("nodata", 255.0), number("offset", -32.0)])
        .array("/dataset1/data1/data", &[2, 3], &[0_u8, 0, 0, 100, 120, 255], &[])
        .best();
    assert_eq!((picture.scale_factor(), picture.offset()), (Some(0.5), Some(-32.0)));
    assert_eq!(levels(&picture, Default::default()), [0, 0, 0, 0, 255, -1]);
    assert_eq!(levels(&picture, as_stored().with_size(1)), [110]);
}

#[test]
fn knmi_has_two_empty_values_and_a_formula() {
    let calibration = [
        ("calibration_missing_data", Value::array(&[7_i32])),
        ("calibration_out_of_image", Value::array(&[8_i32])),
        text("calibration_formulas", "GEO = 0.5 * PV + -31.5"),
    ];
    let layout = Layout::new().group("/image1/calibration", &calibration);
    let picture = layout.array("/image1/image_data", &[2, 2], &[6_u8, 7, 8, 9], &[]).best();
    assert_eq!((picture.scale_factor(), picture.offset()), (Some(0.5), Some(-31.5)));
    assert_eq!(levels(&picture, as_stored()), [6, -1, -1, 9]);
}

#[test]
fn kea_no_data_counts_unless_it_was_unset() {
    for (defined, wanted) in [(1_i8, [-1, 1, 2, 3]), (0, [0, 1, 2, 3])] {
        let layout =
            Layout::new().array("/BAND1/NO_DATA_VAL", &[1], &[0_u16], &[number("NO_DATA_DEFINED", defined)]);
        let layout =
            layout.ramp("/BAND1/DATA", &[2, 2], &[]).ramp("/BAND1/OVERVIEWS/OVERVIEW1", &[9, 9], &[]);
        assert_eq!(levels(&layout.best(), as_stored()), wanted);
    }
}

#[test]
fn cf_attributes_of_values_count_on_any_dataset() {
    let shown = |attributes: &[_]| levels(&only(&[1, 5], &[-56_i8, -1, 0, 10, 20], attributes), as_stored());
    assert_eq!(shown(&[number("_FillValue", 10_i8), text("missing_value", "-1")]), [0, -1, 0, -1, 20]);
    assert_eq!(shown(&[text("_Unsigned", "true"), number("_FillValue", -1_i8)]), [200, -1, 0, 10, 20]);
    assert_eq!(shown(&[("valid_range", Value::array(&[0_i8, 10]))]), [-1, -1, 0, 10, -1]);
    assert_eq!(shown(&[number("valid_min", 0.5)]), [-1, -1, -1, 10, 20]);
    assert_eq!(shown(&[number("valid_max", 1.0_f32), number("scale_factor", 0.1_f32)]), [0, 0, 0, 10, -1]);
    for broken in
        [("valid_range", Value::array(&[10_i8, 0])), number("valid_min", 500), text("_FillValue", "n/a")]
    {
        assert_eq!(shown(&[broken]), [0, 0, 0, 10, 20]);
    }
    let floats =
        only(&[1, 2], &[-999.9_f32, 1.0], &[number("missing_value", -999.9_f64), text("units", "K")]);
    assert_eq!((levels(&floats, as_stored()), floats.units()), (vec![-1, 1], Some("K")));
}

#[test]
fn labels_win_if_they_name_x_and_y() {
    let labels = |letters: [&str; 3]| ("DIMENSION_LABELS", Value::from_texts(letters, 2).unwrap());
    let axes =
        |shape: &[u64], attribute| Layout::new().ramp("/a", shape, &[attribute]).best().axes().to_string();
    assert_eq!(axes(&[9, 8, 7], labels(["X", "t", "Y"])), "x.y");
    assert_eq!(axes(&[3, 8, 7], labels(["c", "y", "x"])), "cyx");
    assert_eq!(axes(&[8, 7, 4], labels(["y", "x", "c"])), "yx.");
    assert_eq!(axes(&[9, 8, 7], labels(["x", "x", "y"])), ".yx");
    let tags = r#"{"axes": [{"key": "x", "description": "the \"key\""}, {"key":"y"}, {"key" : "z"}]}"#;
    assert_eq!(axes(&[9, 8, 7], text("axistags", tags)), "xy.");
    assert_eq!(axes(&[9, 8], text("axistags", tags)), "yx");
}

#[test]
fn matlab_is_reversed_and_its_text_is_no_picture() {
    let layout = Layout::new().ramp("/notes", &[99, 99], &[text("MATLAB_class", "char")]);
    let picture = layout.ramp("/photo", &[2, 3, 9, 8], &[text("MATLAB_class", "uint16")]).best();
    assert_eq!((picture.axes().to_string().as_str(), picture.width(), picture.frame_count()), (".cxy", 9, 2));
}

#[test]
fn velox_has_its_frames_last() {
    let images = || Layout::new().ramp("/Data/Image/0a/Data", &[8, 9, 10], &[]);
    assert_eq!(images().value("/Version", Value::text(r#"{"format": "Velox"}"#)).best().frame_count(), 10);
    assert_eq!(images().best().frame_count(), 8);
}

#[test]
fn big_data_viewer_stores_unsigned_samples_as_signed() {
    let layout = Layout::new().ramp("/t00000/s00/1/cells", &[9, 9, 9], &[]);
    let picture = layout.array("/t00000/s00/0/cells", &[1, 2, 2], &[0_i16, 1, -2, -1], &[]).best();
    assert_eq!(picture.sample_type(), SampleType::U16);
    assert_eq!(picture.frame(0).unwrap().read::<u16>().unwrap(), [0, 1, 65534, 65535]);
}

#[test]
fn imaris_padding_is_cut_off() {
    let digits = |name, digits: &[&str]| (name, Value::from_texts(digits, 2).unwrap());
    let sizes =
        [digits("ImageSizeX", &["1", "0"]), digits("ImageSizeY", &["2"]), digits("ImageSizeZ", &["9", "9"])];
    let layout = Layout::new().group("/ResolutionLevel 0", &sizes);
    let picture = layout.ramp("/ResolutionLevel 0/Data", &[3, 4, 16], &[]).best();
    assert_eq!((picture.width(), picture.height(), picture.frame_count()), (10, 2, 3));
    assert_eq!(picture.frame(1).unwrap().read::<u16>().unwrap()[9..11], [73, 80]);
}

#[test]
fn the_top_two_of_wide_unsigned_types_are_no_data() {
    let wide = only(&[1, 3], &[u64::MAX - 2, u64::MAX - 1, u64::MAX], &[]);
    assert_eq!(levels(&wide, as_stored()), [255, -1, -1]);
    assert_eq!(wide.no_data().values(), [u64::MAX - 1, u64::MAX].map(Number::from));
    assert_eq!(levels(&wide, as_stored().without_no_data()), [255; 3]);
    assert_eq!(levels(&only(&[1, 2], &[65534_u16, 65535], &[]), as_stored()), [255; 2]);
}
