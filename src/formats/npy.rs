//! NumPy's entry in the table of input formats.

use alloc::string::String;
use alloc::vec::Vec;

use h5img_format::{Budget, ElementType, Limits, Result, ensure, error};

use super::input::Bytes;
use super::{Input, InputFormat};
use crate::codecs::io::OnPicture;
use crate::codecs::npy::{self, Reader};
use crate::rows::{Channels, Layout, RowCounter, RowSource};

impl InputFormat {
    /// NumPy's `.npy`. A last dimension of 1, 3 or 4 holds the components, and any dimensions before the
    /// picture's own count frames.
    pub const NPY: Self =
        Self { name: ".npy", extensions: &["npy"], recognize: npy::recognize, decode, seeks: false };
}

impl Input<'_> {
    /// Whether it is an array of any rank, and so more than its pictures.
    pub(crate) fn is_array(&self) -> bool {
        npy::recognize(self.start())
    }

    pub(crate) fn array(&mut self) -> Result<Reader<Bytes<'_>>> {
        let limits = self.limits().clone();
        Reader::with_limits(self.bytes()?, &limits)
    }
}

fn decode(bytes: Bytes<'_>, limits: &Limits, take: OnPicture<'_>) -> Result<Vec<String>> {
    let mut reader = Reader::with_limits(bytes, limits)?;
    let (frames, layout) = describe(&reader, limits)?;
    for left in (0..frames).rev() {
        let mut frame = Frame { reader: &mut reader, layout: &layout, counter: RowCounter::new(&layout) };
        take(&mut frame)?;
        if left > 0 && frame.counter.left() > 0 {
            let mut row = Budget::new(limits).buffer(layout.row_bytes() as u64, "a row")?;
            (0..frame.counter.left()).try_for_each(|_| frame.read_rows(&mut row))?;
        }
    }
    Ok(Vec::new())
}

/// The number of frames in the array, and the layout of each.
fn describe(reader: &Reader<Bytes<'_>>, limits: &Limits) -> Result<(u64, Layout)> {
    let is_complex = matches!(reader.element_type(), ElementType::Complex(_));
    ensure!(!is_complex, InvalidRequest(NotAnImage), "an image cannot be complex");
    let (stack, height, width, channels) = match *reader.shape() {
        [ref stack @ .., height, width, 1] => (stack, height, width, Channels::Gray),
        [ref stack @ .., height, width, 3] => (stack, height, width, Channels::Rgb),
        [ref stack @ .., height, width, 4] => (stack, height, width, Channels::Rgba),
        [ref stack @ .., height, width] => (stack, height, width, Channels::Gray),
        _ => return Err(error!(InvalidRequest(NotAnImage), "an image needs two dimensions")),
    };
    ensure!(reader.data_bytes() > 0, InvalidRequest, "it has no pixels: a dimension is zero");
    limits.check_pixels(width, height)?;
    let mut layout = Layout::new(width, height, channels, reader.sample_type())?;
    Budget::new(limits).lease(layout.row_bytes() as u64, "a row")?;
    if reader.element_type() == ElementType::Bool {
        layout = layout.with_maxval(1)?;
    }
    Ok((stack.iter().product(), layout))
}

struct Frame<'a, 'b> {
    reader: &'a mut Reader<Bytes<'b>>,
    layout: &'a Layout,
    counter: RowCounter,
}

impl RowSource for Frame<'_, '_> {
    fn layout(&self) -> &Layout {
        self.layout
    }

    fn read_rows(&mut self, rows: &mut [u8]) -> Result<()> {
        self.counter.advance(rows.len())?;
        self.reader.read_bytes(rows)
    }
}
