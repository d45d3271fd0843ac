//! From the decompressed bytes of a chunk to samples: byte order, predictors and packed bits.

use h5img_format::internal::checked;
use h5img_format::{Budget, Result};
use tiff::tags::Predictor;

use super::storage::Storage;
use crate::rows::{kernels, planes};

/// Puts whole `rows` of a chunk in the machine's byte order, and undoes their predictor. Packed samples stay so.
pub(super) fn restore(storage: &Storage, rows: &mut [u8], budget: &Budget) -> Result<()> {
    let (size, stride) = (storage.sample.size(), storage.chunk_samples());
    let row_bytes = storage.chunk_row_bytes() as usize;
    // Adobe's third technical note: a row is its samples' highest bytes, then the next, all as differences.
    if storage.predictor == Predictor::FloatingPoint {
        let mut bytes = budget.buffer(row_bytes as u64, "a row")?;
        for row in rows.chunks_mut(row_bytes) {
            checked::copy(&mut bytes, row)?;
            accumulate::<1>(&mut bytes, stride);
            planes::join(1, size, &bytes, row);
            kernels::swap_if_little_endian(storage.sample, row);
        }
        return Ok(());
    }
    if storage.is_big_endian != cfg!(target_endian = "big") && !storage.is_packed() {
        storage.sample.swap_bytes(rows);
    }
    if storage.predictor == Predictor::Horizontal {
        let undo = match size {
            1 => accumulate::<1>,
            2 => accumulate::<2>,
            4 => accumulate::<4>,
            _ => accumulate::<8>,
        };
        rows.chunks_mut(row_bytes).for_each(|row| undo(row, stride));
    }
    Ok(())
}

/// Adds to each integer of `SIZE` bytes the one that is `stride` before it.
fn accumulate<const SIZE: usize>(row: &mut [u8], stride: usize) {
    let samples = row.as_chunks_mut::<SIZE>().0;
    for first in 0..stride {
        let mut sum = 0_u64;
        for sample in samples.iter_mut().skip(first).step_by(stride) {
            let mut wide = [0; size_of::<u64>()];
            wide.iter_mut().zip(swap_if_big_endian(*sample)).for_each(|(slot, byte)| *slot = byte);
            sum = sum.wrapping_add(u64::from_le_bytes(wide));
            store(sum, sample);
        }
    }
}

#[inline(always)]
fn swap_if_big_endian<const SIZE: usize>(mut bytes: [u8; SIZE]) -> [u8; SIZE] {
    if cfg!(target_endian = "big") {
        bytes.reverse();
    }
    bytes
}

/// Stores the low bytes of `value` in `sample`, in the machine's order.
#[inline(always)]
fn store(value: u64, sample: &mut [u8]) {
    sample.iter_mut().zip(value.to_le_bytes()).for_each(|(slot, byte)| *slot = byte);
    if cfg!(target_endian = "big") {
        sample.reverse();
    }
}

/// Fills `samples` from the start of a `packed` row.
pub(super) fn unpack(storage: &Storage, packed: &[u8], samples: &mut [u8]) {
    let (bits, is_signed) = (storage.bits_per_sample, !storage.sample.is_unsigned());
    if matches!(bits, 1 | 2 | 4) && !is_signed {
        return kernels::unpack(bits as u8, packed, samples);
    }
    // Samples of whole bytes follow the file's byte order. All others have their highest bit first.
    let is_little_endian = bits.is_multiple_of(u8::BITS) && !storage.is_big_endian;
    let (mut bytes, mut window, mut held) = (packed.iter(), 0_u128, 0);
    let unused = u64::BITS - bits;
    for sample in samples.chunks_mut(storage.sample.size()) {
        while held < bits {
            window = window << u8::BITS | u128::from(bytes.next().copied().unwrap_or(0));
            held += u8::BITS;
        }
        held -= bits;
        let low = (window >> held) as u64;
        let high = if is_little_endian { low.swap_bytes() >> unused << unused } else { low << unused };
        store(
            if is_signed { (high.cast_signed() >> unused).cast_unsigned() } else { high >> unused },
            sample,
        );
    }
}
