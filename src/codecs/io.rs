//! What a decoder reads from, and what it passes its pictures to.

use std::io::{Read, Seek};

use h5img_format::Result;

use crate::rows::RowSource;

/// `Read` and `Seek` as one trait, so that they make one trait object.
pub(crate) trait ReadSeek: Read + Seek {}

impl<T: Read + Seek> ReadSeek for T {}

/// The callback that a decoder passes each picture to.
pub(crate) type OnPicture<'a> = &'a mut dyn FnMut(&mut dyn RowSource) -> Result<()>;
