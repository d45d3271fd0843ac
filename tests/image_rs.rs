//! The `image` crate's decoder and hooks, and its images in and out.

use std::io::Cursor;

use h5img::SampleType::{U8, U16};
use h5img::exchange::{ExchangeSpec, Metadata};
use h5img::format::DatasetSpec;
use h5img::image_rs::{Decoder, Rows, register};
use h5img::{
    ErrorKind, File, Frame, Image, ImageSpec, Import, Limits, OpenOptions, Origin, Palette, RenderOptions,
    Result, Writer,
};
use image::{ColorType, DynamicImage, ImageDecoder, ImageError, ImageReader, Rgba, RgbaImage};

fn bytes_of<T>(fill: impl FnOnce(&mut Writer<'_>) -> Result<T>) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut writer = Writer::new(&mut bytes);
    fill(&mut writer).unwrap();
    writer.finish().unwrap();
    bytes
}

fn frame_of<T>(fill: impl FnOnce(&mut Writer<'_>) -> Result<T>) -> Frame<'static> {
    Image::open(&File::new(bytes_of(fill)).unwrap(), "/image").unwrap().frame(0).unwrap()
}

fn shown<T>(fill: impl FnOnce(&mut Writer<'_>) -> Result<T>) -> (ColorType, Vec<u8>) {
    let picture = frame_of(fill).to_dynamic_image(&RenderOptions::new()).unwrap();
    (picture.color(), picture.into_bytes())
}

fn import(picture: &DynamicImage) -> Frame<'static> {
    frame_of(|writer| Import::new().write(writer, "/image", &mut Rows::new(picture)?))
}

fn photo() -> DynamicImage {
    RgbaImage::from_fn(5, 3, |x, y| Rgba([x * 50, y * 90, 7, 255 - x].map(|level| level as u8))).into()
}

fn load(bytes: &[u8]) -> image::ImageResult<DynamicImage> {
    register();
    image::load_from_memory(bytes)
}

#[test]
fn integer_images_come_back_as_they_went_in() {
    let photo = photo();
    let same: [DynamicImage; 6] = [
        photo.to_luma8().into(),
        photo.to_luma16().into(),
        photo.to_rgb8().into(),
        photo.to_rgb16().into(),
        photo.to_rgba8().into(),
        photo.to_rgba16().into(),
    ];
    for picture in same {
        assert_eq!(import(&picture).to_dynamic_image(&RenderOptions::new()).unwrap(), picture);
    }
    for gray in [DynamicImage::from(photo.to_luma_alpha8()), photo.to_luma_alpha16().into()] {
        assert_eq!(
            import(&gray).to_dynamic_image(&RenderOptions::new()).unwrap().to_rgba16(),
            gray.to_rgba16()
        );
    }
}

#[test]
fn floats_are_stored_as_floats_and_an_empty_image_is_refused() {
    let floats = photo().to_rgba32f();
    assert_eq!(import(&floats.clone().into()).read::<f32>().unwrap(), floats.into_raw());
    assert_eq!(Rows::new(&DynamicImage::new_rgb8(0, 3)).unwrap_err().kind(), ErrorKind::InvalidRequest);
}

#[test]
fn the_picture_is_upright_and_fills_its_depth() {
    let bitmap = || ImageSpec::bitmap(2, 1);
    let cases = [
        (bitmap(), ColorType::L8, &[0, 255][..]),
        (bitmap().with_origin(Origin::UpperRight), ColorType::L8, &[255, 0]),
        (bitmap().with_transparent(1), ColorType::La8, &[0, 255, 255, 0]),
        (ImageSpec::gray(2, 1, U8).with_range(0, 15), ColorType::L8, &[0, 17]),
        (ImageSpec::gray(2, 1, U8).with_transparent(0), ColorType::La8, &[0, 0, 1, 255]),
    ];
    for (spec, color, pixels) in cases {
        assert_eq!(shown(|writer| spec.write(writer, "/image", &[0_u8, 1])), (color, pixels.into()));
    }
    let ten_bits = ImageSpec::gray(1, 1, U16).with_range(0, 1023);
    assert_eq!(shown(|writer| ten_bits.write(writer, "/image", &[341_u16])), (ColorType::L16, vec![0x55; 2]));
}

#[test]
fn indices_become_their_colours() {
    let colors: Vec<[u8; 3]> = (0..300_u16).map(|index| [(index >> 8) as u8, index as u8, 9]).collect();
    let with = |transparent: Option<u32>| {
        shown(|writer| {
            let spec = ImageSpec::indexed(2, 1, U16, Palette::rgb(&colors)?.write(writer, "/palette")?);
            transparent.into_iter().fold(spec, |spec, index| spec.with_transparent(index)).write(
                writer,
                "/image",
                &[2_u16, 299],
            )
        })
    };
    assert_eq!(with(None), (ColorType::Rgb8, vec![0, 2, 9, 1, 43, 9]));
    assert_eq!(with(Some(2)), (ColorType::Rgba8, vec![0, 2, 9, 0, 1, 43, 9, 255]));
}

#[test]
fn the_hooks_open_a_file_by_extension_or_by_content() {
    let bytes = bytes_of(|writer| {
        Palette::rgb(&[[1, 2, 3]])?.write(writer, "/a")?;
        ImageSpec::bitmap(1, 1).write(writer, "/c", &[0_u8])?;
        Import::new().write(writer, "/b/photo", &mut Rows::new(&photo())?)
    });
    assert_eq!(load(&bytes).unwrap(), photo());
    let folder = tempfile::tempdir().unwrap();
    for path in ["x.h5", "x.HDF5"].map(|name| folder.path().join(name)) {
        std::fs::write(&path, &bytes).unwrap();
        assert_eq!((image::open(&path).unwrap(), image::image_dimensions(&path).unwrap()), (photo(), (5, 3)));
    }
}

#[test]
fn an_exchange_group_gives_its_first_frame() {
    let bytes =
        bytes_of(|writer| ExchangeSpec::new(Metadata::new([2, 1, 2]), U8).write(writer, &[1_u8, 2, 3, 4]));
    assert_eq!(load(&bytes).unwrap().into_bytes(), [1, 2]);
}

#[test]
fn faults_are_errors_that_say_their_cause() {
    let plain = bytes_of(|writer| writer.write_dataset("/data", &DatasetSpec::new(U8, &[1, 1]), &[0_u8]));
    for (bytes, cause) in [(&plain[..], "marked as an image"), (&plain[..60], "truncated")] {
        let error = load(bytes).unwrap_err();
        assert!(matches!(error, ImageError::Decoding(_)) && error.to_string().contains(cause), "{error}");
    }
    let decoder = Decoder::new(&import(&photo()), &RenderOptions::new()).unwrap();
    assert!(decoder.read_image(&mut [0; 20]).unwrap_err().to_string().contains("not 60"));
}

#[test]
fn both_crates_limits_hold() {
    let bytes = bytes_of(|writer| ImageSpec::gray(100, 1000, U8).write(writer, "/image", &[0_u8; 100_000]));
    register();
    let mut reader = ImageReader::new(Cursor::new(&bytes)).with_guessed_format().unwrap();
    let mut limits = image::Limits::default();
    limits.max_image_height = Some(999);
    reader.limits(limits);
    assert!(matches!(reader.decode(), Err(ImageError::Limits(_))));

    let file =
        OpenOptions::new().with_limits(&Limits::new().with_max_memory(50_000)).open_source(&bytes).unwrap();
    let error = Image::open(&file, "/image")
        .unwrap()
        .frame(0)
        .unwrap()
        .to_dynamic_image(&RenderOptions::new())
        .unwrap_err();
    assert!(error.kind() == ErrorKind::Limit && error.message().contains("the picture"), "{error}");
}
