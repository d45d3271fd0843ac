//! Tests of whole pipelines, on chunks that libhdf5 wrote.

mod encoding;
mod hostile;
mod low_memory;

use alloc::vec::Vec;

use zlib_rs::adler32::adler32;

use super::*;
use crate::{Budget, ErrorKind, SampleType};

/// The numbers that The HDF Group has registered for filters.
#[allow(dead_code, reason = "some are for features")]
mod id {
    pub const DEFLATE: u16 = 1;
    pub const SHUFFLE: u16 = 2;
    pub const FLETCHER32: u16 = 3;
    pub const SZIP: u16 = 4;
    pub const NBIT: u16 = 5;
    pub const SCALE_OFFSET: u16 = 6;
    pub const LZF: u16 = 32000;
    pub const BLOSC: u16 = 32001;
    pub const LZ4: u16 = 32004;
    pub const BITSHUFFLE: u16 = 32008;
    pub const ZSTD: u16 = 32015;
}

/// The filters of `compression`, for elements of `size` bytes.
fn pipeline(compression: &Compression, size: usize) -> Result<Vec<Filter>> {
    let types = [SampleType::U8, SampleType::U16, SampleType::U32, SampleType::U64];
    let sample = types.into_iter().find(|sample| sample.size() == size).unwrap();
    compression.filters(&ChunkInfo { sample, shape: &[1] })
}

/// The same as a reader finds them.
fn as_read(filters: Vec<Filter>) -> Vec<Filter> {
    filters.into_iter().map(|filter| Filter { codec: None, ..filter }).collect()
}

fn encoder(compression: &Compression, size: usize) -> Encoder {
    Encoder::new(&pipeline(compression, size).unwrap(), &Budget::default())
}

/// A chunk that libhdf5 stored, and what it read back.
struct Vector {
    filters: Vec<Filter>,
    len: usize,
    adler32: u32,
    stored: Vec<u8>,
}

fn filter(id: u16, parameters: &[u32]) -> Filter {
    Filter::new(id, String::new(), true, parameters.into())
}

fn hex(text: &str) -> Vec<u8> {
    (0..text.len()).step_by(2).map(|at| u8::from_str_radix(&text[at..at + 2], 16).unwrap()).collect()
}

fn decode(filters: &[Filter], len: usize, stored: &[u8]) -> Result<Vec<u8>> {
    Decoder::new(filters, len, &Budget::default())?.decode(stored, 0).map(<[u8]>::to_vec)
}

fn vectors() -> impl Iterator<Item = Vector> {
    let files = [include_str!("vectors.txt"), include_str!("frames.txt")];
    files.into_iter().flat_map(|file| file.lines().skip(1)).map(|line| {
        let fields: Vec<_> = line.split(' ').collect();
        let stage = |text: &str| {
            let numbers: Vec<u32> = text.split(',').map(|number| number.parse().unwrap()).collect();
            filter(numbers[0] as u16, &numbers[1..])
        };
        let filters = fields[0].split(';').map(stage).collect();
        Vector {
            filters,
            len: fields[1].parse().unwrap(),
            adler32: fields[2].parse().unwrap(),
            stored: hex(fields[3]),
        }
    })
}

#[test]
fn chunks_decode_to_what_libhdf5_reads_whatever_the_buffers_held() {
    let mut decoded = Vec::new();
    for Vector { filters, len, adler32: expected, stored } in vectors() {
        let mut decoder = Decoder::new(&filters, len, &Budget::default()).unwrap();
        for _ in 0..2 {
            match decoder.decode(&stored, 0) {
                Ok(chunk) => {
                    assert_eq!(adler32(1, chunk), expected, "{filters:?}");
                    let mut out = alloc::vec![0xaa; len];
                    decoder.decode_into(&stored, 0, &mut out).unwrap();
                    assert_eq!(adler32(1, &out), expected, "{filters:?}");
                    decoded.extend(filters.iter().map(Filter::id));
                }
                Err(error) => {
                    let all_built = cfg!(all(feature = "blosc2", feature = "bzip2", feature = "zstd"));
                    assert!(!all_built && error.message().contains("cargo feature"), "{filters:?}: {error}");
                }
            }
            decoder.poison_buffers();
        }
    }
    for built_in in BUILT_IN {
        let (id, name) = built_in.id_and_name();
        assert_eq!(decoded.contains(&id), matches!(built_in, BuiltIn::Enabled(_)), "{name}");
    }
}

#[test]
fn an_unknown_filter_is_named_unless_the_chunk_skipped_it() {
    let filters = [filter(id::SHUFFLE, &[2]), Filter { label: "zfp".into(), ..filter(32013, &[]) }];
    let error = check_supported(&filters, |_, _| false).unwrap_err();
    assert_eq!(
        (error.kind(), error.message()),
        (ErrorKind::Unsupported, "filter 32013 (zfp) is not supported")
    );
    let mut decoder = Decoder::new(&filters, 4, &Budget::default()).unwrap();
    assert_eq!(decoder.decode(b"acbd", 0).unwrap_err().kind(), ErrorKind::Unsupported);
    assert_eq!(decoder.decode(b"acbd", 0b10).unwrap(), b"abcd");
    assert_eq!(decoder.decode(b"acbd", 0b11).unwrap(), b"acbd");
}

#[test]
fn fletcher32_takes_either_byte_order_and_nothing_else() {
    let filters = [filter(id::FLETCHER32, &[])];
    assert_eq!(decode(&filters, 5, b"abcde\xc7\x29\xf0\x4f").unwrap(), b"abcde");
    assert_eq!(decode(&filters, 5, b"abcde\x29\xc7\x4f\xf0").unwrap(), b"abcde");
    let error = decode(&filters, 5, b"abcdf\xc7\x29\xf0\x4f").unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Checksum);
    assert!(error.message().contains("checksum"));
}

#[test]
fn one_stage_needs_the_memory_of_one_chunk() {
    let (filters, budget) =
        ([filter(id::SHUFFLE, &[2])], Budget::new(&crate::Limits::new().with_max_memory(4)));
    let mut decoder = Decoder::new(&filters, 4, &budget).unwrap();
    for _ in 0..3 {
        assert_eq!(decoder.decode(b"acbd", 0).unwrap(), b"abcd");
    }
    let mut second = Decoder::new(&filters, 4, &budget).unwrap();
    assert_eq!(second.decode(b"acbd", 0).unwrap_err().kind(), ErrorKind::Limit);
}

#[test]
fn the_last_stage_writes_into_the_callers_buffer_and_needs_no_memory() {
    let filters = [filter(id::SHUFFLE, &[2]), filter(id::FLETCHER32, &[])];
    let mut decoder =
        Decoder::new(&filters, 5, &Budget::new(&crate::Limits::new().with_max_memory(0))).unwrap();
    let mut out = [0; 5];
    for (stored, skip_mask, chunk) in [
        (&b"abcde\xc7\x29\xf0\x4f"[..], 0, b"acbde"),
        (b"abcde\xc7\x29\xf0\x4f", 1, b"abcde"),
        (b"vwxyz", 3, b"vwxyz"),
    ] {
        decoder.decode_into(stored, skip_mask, &mut out).unwrap();
        assert_eq!(&out, chunk);
    }
}

#[cfg(feature = "blosc")]
#[test]
fn blosclz_reaches_far_back() {
    let stored = hex(
        "0201000128230000282300007f00000014000000670000002300000000e002031f0074686520717569636b2062726f77\
         6e20666f78206a756d7073206f766572200b746865206c617a7920646f67e00236e0ffffffffffffffffffffffffffff\
         ffffffffffffffffffffffffffffffffffffffff9600ff59ff02b402000000",
    );
    let mut expected = alloc::vec![0; 9000];
    for at in [16, 8900] {
        expected[at..at + 43].copy_from_slice(b"the quick brown fox jumps over the lazy dog");
    }
    assert_eq!(decode(&[filter(id::BLOSC, &[])], 9000, &stored).unwrap(), expected);
}
