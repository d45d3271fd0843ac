//! What the encoder writes, and which method it chooses.

use alloc::vec;

use super::*;
use crate::filter::deflate::blocks::Method;
use crate::filter::deflate::strategy;

const SIDE: usize = 256;

/// Bell-shaped noise from 0 to `4 * (spread - 1)`.
fn noise(spread: u8) -> impl FnMut() -> u8 {
    let mut state = 1u64;
    move || {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        state.to_be_bytes()[..4].iter().map(|byte| byte % spread).sum()
    }
}

pub(super) fn detector() -> Vec<u8> {
    let mut noise = noise(16);
    (0..SIDE * SIDE).flat_map(|at| ((at % SIDE) as u16 + u16::from(noise())).to_le_bytes()).collect()
}

pub(super) fn photograph() -> Vec<u8> {
    let mut noise = noise(2);
    (0..SIDE * SIDE * 3).map(|at| ((at / 3 % SIDE / 2 + at % 3 * 50) as u8).wrapping_add(noise())).collect()
}

pub(super) fn drawing() -> Vec<u8> {
    let colours = [[255, 255, 255], [200, 30, 90], [10, 120, 240]];
    (0..SIDE * SIDE).flat_map(|at| colours[(at % SIDE / 40 + at / SIDE / 25) % 3]).collect()
}

pub(super) fn encode(compression: &Compression, element_size: usize, chunk: &[u8]) -> Vec<u8> {
    let mut out = vec![0xaa; 7];
    encoder(compression, element_size).encode(chunk, &mut out).unwrap();
    out
}

#[test]
fn the_pipeline_is_recorded_as_libhdf5_records_it() {
    let filters = pipeline(&Compression::new().with_fletcher32().with_deflate(4).with_shuffle(), 2).unwrap();
    let found: Vec<_> =
        filters.iter().map(|f| (f.id, f.label.as_str(), f.optional, f.parameters())).collect();
    assert_eq!(
        found,
        [(2, "shuffle", true, &[2][..]), (1, "deflate", true, &[4]), (3, "fletcher32", false, &[])]
    );
    assert_eq!(
        pipeline(&Compression::new().with_deflate(10), 2).unwrap_err().kind(),
        ErrorKind::InvalidRequest
    );
}

#[test]
fn every_combination_of_filters_reads_back() {
    let mixed = [detector(), drawing(), photograph()].concat();
    for (level, shuffle, checksum) in [None, Some(0), Some(1), Some(6)].into_iter().flat_map(|level| {
        [(level, false, false), (level, true, false), (level, false, true), (level, true, true)]
    }) {
        let mut compression =
            level.map_or_else(Compression::default, |level| Compression::new().with_deflate(level));
        compression = if shuffle { compression.with_shuffle() } else { compression };
        compression = if checksum { compression.with_fletcher32() } else { compression };
        for (size, len) in [(1, 0), (2, 1), (8, 4097), (4, 20_002), (2, mixed.len() - 1)] {
            let stored = encode(&compression, size, &mixed[..len]);
            let decoded = decode(&as_read(pipeline(&compression, size).unwrap()), len, &stored).unwrap();
            assert!(decoded == mixed[..len], "{compression:?} on {len} bytes");
        }
    }
}

#[test]
fn output_does_not_depend_on_earlier_chunks() {
    let compression = Compression::new().with_shuffle().with_deflate(4).with_fletcher32();
    let (mut encoder, mut out) = (encoder(&compression, 2), Vec::new());
    for chunk in [photograph(), detector(), drawing(), vec![1; 10]] {
        encoder.encode(&chunk, &mut out).unwrap();
        assert!(out == encode(&compression, 2, &chunk));
    }
}

#[test]
fn output_is_at_most_two_percent_larger_than_zlibs() {
    // The sizes are zlib 1.2.13's at levels 1, 4, 6 and 9, on the same shuffled bytes.
    for (chunk, size, by_zlib) in [
        (detector(), 2, [68_755, 68_777, 68_388, 67_827]),
        (photograph(), 1, [126_441, 126_003, 125_806, 125_806]),
        (drawing(), 1, [4_922, 3_874, 1_395, 1_040]),
    ] {
        for (level, zlibs) in [1, 4, 6, 9].into_iter().zip(by_zlib) {
            let ours = encode(&Compression::new().with_shuffle().with_deflate(level), size, &chunk).len();
            assert!(ours * 100 <= zlibs * 102, "{ours} bytes against {zlibs} at level {level}");
        }
    }
}

#[test]
fn noise_is_not_searched_unless_a_drawing_lies_in_it() {
    let mut chunk: Vec<u8> = core::iter::repeat_with(noise(32)).take(SIDE * SIDE * 2).collect();
    let plan = |chunk: &[u8]| strategy::plan(4, 1, chunk, &mut Vec::new()).unwrap();
    assert_eq!(plan(&chunk), [(Method::Literals, chunk.len())]);
    chunk[..2_000].fill(0);
    assert_eq!(plan(&chunk), [(Method::Runs, chunk.len())]);
    chunk[..20_000].copy_from_slice(&drawing()[120..20_120]);
    assert_eq!(plan(&chunk), [(Method::Search(5), chunk.len())]);
}
