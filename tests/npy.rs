//! `.npy` files against the bytes that NumPy writes.

mod streams;

use h5img::SampleType::{F32, F64, I8, I16, U16};
use h5img::format::ElementType::{Bool, Complex, Number};
use h5img::npy::{self, Reader, Writer};
use h5img::{ErrorKind, Limits, Result};
use proptest::prelude::*;
use streams::Trickle;

/// A version 1 file, padded to 128 bytes as `numpy.save` pads a short header.
fn file(dictionary: &str, data: &[u8]) -> Vec<u8> {
    [b"\x93NUMPY\x01\x00\x76\x00", format!("{dictionary:117}\n").as_bytes(), data].concat()
}

fn array(descr: &str, fortran_order: &str, shape: &str, data: &[u8]) -> Vec<u8> {
    file(&format!("{{'descr': '{descr}', 'fortran_order': {fortran_order}, 'shape': {shape}, }}"), data)
}

/// The shape and the samples, read one at a time from a source that gives a byte at a time.
fn read(file: &[u8]) -> Result<(Vec<u64>, Vec<f64>)> {
    let mut reader = Reader::new(Trickle(file, 1))?;
    let mut bytes = vec![0; reader.data_bytes() as usize];
    bytes.chunks_mut(reader.sample_type().size()).try_for_each(|sample| reader.read_bytes(sample))?;
    let mut at_once = vec![0; bytes.len()];
    Reader::new(file)?.read_bytes(&mut at_once)?;
    assert_eq!(at_once, bytes);
    Ok((
        reader.shape().to_vec(),
        reader.sample_type().numbers(&bytes).map(|number| number.to_f64()).collect(),
    ))
}

#[test]
fn the_writer_gives_the_bytes_of_numpy_save() {
    let save = |shape: &[u64], element, data: &[u8]| {
        let mut writer = Writer::new(Vec::new(), shape, element).unwrap();
        writer.write_bytes(data).unwrap();
        writer.finish().unwrap()
    };
    let words = [258u16, 3].map(u16::to_ne_bytes).concat();
    assert_eq!(save(&[2, 1], Number(U16), &words), array("<u2", "False", "(2, 1)", &[2, 1, 3, 0]));
    assert_eq!(save(&[], Number(I8), &[7]), array("|i1", "False", "()", &[7]));
    assert_eq!(save(&[1], Complex(F64), &[0; 16]), array("<c16", "False", "(1,)", &[0; 16]));
    assert_eq!(save(&[2], Bool, &[1, 0]), array("|b1", "False", "(2,)", &[1, 0]));
}

#[test]
fn samples_of_either_byte_order_arrive_as_their_values() {
    let cases: [(&str, &[u8], &[f64]); 6] = [
        (">i2", &[0xff, 0xfe], &[-2.0]),
        ("<u4", &[1, 1, 0, 0], &[257.0]),
        (">f2", &[0x3e, 0x00], &[1.5]),
        (">c8", &[0x3f, 0x80, 0, 0, 0xc0, 0, 0, 0], &[1.0, -2.0]),
        ("|b1", &[0xff], &[1.0]),
        ("u1", &[9], &[9.0]),
    ];
    for (descr, data, expected) in cases {
        let file = array(descr, "False", "(1,)", data);
        assert!(npy::recognize(&file));
        assert_eq!(read(&file).unwrap(), (vec![1], expected.to_vec()), "{descr}");
        let element = Reader::new(&file[..]).unwrap().element_type();
        assert_eq!((element == Complex(F32), element == Bool), (descr == ">c8", descr == "|b1"));
    }
}

#[test]
fn fortran_order_is_read_row_major() {
    // numpy.arange(12).reshape(2, 1, 3, 2).tobytes("F")
    let file = array("|u1", "True", "(2, 1, 3, 2)", &[0, 6, 2, 8, 4, 10, 1, 7, 3, 9, 5, 11]);
    assert_eq!(read(&file).unwrap().1, (0..12).map(f64::from).collect::<Vec<_>>());
    let pairs = [0f32, 1.0, 4.0, 5.0, 2.0, 3.0, 6.0, 7.0].map(f32::to_le_bytes).concat();
    assert_eq!(
        read(&array("<c8", "True", "(2, 2)", &pairs)).unwrap().1,
        (0..8).map(f64::from).collect::<Vec<_>>()
    );
    assert_eq!(read(&array("<f4", "True", "(2, 0, 2)", &[])).unwrap(), (vec![2, 0, 2], vec![]));

    let (limits, huge) = (Limits::new().with_max_memory(9999), array("|u1", "True", "(100, 100)", &[]));
    assert_eq!(Reader::with_limits(&huge[..], &limits).unwrap_err().kind(), ErrorKind::Limit);
}

#[test]
fn later_versions_and_the_headers_of_other_writers_are_read() {
    let dictionary = b"{\"shape\":(1L,2L),u'fortran_order' : False,'descr':'|u1'}";
    for version in [2, 3] {
        let file =
            [b"\x93NUMPY", &[version, 0, dictionary.len() as u8, 0, 0, 0][..], dictionary, &[4, 5]].concat();
        assert_eq!(read(&file).unwrap(), (vec![1, 2], vec![4.0, 5.0]));
    }
}

#[test]
fn what_is_not_an_array_of_numbers_is_refused_by_name() {
    let records = file("{'descr': [('a', '<i4')], 'fortran_order': False, 'shape': (1,), }", &[]);
    let cases = [
        (array("|O", "False", "(1,)", &[]), ErrorKind::Unsupported, "Python objects"),
        (array("<U3", "False", "(1,)", &[]), ErrorKind::Unsupported, "text"),
        (array("<f16", "False", "(1,)", &[]), ErrorKind::Unsupported, "f16"),
        (records, ErrorKind::Unsupported, "records"),
        (array("<f4", "False", "(-1,)", &[]), ErrorKind::Damaged, "a size"),
        (array("<f4", "False", "(4294967296, 4294967296)", &[]), ErrorKind::Limit, "2^64"),
        (file("{'descr': '<f4', 'shape': ()}", &[]), ErrorKind::Damaged, "fortran_order"),
        (b"\x93NUMPY\x04\x00".to_vec(), ErrorKind::Unsupported, "version 4.0"),
        (b"PK\x03\x04\x14\x00".to_vec(), ErrorKind::WrongFormat, ".npz"),
    ];
    for (file, kind, words) in cases {
        let error = read(&file).unwrap_err();
        assert!(error.kind() == kind && error.message().contains(words), "{error}");
    }
}

#[test]
fn every_truncation_is_an_error() {
    for order in ["True", "False"] {
        let file = array("<u2", order, "(2, 2)", &[0; 8]);
        for length in 0..file.len() {
            let error = read(&file[..length]).unwrap_err();
            assert_eq!((error.kind(), error.offset()), (ErrorKind::Truncated, Some(length as u64)));
        }
    }
}

#[test]
fn the_count_of_samples_must_match_the_shape() {
    let mut writer = Writer::new(Vec::new(), &[2], Number(U16)).unwrap();
    assert!(writer.write_bytes(&[0; 3]).is_err() && writer.write_bytes(&[0; 6]).is_err());
    writer.write_bytes(&[0; 2]).unwrap();
    assert_eq!(writer.finish().unwrap_err().to_string(), "1 of the array's samples were not written");
    assert!(Writer::new(Vec::new(), &[1], Complex(I16)).is_err());
    assert!(
        Reader::new(&array("|u1", "False", "(1,)", &[1, 2])[..]).unwrap().read_bytes(&mut [0; 2]).is_err()
    );
}

proptest! {
    #![proptest_config(streams::seeded(100))]

    #[test]
    fn any_shape_round_trips(shape in prop::collection::vec(0..5u64, 0..5), complex: bool) {
        let samples = (0..shape.iter().product::<u64>() << u8::from(complex)).map(|sample| sample as f64);
        let mut writer = Writer::new(Vec::new(), &shape, if complex { Complex(F64) } else { Number(F64) }).unwrap();
        samples.clone().try_for_each(|sample| writer.write_bytes(&sample.to_ne_bytes())).unwrap();
        prop_assert_eq!(read(&writer.finish().unwrap()).unwrap(), (shape, samples.collect()));
    }
}
