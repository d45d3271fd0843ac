//! The types of elements, as a caller sees them.

use core::fmt;

use crate::SampleType;

/// What the elements of a dataset or an attribute are. It displays as NumPy's name, if there is one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ElementType {
    /// An integer, a float, or an enum's integer. Odd widths read as the next larger type.
    Number(SampleType),
    /// The enum of `FALSE` and `TRUE` that h5py writes. It reads as `int8`.
    Bool,
    /// A real and an imaginary part. It reads as two samples.
    Complex(SampleType),
    /// A string in this many bytes.
    FixedString(usize),
    /// A string of any length.
    VariableString,
    /// A reference to an object.
    Reference,
    /// A type that cannot be read, by the name of its class.
    Other(&'static str),
}

impl ElementType {
    /// The type of the samples that it reads as, if it is numeric.
    pub fn sample_type(self) -> Option<SampleType> {
        match self {
            Self::Number(sample) | Self::Complex(sample) => Some(sample),
            Self::Bool => Some(SampleType::I8),
            _ => None,
        }
    }
}

impl fmt::Display for ElementType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(sample) => sample.fmt(f),
            Self::Bool => f.write_str("bool"),
            Self::Complex(sample) => write!(f, "complex{}", 16 * sample.size()),
            Self::FixedString(_) | Self::VariableString => f.write_str("string"),
            Self::Reference => f.write_str("reference"),
            Self::Other(class) => f.write_str(class),
        }
    }
}
