//! The header of a `.npy` file: a Python dictionary that gives the array's type, order and shape.

use alloc::format;
use alloc::string::{String, ToString};
use alloc::vec::Vec;

use h5img_format::{ElementType, Error, Result, SampleType, ensure, error};

use super::MAGIC;
use crate::text::phrases::quote;

/// The most dimensions that NumPy allows.
const MAX_RANK: usize = 64;
/// The samples start at a multiple of this offset.
const ALIGNMENT: usize = 64;
/// NumPy leaves room for the first dimension to grow to this many digits.
const GROWTH_DIGITS: usize = 21;
const VERSION: [u8; 2] = [1, 0];

/// NumPy's codes for types: a kind, and a size in bytes.
const CODES: [(&str, ElementType); 14] = [
    ("b1", ElementType::Bool),
    ("u1", ElementType::Number(SampleType::U8)),
    ("u2", ElementType::Number(SampleType::U16)),
    ("u4", ElementType::Number(SampleType::U32)),
    ("u8", ElementType::Number(SampleType::U64)),
    ("i1", ElementType::Number(SampleType::I8)),
    ("i2", ElementType::Number(SampleType::I16)),
    ("i4", ElementType::Number(SampleType::I32)),
    ("i8", ElementType::Number(SampleType::I64)),
    ("f2", ElementType::Number(SampleType::F16)),
    ("f4", ElementType::Number(SampleType::F32)),
    ("f8", ElementType::Number(SampleType::F64)),
    ("c8", ElementType::Complex(SampleType::F32)),
    ("c16", ElementType::Complex(SampleType::F64)),
];

#[derive(Debug)]
pub(super) struct Header {
    pub(super) element: ElementType,
    pub(super) big_endian: bool,
    pub(super) fortran_order: bool,
    pub(super) shape: Vec<u64>,
}

impl Header {
    /// The type of each sample: of each part of a complex number, and `u8` for booleans.
    pub(super) fn sample_type(&self) -> SampleType {
        match self.element {
            ElementType::Number(sample) | ElementType::Complex(sample) => sample,
            _ => SampleType::U8,
        }
    }

    pub(super) fn element_bytes(&self) -> usize {
        self.sample_type().size() * if matches!(self.element, ElementType::Complex(_)) { 2 } else { 1 }
    }

    /// Bytes in all the elements.
    pub(super) fn data_bytes(&self) -> Result<u64> {
        let bytes =
            self.shape.iter().try_fold(self.element_bytes() as u64, |bytes, &size| bytes.checked_mul(size));
        bytes.ok_or_else(|| {
            error!(Limit, "an array of shape {:?} is over the limit of 2^64 bytes", self.shape)
        })
    }

    pub(super) fn decode(text: &str) -> Result<Self> {
        let mut cursor = Cursor(text);
        let (mut code, mut fortran_order, mut shape) = (None, None, None);
        cursor.expect("{")?;
        cursor.items("}", |cursor| {
            let key = cursor.string()?;
            cursor.expect(":")?;
            match key {
                "descr" if cursor.take("[") => return Err(unsupported("records")),
                "descr" => code = Some(cursor.string()?),
                "fortran_order" => fortran_order = Some(cursor.boolean()?),
                "shape" => shape = Some(cursor.sizes()?),
                _ => return Err(error!(Damaged, "the .npy header has the unknown key {}", quote(key))),
            }
            Ok(())
        })?;
        let missing = |key| error!(Damaged, "the .npy header has no \"{key}\"");
        let code = code.ok_or_else(|| missing("descr"))?;
        let native = !code.starts_with(['<', '>']);
        Ok(Self {
            element: element(code.strip_prefix(['<', '>', '|', '=']).unwrap_or(code))?,
            big_endian: code.starts_with('>') || (native && cfg!(target_endian = "big")),
            fortran_order: fortran_order.ok_or_else(|| missing("fortran_order"))?,
            shape: shape.ok_or_else(|| missing("shape"))?,
        })
    }

    /// Everything that precedes the samples, spaced as NumPy spaces it.
    pub(super) fn encode(&self) -> Result<Vec<u8>> {
        ensure!(self.shape.len() <= MAX_RANK, InvalidRequest, "NumPy allows at most {MAX_RANK} dimensions");
        let (code, _) = CODES
            .iter()
            .find(|(_, element)| *element == self.element)
            .ok_or_else(|| error!(InvalidRequest, "a .npy file cannot hold the type {}", self.element))?;
        let order = match self.element_bytes() {
            1 => '|',
            _ if self.big_endian => '>',
            _ => '<',
        };
        let fortran_order = if self.fortran_order { "True" } else { "False" };
        let sizes: Vec<String> = self.shape.iter().map(u64::to_string).collect();
        let shape = sizes.join(", ") + if sizes.len() == 1 { "," } else { "" };
        let text =
            format!("{{'descr': '{order}{code}', 'fortran_order': {fortran_order}, 'shape': ({shape}), }}");

        let prefix = MAGIC.len() + VERSION.len() + size_of::<u16>();
        let spare = sizes.first().map_or(0, |first| GROWTH_DIGITS - first.len());
        let total = (prefix + text.len() + spare + " \n".len()).next_multiple_of(ALIGNMENT);
        let mut bytes =
            [&MAGIC[..], &VERSION, &((total - prefix) as u16).to_le_bytes(), text.as_bytes()].concat();
        bytes.resize(total - 1, b' ');
        bytes.push(b'\n');
        Ok(bytes)
    }
}

fn element(code: &str) -> Result<ElementType> {
    let known = CODES.iter().find(|(known, _)| *known == code).map(|&(_, element)| element);
    known.ok_or_else(|| match code.chars().next() {
        Some('O') => unsupported("Python objects"),
        Some('S' | 'U') => unsupported("text"),
        Some('M' | 'm') => unsupported("dates or durations"),
        _ => unsupported(&format!("the type {}", quote(code))),
    })
}

fn unsupported(what: &str) -> Error {
    error!(Unsupported, "the array holds {what}; only booleans and numbers of up to 64 bits are supported")
}

/// What is left of the dictionary. Only the literals that a header needs are known, and none nests.
struct Cursor<'a>(&'a str);

impl<'a> Cursor<'a> {
    fn take(&mut self, token: &str) -> bool {
        self.0 = self.0.trim_start();
        self.0.strip_prefix(token).map(|rest| self.0 = rest).is_some()
    }

    fn expect(&mut self, token: &str) -> Result<()> {
        if self.take(token) { Ok(()) } else { Err(self.unexpected(&format!("\"{token}\""))) }
    }

    fn unexpected(&self, wanted: &str) -> Error {
        error!(Damaged, "the .npy header has {} where {wanted} should be", quote(self.0.trim()))
    }

    /// Reads items that commas separate, and may follow, up to `close`.
    fn items(&mut self, close: &str, mut item: impl FnMut(&mut Self) -> Result<()>) -> Result<()> {
        while !self.take(close) {
            item(self)?;
            if !self.take(",") {
                return self.expect(close);
            }
        }
        Ok(())
    }

    fn string(&mut self) -> Result<&'a str> {
        // Python 2 marks text with `u`.
        self.take("u");
        let mark = ["'", "\""].into_iter().find(|mark| self.take(mark));
        let (string, rest) =
            mark.and_then(|mark| self.0.split_once(mark)).ok_or_else(|| self.unexpected("a string"))?;
        self.0 = rest;
        Ok(string)
    }

    fn boolean(&mut self) -> Result<bool> {
        let word = [("True", true), ("False", false)].into_iter().find(|(word, _)| self.take(word));
        word.map(|(_, value)| value).ok_or_else(|| self.unexpected("True or False"))
    }

    fn sizes(&mut self) -> Result<Vec<u64>> {
        let mut sizes = Vec::new();
        self.expect("(")?;
        self.items(")", |cursor| {
            ensure!(sizes.len() < MAX_RANK, Damaged, "the array has more than {MAX_RANK} dimensions");
            let rest = cursor.0.trim_start_matches(|character: char| character.is_ascii_digit());
            let digits = cursor.0.strip_suffix(rest).unwrap_or_default();
            sizes.push(digits.parse().map_err(|_| cursor.unexpected("a size"))?);
            cursor.0 = rest;
            // Python 2 marks long integers with `L`.
            cursor.take("L");
            Ok(())
        })?;
        Ok(sizes)
    }
}
