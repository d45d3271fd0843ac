//! The arithmetic of colour, which palettes and rendering share.

mod alpha;
mod model;
mod scale;

pub(crate) use alpha::opaque_alpha;
pub(crate) use model::to_rgb;
pub(crate) use scale::{Scale, quantize, to_floats};
