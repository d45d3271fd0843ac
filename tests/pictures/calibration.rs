//! The names, units and positions that each family of files states, and lines.

use h5img::picture::{Line, Picture};
use h5img::{File, Value};

use crate::files::*;

/// For each dimension: its name, its units and its first two positions.
fn stated(file: &File<'_>, path: &str) -> Vec<String> {
    let calibration = Picture::open(file, path).unwrap().calibration().unwrap();
    let dimensions = calibration.dimensions().iter().map(|it| {
        let start = it.positions().map(|positions| format!("{:?}", &positions[..2])).unwrap_or_default();
        format!("{} {} {start}", it.name().unwrap_or("-"), it.units().unwrap_or("-")).trim().to_owned()
    });
    dimensions.collect()
}

fn texts<'a>(name: &'a str, texts: &[&str]) -> (&'a str, Value) {
    (name, Value::from_texts(texts, 16).unwrap())
}

#[test]
fn nexus_names_its_axes_in_three_ways() {
    let axes = |group: &[(&str, Value)], own: &[(&str, Value)]| {
        let layout = Layout::new().group("/plot", group).ramp("/plot/i", &[2, 3], own);
        let layout = layout.array("/plot/angle", &[2], &[5.0, 7.0], &[text("units", "deg")]);
        let edges = layout.array("/plot/tof", &[4], &[10, 20, 40, 80], &[text("long_name", "Time")]);
        stated(&edges.file(), "/plot/i")
    };
    let both = ["angle deg [5.0, 7.0]", "Time - [15.0, 30.0]"];
    assert_eq!(axes(&[texts("axes", &["angle", "tof"])], &[]), both);
    assert_eq!(axes(&[], &[text("axes", "angle:tof")]), both);
    let indexed = [text("signal", "i"), text("axes", "tof"), number("tof_indices", 1)];
    assert_eq!(axes(&indexed, &[]), ["- -", both[1]]);
    assert_eq!(axes(&[texts("axes", &[".", "tof"])], &[]), ["- -", both[1]]);
    // Of the wrong length, missing, no vector, or too few to tell which is meant.
    for broken in [&["tof", "angle"][..], &["gone", "i"], &["angle"]] {
        assert_eq!(axes(&[texts("axes", broken)], &[]), ["- -", "- -"], "{broken:?}");
    }
}

#[test]
fn pixel_sizes_space_the_rows_and_columns() {
    let nexus = Layout::new().group("/entry/data", &[text("NX_class", "NXdata")]);
    let nexus = nexus
        .ramp("/entry/data/data", &[2, 8, 9], &[])
        .array("/entry/instrument/detector/x_pixel_size", &[1], &[75.0], &[text("units", "um")])
        .array("/entry/instrument/detector/y_pixel_size", &[1], &[50.0], &[]);
    assert_eq!(stated(&nexus.file(), "/entry/data/data"), ["- -", "- -", "- um [0.0, 75.0]"]);

    let cxi = Layout::new().ramp("/entry_1/data_1/data", &[8, 9], &[]);
    let cxi = cxi.value("/entry_1/instrument_1/detector_1/y_pixel_size", Value::scalar(0.5));
    assert_eq!(stated(&cxi.file(), "/entry_1/data_1/data"), ["- m [0.0, 0.5]", "- -"]);

    let voxel =
        [("element_size_um", Value::array(&[4.0, 0.5, 0.0])), texts("DIMENSION_LABELS", &["z", "y", "x"])];
    let fiji = Layout::new().ramp("/v", &[2, 8, 9], &voxel).file();
    assert_eq!(stated(&fiji, "/v"), ["z µm [0.0, 4.0]", "y µm [0.0, 0.5]", "x -"]);
}

#[test]
fn an_odim_sweep_has_azimuth_and_range() {
    let place = [number("elangle", 0.5), number("rscale", 500.0), number("rstart", 1.0)];
    let file =
        Layout::new().group("/dataset1/where", &place).ramp("/dataset1/data1/data", &[8, 9], &[]).file();
    assert_eq!(stated(&file, "/dataset1/data1/data"), ["azimuth ° [22.5, 67.5]", "range km [1.25, 1.75]"]);
}

#[test]
fn strides_number_the_frames_for_any_axes() {
    let picture =
        Layout::new().ramp("/a", &[2, 8, 5, 9], &[]).best().with_axes(".y.x".parse().unwrap()).unwrap();
    let calibration = picture.calibration().unwrap();
    let strides: Vec<_> = calibration.dimensions().iter().map(|it| it.frame_stride()).collect();
    assert_eq!(strides, [Some(5), None, Some(1), None]);
    assert_eq!(picture.frame(5 + 3).unwrap().read::<u16>().unwrap()[0], 8 * 5 * 9 + 3 * 9);
}

#[test]
fn a_line_has_one_long_dimension_and_is_unpacked() {
    let packed = [number("_FillValue", 1_u16), number("scale_factor", 0.5), text("units", "K")];
    let layout = Layout::new().ramp("/row", &[1, 3, 1], &packed).ramp("/one", &[1], &[]);
    let file = layout.ramp("/two", &[2, 2], &[]).ramp("/image", &[1, 3], &[text("CLASS", "IMAGE")]).file();
    let line = |path| Line::of(&file.object(path).unwrap()).unwrap();
    let row = line("/row").unwrap();
    assert_eq!((format!("{:?}", row.values()), row.units()), ("[0.0, NaN, 1.0]".into(), Some("K")));
    assert_eq!(row.calibration().dimensions().iter().map(|it| it.size()).collect::<Vec<_>>(), [3]);
    assert!(["/", "/one", "/two", "/image"].into_iter().all(|path| line(path).is_none()));
    assert!(Line::named_by(&file).unwrap().is_none());
}
