//! Which dimensions of a dataset are frames, rows, columns and components.

use alloc::vec::Vec;

use h5img_format::internal::volume;
use h5img_format::{Region, Result, ensure, error};

use crate::profiles::frame::check_frame;
use crate::{Interlace, Rect, Subclass};

#[derive(Clone, Debug)]
pub(crate) struct Geometry {
    /// The dimensions before the picture's own.
    pub stack: Vec<u64>,
    pub height: u64,
    pub width: u64,
    /// The size of the components' dimension and its place, if there is one.
    pub components: Option<(u64, Interlace)>,
}

impl Geometry {
    /// Reads a shape by the first rule that fits.
    pub fn of(shape: &[u64], subclass: Option<Subclass>, interlace: Option<Interlace>) -> Result<Self> {
        let is_single = matches!(subclass, Some(Subclass::Gray | Subclass::Bitmap | Subclass::Indexed));
        let interlace = match (shape, interlace) {
            ([_, _], _) => None,
            ([.., last], _) if is_single => (*last == 1).then_some(Interlace::Pixel),
            (_, Some(stated)) => Some(stated),
            ([.., 1 | 3 | 4], _) => Some(Interlace::Pixel),
            _ => (subclass == Some(Subclass::Truecolor)).then_some(Interlace::Plane),
        };
        let (stack, height, width, count) = match (shape, interlace) {
            (&[ref stack @ .., height, width, count], Some(Interlace::Pixel))
            | (&[ref stack @ .., count, height, width], Some(Interlace::Plane)) => {
                (stack, height, width, count)
            }
            (&[ref stack @ .., height, width], _) => (stack, height, width, 1),
            (&[length], _) => {
                let hint = "it holds no PNG or JPEG, but a raw export gives its bytes back";
                return Err(error!(
                    Unsupported,
                    "it has one dimension, of {length}, and an image needs two; {hint}"
                ));
            }
            _ => return Err(error!(Unsupported, "it is a scalar, and an image needs two dimensions")),
        };
        Ok(Self {
            stack: stack.to_vec(),
            height,
            width,
            components: interlace.map(|interlace| (count, interlace)),
        })
    }

    pub fn component_count(&self) -> u64 {
        self.components.map_or(1, |(count, _)| count)
    }

    /// Whether a pixel's components lie apart.
    pub fn is_planar(&self) -> bool {
        matches!(self.components, Some((2.., Interlace::Plane)))
    }

    pub fn frames(&self) -> u64 {
        volume(&self.stack)
    }

    /// The dimension that counts rows.
    pub fn row_axis(&self) -> usize {
        self.stack.len() + usize::from(matches!(self.components, Some((_, Interlace::Plane))))
    }

    pub fn shape(&self) -> Vec<u64> {
        [&self.stack, &self.arrange(self.height, self.width, self.component_count())[..]].concat()
    }

    /// One thing for each of the picture's own dimensions, in their stored order.
    pub fn arrange<T>(&self, rows: T, columns: T, components: T) -> Vec<T> {
        match self.components {
            None => alloc::vec![rows, columns],
            Some((_, Interlace::Pixel)) => alloc::vec![rows, columns, components],
            Some((_, Interlace::Plane)) => alloc::vec![components, rows, columns],
        }
    }

    pub fn check_frame(&self, frame: u64) -> Result<()> {
        let frames = self.frames();
        ensure!(
            ![frames, self.height, self.width, self.component_count()].contains(&0),
            Unsupported,
            "it has no pixels: a dimension is zero"
        );
        check_frame(frame, frames)
    }

    /// The elements of `rect` in one frame or in all. Both have been checked.
    pub fn region(&self, frame: Option<u64>, rect: Rect) -> Region {
        let mut rest = frame;
        let mut ranges: Vec<_> = self.stack.iter().map(|&size| 0..size).collect();
        for range in ranges.iter_mut().rev() {
            if let Some(frame) = &mut rest {
                let index = *frame % range.end;
                *frame /= range.end;
                *range = index..index + 1;
            }
        }
        ranges.extend(self.arrange(
            rect.y..rect.y + rect.height,
            rect.x..rect.x + rect.width,
            0..self.component_count(),
        ));
        Region::new(ranges)
    }
}
