//! The deflate encoder for little memory. The decoder that reads it back is zlib-rs's.

use alloc::vec;

use proptest::collection::vec as vec_of;
use proptest::prelude::*;

use super::encoding::{detector, drawing, encode, photograph};
use super::*;

fn shuffled() -> Compression {
    Compression::new().with_shuffle().with_low_memory_deflate()
}

/// The size of `chunk` when stored, after checking that it reads back and is no larger than at level 0.
fn stored_size(element_size: usize, chunk: &[u8]) -> usize {
    let stored = encode(&shuffled(), element_size, chunk);
    let filters = as_read(pipeline(&shuffled(), element_size).unwrap());
    assert!(decode(&filters, chunk.len(), &stored).unwrap() == chunk);
    // RFC 1950 adds 6 bytes, and RFC 1951 adds 5 to each stored block.
    assert!(stored.len() <= chunk.len() + 6 + 5 * chunk.len().div_ceil(65_535).max(1));
    stored.len()
}

fn random_bytes(len: usize) -> Vec<u8> {
    let mut bytes = vec![0; len];
    fastrand::Rng::with_seed(len as u64).fill(&mut bytes);
    bytes
}

#[test]
fn it_is_recorded_as_level_1_but_is_another_choice() {
    let level_1 = Compression::new().with_shuffle().with_deflate(1);
    assert_eq!(pipeline(&shuffled(), 2).unwrap(), pipeline(&level_1, 2).unwrap());
    assert_ne!(shuffled(), level_1);
}

#[test]
fn noise_is_stored_at_every_size_of_block() {
    for len in [0, 1, 2, 127, 128, 32_767, 32_768, 32_769, 65_535, 65_536, 131_070, 131_071] {
        for element_size in [1, 2, 8] {
            assert!(stored_size(element_size, &random_bytes(len)) > len);
        }
    }
}

#[test]
fn bands_are_at_most_a_tenth_larger_than_at_zlibs_level_1() {
    // The sizes are zlib 1.2.13's, on the same shuffled bands of 5,120 bytes.
    for (name, frame, size, by_zlib) in [
        ("detector", detector(), 2, 71_840),
        ("photograph", photograph(), 1, 164_680),
        ("drawing", drawing(), 1, 5_398),
        ("flat", [0xd2, 0x04].repeat(1 << 16), 2, 1_213),
    ] {
        let ours: usize = frame.chunks(5_120).map(|band| stored_size(size, band)).sum();
        assert!(ours * 100 <= by_zlib * 110, "{name}: {ours} bytes against {by_zlib}");
    }
}

#[test]
fn a_plane_that_repeats_the_one_before_costs_little() {
    // The second is as far back as deflate can look.
    for len in [2_560, 32_768] {
        let widened: Vec<u8> = random_bytes(len).into_iter().flat_map(|byte| [byte, byte]).collect();
        assert!(stored_size(2, &widened) < len + len / 20);
    }
}

#[test]
fn every_length_and_the_edges_of_every_distance_symbol_read_back() {
    for run in 1..=520 {
        stored_size(1, &[vec![7; run], vec![9; 40]].concat());
    }
    for distance in (0..14).flat_map(|bits| [2 << bits, 3 << bits]).flat_map(|edge| [edge, edge + 1]) {
        // Runs do not displace the first piece from the table of places.
        let mut chunk = random_bytes(200.min(distance));
        chunk.resize(distance, 0);
        (0..200).for_each(|at| chunk.push(chunk[at]));
        assert!(stored_size(1, &chunk) < 350, "{distance}");
    }
}

#[test]
fn counts_that_would_make_codes_too_long_read_back() {
    // With the end of the block these are Fibonacci's numbers, which make the deepest tree: 19 levels.
    let (mut chunk, mut counts) = (Vec::new(), (1, 2));
    for byte in 0..19 {
        chunk.resize(chunk.len() + counts.0, byte);
        counts = (counts.1, counts.0 + counts.1);
    }
    fastrand::Rng::with_seed(1).shuffle(&mut chunk);
    // Their entropy is 2.51 bits a byte.
    assert!(stored_size(1, &chunk) * 8 < chunk.len() * 27 / 10);
}

proptest! {
    #[test]
    fn any_mix_of_noise_runs_and_copies_reads_back(
        pieces in vec_of((0..3_u8, 0..700_usize, any::<u64>()), 0..12),
        element_size in prop::sample::select(&[1, 2, 4, 8][..]),
    ) {
        let mut chunk = Vec::new();
        for (kind, len, seed) in pieces {
            let mut rng = fastrand::Rng::with_seed(seed);
            let (byte, distance) = (rng.u8(..), rng.usize(..=chunk.len()));
            for _ in 0..len {
                let most = rng.u8(..=byte);
                chunk.push(match kind {
                    0 if distance > 0 => chunk[chunk.len() - distance],
                    1 => byte,
                    _ => rng.u8(..=most),
                });
            }
        }
        stored_size(element_size, &chunk);
    }
}
