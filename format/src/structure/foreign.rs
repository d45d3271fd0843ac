//! What a file without a superblock is instead, by its first bytes.

use super::superblock::SIGNATURE;
use crate::{Error, error};

/// Where a ZIP archive's first header has the length of the member's name, and the name.
const ZIP_NAME_LENGTH: usize = 26;
const ZIP_NAME: usize = 30;

/// The error for a file that begins with `start`, and has no HDF5 signature.
pub(super) fn not_hdf5(start: &[u8]) -> Error {
    let other = |format: &str, advice: &str| {
        error!(WrongFormat(OtherFormat), "this is {format}, which is not read; {advice}")
    };
    let cause = match start {
        [] => return error!(WrongFormat, "not an HDF5 file: it is empty"),
        [b'I', b'I', 42, 0, ..] | [b'M', b'M', 0, 42, ..] => "it is TIFF",
        [b'I', b'I', 43, 0, ..] | [b'M', b'M', 0, 43, ..] => "it is BigTIFF",
        [0xff, 0xd8, 0xff, ..] => "it is JPEG",
        [b'G', b'I', b'F', b'8', b'7' | b'9', b'a', ..] => {
            return other("GIF", "`giftopnm -image=all` converts its colours to PNM");
        }
        // The zeros are reserved fields, which tell it from text.
        [b'B', b'M', _, _, _, _, 0, 0, 0, 0, ..] => return other("BMP", "`bmptopnm` converts it to PNM"),
        [b'P', b'K', 3, 4, ..] if first_member(start).is_some_and(|name| name.ends_with(b".npy")) => {
            return other("NumPy's .npz, an archive of arrays", "`unzip` takes out each as a .npy file");
        }
        [b'P', b'K', 3, 4, ..] => return other("a ZIP archive", "`unzip` takes out its files"),
        [0x0e, 0x03, 0x13, 0x01, ..] => "it is HDF4, which h4toh5 converts",
        [b'C', b'D', b'F', 1 | 2 | 5, ..] => "it is classic netCDF, which `nccopy -k nc4` converts",
        [0x1f, 0x8b, ..] => "it is compressed with gzip, which `gunzip` undoes",
        _ if SIGNATURE.starts_with(start) => {
            return error!(Truncated, "the file is truncated in its signature");
        }
        [_, b'H', b'D', b'F', ..] => {
            return error!(
                WrongFormat,
                "not an HDF5 file: its signature is mangled, as by a transfer in text mode"
            );
        }
        _ => return error!(WrongFormat, "not an HDF5 file: it has no HDF5 signature"),
    };
    error!(WrongFormat(OtherFormat), "not an HDF5 file: {cause}")
}

fn first_member(archive: &[u8]) -> Option<&[u8]> {
    let length = u16::from_le_bytes(*archive.get(ZIP_NAME_LENGTH..)?.first_chunk()?);
    archive.get(ZIP_NAME..)?.get(..length.into())
}
