//! A picture as one gray sample a pixel, which is all that a frame of the exchange format holds.

use h5img_format::{Error, Result, SampleType, error};

use crate::rows::{Channels, Layout, RowSource, Widen};

/// Lends `picture` as gray. The format cannot say that 1 is black or an index, so those become levels.
pub(crate) fn with_gray<T>(
    picture: &mut dyn RowSource,
    work: impl FnOnce(&mut dyn RowSource) -> Result<T>,
) -> Result<T> {
    match picture.layout().channels() {
        Channels::Gray => work(picture),
        Channels::Indexed => work(&mut GrayEntries::new(picture)?),
        _ => work(&mut Widen::new(picture, Channels::Gray).map_err(|_| not_gray())?),
    }
}

/// Whether the indices have 8 bits, and all their colours are gray.
pub(crate) fn is_gray(indexed: &Layout) -> bool {
    let is_gray = |&[red, green, blue]: &[u8; 3]| red == green && green == blue;
    indexed.sample_type() == SampleType::U8 && indexed.colors().iter().all(is_gray)
}

/// A picture of 8-bit indices whose colours are all gray, as optimisers save a gray PNG.
struct GrayEntries<'a> {
    picture: &'a mut dyn RowSource,
    layout: Layout,
}

impl<'a> GrayEntries<'a> {
    fn new(picture: &'a mut dyn RowSource) -> Result<Self> {
        let indexed = picture.layout();
        if !is_gray(indexed) {
            return Err(not_gray());
        }
        Ok(Self {
            layout: Layout::new(indexed.width(), indexed.height(), Channels::Gray, SampleType::U8)?,
            picture,
        })
    }
}

impl RowSource for GrayEntries<'_> {
    fn layout(&self) -> &Layout {
        &self.layout
    }

    fn read_rows(&mut self, rows: &mut [u8]) -> Result<()> {
        self.picture.read_rows(rows)?;
        let colors = self.picture.layout().colors();
        rows.iter_mut().try_for_each(|sample| {
            let missing = || error!(Damaged, "a frame has the index {sample}, which its palette lacks");
            [*sample, _, _] = *colors.get(usize::from(*sample)).ok_or_else(missing)?;
            Ok(())
        })
    }
}

pub(crate) fn not_gray() -> Error {
    error!(
        InvalidRequest,
        "it has colour or alpha, and a frame of the exchange format has one sample a pixel; make it gray"
    )
}
