//! What is read from a file, through `serde`.

use h5img::{ImageSpec, Origin, SampleType};
use serde_json::json;

use crate::files::*;

#[test]
fn properties_keep_their_numbers_whole_and_are_null_where_absent() {
    let spec = ImageSpec::gray(1, 1, SampleType::U64).with_range(1, u64::MAX).with_origin(Origin::LowerLeft);
    let expected = json!({
        "version": "1.2", "subclass": "IMAGE_GRAYSCALE", "interlace": null, "white_is_zero": false,
        "range": [1, u64::MAX], "maxval": null, "background": null, "transparent": null,
        "aspect_ratio": null, "color_model": null, "gamma": null, "origin": "LL",
    });
    assert_eq!(json!(built(spec, &[0_u64]).properties()), expected);
}

#[test]
fn a_report_has_the_keys_of_the_command() {
    let image = raw(&[1, 1], &[0_u8], &[text("CLASS", "IMAGE"), text("IMAGE_VERSION", "1.2")]);
    let finding = json!({
        "severity": "warning", "rule": "subclass-absent", "object": "/image", "attribute": "IMAGE_SUBCLASS",
        "found": "no such attribute", "required": "a subclass, unless the image is none of the four",
    });
    let report = h5img::check(image.dataset().file()).unwrap();
    assert_eq!(json!(report), json!({"conforms": true, "objects_checked": 1, "findings": [finding]}));
}
