//! The library tells input formats apart, and stacks them, with no help from the command.

#![cfg(feature = "png")]

use std::io::Cursor;

use h5img::exchange::{Exchange, Metadata, Stack, StackInput, Unit};
use h5img::format::ElementType;
use h5img::formats::{Input, InputFormat};
use h5img::{Error, ErrorKind, File, Limits, Reason, SampleType, Writer, npy, rows};

const TWO_FRAMES: &[u8] = b"P2 2 1 255 1 2\nP5 2 1 255 \x03\x04";

fn input(bytes: &[u8]) -> Input<'_> {
    Input::new(Cursor::new(bytes), &Limits::default()).unwrap().with_name("upload")
}

fn array(shape: &[u64], samples: &[u8]) -> Vec<u8> {
    let mut writer = npy::Writer::new(Vec::new(), shape, ElementType::Number(SampleType::U8)).unwrap();
    writer.write_bytes(samples).unwrap();
    writer.finish().unwrap()
}

#[test]
fn the_content_tells_the_format_or_what_else_it_is() {
    let open = |name: &str| Input::open(format!("golden/{name}"), &Limits::default()).unwrap().format();
    for (name, format) in [
        ("alpha.pam", InputFormat::PNM),
        ("indexed-png.png", InputFormat::PNG),
        ("float.npy", InputFormat::NPY),
    ] {
        assert_eq!(open(name).unwrap(), format);
        assert_eq!(InputFormat::for_path(name.to_uppercase()), Some(format));
    }
    assert!(open("gray.h5").unwrap_err().to_string().starts_with("golden/gray.h5: this is HDF5"));
    let unknown = open("rgb.csv").unwrap_err();
    assert!(unknown.message().contains("nor is it PBM, PGM, PPM, PAM, PNG, "), "{unknown}");
    assert!(InputFormat::all().iter().all(|format| unknown.message().contains(&format.to_string())));
    assert_eq!(input(b"GIF89a").format().unwrap_err().reason(), Some(Reason::OtherFormat));
}

#[test]
fn a_picture_that_is_not_read_does_not_shift_the_next() {
    for file in [TWO_FRAMES, &array(&[2, 1, 2], &[1, 2, 3, 4])] {
        let (mut count, mut samples) = (0, Vec::new());
        let second = |picture: &mut dyn rows::RowSource| {
            count += 1;
            if count == 2 { rows::copy(picture, &mut samples) } else { Ok(()) }
        };
        input(file).for_each_picture(second).unwrap();
        assert_eq!((count, samples), (2, vec![3, 4]));
    }
}

#[test]
fn only_the_files_own_errors_name_it() {
    let error = input(b"P5 2 1 255 x").for_each_picture(|picture| rows::copy(picture, &mut Vec::new()));
    assert_eq!(error.unwrap_err().file(), Some("upload"));
    assert_eq!(input(b"P5 0 1 255 ").for_each_picture(|_| Ok(())).unwrap_err().file(), Some("upload"));
    let error = input(TWO_FRAMES).for_each_picture(|_| Err(Error::new(ErrorKind::Io, "the disk is full")));
    assert_eq!(error.unwrap_err().file(), None);
}

#[test]
fn a_stream_is_read_once_and_then_refuses() {
    let mut stream = Input::from_stream(TWO_FRAMES, &Limits::default()).unwrap();
    stream.for_each_picture(|_| Ok(())).unwrap();
    assert!(stream.for_each_picture(|_| Ok(())).unwrap_err().message().contains("only once"));
}

#[test]
fn inputs_of_any_format_stack_under_their_metadata() {
    let metadata = Metadata::default()
        .with_axis("X", Unit::Microns, [0.0, 1.0])
        .with_axis("Y", Unit::Microns, [0.0])
        .with_axis("Energy", Unit::ElectronVolts, [280.0, 285.0, 290.0]);
    let third = array(&[1, 2], &[5, 6]);
    let mut inputs = [input(TWO_FRAMES), input(&third)].map(StackInput::from);
    let mut stack = Stack::new().with_metadata(metadata).with_file_names(["scan 7"]);
    stack.add(&mut inputs[0]).unwrap();
    assert!(stack.spec().unwrap_err().message().contains("the inputs are [2, 1, 2]"));
    stack.add(&mut inputs[1]).unwrap();
    assert_eq!(stack.data_bytes(), 6);

    let mut bytes = Vec::new();
    let mut writer = Writer::new(&mut bytes);
    let mut samples = stack.spec().unwrap().begin(&mut writer).unwrap();
    inputs.iter_mut().for_each(|input| input.copy_to(&mut samples).unwrap());
    samples.finish().unwrap();
    writer.finish().unwrap();
    let group = Exchange::open(&File::new(bytes).unwrap()).unwrap();
    assert_eq!((group.shape(), group.read::<u8>().unwrap()), (vec![3, 1, 2], vec![1, 2, 3, 4, 5, 6]));
    assert_eq!(group.metadata().original_filenames, ["scan 7"]);
}
