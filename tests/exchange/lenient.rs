//! Groups as other programs write them: what reading makes of each, and what `check` says.

use h5img::exchange::{ImageType, Unit};
use h5img::format::{GroupSpec, Value};

use crate::{findings, group, group_of, open, texts};

#[test]
fn a_list_reads_from_each_of_its_forms() {
    let packed = b"raw\0\0\0stuff\0";
    let (size, count) = (("textstring_bytes", Value::scalar(6)), ("n_specimen_names", Value::scalar(2)));
    let list = |value| ("specimen_names", value);
    let doubtful = "warning specimen_names item-type";
    let cases: [(&[_], &[&str]); 8] = [
        (&[size.clone(), count.clone(), list(texts(&["raw", "stuff"], 6))], &[]),
        (&[size.clone(), count.clone(), list(texts(&["raw", "stuff", "", ""], 6))], &[]),
        (&[size.clone(), count.clone(), list(Value::array(packed))], &[doubtful]),
        (&[size.clone(), count.clone(), list(Value::text("raw\0\0\0stuff"))], &[doubtful]),
        (&[count.clone(), list(Value::array(packed))], &[doubtful]),
        (&[count.clone(), list(Value::array(packed).with_shape(&[2, 6]).unwrap())], &[doubtful]),
        (&[list(texts(&["raw", "stuff"], 6))], &["error n_specimen_names item-missing"]),
        // Without a stated size, the first string sets it.
        (
            &[("position_names", texts(&["x", "y"], 6)), list(Value::array(packed))],
            &[doubtful, "error n_specimen_names item-missing"],
        ),
    ];
    for (items, expected) in cases {
        let bytes = group(items);
        let exchange = open(&bytes).unwrap();
        assert_eq!(exchange.metadata().specimen_names, ["raw", "stuff"], "{items:?}");
        assert_eq!(exchange.warnings(), [""; 0]);
        assert_eq!(findings(&bytes), expected, "{items:?}");
    }
}

#[test]
fn a_wrong_string_size_does_not_cut_through_text() {
    let bytes =
        group(&[("textstring_bytes", Value::scalar(4)), ("comment_strings", Value::text("a long comment"))]);
    assert_eq!(open(&bytes).unwrap().metadata().comment_strings, ["a long comment"]);
    assert_eq!(findings(&bytes), ["error comment_strings string-size"]);
}

#[test]
fn attributes_count_and_a_dataset_wins() {
    let spec = GroupSpec::new()
        .with_attribute("image_type", Value::text("transmission"))
        .with_attribute("positions", Value::array(&[1_u8, 2, 3, 4, 5]));
    let bytes = group_of(spec, &[("image_type", Value::text("fluorescence"))]);
    let metadata = open(&bytes).unwrap().metadata().clone();
    assert_eq!(metadata.image_type, Some(ImageType::Fluorescence));
    assert_eq!(metadata.axes().nth(1).unwrap().positions.unwrap(), [4.0, 5.0]);
}

#[test]
fn unknown_words_and_latin_1_are_kept() {
    let bytes = group(&[("position_units", Value::from_texts([&b"\xb5m"[..], b"eV"], 4).unwrap())]);
    let exchange = open(&bytes).unwrap();
    assert_eq!(exchange.metadata().position_units, [Unit::Other("µm".into()), Unit::ElectronVolts]);
    assert_eq!(exchange.warnings(), [""; 0]);
    assert_eq!(findings(&bytes), ["error position_units item-value"]);
}

#[test]
fn check_reports_what_reading_passes_over() {
    let shaped = Value::array(&[1_u8, 2, 3, 4, 5, 6]).with_shape(&[2, 3]).unwrap();
    let cases: [(&[_], _); 6] = [
        (&[("image", shaped)], "error image item-shape"),
        (&[("n_dimensions", Value::array(&[2_u8]))], "warning n_dimensions item-shape"),
        (&[("dimensions", Value::array(&[3.0, 2.0]))], "error dimensions item-type"),
        (&[("comment_strings", Value::text("a\0junk"))], "error comment_strings string-padding"),
        (
            &[("collection_systime", Value::text("2009-01-22T16:43:42Z"))],
            "error collection_systime item-value",
        ),
        (
            &[("complex_index", Value::scalar(9)), ("textstring_bytes", Value::scalar(8))],
            "error textstring_bytes item-order",
        ),
    ];
    for (items, finding) in cases {
        let bytes = group(items);
        let exchange = open(&bytes).unwrap();
        assert_eq!(exchange.frame(0).unwrap().read::<u8>().unwrap(), [1, 2, 3, 4, 5, 6]);
        assert_eq!(exchange.warnings(), [""; 0]);
        assert_eq!(findings(&bytes), [finding]);
    }
}

#[test]
fn a_malformed_optional_item_is_a_warning_and_the_data_still_reads() {
    for (name, value) in [
        ("positions", Value::array(&[0.0; 4])),
        ("positions", Value::text("0 1 2 0 1")),
        ("position_names", texts(&["x", "y", "z"], 2)),
        ("complex_index", Value::text("none")),
        ("image_type", Value::scalar(3)),
        ("textstring_bytes", Value::scalar(0)),
        ("n_comment_strings", Value::scalar(2)),
        ("comment_strings", Value::array(b"one\0three\0")),
        ("collection_systime", Value::text("last Tuesday")),
    ] {
        let bytes = group(&[(name, value)]);
        let exchange = open(&bytes).unwrap();
        assert!(matches!(exchange.warnings(), [one] if one.starts_with(name)), "{:?}", exchange.warnings());
        assert_eq!(exchange.frame(0).unwrap().read::<u8>().unwrap(), [1, 2, 3, 4, 5, 6]);
        assert!(findings(&bytes).iter().any(|line| line.starts_with(&format!("error {name} "))));
    }
}

#[test]
fn sizes_that_disagree_are_errors_with_both_numbers() {
    let fastest_first = Value::array(&[0_u8; 6]).with_shape(&[3, 2]).unwrap();
    for (name, value, message) in [
        ("image", Value::array(&[0_u8; 5]), "image: found 5 samples; required: 6,"),
        ("image", fastest_first, "found [3, 2] uint8; required: one dimension of 6"),
        ("image", texts(&["a"; 6], 2), "required: integers or floats"),
        ("n_dimensions", Value::scalar(3), "n_dimensions: found 3; required: 2,"),
        ("dimensions", Value::array(&[-3, -2]), "found [-3, -2]; required: sizes above 0"),
        ("dimensions", Value::array(&[(1_u64 << 63) + 3, 2]), "found 6 samples"),
        ("complex_index", Value::scalar(0), "a dimension of size 3; required: a dimension of size 2"),
    ] {
        let bytes = group(&[(name, value)]);
        let error = open(&bytes).unwrap_err().to_string();
        assert!(error.starts_with("/image_exchange: ") && error.contains(message), "{error}");
        assert!(matches!(&findings(&bytes)[..], [one] if one.starts_with("error")), "{:?}", findings(&bytes));
    }
}
