//! What some frames are like: all that a stack needs to know before it takes their samples.

use alloc::string::{String, ToString};
use alloc::vec::Vec;
use core::fmt;

use h5img_format::internal::volume;
use h5img_format::{ElementType, Result, SampleType, ensure};

use super::notes::Notes;
use crate::rows::Channels;

/// The shape and the type of one frame.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct FrameType {
    /// Slowest first, without the parts of a complex number.
    pub shape: Vec<u64>,
    pub sample: SampleType,
    pub is_complex: bool,
}

/// Frames that follow each other in one input: a picture, or all that an array holds.
pub(super) struct Frames {
    pub form: FrameType,
    pub count: u64,
    pub notes: Notes,
}

impl FrameType {
    /// That of a picture. One component takes no dimension.
    pub fn picture(width: u64, height: u64, components: u64, sample: SampleType) -> Self {
        let shape = [height, width].into_iter().chain((components > 1).then_some(components)).collect();
        Self { shape, sample, is_complex: false }
    }

    pub fn bytes(&self) -> u64 {
        volume(&self.shape).saturating_mul((self.sample.size() << u8::from(self.is_complex)) as u64)
    }

    /// Whether such frames go into a stack of `other`, which may give one component a dimension.
    pub fn fits(&self, other: &Self) -> bool {
        let has_shape = match other.shape.as_slice() {
            &[height, width, 1] if self.shape == [height, width] => true,
            shape => self.shape == shape,
        };
        has_shape && (self.sample, self.is_complex) == (other.sample, other.is_complex)
    }

    /// The width, the height and the channels of a picture.
    pub fn as_picture(&self) -> Option<(u64, u64, Channels)> {
        match *self.shape.as_slice() {
            [height, width] => Some((width, height, Channels::Gray)),
            [height, width, 3] => Some((width, height, Channels::Rgb)),
            [height, width, 4] => Some((width, height, Channels::Rgba)),
            _ => None,
        }
    }
}

/// As `640x480 uint16`, or `640x480 colour uint8`.
impl fmt::Display for FrameType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let element = if self.is_complex { ElementType::Complex } else { ElementType::Number }(self.sample);
        if let Some((width, height, channels @ (Channels::Rgb | Channels::Rgba))) = self.as_picture() {
            return write!(f, "{width}x{height} {} {element}", channels.name());
        }
        let sizes: Vec<String> = self.shape.iter().rev().map(u64::to_string).collect();
        write!(f, "{} {element}", if sizes.is_empty() { "one".into() } else { sizes.join("x") })
    }
}

impl Frames {
    pub fn new(form: FrameType, count: u64, notes: Notes) -> Result<Self> {
        ensure!(count > 0 && form.bytes() > 0, InvalidRequest, "it has no samples: a dimension is zero");
        Ok(Self { form, count, notes })
    }
}
