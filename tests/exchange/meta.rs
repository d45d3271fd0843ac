//! The metadata as JSON.

use h5img::exchange::Metadata;
use serde_json::json;

fn parse(text: &str) -> Result<Metadata, String> {
    serde_json::from_str(text).map_err(|error| error.to_string())
}

#[test]
fn it_prints_what_it_takes() {
    let given = json!({
        "n_dimensions": 2, "dimensions": [2, 1], "complex_index": 0, "image_exchange_version": "1.0.1",
        "image_type": "energy_loss", "position_names": ["", "E"], "position_units": ["", "ev"],
        "positions": [null, null, 284.1], "comment_strings": ["one"],
        "collection_systime": "2009-01-22 16:43:42 UTC-5",
    });
    assert_eq!(serde_json::to_value(parse(&given.to_string()).unwrap()).unwrap(), given);
}

#[test]
fn one_string_stands_for_a_list_and_null_for_nothing() {
    let metadata = parse(r#"{"specimen_names": "raw", "n_specimen_names": 1, "image_type": null}"#).unwrap();
    assert_eq!(serde_json::to_value(metadata).unwrap(), json!({"specimen_names": ["raw"]}));
}

#[test]
fn positions_by_axis_set_the_dimensions() {
    let metadata =
        parse(r#"{"positions": [{"start": -0.3, "step": 0.1, "count": 4}, [280, 290.5]]}"#).unwrap();
    assert_eq!(
        (metadata.dimensions, metadata.positions),
        (vec![4, 2], vec![-0.3, -0.2, -0.1, 0.0, 280.0, 290.5])
    );
}

#[test]
fn a_rank_without_dimensions_must_agree_with_them_later() {
    let mut metadata = parse(r#"{"n_dimensions": 3}"#).unwrap();
    metadata.dimensions = vec![4, 4];
    assert_eq!(metadata.validate().unwrap_err().message(), "n_dimensions is 3, but dimensions is [4, 4]");
}

#[test]
fn an_error_names_the_key() {
    for (text, message) in [
        (r#"{"specimen_name": "a"}"#, "the key \"specimen_name\" is none of dimensions,"),
        (r#"{"comment_strings": [1]}"#, "comment_strings: invalid type: integer `1`"),
        (r#"{"comment_strings": "a", "comment_strings": "b"}"#, "comment_strings is given twice"),
        (r#"{"image_type": ["a", "b"]}"#, "image_type: it takes one string, not 2"),
        (r#"{"collection_systime": "noon"}"#, "collection_systime: \"noon\" is not a time"),
        (
            r#"{"n_specimen_names": 2, "specimen_names": "a"}"#,
            "n_specimen_names is 2, but specimen_names has 1",
        ),
        (r#"{"n_dimensions": 2, "dimensions": [5]}"#, "n_dimensions is 2, but dimensions is [5]"),
        (r#"{"positions": [[1], [1, 2]], "dimensions": [2, 1]}"#, "positions has axes of [1, 2]"),
        (r#"{"positions": [1, [2]]}"#, "positions: give numbers only"),
        (r#"{"positions": [{"start": 0, "step": 1, "count": 99999999999}]}"#, "positions: steps can make"),
    ] {
        let error = parse(text).unwrap_err();
        assert!(error.starts_with(message), "{error}");
    }
}
