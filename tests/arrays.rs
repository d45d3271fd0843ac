//! `ndarray` arrays in and out. The stored order is held to the samples as the container reads them.

use h5img::SampleType::{F32, U8, U16};
use h5img::exchange::{Exchange, ExchangeSpec, Metadata, Part};
use h5img::format::{DatasetSpec, Value};
use h5img::{Compression, ErrorKind, File, Image, ImageSpec, Interlace, Rect, Result, Writer};
use ndarray::{Array, Array2, array, s};

fn file<T>(fill: impl FnOnce(&mut Writer<'_>) -> Result<T>) -> File<'static> {
    let mut bytes = Vec::new();
    let mut writer = Writer::new(&mut bytes);
    fill(&mut writer).unwrap();
    writer.finish().unwrap();
    File::new(bytes).unwrap()
}

fn image<T>(fill: impl FnOnce(&mut Writer<'_>) -> Result<T>) -> Image<'static> {
    Image::open(&file(fill), "/image").unwrap()
}

#[test]
fn components_come_last_however_they_are_stored() {
    let pixels = array![[[1_u8, 2, 3], [4, 5, 6]]];
    for (interlace, stored) in
        [(Interlace::Pixel, [1, 2, 3, 4, 5, 6]), (Interlace::Plane, [1, 4, 2, 5, 3, 6])]
    {
        let spec = ImageSpec::truecolor(2, 1, U8).with_interlace(interlace);
        let image = image(|writer| spec.write_array(writer, "/image", &pixels));
        assert_eq!(image.dataset().read::<u8>().unwrap(), stored);
        assert_eq!(image.read_array::<u8>().unwrap(), pixels.view().into_dyn());
        assert_eq!(image.array_view::<u8>().unwrap(), pixels.view().into_dyn());
        let region = image.frame(0).unwrap().read_array::<f32>(Rect::new(1, 0, 1, 1)).unwrap();
        assert_eq!(region, array![[[4.0, 5.0, 6.0]]]);
    }
}

#[test]
fn a_stack_keeps_its_frames_and_one_component_has_no_axis() {
    let read = |shape: &[u64], interlace| {
        let spec = DatasetSpec::new(U8, shape).with_attribute("INTERLACE_MODE", Value::text(interlace));
        image(|writer| writer.write_dataset("/image", &spec, &Vec::from_iter(0..12_u8)))
            .read_array::<u8>()
            .unwrap()
    };
    assert_eq!(read(&[2, 3, 1, 2], "INTERLACE_PLANE").slice(s![1, 0, 1, ..]), array![7, 9, 11]);
    assert_eq!(read(&[2, 6, 1], "INTERLACE_PIXEL").shape(), [2, 6]);
    assert_eq!(read(&[1, 2, 6], "INTERLACE_PLANE").shape(), [2, 6]);
}

#[test]
fn any_strides_are_written_in_row_major_order() {
    let tall = Array2::from_shape_fn((700, 400), |(y, x)| (y * 7 + x) as u16);
    let spec = ImageSpec::gray(700, 400, U16);
    let turned = image(|writer| spec.write_array(writer, "/image", &tall.slice(s![..;-1, ..]).t()));
    let expected = (0..400).flat_map(|y| (0..700).map(move |x| (699 - x) * 7 + y));
    assert!(turned.read::<u16>().unwrap().into_iter().eq(expected));
}

#[test]
fn an_array_of_another_shape_or_type_is_refused_before_anything_is_written() {
    let (gray, stack) = (ImageSpec::gray(3, 2, U8), ExchangeSpec::new(Metadata::new([3, 2]), U8));
    let file = file(|writer| {
        let error = gray.write_array(writer, "/image", &Array2::<u8>::zeros((3, 2))).unwrap_err();
        assert_eq!(error.message(), "the array is [3, 2] uint8, not [2, 3] uint8");
        let outcomes = [
            gray.write_array(writer, "/image", &Array::<u8, _>::zeros(6)).map(drop),
            gray.write_array(writer, "/image", &Array::<u8, _>::zeros((2, 3, 3))).map(drop),
            stack.write_array(writer, &Array2::<u8>::zeros((3, 2))),
            stack.write_array(writer, &Array2::<i8>::zeros((2, 3))),
        ];
        assert_eq!(outcomes.map(|outcome| outcome.unwrap_err().kind()), [ErrorKind::InvalidRequest; 4]);
        gray.write_array(writer, "/image", &Array::<u8, _>::zeros((2, 3, 1)))
    });
    assert_eq!(file.root().unwrap().links().unwrap().len(), 1);
}

#[test]
fn there_is_a_view_only_of_what_lies_ready() {
    let spec = ImageSpec::gray(1, 1, U8);
    assert!(image(|writer| spec.write(writer, "/image", &[1_u8])).array_view::<i8>().is_none());
    let deflated = spec.with_compression(Compression::new().with_deflate(1));
    assert!(image(|writer| deflated.write(writer, "/image", &[1_u8])).array_view::<u8>().is_none());
}

#[test]
fn an_exchange_array_has_its_dimensions_in_reverse() {
    let frames = Array::from_shape_fn((4, 3, 2), |(frame, y, x)| (frame * 6 + y * 2 + x) as u8).into_dyn();
    let file = file(|writer| ExchangeSpec::new(Metadata::new([2, 3, 4]), U8).write_array(writer, &frames));
    let stack = Exchange::open(&file).unwrap();
    assert_eq!(stack.dataset().unwrap().read::<u8>().unwrap(), Vec::from_iter(0..24));
    assert_eq!(stack.array_view::<u8>().unwrap(), frames);
    assert_eq!(stack.read_array::<f64>().unwrap(), frames.mapv(f64::from));
}

#[test]
fn the_complex_axis_comes_last_wherever_it_is_stored() {
    let pairs = array![[[3.0_f32, 4.0], [5.0, 12.0], [8.0, 15.0]]].into_dyn();
    let cases = [
        ([2, 3, 1], 0, [3.0, 4.0, 5.0, 12.0, 8.0, 15.0]),
        ([3, 2, 1], 1, [3.0, 5.0, 8.0, 4.0, 12.0, 15.0]),
        ([3, 1, 2], 2, [3.0, 5.0, 8.0, 4.0, 12.0, 15.0]),
    ];
    for (dimensions, index, stored) in cases {
        let mut metadata = Metadata::new(dimensions);
        metadata.complex_index = Some(index);
        let stack =
            Exchange::open(&file(|writer| ExchangeSpec::new(metadata, F32).write_array(writer, &pairs)))
                .unwrap();
        assert_eq!(stack.dataset().unwrap().read::<f32>().unwrap(), stored);
        assert_eq!((stack.read_array::<f32>().unwrap(), stack.array_view::<f32>()), (pairs.clone(), None));
        let magnitudes = stack.part(Part::Magnitude).unwrap().read_array::<f32>().unwrap();
        assert_eq!(magnitudes, array![[5.0, 13.0, 17.0]].into_dyn());
    }
}
