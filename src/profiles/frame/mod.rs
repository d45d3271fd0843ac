//! One picture of an image or of an exchange stack, and reads of any rectangle in it.

mod part;
mod rect;
mod rows;
#[cfg(feature = "std")]
mod stored_rows;
mod thin;

use alloc::sync::Arc;
use alloc::vec::Vec;
use core::fmt;

use h5img_format::internal::check_room;
use h5img_format::{Object, Result, Sample, SampleType, ensure};

use crate::Properties;
use crate::profiles::palette::PaletteLinks;
pub use part::Part;
pub use rect::Rect;
pub(crate) use rows::FrameRows;
pub(crate) use thin::Thinning;

/// Refuses a frame that is not among `count`, which is at least 1.
pub(crate) fn check_frame(index: u64, count: u64) -> Result<()> {
    ensure!(index < count, InvalidRequest, "there is no frame {index}; frames count from 0 to {}", count - 1);
    Ok(())
}

/// Where a frame's pixels come from.
pub(crate) trait Raster: Send + Sync {
    /// Fills `out` with the pixels of `rect`, which has been checked: row by row, in the machine's order.
    fn read(&self, rect: Rect, out: &mut [u8]) -> Result<()>;

    /// Says that all of `rect` is about to be read, so that a slow source can fetch it at once.
    fn prefetch(&self, _rect: Rect) -> Result<()> {
        Ok(())
    }

    /// Bands of `width` columns are best read at multiples of this many rows. `None` if any rows will do.
    fn band_rows(&self, width: u64) -> Option<u64>;
}

/// A two-dimensional picture in a file. Nothing is read until it is asked for, and clones are cheap.
///
/// Its samples come as they are stored, but always with each pixel's components together.
/// [`render`](Self::render) gives the picture that they stand for.
///
/// ```
/// use h5img::{File, Image, ImageSpec, Rect, SampleType, Writer};
///
/// let mut bytes = Vec::new();
/// let mut writer = Writer::new(&mut bytes);
/// ImageSpec::gray(3, 2, SampleType::U8).write(&mut writer, "/image", &[1_u8, 2, 3, 4, 5, 6])?;
/// writer.finish()?;
///
/// let frame = Image::open(&File::new(&bytes)?, "/image")?.frame(0)?;
/// assert_eq!(frame.read_region::<u8>(Rect::new(1, 0, 2, 2))?, [2, 3, 5, 6]);
/// # Ok::<(), h5img::Error>(())
/// ```
#[derive(Clone)]
pub struct Frame<'s> {
    /// The object that errors name.
    pub(crate) owner: Object<'s>,
    pub(crate) raster: Arc<dyn Raster + 's>,
    pub(crate) width: u64,
    pub(crate) height: u64,
    pub(crate) components: u64,
    pub(crate) sample: SampleType,
    pub(crate) properties: Properties,
    pub(crate) palettes: PaletteLinks,
}

impl<'s> Frame<'s> {
    /// A frame of one component and no properties, if its size is within the limits.
    pub(crate) fn gray(
        owner: &Object<'s>,
        width: u64,
        height: u64,
        sample: SampleType,
        raster: impl Raster + 's,
    ) -> Result<Self> {
        owner.file().budget().limits().check_pixels(width, height).map_err(|error| owner.locate(error))?;
        let (properties, palettes) = Default::default();
        Ok(Self {
            owner: owner.clone(),
            raster: Arc::new(raster),
            width,
            height,
            components: 1,
            sample,
            properties,
            palettes,
        })
    }

    /// Pixels in a row.
    pub fn width(&self) -> u64 {
        self.width
    }

    /// The number of rows.
    pub fn height(&self) -> u64 {
        self.height
    }

    /// Samples in a pixel.
    pub fn components(&self) -> u64 {
        self.components
    }

    /// The type of its samples.
    pub fn sample_type(&self) -> SampleType {
        self.sample
    }

    /// The corner of the upright picture where its first stored pixel shows.
    pub fn origin(&self) -> crate::Origin {
        self.properties.origin.unwrap_or_default()
    }

    /// The rectangle that covers it.
    pub fn bounds(&self) -> Rect {
        Rect::new(0, 0, self.width, self.height)
    }

    /// All its samples, converted as [`Sample::from_number`] does. They must fit the memory limit.
    pub fn read<T: Sample>(&self) -> Result<Vec<T>> {
        self.read_region(self.bounds())
    }

    /// The samples of `rect`, converted as [`Sample::from_number`] does. They must fit the memory limit.
    pub fn read_region<T: Sample>(&self, rect: Rect) -> Result<Vec<T>> {
        let mut samples =
            self.locating(|| self.owner.file().budget().vec(self.samples_in(rect)?, "the samples"))?;
        self.read_into(rect, &mut samples)?;
        Ok(samples)
    }

    /// Fills `out` with the samples of `rect`, touching only the chunks that it needs.
    pub fn read_into<T: Sample>(&self, rect: Rect, mut out: &mut [T]) -> Result<()> {
        if T::TYPE == self.sample {
            return self.read_bytes(rect, bytemuck::cast_slice_mut(out));
        }
        self.locating(|| {
            let count = self.samples_in(rect)?;
            check_room(out.len(), count, "samples")?;
            self.for_each_band(rect, |bytes| {
                self.sample
                    .convert(bytes, out.split_off_mut(..bytes.len() / self.sample.size()).unwrap_or_default())
            })
        })
    }

    /// Fills `out` with the samples of `rect`, in their own type and the machine's byte order.
    pub fn read_bytes(&self, rect: Rect, out: &mut [u8]) -> Result<()> {
        self.locating(|| {
            let bytes = self.samples_in(rect)?.saturating_mul(self.sample.size() as u64);
            check_room(out.len(), bytes, "bytes")?;
            self.raster.read(rect, out)
        })
    }

    /// Passes the samples of `rect` to `take`, some whole rows at a time, as [`read_bytes`](Self::read_bytes)
    /// gives them. Errors from `take` come back unchanged.
    pub fn for_each_band(&self, rect: Rect, mut take: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
        let mut rows = self.locating(|| FrameRows::new(self.clone(), rect, crate::Origin::UpperLeft))?;
        while let Some(band) = self.locating(|| rows.next_rows(u64::MAX))? {
            take(band)?;
        }
        Ok(())
    }

    fn samples_in(&self, rect: Rect) -> Result<u64> {
        rect.check_within(self.width, self.height)?;
        Ok((rect.width * rect.height).saturating_mul(self.components))
    }

    pub(crate) fn pixel_bytes(&self) -> u64 {
        self.components.saturating_mul(self.sample.size() as u64)
    }

    pub(crate) fn locating<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        work().map_err(|error| self.owner.locate(error))
    }
}

impl fmt::Debug for Frame<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "Frame({:?}, {}x{}x{}, {})",
            self.owner.path(),
            self.width,
            self.height,
            self.components,
            self.sample
        )
    }
}
