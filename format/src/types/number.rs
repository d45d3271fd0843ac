//! One sample of any type.

use core::cmp::Ordering;
use core::fmt;

/// One sample of any type, held without loss. Numbers compare by value.
///
/// ```
/// use h5img_format::{Number, Sample};
///
/// assert_eq!(Number::from(255_u8), Number::from(255.0));
/// assert_eq!(u8::from_number(256.into()), None);
/// ```
#[derive(Clone, Copy, Debug)]
pub enum Number {
    /// A sample of an integer type.
    Int(i128),
    /// A sample of a floating-point type.
    Float(f64),
}

impl Number {
    /// The nearest `f64`.
    #[inline]
    pub fn to_f64(self) -> f64 {
        match self {
            // The narrow conversion is one instruction; the wide one is a call.
            Self::Int(int) => i64::try_from(int).map_or_else(|_| int as f64, |int| int as f64),
            Self::Float(float) => float,
        }
    }

    /// The value, if it is a whole number.
    #[inline]
    pub fn to_int(self) -> Option<i128> {
        match self {
            Self::Int(int) => Some(int),
            Self::Float(float) => Some(float as i128).filter(|&int| int as f64 == float),
        }
    }
}

impl PartialEq for Number {
    fn eq(&self, other: &Self) -> bool {
        self.partial_cmp(other) == Some(Ordering::Equal)
    }
}

impl PartialOrd for Number {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        match (self, other) {
            (Self::Int(a), Self::Int(b)) => Some(a.cmp(b)),
            _ => self.to_f64().partial_cmp(&other.to_f64()),
        }
    }
}

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Int(int) => int.fmt(f),
            Self::Float(float) => write!(f, "{float:?}"),
        }
    }
}
