//! NumPy's `.npy` files: one array of numbers, of any rank.
//!
//! Samples cross in row-major order and the machine's byte order. A complex element is two samples, the
//! real part first; the shape counts elements.
//!
//! ```
//! use h5img::SampleType;
//! use h5img::format::ElementType;
//! use h5img::npy::{Reader, Writer};
//!
//! let mut writer = Writer::new(Vec::new(), &[2, 3], ElementType::Number(SampleType::U8))?;
//! writer.write_bytes(&[1, 2, 3, 4, 5, 6])?;
//! let file = writer.finish()?;
//!
//! let mut reader = Reader::new(&file[..])?;
//! let mut row = [0; 3];
//! reader.read_bytes(&mut row)?;
//! assert_eq!((reader.shape(), row), (&[2, 3][..], [1, 2, 3]));
//! # Ok::<(), h5img::Error>(())
//! ```

mod header;
mod reader;
mod transpose;
mod writer;

use h5img_format::{Result, SampleType, ensure, error};

pub use reader::Reader;
pub use writer::Writer;

const MAGIC: &[u8; 6] = b"\x93NUMPY";

/// Whether a file that begins with `start` is `.npy`. It takes six bytes to tell.
pub fn recognize(start: &[u8]) -> bool {
    start.starts_with(MAGIC)
}

/// How many of an array's `left` bytes remain after `samples`, which must be whole and within it.
fn left_after(left: u64, samples: &[u8], sample: SampleType) -> Result<u64> {
    let bytes = samples.len();
    ensure!(
        bytes.is_multiple_of(sample.size()),
        InvalidRequest,
        "{bytes} bytes are not whole {sample} samples"
    );
    left.checked_sub(bytes as u64)
        .ok_or_else(|| error!(InvalidRequest, "the array has only {left} bytes left, not {bytes}"))
}
