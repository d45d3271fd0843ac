//! Pixels of other types, encoded pictures and JPEG files; see data/make_forms.py.

use h5img::exchange::Part;
use h5img::{ErrorKind, File, Image, Rect, SampleType};

const FILE: &[u8] = include_bytes!("data/forms.h5");

fn image(name: &str) -> Image<'static> {
    Image::open(&File::new(FILE).unwrap(), format!("/forms/{name}")).unwrap()
}

fn stored<T: h5img::Sample>(path: &str) -> Vec<T> {
    File::new(FILE).unwrap().dataset(path).unwrap().read().unwrap()
}

fn plane(component: usize) -> Vec<u8> {
    stored::<u8>("/wanted/color").into_iter().skip(component).step_by(3).collect()
}

#[test]
fn arrays_and_records_are_colours() {
    let color = stored::<u8>("/wanted/color");
    for name in ["arrays", "records"] {
        let image = image(name);
        assert_eq!((image.width(), image.height(), image.components()), (12, 8, 3));
        assert_eq!(image.read::<u8>().unwrap(), color);
        assert_eq!(image.frame(0).unwrap().read_region::<u8>(Rect::new(2, 1, 2, 1)).unwrap(), color[42..48]);
    }
    let wide: Vec<u16> = color.iter().map(|&level| u16::from(level) * 257).collect();
    assert_eq!(image("wide_records").read::<u16>().unwrap(), wide);
}

#[test]
fn an_element_may_be_a_frame_or_a_bit_field() {
    assert_eq!(image("array_frames").frame(2).unwrap().read::<u8>().unwrap(), plane(2));
    assert_eq!(image("bits").sample_type(), SampleType::U16);
    assert_eq!(image("bits").read::<u8>().unwrap(), plane(0));
}

#[test]
fn a_dataset_keeps_its_own_type_and_shape() {
    let dataset = File::new(FILE).unwrap().dataset("/forms/records").unwrap();
    assert_eq!((dataset.element_type().to_string(), dataset.shape()), ("compound".into(), &[8, 12][..]));
    assert_eq!(dataset.read::<u8>().unwrap_err().kind(), ErrorKind::Unsupported);
}

#[test]
fn complex_samples_give_their_magnitude_or_another_part() {
    let magnitudes: Vec<f32> =
        plane(0).into_iter().zip(plane(1)).map(|(re, im)| f64::hypot(re.into(), im.into()) as f32).collect();
    for (name, stored) in [("complex", SampleType::F32), ("integer_complex", SampleType::I16)] {
        assert_eq!(image(name).part(), Some(Part::Magnitude));
        assert_eq!(image(name).read::<f32>().unwrap(), magnitudes);
        let imaginary = image(name).with_part(Part::Imaginary).unwrap();
        assert_eq!((imaginary.sample_type(), imaginary.read::<u8>().unwrap()), (stored, plane(1)));
    }
    assert_eq!(image("bits").with_part(Part::Phase).unwrap_err().kind(), ErrorKind::InvalidRequest);
}

#[test]
#[cfg(feature = "pictures")]
fn a_spectrum_runs_through_elements_that_are_frames() {
    let file = File::new(FILE).unwrap();
    let picture = h5img::picture::Picture::open(&file, "/forms/array_frames").unwrap();
    let color = stored::<f64>("/wanted/color");
    assert_eq!(picture.spectrum(2, 1).unwrap(), color[42..45]);
}

#[cfg(all(feature = "jpeg", feature = "pictures", feature = "png"))]
mod encoded {
    use h5img::formats::Input;
    use h5img::picture::{Pictures, Preview, PreviewOptions};
    use h5img::{Limits, Reason, Result, Value, rows};

    use super::*;
    use crate::files::file;

    fn read_jpeg(bytes: &[u8], limits: &Limits) -> Result<Vec<u8>> {
        let mut pixels = Vec::new();
        Input::from_stream(bytes, limits)?.for_each_picture(|picture| rows::copy(picture, &mut pixels))?;
        Ok(pixels)
    }

    /// Decoders of JPEG may round in different ways.
    fn assert_near(actual: &[u8], wanted: &str) {
        let wanted = stored::<u8>(wanted);
        assert_eq!(actual.len(), wanted.len());
        assert!(actual.iter().zip(wanted).all(|(actual, wanted)| actual.abs_diff(wanted) <= 4));
    }

    #[test]
    fn jpeg_files_come_upright_and_as_rgb() {
        for name in ["cmyk", "progressive", "turned"] {
            let pixels = read_jpeg(&stored(&format!("/jpeg/{name}")), &Limits::new()).unwrap();
            assert_near(&pixels, &format!("/wanted/{name}"));
        }
    }

    #[test]
    fn a_jpeg_that_is_cut_anywhere_is_truncated() {
        let jpeg = stored::<u8>("/jpeg/progressive");
        for length in 3..jpeg.len() {
            assert_eq!(read_jpeg(&jpeg[..length], &Limits::new()).unwrap_err().kind(), ErrorKind::Truncated);
        }
    }

    #[test]
    fn a_jpeg_is_held_to_the_limits() {
        let jpeg = stored::<u8>("/jpeg/progressive");
        let reason = |limits| read_jpeg(&jpeg, &limits).unwrap_err().reason();
        assert_eq!(reason(Limits::new().with_max_pixels(95)), Some(Reason::PixelLimit));
        assert_eq!(reason(Limits::new().with_max_memory(8 << 10)), Some(Reason::MemoryLimit));
    }

    #[test]
    fn a_row_of_bytes_is_the_picture_that_it_spells() {
        let image = image("png_row");
        assert_eq!((image.encoding(), image.frame_count()), (Some("png"), 1));
        assert_eq!(image.read::<u8>().unwrap(), stored::<u8>("/wanted/color"));
        assert_eq!(image.encoded_bytes(0).unwrap(), stored::<u8>("/forms/png_row"));
    }

    #[test]
    fn each_frame_has_its_own_size_and_type() {
        let image = image("mixed");
        let form =
            |index| image.frame(index).map(|it| (it.width(), it.height(), it.components(), it.sample_type()));
        assert_eq!(form(1).unwrap(), (12, 8, 1, SampleType::U8));
        assert_eq!(form(2).unwrap_err().kind(), ErrorKind::NotFound);
        assert_eq!(form(3).unwrap(), (8, 18, 3, SampleType::U8));
        assert_near(&image.frame(3).unwrap().read().unwrap(), "/wanted/mixed_3");
        assert_eq!(image.frame(4).unwrap().read::<u16>().unwrap(), stored::<u16>("/wanted/mixed_4"));
        assert!(image.read::<u8>().unwrap_err().message().contains("frame 1 differs"));
    }

    #[test]
    fn a_preview_passes_over_a_middle_frame_that_was_never_written() {
        let picture = h5img::picture::Picture::open(&File::new(FILE).unwrap(), "/forms/mixed").unwrap();
        assert_eq!(picture.preview(&PreviewOptions::new()).unwrap().frame(), Some(0));
    }

    #[test]
    fn a_damaged_picture_does_not_keep_a_flat_one_from_showing() {
        let png = stored::<u8>("/forms/png_row");
        let file = file(|writer| {
            writer.write_value("/cut", &Value::array(&png[..png.len() - 30]))?;
            writer.write_value("/even", &Value::array(&[7_u8; 64]).with_shape(&[8, 8])?)
        });
        assert_eq!(format!("{:?}", Pictures::find(&file).unwrap()), r#"["/even", "/cut"]"#);
        assert_eq!(Preview::of(&file, &PreviewOptions::new()).unwrap().picture().path().to_string(), "/even");
    }
}
