//! The numeric types of samples, known at run time ([`SampleType`]) or at compile time ([`Sample`]).

use alloc::borrow::Cow;
use core::fmt;

use half::f16;

use crate::{Number, Result, ensure, error};

/// The type of a sample in memory. Buffers of bytes always hold samples in the machine's byte order.
///
/// ```
/// use h5img_format::{Sample, SampleType};
///
/// assert_eq!((u16::TYPE, u16::TYPE.size(), u16::TYPE.name()), (SampleType::U16, 2, "uint16"));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum SampleType {
    U8,
    U16,
    U32,
    U64,
    I8,
    I16,
    I32,
    I64,
    F16,
    F32,
    F64,
}

/// Evaluates `$body` with `$T` standing for the Rust type of a [`SampleType`].
#[doc(hidden)]
#[macro_export]
macro_rules! with_sample {
    ($sample:expr, $T:ident => $body:expr) => {
        $crate::with_sample!(@arms $sample, $T, $body; U8 u8, U16 u16, U32 u32, U64 u64,
            I8 i8, I16 i16, I32 i32, I64 i64, F16 $crate::f16, F32 f32)
    };
    (@arms $sample:expr, $T:ident, $body:expr; $($variant:ident $type:ty),*) => {
        match $sample {
            $($crate::SampleType::$variant => { type $T = $type; $body })*
            // The enum is open to `h5img`, where this expands too. A new type must be listed above.
            _ => { type $T = f64; $body }
        }
    };
}

impl SampleType {
    /// Bytes in one sample.
    pub const fn size(self) -> usize {
        with_sample!(self, T => size_of::<T>())
    }

    /// NumPy's name for the type: `uint8`, `float32`.
    pub const fn name(self) -> &'static str {
        with_sample!(self, T => <T as sealed::Sealed>::NAME)
    }

    /// Whether it is a floating-point type.
    pub const fn is_float(self) -> bool {
        matches!(self, Self::F16 | Self::F32 | Self::F64)
    }

    /// Whether it is an unsigned integer type.
    pub const fn is_unsigned(self) -> bool {
        matches!(self, Self::U8 | Self::U16 | Self::U32 | Self::U64)
    }

    /// The least and greatest finite values.
    pub fn range(self) -> (Number, Number) {
        with_sample!(self, T => (T::MIN.to_number(), T::MAX.to_number()))
    }

    /// The samples in `bytes`, one by one.
    pub fn numbers(self, bytes: &[u8]) -> impl ExactSizeIterator<Item = Number> + Clone {
        let read = move |bytes| with_sample!(self, T => bytemuck::pod_read_unaligned::<T>(bytes).to_number());
        bytes.chunks_exact(self.size()).map(read)
    }

    /// Converts the samples in `bytes` to `T`, as [`Sample::from_number`] does, or says which does not fit.
    #[doc(hidden)]
    pub fn convert<T: Sample>(self, bytes: &[u8], out: &mut [T]) -> Result<()> {
        check_room(out.len(), (bytes.len() / self.size()) as u64, "samples")?;
        if self == T::TYPE && bytes.len() == size_of_val(out) {
            return crate::base::checked::copy(bytemuck::cast_slice_mut(out), bytes);
        }
        with_sample!(self, S => bytes.chunks_exact(size_of::<S>()).zip(out).try_for_each(|(bytes, slot)| {
            let number = bytemuck::pod_read_unaligned::<S>(bytes).to_number();
            T::from_number(number).map(|sample| *slot = sample).ok_or(number)
        }))
        .map_err(|number| error!(InvalidRequest, "the sample {number} does not fit in {}", T::TYPE))
    }

    /// Reverses the bytes of each sample in `bytes`.
    #[doc(hidden)]
    pub fn swap_bytes(self, bytes: &mut [u8]) {
        swap_bytes(self.size(), bytes);
    }

    /// The samples in `bytes` as little-endian ones, with no copy unless the machine is big-endian.
    pub fn little_endian(self, bytes: &[u8]) -> Cow<'_, [u8]> {
        let mut bytes = Cow::Borrowed(bytes);
        if cfg!(target_endian = "big") {
            self.swap_bytes(bytes.to_mut());
        }
        bytes
    }

    /// Turns little-endian samples into the machine's order, or back.
    pub(crate) fn swap_if_big_endian(self, bytes: &mut [u8]) {
        if cfg!(target_endian = "big") {
            self.swap_bytes(bytes);
        }
    }
}

/// Refuses a caller's buffer that has room for `given` of `what`, unless that is just what is `needed`.
pub fn check_room(given: usize, needed: u64, what: &str) -> Result<()> {
    ensure!(given as u64 == needed, InvalidRequest, "the buffer holds {given} {what}, not {needed}");
    Ok(())
}

#[multiversion::multiversion(targets("x86_64+avx2"))]
fn swap_bytes(size: usize, bytes: &mut [u8]) {
    match size {
        2 => bytes.as_chunks_mut().0.iter_mut().for_each(|b| *b = u16::from_be_bytes(*b).to_le_bytes()),
        4 => bytes.as_chunks_mut().0.iter_mut().for_each(|b| *b = u32::from_be_bytes(*b).to_le_bytes()),
        8 => bytes.as_chunks_mut().0.iter_mut().for_each(|b| *b = u64::from_be_bytes(*b).to_le_bytes()),
        _ => {}
    }
}

impl fmt::Display for SampleType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

mod sealed {
    pub trait Sealed: bytemuck::Pod {
        const NAME: &'static str;
    }
}

/// A Rust type that samples can have: the integers of 8 to 64 bits, [`f16`](struct@f16), `f32` and `f64`.
pub trait Sample: sealed::Sealed + PartialOrd + Send + Sync {
    /// The same type, as a value.
    const TYPE: SampleType;

    /// The sample's exact value.
    fn to_number(self) -> Number;

    /// `number` in this type. An integer type takes only the whole numbers in its range; a float type
    /// rounds, but does not let a finite number become infinite.
    fn from_number(number: Number) -> Option<Self>;
}

impl<T: Sample> From<T> for Number {
    fn from(sample: T) -> Self {
        sample.to_number()
    }
}

macro_rules! samples {
    ($($type:ty, $variant:ident, $name:literal;)* => $to:expr, $from:expr) => {$(
        impl sealed::Sealed for $type {
            const NAME: &'static str = $name;
        }

        impl Sample for $type {
            const TYPE: SampleType = SampleType::$variant;

            #[inline]
            fn to_number(self) -> Number {
                $to(self.into())
            }

            #[inline]
            fn from_number(number: Number) -> Option<Self> {
                $from(number)
            }
        }
    )*};
}

samples! {
    u8, U8, "uint8"; u16, U16, "uint16"; u32, U32, "uint32"; u64, U64, "uint64";
    i8, I8, "int8"; i16, I16, "int16"; i32, I32, "int32"; i64, I64, "int64";
    => Number::Int, |number: Number| Self::try_from(number.to_int()?).ok()
}
samples! { f16, F16, "float16"; => Number::Float, |number| narrow(number, f16::from_f64) }
samples! { f32, F32, "float32"; => Number::Float, |number| narrow(number, |wide| wide as f32) }
samples! { f64, F64, "float64"; => Number::Float, |number: Number| Some(number.to_f64()) }

#[inline]
fn narrow<T: Into<f64> + Copy>(number: Number, round: impl Fn(f64) -> T) -> Option<T> {
    let wide = number.to_f64();
    Some(round(wide)).filter(|&narrow| narrow.into().is_finite() == wide.is_finite())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn conversion_refuses_what_the_type_cannot_hold() {
        assert_eq!(u8::from_number(255.0.into()), Some(255));
        assert_eq!(u8::from_number(256.into()), None);
        assert_eq!(i32::from_number(0.5.into()), None);
        assert_eq!(i64::from_number(f64::NAN.into()), None);
        assert_eq!(f32::from_number(1e39.into()), None);
        assert_eq!(u64::from_number(u64::MAX.into()), Some(u64::MAX));
    }
}
