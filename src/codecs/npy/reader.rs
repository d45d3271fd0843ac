//! Reading the array of a `.npy` file.

use alloc::string::String;

use h5img_format::{Budget, ByteSource, ElementType, Limits, Result, SampleType, ensure, error};

use super::MAGIC;
use super::header::Header;
use super::transpose::Transposed;

/// Far more than any array of plain numbers needs.
const MAX_HEADER_BYTES: u32 = 1 << 20;
const ZIP_MAGIC: &[u8] = b"PK\x03\x04";

/// Reads a `.npy` file of booleans, integers, floats or complex numbers, in either byte order.
///
/// It streams, and reads no more than it is asked for. An array in Fortran order is held whole, within
/// the [`Limits`]. See the [module](super) for an example.
#[derive(Debug)]
pub struct Reader<S> {
    input: Input<S>,
    header: Header,
    total: u64,
    left: u64,
    transposed: Option<Transposed>,
}

#[derive(Debug)]
struct Input<S> {
    source: S,
    offset: u64,
}

impl<S: ByteSource> Input<S> {
    fn fill(&mut self, mut bytes: &mut [u8], what: &str) -> Result<()> {
        while !bytes.is_empty() {
            let count = self.source.read_bytes(bytes)?;
            if count == 0 {
                return Err(error!(Truncated, "the file is truncated: it ends within {what}").at(self.offset));
            }
            self.offset += count as u64;
            bytes = bytes.get_mut(count..).unwrap_or_default();
        }
        Ok(())
    }

    fn header_field<const BYTES: usize>(&mut self) -> Result<[u8; BYTES]> {
        let mut bytes = [0; BYTES];
        self.fill(&mut bytes, "its header").map(|()| bytes)
    }

    fn header(&mut self, budget: &Budget) -> Result<Header> {
        let magic = self.header_field()?;
        ensure!(
            !magic.starts_with(ZIP_MAGIC),
            WrongFormat,
            "this is a ZIP archive, as .npz is; unzip it first"
        );
        ensure!(magic == *MAGIC, WrongFormat, "this is not a NumPy .npy file");
        let length = match self.header_field()? {
            [1, 0] => u16::from_le_bytes(self.header_field()?).into(),
            [2 | 3, 0] => u32::from_le_bytes(self.header_field()?),
            [major, minor] => {
                return Err(error!(Unsupported, ".npy version {major}.{minor} is not supported"));
            }
        };
        ensure!(length <= MAX_HEADER_BYTES, Unsupported, "a .npy header of {length} bytes is not supported");
        let mut text = budget.buffer(length.into(), "a .npy header")?;
        self.fill(&mut text, "its header")?;
        Header::decode(&String::from_utf8_lossy(&text))
    }
}

impl<S: ByteSource> Reader<S> {
    /// Reads the header, under the default [`Limits`].
    pub fn new(source: S) -> Result<Self> {
        Self::with_limits(source, &Limits::default())
    }

    /// Reads the header, and refuses to hold more than `limits` allow. The pixel limit is the caller's to
    /// apply, since an array does not say which of its dimensions make a frame.
    pub fn with_limits(source: S, limits: &Limits) -> Result<Self> {
        let (mut input, budget) = (Input { source, offset: 0 }, Budget::new(limits));
        let header = input.header(&budget)?;
        let total = header.data_bytes()?;
        let mut transposed = None;
        if header.fortran_order && total > 0 && header.shape.iter().filter(|&&size| size > 1).count() > 1 {
            let mut stored = budget.buffer(total, "an array in Fortran order")?;
            input.fill(&mut stored, "the array")?;
            transposed = Some(Transposed::new(stored, &header.shape, header.element_bytes()));
        }
        Ok(Self { input, header, total, left: total, transposed })
    }

    /// The sizes, slowest first. It is empty for a single number, and a size may be 0.
    pub fn shape(&self) -> &[u64] {
        &self.header.shape
    }

    /// What its elements are: numbers, complex numbers, or booleans, which read as 0 and 1.
    pub fn element_type(&self) -> ElementType {
        self.header.element
    }

    /// The type of each sample: of each part of a complex number, and `u8` for booleans.
    pub fn sample_type(&self) -> SampleType {
        self.header.sample_type()
    }

    /// Bytes in all the samples, as the header claims: the file may yet prove too short.
    pub fn data_bytes(&self) -> u64 {
        self.total
    }

    /// Fills `samples` with the next ones. Its length is a multiple of a sample's size.
    pub fn read_bytes(&mut self, samples: &mut [u8]) -> Result<()> {
        let sample = self.sample_type();
        self.left = super::left_after(self.left, samples, sample)?;
        match &mut self.transposed {
            Some(transposed) => transposed.read(samples),
            None => self.input.fill(samples, "the array")?,
        }
        if self.header.big_endian != cfg!(target_endian = "big") {
            sample.swap_bytes(samples);
        }
        if self.header.element == ElementType::Bool {
            samples.iter_mut().for_each(|byte| *byte = (*byte != 0).into());
        }
        Ok(())
    }
}
