//! Overviews that keep every nth row and column.

use h5img::{
    Compression, ErrorKind, File, Image, ImageSpec, Origin, Rect, RenderOptions, SampleType, Writer,
};

const WIDTH: u64 = 13;
const HEIGHT: u64 = 19;

/// A gray image whose sample at `x`, `y` is `x + 13 y`.
fn ramp(spec: ImageSpec<h5img::kind::Gray>) -> Image<'static> {
    let mut bytes = Vec::new();
    let mut writer = Writer::new(&mut bytes);
    spec.write(&mut writer, "/image", &(0..(WIDTH * HEIGHT) as u8).collect::<Vec<_>>()).unwrap();
    writer.finish().unwrap();
    Image::open(&File::new(bytes).unwrap(), "/image").unwrap()
}

#[test]
fn every_step_keeps_the_same_pixels_whatever_the_storage_and_the_origin() {
    let plain = || ImageSpec::gray(WIDTH, HEIGHT, SampleType::U8);
    let packed = || plain().with_compression(Compression::new().with_deflate(1)).with_chunk_size(5, 4);
    let rect = Rect::new(2, 1, 10, 17);
    for (spec, step) in [1, 2, 3, 4, 9, u64::MAX].into_iter().flat_map(|n| [(plain(), n), (packed(), n)]) {
        let places = |start: u64, count| (start..start + count).step_by(step as usize);
        let kept =
            || places(rect.y, rect.height).flat_map(|y| places(rect.x, rect.width).map(move |x| (x, y)));
        let frame = ramp(spec.with_origin(Origin::LowerRight)).frame(0).unwrap();

        let stored: Vec<_> = kept().map(|(x, y)| (x + WIDTH * y) as u8).collect();
        assert_eq!(frame.read_bytes_thinned(rect, step).unwrap(), stored, "step {step}");

        let turned = stored.iter().map(|sample| (WIDTH * HEIGHT - 1) as u8 - sample);
        let shown: Vec<_> = turned.flat_map(|level| [level, level, level, 255]).collect();
        let mut rendering = frame.render(&RenderOptions::new().with_region(rect)).unwrap();
        assert_eq!(rendering.read_rgba8_thinned(step).unwrap(), shown, "step {step}");
        assert!(rendering.read_rgba8().unwrap().is_empty());
    }
}

#[test]
fn a_step_of_zero_is_refused() {
    let frame = ramp(ImageSpec::gray(WIDTH, HEIGHT, SampleType::U8)).frame(0).unwrap();
    assert_eq!(frame.read_bytes_thinned(frame.bounds(), 0).unwrap_err().kind(), ErrorKind::InvalidRequest);
}
