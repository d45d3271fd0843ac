//! What the writer stores, and what it refuses.

use h5img::exchange::{ExchangeSpec, ImageType, Metadata, Timestamp, Unit};
use h5img::{Compression, File, ImageSpec, SampleType, Writer};

use crate::{findings, open, packed};

fn stack() -> Metadata {
    Metadata::default()
        .with_axis("X", Unit::Microns, [0.0, 0.5])
        .with_axis("Y", Unit::Microns, [3.0])
        .with_axis("Energy", Unit::ElectronVolts, [280.0, 285.0, 290.0])
}

#[test]
fn every_item_reads_back_and_conforms() {
    let mut metadata = stack().with_complex_axis(1).unwrap();
    metadata.image_exchange_version = Some("1.0.1".into());
    metadata.image_type = Some(ImageType::RefractiveIndex);
    metadata.specimen_names = vec!["raw".into(), "stuff".into()];
    metadata.instrument_names = vec!["STXM µ".into()];
    metadata.experimenter_names = vec!["night shift".into()];
    metadata.original_filenames = vec!["a.pgm".into(), String::new()];
    metadata.comment_strings = vec![String::new()];
    metadata.processing_strings = vec!["dark frame removed".into()];
    metadata.collection_systime = Some("2009-01-22 16:43:42 UTC-5".parse().unwrap());
    let bytes = packed(metadata.clone(), Compression::new().with_deflate(1), &[0.5_f32; 12]);
    let exchange = open(&bytes).unwrap();
    assert_eq!((exchange.metadata(), exchange.warnings()), (&metadata, &[][..]));
    assert_eq!(findings(&bytes), [""; 0]);
}

#[test]
fn the_complex_axis_takes_its_name_unit_and_positions_along() {
    let middle = stack().with_complex_axis(1).unwrap();
    assert_eq!(middle.positions, [0.0, 0.5, 0.0, 1.0, 3.0, 280.0, 285.0, 290.0]);
    let last = middle.with_complex_axis(3).unwrap();
    assert_eq!((&last.dimensions[..], last.complex_index), (&[2, 1, 3, 2][..], Some(3)));
    assert_eq!(last.position_names, ["X", "Y", "Energy", "complex"]);
    assert_eq!(last.axes().nth(2).unwrap().positions.unwrap(), [280.0, 285.0, 290.0]);
}

#[test]
fn an_inconsistent_description_is_refused_and_leaves_no_trace() {
    type Change = fn(&mut Metadata);
    let cases: [(Change, &str); 10] = [
        (|m| m.dimensions.clear(), "dimensions needs 1 to 256 sizes, not 0"),
        (|m| m.dimensions[1] = 0, "has a size of 0"),
        (|m| *m = Metadata::new([1 << 40, 1 << 40]), "too large"),
        (|m| m.positions.truncate(5), "positions has 5 values, but the dimensions [2, 1, 3] need 6"),
        (|m| m.position_names.truncate(2), "position_names has 2 values"),
        (|m| m.position_units[0] = "mm".into(), "position_units has \"mm\", which is not one of ev, microns"),
        (|m| m.image_type = Some("xrf".into()), "image_type has \"xrf\""),
        (|m| m.complex_index = Some(2), "complex_index is 2, but that size is 3, not 2"),
        (|m| m.complex_index = Some(3), "complex_index is 3"),
        (|m| m.comment_strings.push("a\0b".into()), "comment_strings contains a NUL"),
    ];
    let specs = cases.map(|(change, message)| {
        let mut metadata = stack();
        change(&mut metadata);
        (ExchangeSpec::new(metadata, SampleType::U8), message)
    });
    let level =
        ExchangeSpec::new(stack(), SampleType::U8).with_compression(Compression::new().with_deflate(10));
    let (mut bytes, mut empty) = (Vec::new(), Vec::new());
    let mut writer = Writer::new(&mut bytes);
    for (spec, message) in specs.into_iter().chain([(level, "level")]) {
        let error = spec.begin(&mut writer).unwrap_err().to_string();
        assert!(error.contains(message), "{error}");
    }
    let short = ExchangeSpec::new(stack(), SampleType::U8).write(&mut writer, &[0_u8; 5]).unwrap_err();
    assert!(short.message().contains("need 6 samples of uint8, not 5"), "{short}");
    writer.finish().unwrap();
    Writer::new(&mut empty).finish().unwrap();
    assert_eq!(bytes, empty);
}

#[test]
fn chunks_follow_frames() {
    let chunk = |metadata: Metadata| {
        let samples = vec![0_u16; metadata.dimensions.iter().product::<u64>() as usize];
        let bytes = packed(metadata, Compression::new().with_fletcher32(), &samples);
        open(&bytes).unwrap().dataset().unwrap().chunk_shape().unwrap()[0]
    };
    assert_eq!(chunk(Metadata::new([640, 480, 2])), 640 * 480);
    assert_eq!(chunk(Metadata::new([64, 48, 2]).with_complex_axis(0).unwrap()), 2 * 64 * 48);
    assert_eq!(chunk(Metadata::new([1000, 600])), 1000 * 300);
    assert_eq!(chunk(Metadata::new([10, 10, 100])), 6 * 10 * 10);
}

#[test]
fn a_stream_carries_a_group() {
    let mut stream = ExchangeSpec::new(stack(), SampleType::U8).stream(Vec::new()).unwrap();
    stream.write(&[1_u8, 2, 3, 4, 5, 6]).unwrap();
    let bytes = stream.finish().unwrap();
    assert_eq!(open(&bytes).unwrap().frame(2).unwrap().read::<u8>().unwrap(), [5, 6]);
}

#[test]
fn images_and_a_group_share_a_file() {
    let mut bytes = Vec::new();
    let mut writer = Writer::new(&mut bytes);
    ImageSpec::bitmap(1, 1).write(&mut writer, "/mask", &[1_u8]).unwrap();
    ExchangeSpec::new(stack(), SampleType::U8).write(&mut writer, &[0_u8; 6]).unwrap();
    writer.finish().unwrap();
    let report = h5img::check(&File::new(&bytes).unwrap()).unwrap();
    assert_eq!((report.objects_checked(), report.findings()), (2, &[][..]));
}

#[test]
fn times_are_read_in_common_forms_and_written_in_one() {
    for (given, written) in [
        ("2009-01-22 16:43:42", "2009-01-22 16:43:42"),
        ("2009-1-2 6:43:42 gmt+05:30", "2009-01-02 06:43:42 UTC+5:30"),
        ("2000-02-29T23:59:60Z", "2000-02-29 23:59:60 UTC"),
        ("2009-01-22T16:43:42-0030", "2009-01-22 16:43:42 UTC-0:30"),
    ] {
        assert_eq!(given.parse::<Timestamp>().unwrap().to_string(), written);
    }
    let zoned = ["EST", "UTC+24", "UTC+130", "UTC+1:60", "UTC5", "é"]
        .map(|zone| format!("2009-01-22 16:43:42 {zone}"));
    for text in zoned.iter().map(String::as_str).chain(["1900-02-29 00:00:00", "01/02/2009 16:43:42", ""]) {
        assert!(text.parse::<Timestamp>().is_err(), "{text}");
    }
}

#[test]
fn axes_describe_the_sizes_that_were_given_or_add_them() {
    let describe = |start: Metadata| {
        start.with_axis("X", Unit::Microns, [0.0, 1.0]).with_axis("E", Unit::ElectronVolts, [7.0, 8.0, 9.0])
    };
    for start in [Metadata::default(), Metadata::new([2]), Metadata::new([2, 3])] {
        assert_eq!(describe(start).dimensions, [2, 3]);
    }
    assert!(describe(Metadata::new([3, 2])).validate().is_err());
}
