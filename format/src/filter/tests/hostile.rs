//! Chunks and parameters that are damaged, or built to do harm.

use alloc::vec;

use super::*;

fn assert_damaged(filter: Filter, len: usize, stored: &[u8], cause: &str) {
    let error = decode(&[filter], len, stored).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Damaged, "{error}");
    assert!(error.message().contains(cause), "{error}");
}

#[test]
fn a_chunk_that_is_cut_short_never_gives_other_samples() {
    for Vector { filters, len, adler32: expected, stored } in vectors() {
        for cut in 0..stored.len() {
            // Some encoders end with padding, which nothing needs.
            if let Ok(chunk) = decode(&filters, len, &stored[..cut]) {
                assert_eq!(adler32(1, &chunk), expected, "{filters:?} cut to {cut}");
            }
        }
    }
}

#[test]
fn a_chunk_of_another_size_than_declared_is_refused() {
    for Vector { filters, len, stored, .. } in vectors() {
        for declared in [0, len - 1, len + 1] {
            assert!(decode(&filters, declared, &stored).is_err(), "{filters:?} as {declared} bytes");
        }
    }
}

#[test]
fn any_parameter_gives_a_whole_chunk_or_an_error() {
    for Vector { filters, len, stored, .. } in vectors() {
        for (index, value) in (0..filters[0].parameters.len().min(10)).flat_map(|index| {
            [0, 1, 3, 8, 31, 32, 64, 1 << 29, 1 << 31, u32::MAX].map(|value| (index, value))
        }) {
            let mut filters = filters.clone();
            filters[0].parameters[index] = value;
            assert!(decode(&filters, len, &stored).map_or(true, |chunk| chunk.len() == len));
            filters[0].parameters.truncate(index);
            assert!(decode(&filters, len, &stored).map_or(true, |chunk| chunk.len() == len));
        }
    }
}

#[test]
fn a_chunk_that_inflates_without_end_is_stopped_at_its_size() {
    let mut bomb = Vec::new();
    encoder(&Compression::new().with_deflate(9), 1).encode(&vec![0; 1 << 20], &mut bomb).unwrap();
    assert_damaged(filter(id::DEFLATE, &[9]), 100, &bomb, "more than 100 bytes");
    // Between two compressors the size is not known, but is still bounded.
    let error = decode(&[filter(id::LZF, &[]), filter(id::DEFLATE, &[9])], 100, &bomb).unwrap_err();
    assert!(error.message().contains("more than 4296 bytes"), "{error}");
}

#[test]
fn a_wrong_adler32_is_a_checksum_error() {
    let (filters, mut stored) = ([filter(id::DEFLATE, &[6])], hex("789c4b4c4a0600024d0127"));
    assert_eq!(decode(&filters, 3, &stored).unwrap(), b"abc");
    stored[10] ^= 1;
    assert_eq!(decode(&filters, 3, &stored).unwrap_err().kind(), ErrorKind::Checksum);
}

#[test]
fn lzf_copies_only_from_and_to_the_chunk() {
    assert_damaged(filter(id::LZF, &[]), 4, b"\x00a\x20\x01", "outside its own output");
    assert_damaged(filter(id::LZF, &[]), 4, b"\x00a\xe0\xff\x00", "more than 4 bytes");
}

#[test]
fn a_size_in_the_chunk_or_its_parameters_is_checked_before_it_is_allocated() {
    assert_damaged(filter(id::SZIP, &[32, 8, 8, 8]), 8, &[0xff; 8], "at most 8");
    assert_damaged(filter(id::NBIT, &[8, 0, u32::MAX, 1, 8, 0, 1, 0]), 8, &[0], "at most 8");
    assert_damaged(filter(id::SCALE_OFFSET, &[2, 0, u32::MAX, 0, 8, 0, 0, 0]), 8, &[0; 21], "at most 8");
}

#[test]
fn a_pipeline_longer_than_its_mask_is_refused() {
    assert_eq!(decode(&vec![filter(id::SHUFFLE, &[1]); 32], 1, b"a").unwrap(), b"a");
    assert_eq!(decode(&vec![filter(id::SHUFFLE, &[1]); 33], 1, b"a").unwrap_err().kind(), ErrorKind::Damaged);
}

#[cfg(feature = "zstd")]
mod zstandard {
    use super::*;

    /// A frame with a window of `2^(10 + exponent)` bytes, whose blocks each repeat `a` 1,000 times.
    fn frame(exponent: u8, blocks: usize) -> Vec<u8> {
        [hex("28b52ffd00"), vec![exponent << 3], hex("421f0061").repeat(blocks - 1), hex("431f0061")].concat()
    }

    #[test]
    fn a_window_of_a_gibibyte_takes_no_memory() {
        let budget = Budget::new(&crate::Limits::new().with_max_memory(1 << 20));
        let mut decoder = Decoder::new(&[filter(id::ZSTD, &[])], 1000, &budget).unwrap();
        assert_eq!(decoder.decode(&frame(20, 1), 0).unwrap(), [b'a'; 1000]);
    }

    #[test]
    fn endless_blocks_are_stopped() {
        assert_damaged(filter(id::ZSTD, &[]), 1000, &frame(0, 100_000), "more than");
    }

    #[test]
    fn frames_follow_one_another_and_skippable_ones_are_passed_over() {
        let stored = [frame(0, 1), hex("502a4d1802000000ffff"), frame(1, 2)].concat();
        assert_eq!(decode(&[filter(id::ZSTD, &[])], 3000, &stored).unwrap(), [b'a'; 3000]);
    }

    #[test]
    fn a_frames_checksum_is_checked() {
        // The frame ends with the low half of XXH64("abc"), 0x44bc2cf5ad770999.
        let (filters, mut stored) = ([filter(id::ZSTD, &[])], hex("28b52ffd2403190000616263990977ad"));
        assert_eq!(decode(&filters, 3, &stored).unwrap(), b"abc");
        stored[9] ^= 1;
        assert_eq!(decode(&filters, 3, &stored).unwrap_err().kind(), ErrorKind::Checksum);
    }
}

#[cfg(feature = "blosc")]
#[test]
fn blosc_blocks_cannot_all_point_at_one_stream() {
    let (blocks, block_bytes) = (8u32, 100);
    let start = 16 + 4 * blocks;
    let mut words =
        vec![u32::from_le_bytes([2, 1, 0, 1]), blocks * block_bytes, block_bytes, start + 4 + block_bytes];
    words.extend([start; 8]);
    words.push(block_bytes);
    let stored: Vec<u8> = words.into_iter().flat_map(u32::to_le_bytes).chain([7; 100]).collect();
    assert_damaged(filter(id::BLOSC, &[]), 800, &stored, "do not fit");
}
