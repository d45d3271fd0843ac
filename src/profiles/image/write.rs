//! Writes an image's rows: into a file, or to a sink that cannot seek.

use alloc::vec::Vec;

use h5img_format::internal::checked;
use h5img_format::{
    ByteSink, DatasetWriter, ObjectId, ObjectPath, Result, Sample, SampleType, Stream, Writer, ensure, error,
};

use super::ImageSpec;
use super::spec::Description;
use crate::rows::{RowSink, planes};

/// Pixels are parted into planes this many at a time. A fixed count keeps the order of chunks in the file
/// from depending on how the caller cuts its rows.
const PLANAR_BATCH_PIXELS: usize = if h5img_format::internal::HAS_ROOM { 1 << 16 } else { 64 };

impl<Kind> ImageSpec<Kind> {
    /// Writes the image at `path`, from all its samples: row by row, with each pixel's components together.
    pub fn write<T: Sample>(
        &self,
        writer: &mut Writer<'_>,
        path: impl AsRef<[u8]>,
        samples: &[T],
    ) -> Result<ObjectId> {
        let mut image = self.begin(writer, path)?;
        let written = image.write(samples);
        image.end(written)
    }

    /// Starts the image at `path`, whose rows then come a few at a time.
    pub fn begin<'a, 'w>(
        &self,
        writer: &'a mut Writer<'w>,
        path: impl AsRef<[u8]>,
    ) -> Result<ImageWriter<'a, 'w>> {
        ImageWriter::begin(&self.0, writer, path.as_ref())
    }

    /// Starts a file that holds only this image, on a sink that cannot seek, such as a pipe or a serial port.
    ///
    /// It can be neither chunked nor planar. For palettes or more images, use [`defer`](Self::defer).
    pub fn stream<S: ByteSink>(&self, sink: S, path: impl AsRef<[u8]>) -> Result<Stream<S>> {
        ensure!(self.0.palettes.is_empty(), InvalidRequest, "a palette must be written to the same stream");
        Stream::begin(sink, |writer| self.defer(writer, path).map(drop))
    }

    /// Describes the image within [`Stream::begin`]; the stream takes its rows later.
    pub fn defer(&self, writer: &mut Writer<'_>, path: impl AsRef<[u8]>) -> Result<ObjectId> {
        let is_sequential = !self.0.is_chunked() && !self.0.geometry().is_planar();
        ensure!(is_sequential, InvalidRequest, "a chunked or planar image needs a sink that can seek");
        writer.defer_dataset(path, &self.0.contiguous()?)
    }
}

impl<S: ByteSink> RowSink for Stream<S> {
    fn write_rows(&mut self, rows: &[u8]) -> Result<()> {
        self.write_bytes(rows)
    }
}

/// Takes an image's rows from the top down, with each pixel's components together.
///
/// [`ImageSpec::begin`] makes one. End it with [`finish`](Self::finish) or [`abandon`](Self::abandon): if it
/// is only dropped, the file cannot be finished.
///
/// ```
/// use h5img::{ImageSpec, SampleType, Writer};
///
/// let mut bytes = Vec::new();
/// let mut writer = Writer::new(&mut bytes);
/// let mut rows = ImageSpec::gray(640, 480, SampleType::U16).begin(&mut writer, "/ramp")?;
/// for y in 0..480_u16 {
///     rows.write(&[y; 640])?;
/// }
/// rows.finish()?;
/// writer.finish()?;
/// # Ok::<(), h5img::Error>(())
/// ```
#[derive(Debug)]
pub struct ImageWriter<'a, 'w> {
    dataset: DatasetWriter<'a, 'w>,
    sample: SampleType,
    planar: Option<Planar>,
}

/// The pixels that wait to be parted into planes.
#[derive(Debug)]
struct Planar {
    components: usize,
    pixels: Vec<u8>,
    plane: Vec<u8>,
}

impl<'a, 'w> ImageWriter<'a, 'w> {
    pub(super) fn begin(image: &Description, writer: &'a mut Writer<'w>, path: &[u8]) -> Result<Self> {
        let spec = image.dataset().map_err(|error| error.in_object(&ObjectPath::new(path)))?;
        let planar =
            || Planar { components: image.components as usize, pixels: Vec::new(), plane: Vec::new() };
        let planar = image.geometry().is_planar().then(planar);
        Ok(Self { dataset: writer.begin_dataset(path, &spec)?, sample: image.sample, planar })
    }

    /// Takes the next samples.
    pub fn write<T: Sample>(&mut self, samples: &[T]) -> Result<()> {
        if T::TYPE != self.sample {
            let error = error!(InvalidRequest, "the image holds {}, not {}", self.sample, T::TYPE);
            return Err(error.in_object(self.dataset.path()));
        }
        self.write_rows(bytemuck::cast_slice(samples))
    }

    /// Adds the image to the file if it has all its rows, and abandons it otherwise.
    pub fn finish(self) -> Result<ObjectId> {
        self.end(Ok(()))
    }

    /// Leaves the image out of the file. What was written of it stays as unused space.
    pub fn abandon(self) {
        self.dataset.abandon();
    }

    /// Finishes it if its rows were `written`, and abandons it otherwise.
    pub(crate) fn end(mut self, mut written: Result<()>) -> Result<ObjectId> {
        if let (Ok(()), Some(planar)) = (&written, &mut self.planar) {
            let flushed = planar.flush(&mut self.dataset, self.sample.size());
            written = flushed.map_err(|error| error.in_object(self.dataset.path()));
        }
        self.dataset.end(written)
    }
}

impl RowSink for ImageWriter<'_, '_> {
    fn write_rows(&mut self, mut rows: &[u8]) -> Result<()> {
        let Some(planar) = &mut self.planar else { return self.dataset.write_bytes(rows) };
        let batch_bytes = PLANAR_BATCH_PIXELS * planar.components * self.sample.size();
        while !rows.is_empty() {
            let (piece, rest) = checked::split(rows, rows.len().min(batch_bytes - planar.pixels.len()))?;
            planar.pixels.extend_from_slice(piece);
            if planar.pixels.len() == batch_bytes {
                planar.flush(&mut self.dataset, self.sample.size())?;
            }
            rows = rest;
        }
        Ok(())
    }
}

impl Planar {
    fn flush(&mut self, dataset: &mut DatasetWriter<'_, '_>, size: usize) -> Result<()> {
        ensure!(
            self.pixels.len().is_multiple_of(self.components * size),
            InvalidRequest,
            "the last pixel lacks samples"
        );
        self.plane.resize(self.pixels.len() / self.components, 0);
        for index in 0..self.components {
            planes::extract(size, self.components, index, &self.pixels, &mut self.plane);
            dataset.write_plane_bytes(index as u64, &self.plane)?;
        }
        self.pixels.clear();
        Ok(())
    }
}
