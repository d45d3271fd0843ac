//! Moves components between planes and pixels.

/// Makes `pixels` of all their `planes`, which lie end to end and are not empty.
pub(crate) fn join(size: usize, components: usize, planes: &[u8], pixels: &mut [u8]) {
    for (index, plane) in planes.chunks(pixels.len() / components).enumerate() {
        interleave(size, components, index, plane, pixels);
    }
}

/// Spreads the samples of `plane` over component `index` of `pixels`.
pub(crate) fn interleave(size: usize, components: usize, index: usize, plane: &[u8], pixels: &mut [u8]) {
    fn spread<const SIZE: usize>(components: usize, index: usize, plane: &[u8], pixels: &mut [u8]) {
        let slots = pixels.as_chunks_mut::<SIZE>().0.iter_mut().skip(index).step_by(components);
        slots.zip(plane.as_chunks().0).for_each(|(slot, sample)| *slot = *sample);
    }
    match size {
        1 => spread::<1>(components, index, plane, pixels),
        2 => spread::<2>(components, index, plane, pixels),
        4 => spread::<4>(components, index, plane, pixels),
        _ => spread::<8>(components, index, plane, pixels),
    }
}

/// Gathers component `index` of `pixels` into `plane`.
pub(crate) fn extract(size: usize, components: usize, index: usize, pixels: &[u8], plane: &mut [u8]) {
    fn gather<const SIZE: usize>(components: usize, index: usize, pixels: &[u8], plane: &mut [u8]) {
        let samples = pixels.as_chunks::<SIZE>().0.iter().skip(index).step_by(components);
        plane.as_chunks_mut().0.iter_mut().zip(samples).for_each(|(slot, sample)| *slot = *sample);
    }
    match size {
        1 => gather::<1>(components, index, pixels, plane),
        2 => gather::<2>(components, index, pixels, plane),
        4 => gather::<4>(components, index, pixels, plane),
        _ => gather::<8>(components, index, pixels, plane),
    }
}
