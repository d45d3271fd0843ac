//! Loops over samples that several modules need.

use h5img_format::{Sample, SampleType};

/// The samples in `bytes`, which need not be aligned.
#[inline(always)]
pub(crate) fn samples<T: Sample>(bytes: &[u8]) -> impl Iterator<Item = T> {
    bytes.chunks_exact(size_of::<T>()).map(bytemuck::pod_read_unaligned)
}

/// A `u8` or `u16` sample as it lies in a row: in the machine's byte order, at any alignment.
pub(crate) trait SampleBytes: bytemuck::Pod {
    /// Keeps only the bits that fit.
    fn new(sample: u16) -> Self;
    fn get(self) -> u16;
}

impl SampleBytes for [u8; 1] {
    #[inline]
    fn new(sample: u16) -> Self {
        [sample as u8]
    }

    #[inline]
    fn get(self) -> u16 {
        u8::from_ne_bytes(self).into()
    }
}

impl SampleBytes for [u8; 2] {
    #[inline]
    fn new(sample: u16) -> Self {
        sample.to_ne_bytes()
    }

    #[inline]
    fn get(self) -> u16 {
        u16::from_ne_bytes(self)
    }
}

/// The position and the value of the first sample that is greater than `most`.
pub(crate) fn first_above(sample: SampleType, bytes: &[u8], most: u16) -> Option<(usize, u16)> {
    match sample {
        SampleType::U8 if most < u8::MAX.into() => find_above::<[u8; 1]>(bytes.as_chunks().0, most),
        SampleType::U16 if most < u16::MAX => find_above::<[u8; 2]>(bytes.as_chunks().0, most),
        _ => None,
    }
}

#[multiversion::multiversion(targets("x86_64+avx2"))]
fn find_above<T: SampleBytes>(samples: &[T], most: u16) -> Option<(usize, u16)> {
    // A scan with no early exit runs in vector instructions; the search runs only on failure.
    if samples.iter().fold(0, |greatest, sample| sample.get().max(greatest)) <= most {
        return None;
    }
    samples.iter().map(|sample| sample.get()).enumerate().find(|&(_, sample)| sample > most)
}

/// Turns big-endian samples into the machine's order, or back.
pub(crate) fn swap_if_little_endian(sample: SampleType, bytes: &mut [u8]) {
    if cfg!(target_endian = "little") {
        sample.swap_bytes(bytes);
    }
}

/// Takes samples of `bits` each (1, 2 or 4) out of `packed`, the high bits of a byte first.
pub(crate) fn unpack(bits: u8, packed: &[u8], samples: &mut [u8]) {
    match bits {
        1 => unpack_by::<8>(packed, samples),
        2 => unpack_by::<4>(packed, samples),
        _ => unpack_by::<2>(packed, samples),
    }
}

fn unpack_by<const PER_BYTE: usize>(packed: &[u8], samples: &mut [u8]) {
    let bits = u8::BITS as usize / PER_BYTE;
    let split = |byte: u8| -> [u8; PER_BYTE] {
        core::array::from_fn(|at| byte << (at * bits) >> (u8::BITS as usize - bits))
    };
    let (whole, rest) = samples.as_chunks_mut::<PER_BYTE>();
    whole.iter_mut().zip(packed).for_each(|(group, &byte)| *group = split(byte));
    if let Some(&last) = packed.get(whole.len()) {
        rest.iter_mut().zip(split(last)).for_each(|(slot, sample)| *slot = sample);
    }
}

/// The reverse of [`unpack`]: appends to `packed`, filling the last byte with zeros.
pub(crate) fn pack(bits: u8, samples: &[u8], packed: &mut alloc::vec::Vec<u8>) {
    match bits {
        1 => pack_by::<8>(samples, packed),
        2 => pack_by::<4>(samples, packed),
        _ => pack_by::<2>(samples, packed),
    }
}

fn pack_by<const PER_BYTE: usize>(samples: &[u8], packed: &mut alloc::vec::Vec<u8>) {
    let bits = u8::BITS as usize / PER_BYTE;
    let join = |group: &[u8]| group.iter().fold(0, |byte, sample| byte << bits | sample);
    let (whole, rest) = samples.as_chunks::<PER_BYTE>();
    packed.extend(whole.iter().map(|group| join(group)));
    if !rest.is_empty() {
        packed.push(join(rest) << ((PER_BYTE - rest.len()) * bits));
    }
}
