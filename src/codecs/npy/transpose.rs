//! An array that is stored in Fortran order, first index fastest, read in row-major order.

use alloc::vec::Vec;

use h5img_format::Buffer;

/// The whole array, and the position of the next element.
#[derive(Debug)]
pub(super) struct Transposed {
    stored: Buffer,
    element_bytes: usize,
    /// Fastest first, as they are read.
    axes: Vec<Axis>,
    offset: usize,
    /// How much of the next element has been read: a caller may stop between its two parts.
    partial: usize,
}

#[derive(Debug)]
struct Axis {
    size: usize,
    stride: usize,
    at: usize,
}

impl Transposed {
    /// `stored` holds every element of `shape`, of which there is at least one.
    pub(super) fn new(stored: Buffer, shape: &[u64], element_bytes: usize) -> Self {
        let mut next_stride = element_bytes;
        let axis = |&size: &u64| {
            let axis = Axis { size: size as usize, stride: next_stride, at: 0 };
            next_stride *= axis.size;
            axis
        };
        let mut axes: Vec<_> = shape.iter().filter(|&&size| size > 1).map(axis).collect();
        axes.reverse();
        Self { stored, element_bytes, axes, offset: 0, partial: 0 }
    }

    pub(super) fn read(&mut self, out: &mut [u8]) {
        match self.element_bytes {
            1 => self.gather::<1>(out),
            2 => self.gather::<2>(out),
            4 => self.gather::<4>(out),
            8 => self.gather::<8>(out),
            _ => self.gather::<16>(out),
        }
    }

    fn gather<const BYTES: usize>(&mut self, out: &mut [u8]) {
        let head_bytes = out.len().min((BYTES - self.partial) % BYTES);
        let (head, rest) = out.split_at_mut_checked(head_bytes).unwrap_or_default();
        let (whole, tail) = rest.as_chunks_mut::<BYTES>();
        self.read_part(head);
        for element in whole {
            if let Some(stored) = self.stored.get(self.offset..).and_then(<[u8]>::first_chunk) {
                *element = *stored;
            }
            self.step();
        }
        self.read_part(tail);
    }

    fn read_part(&mut self, out: &mut [u8]) {
        let stored = self.stored.iter().skip(self.offset + self.partial);
        out.iter_mut().zip(stored).for_each(|(slot, &byte)| *slot = byte);
        self.partial += out.len();
        if self.partial == self.element_bytes {
            self.partial = 0;
            self.step();
        }
    }

    #[inline]
    fn step(&mut self) {
        for axis in &mut self.axes {
            if axis.at + 1 < axis.size {
                axis.at += 1;
                self.offset += axis.stride;
                return;
            }
            self.offset -= axis.at * axis.stride;
            axis.at = 0;
        }
    }
}
