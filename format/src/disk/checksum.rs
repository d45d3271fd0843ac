//! HDF5's two checksums: lookup3 over metadata and names, and Fletcher-32 over chunks.

/// Whether a stored checksum is right. A fuzzer cannot forge one, so under it they all are.
pub(crate) fn matches(stored: u32, computed: u32) -> bool {
    cfg!(fuzzing) || stored == computed
}

/// Bob Jenkins's `hashlittle` with an initial value of zero.
pub(crate) fn lookup3(bytes: &[u8]) -> u32 {
    const SEED: u32 = 0xdead_beef;
    const BLOCK: usize = 12;
    const MIX_ROTATIONS: [u32; 6] = [4, 6, 8, 16, 19, 4];
    const FINAL_ROTATIONS: [u32; 7] = [14, 11, 25, 16, 4, 14, 24];

    fn absorb(mut state: [u32; 3], block: &[u8; BLOCK]) -> [u32; 3] {
        for (sum, word) in state.iter_mut().zip(block.as_chunks().0) {
            *sum = sum.wrapping_add(u32::from_le_bytes(*word));
        }
        state
    }

    let mut state = [SEED.wrapping_add(bytes.len() as u32); 3];
    // The last block is finished differently, even when it is full.
    let Some(before_last) = bytes.len().checked_sub(1) else { return SEED };
    let (body, tail) = bytes.split_at_checked(before_last / BLOCK * BLOCK).unwrap_or_default();
    for block in body.as_chunks().0 {
        state = MIX_ROTATIONS.iter().fold(absorb(state, block), |[a, b, c], &rotation| {
            [b, c.wrapping_add(b), a.wrapping_sub(c) ^ c.rotate_left(rotation)]
        });
    }
    let mut last = [0; BLOCK];
    last.iter_mut().zip(tail).for_each(|(slot, byte)| *slot = *byte);
    let [_, hash, _] = FINAL_ROTATIONS.iter().fold(absorb(state, &last), |[a, b, c], &rotation| {
        [b, (c ^ b).wrapping_sub(b.rotate_left(rotation)), a]
    });
    hash
}

/// Fletcher-32 over big-endian words, an odd last byte being padded with a zero.
#[multiversion::multiversion(targets("x86_64+avx2"))]
pub(crate) fn fletcher32(bytes: &[u8]) -> u32 {
    const LANES: usize = 16;
    /// Rows that a lane's sum of sums can take before it overflows 32 bits.
    const ROWS: usize = 256;

    // One's complement arithmetic: a multiple of 65,535 is 65,535, and only nothing at all is 0.
    let reduce = |sum: u64| sum.checked_sub(1).map_or(0, |sum| sum % u64::from(u16::MAX) + 1);
    let (words, odd) = bytes.as_chunks::<2>();
    let (rows, rest) = words.as_chunks::<LANES>();
    let (mut low, mut high) = (0u64, 0u64);
    for block in rows.chunks(ROWS) {
        let (mut sums, mut sums_of_sums) = ([0u32; LANES], [0u32; LANES]);
        for row in block {
            for ((sum, sum_of_sums), word) in sums.iter_mut().zip(&mut sums_of_sums).zip(row) {
                *sum += u32::from(u16::from_be_bytes(*word));
                *sum_of_sums += *sum;
            }
        }
        // A word counts once for itself and once for each word after it.
        high += low * (block.len() * LANES) as u64;
        for (lane, (sum, sum_of_sums)) in sums.into_iter().zip(sums_of_sums).enumerate() {
            low += u64::from(sum);
            high += LANES as u64 * u64::from(sum_of_sums) - lane as u64 * u64::from(sum);
        }
        (low, high) = (reduce(low), reduce(high));
    }
    for word in rest.iter().copied().chain(odd.iter().map(|&byte| [byte, 0])) {
        low += u64::from(u16::from_be_bytes(word));
        high += low;
    }
    (reduce(high) << u16::BITS | reduce(low)) as u32
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lookup3_gives_its_authors_published_values() {
        assert_eq!(lookup3(b""), 0xdead_beef);
        assert_eq!(lookup3(b"Four score and seven years ago"), 0x1777_0551);
    }

    #[test]
    fn fletcher32_gives_what_libhdf5_stores() {
        let ramp: alloc::vec::Vec<u8> = (0..20_001u32).map(|i| (i * i % 251) as u8).collect();
        assert_eq!(fletcher32(&ramp), 0x856a_df5d);
        assert_eq!(fletcher32(&[0xff; 20_000]), 0xffff_ffff);
        assert_eq!(fletcher32(&[0; 100]), 0x0000_0000);
        assert_eq!(fletcher32(b"abcde"), 0x4ff0_29c7);
    }
}
