//! Makes a conforming image out of a picture in another format, or out of any dataset.

use alloc::collections::BTreeMap;
use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

use h5img_format::{Compression, ObjectId, ObjectPath, Result, SampleType, Value, Writer};

#[cfg(feature = "pictures")]
use super::colormap::Span;
use super::conform::{nearest_conforming, portable};
use super::spec::{Description, Storage};
use super::{ColorIndex, Image, ImageWriter};
use crate::rows::{self, Channels, Layout, RowSink, RowSource, Widen};
use crate::{Interlace, Origin, Palette, PaletteId, Properties, Subclass};

/// How to bring pictures into a file. It picks the subclass, and carries over what the source sets.
///
/// A palette that comes with a picture is written beside it, as `NAME_palette`. Images that shared a palette
/// still do, if one `Import` copies them.
///
/// ```
/// let mut bytes = Vec::new();
/// let mut writer = h5img::Writer::new(&mut bytes);
/// let mut pnm = h5img::pnm::Reader::new(&b"P3 1 1 255  255 128 0"[..]);
/// while let Some(mut picture) = pnm.next_image()? {
///     h5img::Import::new().write(&mut writer, "/image", &mut picture)?;
/// }
/// writer.finish()?;
/// # Ok::<(), h5img::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Import {
    storage: Storage,
    interlace: Option<Interlace>,
    origin: Option<Origin>,
    palettes: Vec<PaletteId>,
    /// The palettes copied so far, so that images that shared one still do.
    copied: BTreeMap<PaletteId, (Palette, PaletteId)>,
    /// With the palettes made of it so far, which images of one range share.
    #[cfg(feature = "pictures")]
    colormap: Option<(crate::Colormap, BTreeMap<Span, PaletteId>)>,
}

/// An image that an [`Import`] wrote.
#[derive(Clone, Debug)]
pub struct Imported {
    id: ObjectId,
    sample: SampleType,
    warnings: Vec<String>,
}

impl Imported {
    /// The new dataset.
    pub fn id(&self) -> ObjectId {
        self.id
    }

    /// The type of its samples.
    pub fn sample_type(&self) -> SampleType {
        self.sample
    }

    /// What was odd in the source, or could not be carried over, and the options that changed nothing.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}

impl Import {
    /// Contiguous storage, and everything else as the source has it.
    pub fn new() -> Self {
        Self::default()
    }

    /// Stores images in chunks of this many pixels.
    pub fn with_chunk_size(mut self, width: u64, height: u64) -> Self {
        self.storage.chunk = Some((width, height));
        self
    }

    /// Stores images in chunks through these filters.
    pub fn with_compression(mut self, compression: Compression) -> Self {
        self.storage.compression = compression;
        self
    }

    /// Sets how the components of truecolor images are stored.
    pub fn with_interlace(self, interlace: Interlace) -> Self {
        Self { interlace: Some(interlace), ..self }
    }

    /// Declares the corner where the source's first pixel shows. The samples stay in their order.
    pub fn with_origin(self, origin: Origin) -> Self {
        Self { origin: Some(origin), ..self }
    }

    /// Adds a palette, ahead of any that the source has. It makes a gray image indexed.
    pub fn with_palette(mut self, palette: PaletteId) -> Self {
        self.palettes.push(palette);
        self
    }

    /// Gives each image of one component a palette of these colours, ahead of any other.
    ///
    /// The colours run from the sample that would show as black to the one that would show as white. Integers
    /// pick their entries directly, so the palette has one for every sample up to that; integers whose range
    /// does not lie within 0 to 65535 are an error.
    #[cfg(feature = "pictures")]
    pub fn with_colormap(self, map: crate::Colormap) -> Self {
        Self { colormap: Some((map, BTreeMap::new())), ..self }
    }

    /// Writes the picture that `source` gives. Samples are not rescaled; gray with alpha becomes RGBA.
    pub fn write(
        &mut self,
        writer: &mut Writer<'_>,
        path: impl AsRef<[u8]>,
        source: &mut dyn RowSource,
    ) -> Result<Imported> {
        if source.layout().channels() == Channels::GrayAlpha {
            return self.write(writer, path.as_ref(), &mut Widen::new(source, Channels::Rgba)?);
        }
        let (path, layout) = (ObjectPath::new(path), source.layout());
        let mut image = describe(layout);
        if layout.channels() == Channels::Indexed {
            image.palettes.push(write_beside(writer, &path, &layout.palette()?)?);
        }
        let mut imported = self.finish(writer, &path, image, &mut |sink| rows::copy(source, sink))?;
        imported.warnings.extend(source.take_warnings());
        Ok(imported)
    }

    /// Writes the picture that `source` gives as an indexed image, with the `colors` found in it before.
    pub fn write_indexed(
        &mut self,
        writer: &mut Writer<'_>,
        path: impl AsRef<[u8]>,
        source: &mut dyn RowSource,
        colors: &ColorIndex,
    ) -> Result<Imported> {
        let (path, layout) = (ObjectPath::new(path), source.layout());
        let mut image =
            Description::new(Subclass::Indexed, layout.width(), layout.height(), colors.index_type());
        image.properties.transparent = colors.transparent();
        image.properties.background = colors.background();
        image.properties.gamma = layout.gamma();
        image.properties.aspect_ratio = layout.aspect_ratio();
        image.properties.origin = stated_origin(layout);
        image.extras = extras(layout);
        image.palettes.push(write_beside(writer, &path, &colors.palette()?)?);
        let loses_background = layout.background().is_some() && image.properties.background.is_none();
        let mut imported = self.finish(writer, &path, image, &mut |sink| colors.apply(source, sink))?;
        if loses_background {
            imported.warnings.push("the background is dropped: the palette has no entry for it".into());
        }
        imported.warnings.extend(source.take_warnings());
        Ok(imported)
    }

    /// Writes one frame of `source`, with its samples, palettes and attributes, correcting what does not
    /// conform.
    pub fn copy(
        &mut self,
        writer: &mut Writer<'_>,
        path: impl AsRef<[u8]>,
        source: &Image<'_>,
        frame: u64,
    ) -> Result<Imported> {
        let source = &*source.as_in_frame(frame)?;
        let (path, frame) = (ObjectPath::new(path), source.frame(frame)?);
        let mut warnings = source.warnings().to_vec();
        let mut image = frame.locating(|| nearest_conforming(source, &mut warnings))?;
        for index in 0..source.palette_count() {
            match source.palette(index)? {
                Some(palette) => image.palettes.push(self.copy_palette(writer, &path, palette)?),
                None => {
                    warnings.push(format!("palette {index} is left out: its reference is null or dangling"))
                }
            }
        }
        if source.properties().subclass.is_none() && image.components == 1 && !image.palettes.is_empty() {
            make_indexed(&mut image.properties);
        }
        image.extras = portable(&source.other_attributes()?, &mut warnings);
        let mut rows =
            |sink: &mut dyn RowSink| frame.for_each_band(frame.bounds(), |band| sink.write_rows(band));
        let mut imported = self.finish(writer, &path, image, &mut rows)?;
        imported.warnings.splice(..0, warnings);
        Ok(imported)
    }

    fn copy_palette(
        &mut self,
        writer: &mut Writer<'_>,
        image: &ObjectPath,
        palette: Palette,
    ) -> Result<PaletteId> {
        let Some(source) = palette.id() else { return write_beside(writer, image, &palette) };
        // An ID is only unique in its own file, so the content is compared too. The copy may be in another.
        if let Some((_, id)) = self.copied.get(&source).filter(|(known, _)| *known == palette)
            && writer.can_refer_to(id.0)
        {
            return Ok(*id);
        }
        let id = write_beside(writer, image, &palette)?;
        self.copied.insert(source, (palette, id));
        Ok(id)
    }

    /// The palette of the colour map for `image`, if there is a map and the image can show it.
    #[cfg(feature = "pictures")]
    fn colormap_palette(
        &mut self,
        writer: &mut Writer<'_>,
        path: &ObjectPath,
        image: &Description,
        warnings: &mut Vec<String>,
    ) -> Result<Option<PaletteId>> {
        let Some((map, written)) = &mut self.colormap else { return Ok(None) };
        if image.components > 1 {
            warnings.push("the colour map is left out: the picture has colours of its own".into());
            return Ok(None);
        }
        let span = Span::of(image).map_err(|error| error.in_object(path))?;
        let id = match written.get(&span).filter(|id| writer.can_refer_to(id.0)) {
            Some(&id) => id,
            None => write_beside(writer, path, &span.palette(*map)?)?,
        };
        written.insert(span, id);
        Ok(Some(id))
    }

    /// Applies the options to `image`, and writes it with what `rows` gives.
    fn finish(
        &mut self,
        writer: &mut Writer<'_>,
        path: &ObjectPath,
        mut image: Description,
        rows: &mut dyn FnMut(&mut dyn RowSink) -> Result<()>,
    ) -> Result<Imported> {
        image.storage = self.storage.clone();
        image.properties.origin = self.origin.or(image.properties.origin);
        let mut warnings = Vec::new();
        if image.components > 1 {
            image.properties.interlace = self.interlace.or(image.properties.interlace);
            if !self.palettes.is_empty() {
                warnings.push("the palette changes nothing: the picture has colours of its own".into());
            }
        } else if self.interlace.is_some() {
            warnings.push("the interlace changes nothing: a pixel has only one component".into());
        }
        #[cfg(feature = "pictures")]
        let colormap = self.colormap_palette(writer, path, &image, &mut warnings)?;
        #[cfg(not(feature = "pictures"))]
        let colormap = None;
        if (colormap.is_some() || !self.palettes.is_empty())
            && image.properties.subclass == Some(Subclass::Gray)
        {
            make_indexed(&mut image.properties);
        }
        image.palettes.splice(..0, colormap.into_iter().chain(self.palettes.iter().copied()));
        let subclass = image.properties.subclass.map_or("", Subclass::name);
        let forbidden = image.properties.forbidden();
        warnings.extend(forbidden.map(|name| format!("{name} is left out: an {subclass} may not have it")));
        let mut sink = ImageWriter::begin(&image, writer, path.as_bytes())?;
        let written = rows(&mut sink);
        Ok(Imported { id: sink.end(written)?, sample: image.sample, warnings })
    }
}

/// Makes a gray image indexed, unless it is inverted, which only a gray one can say.
fn make_indexed(properties: &mut Properties) {
    if properties.white_is_zero != Some(true) {
        (properties.subclass, properties.white_is_zero) = (Some(Subclass::Indexed), None);
    }
}

pub(crate) fn describe(layout: &Layout) -> Description {
    let subclass = match layout.channels() {
        Channels::Bitmap => Subclass::Bitmap,
        Channels::Gray if layout.is_white_zero() && layout.maxval() == Some(1) => Subclass::Bitmap,
        Channels::Gray => Subclass::Gray,
        Channels::Indexed => Subclass::Indexed,
        Channels::GrayAlpha | Channels::Rgb | Channels::Rgba => Subclass::Truecolor,
    };
    let mut image = Description::new(subclass, layout.width(), layout.height(), layout.sample_type());
    image.components = layout.channels().count() as u64;
    let maxval = layout.partial_maxval();
    image.properties = Properties {
        white_is_zero: (subclass == Subclass::Bitmap || layout.is_white_zero()).then_some(true),
        range: maxval.filter(|_| subclass == Subclass::Gray).map(|maxval| (0.into(), maxval.into())),
        maxval: maxval.filter(|_| subclass == Subclass::Truecolor).map(u32::from),
        background: layout.background(),
        transparent: layout.transparent(),
        aspect_ratio: layout.aspect_ratio(),
        gamma: layout.gamma(),
        origin: stated_origin(layout),
        ..image.properties
    };
    image.extras = extras(layout);
    image
}

fn stated_origin(layout: &Layout) -> Option<Origin> {
    Some(layout.origin()).filter(|&origin| origin != Origin::UpperLeft)
}

/// The attributes for what `layout` says, and the specification has no place for.
fn extras(layout: &Layout) -> Vec<(String, Value)> {
    let description = layout.description().map(|text| (rows::DESCRIPTION.into(), Value::text(text)));
    description.into_iter().collect()
}

/// Writes `palette` beside an image that is still to be written, if that can be.
fn write_beside(writer: &mut Writer<'_>, image: &ObjectPath, palette: &Palette) -> Result<PaletteId> {
    writer.check_free(image)?;
    palette.write_beside(writer, image)
}
