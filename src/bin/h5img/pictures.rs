//! The pictures in an input that is not HDF5.

use h5img::format::{Budget, ByteSource, ElementType, Escaped};
use h5img::rows::{Channels, Layout, RowSource};
use h5img::{Error, ErrorKind, File, Limits, Result, npy, png, pnm};

use crate::console;
use crate::failure::refusal;
use crate::input::{Input, Kind};
use crate::progress::Tracked;

/// Passes each picture of `input` to `take`, whose own errors come back unchanged.
pub fn for_each(input: &Input, take: &mut dyn FnMut(&mut dyn RowSource) -> Result<()>) -> Result<()> {
    let (label, limits) = (&input.label, &input.limits);
    let named = |error: Error| error.in_file(label);
    let bytes = input.bytes().map_err(named)?;
    match input.kind() {
        Kind::Png => take(&mut Tracked::new(png::Reader::with_limits(bytes, limits).map_err(named)?, label)),
        Kind::Npy => {
            let mut array = Array::new(bytes, limits).map_err(named)?;
            (0..array.frames).try_for_each(|_| take(&mut Tracked::new(&mut array, label)))
        }
        Kind::Pnm | Kind::Other => {
            let mut reader = pnm::Reader::with_limits(bytes, limits);
            while let Some(picture) = reader.next_image().map_err(named)? {
                take(&mut Tracked::new(picture, label))?;
            }
            console::warn(Escaped::new(label), reader.take_warnings());
            Ok(())
        }
    }
}

/// Opens an input that is in no picture format as HDF5, or says what else it could have been.
pub fn or_hdf5(input: Input) -> Result<File<'static>> {
    let (label, is_empty) = (input.label.clone(), input.start().is_empty());
    input.into_hdf5().map_err(|error| {
        let message = match error.kind() {
            _ if is_empty => "the file is empty".into(),
            ErrorKind::WrongFormat if error.reason().is_none() => {
                format!("{}, nor is it PBM, PGM, PPM, PAM, PNG or .npy", error.message())
            }
            _ => return error,
        };
        Error::new(ErrorKind::WrongFormat, message).in_file(label)
    })
}

/// A NumPy array as pictures, one after another. A last dimension of 1, 3 or 4 holds the components.
struct Array<S> {
    reader: npy::Reader<S>,
    layout: Layout,
    frames: u64,
}

impl<S: ByteSource> Array<S> {
    fn new(bytes: S, limits: &Limits) -> Result<Self> {
        let reader = npy::Reader::with_limits(bytes, limits)?;
        let (stack, height, width, channels) = match *reader.shape() {
            _ if matches!(reader.element_type(), ElementType::Complex(_)) => {
                return Err(refusal("an image cannot be complex; --exchange takes that"));
            }
            [ref stack @ .., height, width, 1] => (stack, height, width, Channels::Gray),
            [ref stack @ .., height, width, 3] => (stack, height, width, Channels::Rgb),
            [ref stack @ .., height, width, 4] => (stack, height, width, Channels::Rgba),
            [ref stack @ .., height, width] => (stack, height, width, Channels::Gray),
            _ => return Err(refusal("an image needs two dimensions; --exchange takes a spectrum")),
        };
        if reader.data_bytes() == 0 {
            return Err(refusal("it has no pixels: a dimension is zero"));
        }
        limits.check_pixels(width, height)?;
        let mut layout = Layout::new(width, height, channels, reader.sample_type())?;
        Budget::new(limits).lease(layout.row_bytes() as u64, "a row")?;
        if reader.element_type() == ElementType::Bool {
            layout = layout.with_maxval(1)?;
        }
        Ok(Self { frames: stack.iter().product(), reader, layout })
    }
}

impl<S: ByteSource> RowSource for Array<S> {
    fn layout(&self) -> &Layout {
        &self.layout
    }

    fn read_rows(&mut self, rows: &mut [u8]) -> Result<()> {
        self.reader.read_bytes(rows)
    }
}
