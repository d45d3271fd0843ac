//! The description of an image to write. Its type has only the setters that its subclass allows.

use alloc::string::String;
use alloc::vec::Vec;
use core::marker::PhantomData;

use h5img_format::{Compression, DatasetSpec, Number, Result, SampleType, Value, ensure};

use super::Geometry;
use crate::profiles::spec::{IMAGE_ATTRIBUTES, PALETTE};
use crate::{ColorModel, Interlace, Origin, PaletteId, Properties, Subclass};

/// The subclasses, as types for [`ImageSpec`].
pub mod kind {
    /// A gray image or a bitmap.
    #[derive(Clone, Copy, Debug)]
    pub enum Gray {}

    /// A truecolor image.
    #[derive(Clone, Copy, Debug)]
    pub enum Truecolor {}

    /// An indexed image.
    #[derive(Clone, Copy, Debug)]
    pub enum Indexed {}
}

/// A chunk that nobody sized is this wide, and as high as makes it about [`CHUNK_BYTES`]: small enough for
/// libhdf5's cache of 1 MiB and for reading regions, large enough to compress well.
const CHUNK_WIDTH: u64 = 1024;
const CHUNK_BYTES: u64 = 512 << 10;
/// Bounds the band of chunks that a writer or a reader of a very wide image holds.
const BAND_BYTES: u64 = 16 << 20;

/// How pixels are stored: contiguous, unless there is a chunk size or a filter.
#[derive(Clone, Debug, Default)]
pub(crate) struct Storage {
    pub chunk: Option<(u64, u64)>,
    pub compression: Compression,
}

/// An image to write, of any subclass.
#[derive(Clone, Debug)]
pub(crate) struct Description {
    pub width: u64,
    pub height: u64,
    pub components: u64,
    pub sample: SampleType,
    pub properties: Properties,
    pub palettes: Vec<PaletteId>,
    pub storage: Storage,
    /// Attributes that the specification does not define.
    pub extras: Vec<(String, Value)>,
}

impl Description {
    pub fn new(subclass: Subclass, width: u64, height: u64, sample: SampleType) -> Self {
        Self {
            width,
            height,
            components: if subclass == Subclass::Truecolor { 3 } else { 1 },
            sample,
            properties: Properties { subclass: Some(subclass), ..Properties::default() },
            palettes: Vec::new(),
            storage: Storage::default(),
            extras: Vec::new(),
        }
    }

    pub fn geometry(&self) -> Geometry {
        let components =
            (self.components > 1).then(|| (self.components, self.properties.interlace.unwrap_or_default()));
        Geometry { stack: Vec::new(), height: self.height, width: self.width, components }
    }

    /// The dataset that holds it, contiguous.
    pub fn contiguous(&self) -> Result<DatasetSpec> {
        let Self { width, height, sample, .. } = *self;
        ensure!(width > 0 && height > 0, InvalidRequest, "an image needs at least one pixel");
        ensure!(self.properties.maxval != Some(0), InvalidRequest, "a maxval is at least 1");
        let mut spec = DatasetSpec::new(sample, &self.geometry().shape());
        for (name, value) in self.properties.encode(sample)? {
            spec = spec.with_attribute(name, value);
        }
        if !self.palettes.is_empty() {
            spec = spec.with_attribute(
                PALETTE.name,
                Value::from_references(self.palettes.iter().map(|palette| palette.0)),
            );
        }
        for (name, value) in &self.extras {
            ensure!(
                !is_defined(name.as_bytes()),
                InvalidRequest,
                "the attribute {name} has a setter of its own"
            );
            spec = spec.with_attribute(name, value.clone());
        }
        Ok(spec)
    }

    pub fn is_chunked(&self) -> bool {
        self.storage.chunk.is_some() || !self.storage.compression.is_none()
    }

    /// The dataset that holds it, stored as it asks.
    pub fn dataset(&self) -> Result<DatasetSpec> {
        let (spec, geometry) = (self.contiguous()?, self.geometry());
        if !self.is_chunked() {
            return Ok(spec);
        }
        let components = if geometry.is_planar() { 1 } else { self.components };
        let (width, height) = self.storage.chunk.unwrap_or_else(|| {
            let (width, size) = (self.width.min(CHUNK_WIDTH), self.sample.size() as u64);
            let band_rows = BAND_BYTES / self.width.saturating_mul(self.components * size);
            (width, (CHUNK_BYTES / (width * components * size)).min(band_rows).max(1))
        });
        Ok(spec.with_chunks(&geometry.arrange(height, width, components), self.storage.compression.clone()))
    }
}

/// Whether the table of an image's attributes has this name.
pub(super) fn is_defined(name: &[u8]) -> bool {
    IMAGE_ATTRIBUTES.iter().any(|attribute| attribute.name.as_bytes() == name)
}

/// An image to write. Whatever is set, the result conforms to the specification.
///
/// ```
/// use h5img::{ImageSpec, Palette, SampleType, Writer};
///
/// let mut bytes = Vec::new();
/// let mut writer = Writer::new(&mut bytes);
/// let palette = Palette::rgb(&[[0, 0, 0], [255, 128, 0]])?.write(&mut writer, "/palette")?;
/// let spec = ImageSpec::indexed(2, 2, SampleType::U8, palette).with_transparent(0);
/// spec.write(&mut writer, "/image", &[0_u8, 1, 1, 0])?;
/// writer.finish()?;
/// # Ok::<(), h5img::Error>(())
/// ```
///
/// An attribute that the subclass may not have has no setter:
///
/// ```compile_fail,E0599
/// h5img::ImageSpec::truecolor(2, 2, h5img::SampleType::U8).with_white_is_zero(true);
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct ImageSpec<Kind>(pub(crate) Description, PhantomData<Kind>);

impl<Kind> ImageSpec<Kind> {
    fn new(subclass: Subclass, width: u64, height: u64, sample: SampleType) -> Self {
        Self(Description::new(subclass, width, height, sample), PhantomData)
    }

    fn with(mut self, change: impl FnOnce(&mut Description)) -> Self {
        change(&mut self.0);
        self
    }

    /// Adds a palette. The first is the default.
    pub fn with_palette(self, palette: PaletteId) -> Self {
        self.with(|image| image.palettes.push(palette))
    }

    /// Sets the corner where the first pixel shows.
    pub fn with_origin(self, origin: Origin) -> Self {
        self.with(|image| image.properties.origin = Some(origin))
    }

    /// Sets a pixel's width divided by its height.
    pub fn with_aspect_ratio(self, ratio: u32) -> Self {
        self.with(|image| image.properties.aspect_ratio = Some(ratio))
    }

    /// Stores it in chunks of this many pixels.
    pub fn with_chunk_size(self, width: u64, height: u64) -> Self {
        self.with(|image| image.storage.chunk = Some((width, height)))
    }

    /// Stores it in chunks through these filters. Unless they are given a size, chunks are about 512 KiB.
    pub fn with_compression(self, compression: Compression) -> Self {
        self.with(|image| image.storage.compression = compression)
    }

    /// Adds an attribute that the specification does not define.
    pub fn with_attribute(self, name: &str, value: Value) -> Self {
        self.with(|image| image.extras.push((name.into(), value)))
    }
}

impl ImageSpec<kind::Gray> {
    /// A gray image, in which the least sample is black.
    pub fn gray(width: u64, height: u64, sample: SampleType) -> Self {
        Self::new(Subclass::Gray, width, height, sample)
    }

    /// A bitmap of `u8` samples, in which 0 is black and 1 is white.
    pub fn bitmap(width: u64, height: u64) -> Self {
        Self::new(Subclass::Bitmap, width, height, SampleType::U8)
    }

    /// Sets whether the least sample is white instead.
    pub fn with_white_is_zero(self, white_is_zero: bool) -> Self {
        self.with(|image| image.properties.white_is_zero = Some(white_is_zero))
    }
}

impl ImageSpec<kind::Truecolor> {
    /// An image of red, green and blue.
    pub fn truecolor(width: u64, height: u64, sample: SampleType) -> Self {
        Self::new(Subclass::Truecolor, width, height, sample)
    }

    /// Gives each pixel a fourth component: its opacity, unless the colour model is CMYK.
    pub fn with_alpha(self) -> Self {
        self.with(|image| image.components = 4)
    }

    /// Sets how components are stored. They are always given to the writer a pixel at a time.
    pub fn with_interlace(self, interlace: Interlace) -> Self {
        self.with(|image| image.properties.interlace = Some(interlace))
    }

    /// Sets the sample that means full intensity, as a PPM's header does.
    pub fn with_maxval(self, maxval: u32) -> Self {
        self.with(|image| image.properties.maxval = Some(maxval))
    }
}

impl ImageSpec<kind::Indexed> {
    /// An image whose samples pick entries of `palette`.
    pub fn indexed(width: u64, height: u64, sample: SampleType, palette: PaletteId) -> Self {
        Self::new(Subclass::Indexed, width, height, sample).with_palette(palette)
    }
}

macro_rules! one_component_setters {
    ($($kind:ty),*) => {$(
        impl ImageSpec<$kind> {
            /// Sets the sample values that show as black and white. The image's type must hold them.
            pub fn with_range(self, min: impl Into<Number>, max: impl Into<Number>) -> Self {
                self.with(|image| image.properties.range = Some((min.into(), max.into())))
            }

            /// Sets the index that is the background.
            pub fn with_background(self, index: u32) -> Self {
                self.with(|image| image.properties.background = Some(index))
            }

            /// Sets the index that is fully transparent.
            pub fn with_transparent(self, index: u32) -> Self {
                self.with(|image| image.properties.transparent = Some(index))
            }
        }
    )*};
}

macro_rules! color_setters {
    ($($kind:ty),*) => {$(
        impl ImageSpec<$kind> {
            /// Sets what the components of its colours mean. A truecolor pixel in CMYK has four.
            pub fn with_color_model(self, model: ColorModel) -> Self {
                self.with(|image| {
                    image.properties.color_model = Some(model);
                    if image.components > 1 {
                        image.components = image.components.max(model.components() as u64);
                    }
                })
            }

            /// Sets its gamma, which is recorded and never applied.
            pub fn with_gamma(self, gamma: f32) -> Self {
                self.with(|image| image.properties.gamma = Some(gamma))
            }
        }
    )*};
}

one_component_setters!(kind::Gray, kind::Indexed);
color_setters!(kind::Truecolor, kind::Indexed);
