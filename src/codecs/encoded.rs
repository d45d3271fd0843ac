//! The formats that datasets hold whole pictures in, and the choice of a decoder for each.

use alloc::boxed::Box;

use h5img_format::{Budget, Buffer, Result, error};

use crate::rows::RowSource;

pub(crate) const PNG_SIGNATURE: &[u8] = b"\x89PNG\r\n\x1a\n";
pub(crate) const JPEG_SIGNATURE: &[u8] = b"\xff\xd8\xff";

/// The name of the format that begins with `start`.
pub(crate) fn encoding_of(start: &[u8]) -> Option<&'static str> {
    let formats = [("png", PNG_SIGNATURE), ("jpeg", JPEG_SIGNATURE)];
    formats.into_iter().find(|(_, signature)| start.starts_with(signature)).map(|(name, _)| name)
}

/// What takes the place of [`read`], as the extension of a file's options: the browser's module has no decoders
/// of its own.
#[derive(Debug)]
pub struct Decoder(pub fn(Buffer, &Budget) -> Result<Box<dyn RowSource>>);

/// The picture in `bytes`. Its layout needs only the header, and the error is `Truncated` if that is not all there.
#[cfg_attr(not(feature = "jpeg"), allow(unused_variables))]
pub fn read(bytes: Buffer, budget: &Budget) -> Result<Box<dyn RowSource>> {
    match encoding_of(&bytes) {
        #[cfg(feature = "png")]
        Some("png") => {
            let source = std::io::Cursor::new(Whole(bytes));
            Ok(Box::new(crate::codecs::png::Reader::with_limits(source, budget.limits())?))
        }
        #[cfg(feature = "jpeg")]
        Some("jpeg") => Ok(Box::new(crate::codecs::jpeg::Reader::new(bytes, budget)?)),
        Some(name) => {
            Err(error!(Unsupported, "its picture needs the feature {name}, which this build lacks"))
        }
        None => Err(error!(Unsupported, "it is neither PNG nor JPEG")),
    }
}

#[cfg(feature = "png")]
struct Whole(Buffer);

#[cfg(feature = "png")]
impl AsRef<[u8]> for Whole {
    fn as_ref(&self) -> &[u8] {
        &self.0
    }
}
