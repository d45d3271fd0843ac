//! Frames that a dataset holds as the bytes of PNG or JPEG files.

use alloc::boxed::Box;
use core::ops::Range;

use h5img_format::internal::{Blobs, HAS_ROOM, checked, volume};
use h5img_format::{Buffer, Dataset, Error, ErrorKind, Object, Result, ensure};

use crate::Rect;
use crate::codecs::encoded::{Decoder, encoding_of, read};
use crate::profiles::frame::{Raster, check_frame};
use crate::rows::{Channels, Layout, RowSource, Widen};

/// No PNG is shorter than this, nor any JPEG.
const LEAST_BYTES: u64 = 67;
/// Most headers are shorter than this. For a longer one, all the bytes are read.
const HEADER_BYTES: u64 = 4096;
/// The first picture may follow this many elements that are empty or damaged.
const MOST_PASSED: u64 = 8;

#[derive(Clone, Debug)]
pub(crate) struct Encoded<'s> {
    dataset: Dataset<'s>,
    pub blobs: Blobs<'s>,
    /// Whether every frame is to come as 8-bit RGBA.
    pub is_widened: bool,
}

/// What the header of one frame says.
pub(crate) struct Header {
    pub index: u64,
    pub encoding: &'static str,
    pub layout: Layout,
}

impl<'s> Encoded<'s> {
    /// `dataset`, if its type and its shape could hold encoded pictures. This reads none of its elements.
    pub fn of(dataset: &Dataset<'s>) -> Result<Option<Self>> {
        let blobs = if HAS_ROOM { Blobs::of(dataset)? } else { None };
        let blobs = blobs.filter(|blobs| blobs.room().is_none_or(|room| room >= LEAST_BYTES));
        Ok(blobs.map(|blobs| Self { dataset: dataset.clone(), blobs, is_widened: false }))
    }

    /// The same frames, read through another handle on their dataset.
    pub fn through(&self, dataset: &Dataset<'s>) -> Self {
        Self { dataset: dataset.clone(), blobs: self.blobs.through(dataset), ..*self }
    }

    /// Whether the first element that is not empty starts as a picture does.
    #[cfg(feature = "pictures")]
    pub fn starts_as_picture(&self) -> Result<bool> {
        for index in self.first_few() {
            if let start @ [_, ..] = &*self.blobs.read(index, LEAST_BYTES)? {
                return Ok(encoding_of(start).is_some());
            }
        }
        Ok(false)
    }

    fn first_few(&self) -> Range<u64> {
        0..volume(self.blobs.shape()).min(MOST_PASSED + 1)
    }

    /// The header of the first picture. `None` if its elements start with anything else.
    pub fn first_header(&self) -> Result<Option<Header>> {
        // A handle of its own keeps no chunk afterwards, for each of a file's many pictures.
        let passing = self.through(&Object::clone(&self.dataset).into_dataset()?.unfolded()?);
        let mut damage = None;
        for index in self.first_few() {
            let start = passing.blobs.read(index, HEADER_BYTES)?;
            if start.is_empty() {
                continue;
            } else if encoding_of(&start).is_none() {
                break;
            }
            match passing.header_from(index, start) {
                Err(error) if !matches!(error.kind(), ErrorKind::Io | ErrorKind::Limit) => {
                    damage.get_or_insert(error)
                }
                header => return header.map(Some),
            };
        }
        damage.map_or(Ok(None), Err)
    }

    /// The header of frame number `index`. The error is `NotFound` if its element was never written.
    pub fn header(&self, index: u64) -> Result<Header> {
        self.header_from(index, self.bytes(index, HEADER_BYTES)?)
    }

    /// The bytes of frame number `index`, or at least `enough` of them.
    pub fn bytes(&self, index: u64, enough: u64) -> Result<Buffer> {
        check_frame(index, volume(self.blobs.shape()))?;
        let bytes = self.blobs.read(index, enough)?;
        ensure!(!bytes.is_empty(), NotFound, "frame {index} is empty");
        Ok(bytes)
    }

    fn header_from(&self, index: u64, start: Buffer) -> Result<Header> {
        let encoding = encoding_of(&start).unwrap_or_default();
        let may_go_on = start.len() as u64 == HEADER_BYTES;
        let picture = match self.open(start) {
            Err(error) if may_go_on && error.kind() == ErrorKind::Truncated => {
                self.open(self.bytes(index, u64::MAX)?)
            }
            picture => picture,
        };
        let layout = picture.map_err(|error| self.in_frame(index, error))?.layout().clone();
        Ok(Header { index, encoding, layout })
    }

    /// The picture in `bytes`, in channels that an image can have.
    fn open(&self, bytes: Buffer) -> Result<Box<dyn RowSource>> {
        let file = self.dataset.file();
        let picture = file.extension().map_or(read as _, |&Decoder(read)| read)(bytes, file.budget())?;
        Ok(match picture.layout().channels() {
            _ if self.is_widened => Box::new(Widen::rgba8(picture)?),
            Channels::GrayAlpha => Box::new(Widen::new(picture, Channels::Rgba)?),
            _ => picture,
        })
    }

    /// Says which frame `error` is about, if there are several.
    fn in_frame(&self, index: u64, error: Error) -> Error {
        match error.reason() {
            None if !self.blobs.shape().is_empty() && error.kind() != ErrorKind::Io => {
                Error::new(error.kind(), alloc::format!("frame {index}: {}", error.message()))
            }
            _ => error,
        }
    }
}

/// One frame. Every read decodes all of it, so that no part of a damaged picture is taken for sound.
pub(super) struct EncodedRaster<'s> {
    pub frames: Encoded<'s>,
    pub index: u64,
    pub height: u64,
}

impl EncodedRaster<'_> {
    fn decode(&self, bytes: Buffer, rect: Rect, mut out: &mut [u8]) -> Result<()> {
        let (mut picture, file) = (self.frames.open(bytes)?, self.frames.dataset.file());
        let (row_bytes, pixel_bytes) = (picture.layout().row_bytes(), picture.layout().pixel_bytes());
        let all_bytes = self.height.saturating_mul(row_bytes as u64);
        if all_bytes == out.len() as u64 {
            return picture.read_rows(out);
        }
        file.spend(all_bytes, "decoding it")?;
        let mut row = file.budget().buffer(row_bytes as u64, "a row")?;
        let columns = rect.x as usize * pixel_bytes..(rect.x + rect.width) as usize * pixel_bytes;
        for y in 0..self.height {
            picture.read_rows(&mut row)?;
            if y >= rect.y
                && let Some(slots) = out.split_off_mut(..columns.len())
            {
                checked::copy(slots, checked::part(&row, columns.clone())?)?;
            }
        }
        Ok(())
    }
}

impl Raster for EncodedRaster<'_> {
    fn read(&self, rect: Rect, out: &mut [u8]) -> Result<()> {
        let bytes = self.frames.bytes(self.index, u64::MAX)?;
        self.decode(bytes, rect, out).map_err(|error| self.frames.in_frame(self.index, error))
    }

    fn band_rows(&self, _width: u64) -> Option<u64> {
        Some(self.height)
    }
}
