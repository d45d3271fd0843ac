//! Images and exchange groups as `ndarray` arrays, in and out. Axes run slowest first, as in NumPy.

use alloc::vec::Vec;

use h5img_format::internal::checked;
use h5img_format::{Dataset, ObjectId, ObjectPath, Result, Sample, SampleType, Writer, error};
use ndarray::{Array, Array3, ArrayBase, ArrayD, ArrayRef, ArrayViewD, Axis, Dimension, IxDyn, RawData};

use crate::profiles::exchange::{Exchange, ExchangeSpec, PATH};
use crate::rows::BATCH_BYTES;
use crate::{Frame, Image, ImageSpec, Interlace, Rect};

impl Image<'_> {
    /// All its samples: `[height, width]`, with any frames before and several components after, however
    /// they are stored. They are converted as [`Sample::from_number`] does, and must fit the memory limit.
    ///
    /// ```
    /// use h5img::{File, Image, ImageSpec, SampleType, Writer};
    ///
    /// let counts = ndarray::array![[1_u16, 2, 3], [4, 5, 6]];
    /// let mut bytes = Vec::new();
    /// let mut writer = Writer::new(&mut bytes);
    /// ImageSpec::gray(3, 2, SampleType::U16).write_array(&mut writer, "/image", &counts)?;
    /// writer.finish()?;
    ///
    /// let image = Image::open(&File::new(&bytes)?, "/image")?;
    /// assert_eq!(image.read_array::<f32>()?[[1, 0]], 4.0);
    /// # Ok::<(), h5img::Error>(())
    /// ```
    pub fn read_array<T: Sample>(&self) -> Result<ArrayD<T>> {
        let dataset = self.dataset();
        let samples = if self.encoding().is_some() { self.read()? } else { dataset.read()? };
        let array = shaped(&self.geometry.shape(), samples).map_err(|error| dataset.locate(error))?;
        Ok(self.components_last(array))
    }

    /// As [`read_array`](Self::read_array), without a copy. `None` unless the samples are of type `T` and lie
    /// ready in a slice or a map: contiguous, aligned and in the machine's byte order.
    pub fn array_view<T: Sample>(&self) -> Option<ArrayViewD<'_, T>> {
        lend(self.dataset(), self.dataset().shape())
            .filter(|_| self.encoding().is_none())
            .map(|view| self.components_last(view))
    }

    fn components_last<S: RawData>(&self, stored: ArrayBase<S, IxDyn>) -> ArrayBase<S, IxDyn> {
        let Some((count, interlace)) = self.geometry.components else { return stored };
        let last = stored.ndim() - 1;
        let array = if interlace == Interlace::Plane { move_axis(stored, last - 2, last) } else { stored };
        if count == 1 { array.remove_axis(Axis(last)) } else { array }
    }
}

impl Frame<'_> {
    /// The samples of `rect` as `[height, width, components]`, as [`read_region`](Self::read_region) gives
    /// them.
    pub fn read_array<T: Sample>(&self, rect: Rect) -> Result<Array3<T>> {
        let samples = self.read_region(rect)?;
        // The samples are in memory, so each size fits.
        let shape = [rect.height, rect.width, self.components].map(|size| size as usize);
        Array::from_shape_vec(shape, samples).map_err(|fault| error!(Limit, "{fault}"))
    }
}

impl Exchange<'_> {
    /// All its samples, in its [shape](Self::shape); [complex](Self::is_complex) ones have a last axis of 2.
    /// They are converted as [`Sample::from_number`] does, and must fit the memory limit.
    ///
    /// ```
    /// use h5img::exchange::{Exchange, ExchangeSpec, Metadata};
    /// use h5img::{File, SampleType, Writer};
    ///
    /// let frames = ndarray::Array::from_shape_fn((5, 48, 64), |(frame, _, _)| frame as u8);
    /// let mut bytes = Vec::new();
    /// let mut writer = Writer::new(&mut bytes);
    /// ExchangeSpec::new(Metadata::new([64, 48, 5]), SampleType::U8).write_array(&mut writer, &frames)?;
    /// writer.finish()?;
    ///
    /// assert_eq!(Exchange::open(&File::new(&bytes)?)?.read_array::<u8>()?, frames.into_dyn());
    /// # Ok::<(), h5img::Error>(())
    /// ```
    pub fn read_array<T: Sample>(&self) -> Result<ArrayD<T>> {
        let mut shape = self.shape();
        shape.extend(self.is_complex().then_some(2));
        shaped(&shape, self.read()?).map_err(|error| self.group().locate(error))
    }

    /// As [`read_array`](Self::read_array), without a copy, where [`Image::array_view`] could and the data is
    /// real.
    pub fn array_view<T: Sample>(&self) -> Option<ArrayViewD<'_, T>> {
        lend(self.dataset().filter(|_| self.metadata().complex_index.is_none())?, &self.shape())
    }
}

impl<Kind> ImageSpec<Kind> {
    /// Writes the image at `path` from `[height, width]` or `[height, width, components]`, with any strides.
    pub fn write_array<T: Sample, D: Dimension>(
        &self,
        writer: &mut Writer<'_>,
        path: impl AsRef<[u8]>,
        array: &ArrayRef<T, D>,
    ) -> Result<ObjectId> {
        let (image, shape) = (&self.0, [self.0.height, self.0.width, self.0.components]);
        let rank = if image.components == 1 && array.ndim() < 3 { 2 } else { 3 };
        check(path.as_ref(), array, checked::part(&shape, ..rank)?, image.sample)?;
        let mut image = self.begin(writer, path)?;
        let written = for_each_batch(array, |samples| image.write(samples));
        image.end(written)
    }
}

impl ExchangeSpec {
    /// Writes the group from an array with any strides, shaped as [`Exchange::read_array`] gives it: the
    /// dimensions in reverse, with the complex axis last.
    pub fn write_array<T: Sample, D: Dimension>(
        &self,
        writer: &mut Writer<'_>,
        array: &ArrayRef<T, D>,
    ) -> Result<()> {
        self.metadata.validate()?;
        let mut shape: Vec<u64> = self.metadata.real_sizes().collect();
        shape.reverse();
        let (last, complex) = (shape.len(), self.metadata.complex_index);
        shape.extend(complex.map(|_| 2));
        check(PATH.as_bytes(), array, &shape, self.sample)?;
        let stored = complex
            .into_iter()
            .fold(array.view().into_dyn(), |view, index| move_axis(view, last, last - index));
        let mut group = self.begin(writer)?;
        for_each_batch(&stored, |samples| group.write(samples))?;
        group.finish()
    }
}

fn sizes(shape: &[u64]) -> Option<Vec<usize>> {
    shape.iter().map(|&size| size.try_into().ok()).collect()
}

fn shaped<T>(shape: &[u64], samples: Vec<T>) -> Result<ArrayD<T>> {
    let array = sizes(shape).and_then(|sizes| Array::from_shape_vec(sizes, samples).ok());
    array.ok_or_else(|| error!(Limit, "an array cannot have the shape {shape:?}"))
}

fn lend<'a, T: Sample>(dataset: &'a Dataset<'_>, shape: &[u64]) -> Option<ArrayViewD<'a, T>> {
    let bytes = dataset.lend_bytes().filter(|_| dataset.element_type().sample_type() == Some(T::TYPE))?;
    ArrayViewD::from_shape(sizes(shape)?, bytemuck::try_cast_slice(bytes).ok()?).ok()
}

fn move_axis<S: RawData>(array: ArrayBase<S, IxDyn>, from: usize, to: usize) -> ArrayBase<S, IxDyn> {
    let mut order: Vec<usize> = (0..array.ndim()).filter(|&axis| axis != from).collect();
    order.insert(to, from);
    array.permuted_axes(order)
}

/// Refuses an array of another shape or type, before anything is written.
fn check<T: Sample, D: Dimension>(
    path: &[u8],
    array: &ArrayRef<T, D>,
    shape: &[u64],
    sample: SampleType,
) -> Result<()> {
    if T::TYPE == sample && sizes(shape).is_some_and(|sizes| sizes == array.shape()) {
        return Ok(());
    }
    let error =
        error!(InvalidRequest, "the array is {:?} {}, not {shape:?} {sample}", array.shape(), T::TYPE);
    Err(error.in_object(&ObjectPath::new(path)))
}

/// Passes the elements to `take` in row-major order, copying only if they do not lie so.
fn for_each_batch<T: Sample, D: Dimension>(
    array: &ArrayRef<T, D>,
    mut take: impl FnMut(&[T]) -> Result<()>,
) -> Result<()> {
    if let Some(samples) = array.as_slice() {
        return take(samples);
    }
    let (mut samples, mut batch) = (array.iter().copied(), Vec::new());
    while samples.len() > 0 {
        batch.clear();
        batch.extend(samples.by_ref().take(BATCH_BYTES / size_of::<T>()));
        take(&batch)?;
    }
    Ok(())
}
