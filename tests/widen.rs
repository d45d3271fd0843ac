//! Pictures seen with more channels than they have.

mod streams;

use h5img::ErrorKind;
use h5img::rows::Channels::{self, Bitmap, Gray, GrayAlpha, Indexed, Rgb, Rgba};
use h5img::rows::{RowSource, Widen};
use streams::Picture;

fn widen(picture: &Picture, channels: Channels) -> h5img::Result<Picture> {
    Picture::read(&mut Widen::new(picture.source(), channels)?)
}

#[test]
fn intensities_keep_their_type_and_maxval() {
    let gray = Picture::new(2, Gray, 1000, &[300, 7]).with(|layout| layout.with_transparent(7));
    assert_eq!(widen(&gray, Gray).unwrap(), gray);
    assert_eq!(widen(&gray, GrayAlpha).unwrap(), Picture::new(2, GrayAlpha, 1000, &[300, 1000, 7, 0]));
    assert_eq!(widen(&gray, Rgb).unwrap(), Picture::new(2, Rgb, 1000, &[300, 300, 300, 7, 7, 7]));
    assert_eq!(widen(&Picture::new(1, GrayAlpha, 9, &[3, 4]), Rgba).unwrap().samples, [3, 3, 3, 4]);
    assert_eq!(widen(&Picture::new(1, Rgb, 9, &[1, 2, 3]), Rgba).unwrap().samples, [1, 2, 3, 9]);
}

#[test]
fn bits_and_indices_become_their_colours() {
    assert_eq!(
        widen(&Picture::new(2, Bitmap, 1, &[0, 1]), Gray).unwrap(),
        Picture::new(2, Gray, 255, &[255, 0])
    );
    let colors = (0..300u16).map(|index| [(index / 256) as u8, index as u8, 9]).collect();
    let indexed =
        Picture::new(2, Indexed, 65535, &[299, 5]).with(|l| l.with_colors(colors).with_transparent(5));
    assert_eq!(widen(&indexed, Rgba).unwrap(), Picture::new(2, Rgba, 255, &[1, 43, 9, 255, 0, 5, 9, 0]));
}

#[test]
fn narrowing_and_an_index_without_a_colour_are_refused() {
    for (from, to) in [(Rgb, Gray), (GrayAlpha, Rgb), (Gray, Bitmap), (Gray, Indexed), (Rgba, Rgb)] {
        let picture = Picture::noise(1, 1, from, 255, 0);
        assert_eq!(widen(&picture, to).unwrap_err().kind(), ErrorKind::InvalidRequest);
    }
    let indexed = Picture::new(1, Indexed, 255, &[2]).with(|layout| layout.with_colors(vec![[0; 3]; 2]));
    assert_eq!(
        widen(&indexed, Rgb).unwrap_err().to_string(),
        "the index 2 is outside the palette of 2 colours"
    );
}

#[test]
fn every_sample_scales_to_the_nearest_8_bit_value() {
    for maxval in [1, 2, 6, 100, 255, 510, 1023, 65534, 65535] {
        let all: Vec<u16> = (0..=maxval).collect();
        let canvas = Picture::read(&mut Widen::rgba8(Picture::new(1, Gray, maxval, &all).source()).unwrap());
        let nearest =
            |sample| ((u32::from(sample) * 510 + u32::from(maxval)) / (2 * u32::from(maxval))) as u16;
        let expected: Vec<u16> =
            all.into_iter().map(nearest).flat_map(|gray| [gray, gray, gray, 255]).collect();
        assert_eq!(canvas.unwrap(), Picture::new(1, Rgba, 255, &expected), "maxval {maxval}");
    }
}

#[test]
fn a_whole_large_picture_can_be_read_in_one_call() {
    let gray = Picture::noise(1000, 300, Gray, 255, 1);
    let mut rgb = vec![0; 900_000];
    Widen::new(gray.source(), Rgb).unwrap().read_rows(&mut rgb).unwrap();
    assert!(rgb.into_iter().eq(gray.bytes().into_iter().flat_map(|gray| [gray; 3])));
}
