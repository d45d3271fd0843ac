//! The integer and floating-point datatypes (section IV.A.2.d), and how their bits become samples.

use crate::disk::fields::{Cursor, Fields};
use crate::{Result, SampleType};

// The class bits.
const BIG_ENDIAN: u32 = 0x01;
const SIGNED: u32 = 0x08;
const NORMALIZATION_MASK: u32 = 0x30;
const IMPLIED_LEADING_ONE: u32 = 0x20;
const VAX_ORDER: u32 = 0x40;
const SIGN_POSITION_SHIFT: u32 = 8;
const SIGN_POSITION_MASK: u32 = 0xff;

/// How a number is stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct NumberFormat {
    /// The smallest type that holds it, which is never narrower than `size`.
    pub sample: SampleType,
    /// Its bytes in the file.
    pub size: usize,
    big_endian: bool,
    packing: Packing,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Packing {
    /// Just as `sample` is in memory, byte order apart.
    Plain,
    Integer(Bits),
    Float(FloatFields),
}

/// A run of bits in a word.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Bits {
    position: u32,
    count: u32,
}

impl Bits {
    fn fits(self, size: u64) -> bool {
        self.count > 0 && u64::from(self.position + self.count) <= 8 * size
    }

    fn of(self, word: u64) -> u64 {
        word >> self.position & u64::MAX >> (u64::BITS - self.count)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct FloatFields {
    sign: Bits,
    exponent: Bits,
    mantissa: Bits,
    bias: u32,
}

/// What a float means whose exponent has all its bits set.
#[derive(Clone, Copy)]
enum TopExponent {
    /// Infinity or NaN, as in IEEE 754.
    Special,
    /// A number like any other, unless all of the mantissa's bits are set too, which is NaN.
    OneNan,
    Number,
}

impl FloatFields {
    /// A datatype cannot say this, so the Open Compute Project's small floats are known by their layouts, as
    /// libhdf5 knows them.
    fn top_exponent(self) -> TopExponent {
        match (self.exponent.count, self.mantissa.count, self.bias) {
            (4, 3, 7) => TopExponent::OneNan,                         // FP8 E4M3.
            (2, 3, 1) | (3, 2, 3) | (2, 1, 1) => TopExponent::Number, // FP6 E2M3 and E3M2, and FP4 E2M1.
            _ => TopExponent::Special,
        }
    }

    /// The IEEE 754 layout of a float type.
    fn ieee(sample: SampleType) -> Self {
        let digits = match sample {
            SampleType::F16 => half::f16::MANTISSA_DIGITS,
            SampleType::F32 => f32::MANTISSA_DIGITS,
            _ => f64::MANTISSA_DIGITS,
        };
        let (bits, mantissa) = (8 * sample.size() as u32, digits - 1);
        Self {
            sign: Bits { position: bits - 1, count: 1 },
            exponent: Bits { position: mantissa, count: bits - digits },
            mantissa: Bits { position: 0, count: mantissa },
            bias: (1 << (bits - digits - 1)) - 1,
        }
    }

    /// Whether `sample` holds every value of this layout exactly.
    fn fits_in(self, sample: SampleType) -> bool {
        let wide = Self::ieee(sample);
        let top = |fields: Self| (1_i64 << fields.exponent.count) - i64::from(fields.bias);
        self.mantissa.count <= wide.mantissa.count
            && self.exponent.count <= wide.exponent.count
            && self.bias <= wide.bias
            && top(self) <= top(wide)
    }

    fn value(self, word: u64) -> f64 {
        let double = Self::ieee(SampleType::F64);
        let power = |exponent: u64| {
            f64::from_bits((exponent + u64::from(double.bias - self.bias)) << double.mantissa.count)
        };
        let fraction = self.mantissa.of(word) as f64 / (1_u64 << self.mantissa.count) as f64;
        let is_full = |bits: Bits| bits.of(word) == bits.of(u64::MAX);
        let magnitude = match (self.exponent.of(word), is_full(self.exponent).then(|| self.top_exponent())) {
            (0, _) => fraction * power(1),
            (_, Some(TopExponent::Special)) if fraction == 0.0 => f64::INFINITY,
            (_, Some(TopExponent::Special)) => f64::NAN,
            (_, Some(TopExponent::OneNan)) if is_full(self.mantissa) => f64::NAN,
            (exponent, _) => (1.0 + fraction) * power(exponent),
        };
        if self.sign.of(word) == 0 { magnitude } else { -magnitude }
    }
}

impl NumberFormat {
    /// Decodes the properties of an integer type; `None` if it is wider than 64 bits.
    pub fn decode_integer(class_bits: u32, size: u64, fields: &mut Cursor<'_>) -> Result<Option<Self>> {
        use SampleType::{I8, I16, I32, I64, U8, U16, U32, U64};
        let bit_offset = fields.u16()?;
        let bit_precision = fields.u16()?;
        let bits = Bits { position: bit_offset.into(), count: bit_precision.into() };
        fields.require(bits.fits(size), "an integer's bits lie outside it")?;
        let types = if class_bits & SIGNED != 0 { [I8, I16, I32, I64] } else { [U8, U16, U32, U64] };
        Ok(types.into_iter().find(|sample| sample.size() as u64 >= size).map(|sample| {
            let packing = if bits.count as usize == 8 * sample.size() {
                Packing::Plain
            } else {
                Packing::Integer(bits)
            };
            Self { sample, size: size as usize, big_endian: class_bits & BIG_ENDIAN != 0, packing }
        }))
    }

    /// Decodes the properties of a bit field, which are those of an unsigned integer.
    pub fn decode_bitfield(class_bits: u32, size: u64, fields: &mut Cursor<'_>) -> Result<Option<Self>> {
        Self::decode_integer(class_bits & !SIGNED, size, fields)
    }

    /// `sample`, as it is in memory.
    pub fn native(sample: SampleType) -> Self {
        Self { sample, size: sample.size(), big_endian: cfg!(target_endian = "big"), packing: Packing::Plain }
    }

    /// Whether its bytes are in the opposite order to those of `other`. `None` if they differ in more than that.
    pub fn is_swapped_from(self, other: Self) -> Option<bool> {
        (Self { big_endian: other.big_endian, ..self } == other)
            .then_some(self.big_endian != other.big_endian)
    }

    /// Decodes the properties of a floating-point type; `None` if `f64` cannot hold it.
    pub fn decode_float(class_bits: u32, size: u64, fields: &mut Cursor<'_>) -> Result<Option<Self>> {
        // The places of the sign, the exponent and the mantissa imply these two.
        let _bit_offset = fields.u16()?;
        let _bit_precision = fields.u16()?;
        let sign = Bits { position: class_bits >> SIGN_POSITION_SHIFT & SIGN_POSITION_MASK, count: 1 };
        let exponent = Bits { position: fields.u8()?.into(), count: fields.u8()?.into() };
        let mantissa = Bits { position: fields.u8()?.into(), count: fields.u8()?.into() };
        let parts = FloatFields { sign, exponent, mantissa, bias: fields.u32()? };
        fields.require(
            [sign, exponent, mantissa].iter().all(|bits| bits.fits(size)),
            "a float's bits lie outside it",
        )?;
        if class_bits & (VAX_ORDER | NORMALIZATION_MASK) != IMPLIED_LEADING_ONE {
            return Ok(None);
        }
        let mut types = [SampleType::F16, SampleType::F32, SampleType::F64].into_iter();
        Ok(types.find(|&sample| sample.size() as u64 >= size && parts.fits_in(sample)).map(|sample| {
            let packing =
                if parts == FloatFields::ieee(sample) { Packing::Plain } else { Packing::Float(parts) };
            Self { sample, size: size as usize, big_endian: class_bits & BIG_ENDIAN != 0, packing }
        }))
    }

    /// Whether the stored bytes are samples, in either byte order.
    pub fn is_plain(self) -> bool {
        self.packing == Packing::Plain
    }

    /// Whether the stored bytes are already samples in the machine's order.
    pub fn is_native(self) -> bool {
        self.packing == Packing::Plain && (self.size == 1 || self.big_endian == cfg!(target_endian = "big"))
    }

    /// Whether it is big-endian, if nothing but that can set it apart from a sample in memory.
    pub fn plain_order(self) -> Option<bool> {
        (self.packing == Packing::Plain).then_some(self.big_endian)
    }

    /// Turns the stored numbers at the start of `buffer` into the samples that fill it.
    pub fn unpack(self, buffer: &mut [u8]) {
        match self.packing {
            _ if self.is_native() => {}
            Packing::Plain => self.sample.swap_bytes(buffer),
            Packing::Integer(bits) if self.sample.is_unsigned() => self.widen(buffer, |word| bits.of(word)),
            Packing::Integer(bits) => {
                let unused = u64::BITS - bits.count;
                self.widen(buffer, |word| ((bits.of(word) << unused) as i64 >> unused) as u64);
            }
            Packing::Float(parts) => self.widen(buffer, |word| match self.sample {
                SampleType::F16 => half::f16::from_f64(parts.value(word)).to_bits().into(),
                SampleType::F32 => (parts.value(word) as f32).to_bits().into(),
                _ => parts.value(word).to_bits(),
            }),
        }
    }

    /// Works from the end, so that no sample lands on a number not yet read.
    fn widen(self, buffer: &mut [u8], convert: impl Fn(u64) -> u64) {
        let push = |word: u64, &byte: &u8| word << 8 | u64::from(byte);
        for index in (0..buffer.len() / self.sample.size()).rev() {
            let stored = buffer.iter().skip(index * self.size).take(self.size);
            let word = if self.big_endian { stored.fold(0, push) } else { stored.rev().fold(0, push) };
            let sample = buffer.iter_mut().skip(index * self.sample.size()).take(self.sample.size());
            sample.zip(convert(word).to_le_bytes()).for_each(|(slot, byte)| *slot = byte);
        }
        self.sample.swap_if_big_endian(buffer);
    }
}

/// The class bits of a little-endian `sample`.
pub(crate) fn class_bits(sample: SampleType) -> u32 {
    if sample.is_float() {
        IMPLIED_LEADING_ONE | FloatFields::ieee(sample).sign.position << SIGN_POSITION_SHIFT
    } else if sample.is_unsigned() {
        0
    } else {
        SIGNED
    }
}

pub(crate) fn encode_properties(sample: SampleType, fields: &mut Fields) {
    let (bit_offset, bit_precision) = (0, 8 * sample.size() as u16);
    fields.u16(bit_offset).u16(bit_precision);
    if sample.is_float() {
        let FloatFields { exponent, mantissa, bias, .. } = FloatFields::ieee(sample);
        fields.u8(exponent.position as u8).u8(exponent.count as u8);
        fields.u8(mantissa.position as u8).u8(mantissa.count as u8).u32(bias);
    }
}
