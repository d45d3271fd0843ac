//! The parts of complex samples.

use core::fmt;
use core::str::FromStr;

use h5img_format::{Error, Result, Sample, SampleType, error, with_sample};

/// One real number for each complex one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Part {
    /// The real part, in the stored type.
    Real,
    /// The imaginary part, in the stored type.
    Imaginary,
    /// The distance from zero: `f32` for `f32` and for types of up to 16 bits, otherwise `f64`.
    Magnitude,
    /// The angle from the real axis, from −π to π, in the magnitude's type.
    Phase,
}

impl Part {
    /// Its name, which it parses from: `real`, `imag`, `magnitude` or `phase`.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Real => "real",
            Self::Imaginary => "imag",
            Self::Magnitude => "magnitude",
            Self::Phase => "phase",
        }
    }

    /// Its type, for pairs of type `stored`.
    pub(crate) fn sample_type(self, stored: SampleType) -> SampleType {
        match self {
            Self::Real | Self::Imaginary => stored,
            _ if stored == SampleType::F32 || stored.size() <= 2 => SampleType::F32,
            _ => SampleType::F64,
        }
    }

    /// Fills `out` with this part of each of `pairs`.
    pub(crate) fn extract(self, stored: SampleType, pairs: &[u8], out: &mut [u8]) {
        let combine: fn(f64, f64) -> f64 = match self {
            Self::Real | Self::Imaginary => {
                let index = usize::from(self == Self::Imaginary);
                return crate::rows::planes::extract(stored.size(), 2, index, pairs, out);
            }
            Self::Magnitude => libm::hypot,
            Self::Phase => |real, imaginary| libm::atan2(imaginary, real),
        };
        let slots = out.chunks_exact_mut(self.sample_type(stored).size());
        for (pair, slot) in pairs.chunks_exact(2 * stored.size()).zip(slots) {
            let [real, imaginary] = with_sample!(stored, T => {
                bytemuck::pod_read_unaligned::<[T; 2]>(pair).map(|part| part.to_number().to_f64())
            });
            let value = combine(real, imaginary);
            if let Some(double) = slot.as_mut_array() {
                *double = value.to_ne_bytes();
            } else if let Some(single) = slot.as_mut_array() {
                *single = (value as f32).to_ne_bytes();
            }
        }
    }
}

impl FromStr for Part {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let parts = [Self::Real, Self::Imaginary, Self::Magnitude, Self::Phase];
        let unknown = || error!(InvalidRequest, "\"{text}\" is none of {}", parts.map(Self::name).join(", "));
        parts.into_iter().find(|part| part.name().eq_ignore_ascii_case(text)).ok_or_else(unknown)
    }
}

impl fmt::Display for Part {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
