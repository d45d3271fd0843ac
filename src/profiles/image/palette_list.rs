//! Changes which palettes an image in an existing file has.

use alloc::vec::Vec;

use h5img_format::internal::checked;
use h5img_format::{Appender, ElementType, Object, ObjectId, Result, Value, ensure};

use super::Image;
use crate::PaletteId;
use crate::profiles::palette::check_number;
use crate::profiles::spec::PALETTE;

/// The palettes that an image lists, to change and then [`save`](Self::save). The first is its default.
///
/// ```
/// use h5img::{Appender, Image, Palette, PaletteList};
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("scan.h5");
/// # let mut writer = h5img::Writer::new(std::fs::File::create(&path)?);
/// # h5img::ImageSpec::gray(2, 1, h5img::SampleType::U8).write(&mut writer, "/image", &[0_u8, 1])?;
/// # writer.finish()?;
///
/// let mut appender = Appender::open(&path)?;
/// let fire = Palette::rgb(&[[0, 0, 0], [255, 80, 0]])?.write(appender.writer(), "/fire")?;
/// let mut list = PaletteList::of(&Image::open(appender.file(), "/image")?)?;
/// list.make_default(fire);
/// list.save(&mut appender)?;
/// appender.commit()?;
/// # assert_eq!(Image::open(&h5img::File::open(&path)?, "/image")?.palette_count(), 1);
/// # Ok::<(), h5img::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct PaletteList<'s> {
    image: Object<'s>,
    /// Null and dangling references stay, so that the other palettes keep their numbers.
    references: Vec<Option<ObjectId>>,
}

impl<'s> PaletteList<'s> {
    /// The list that `image` has in its file. An attribute that holds anything else is refused, not lost.
    pub fn of(image: &Image<'s>) -> Result<Self> {
        let (is_encoded, image) = (image.encoding().is_some(), Object::clone(image.dataset()));
        let read = || {
            ensure!(!is_encoded, Unsupported, "its frames are encoded, and have only their own palettes");
            let Some(attribute) = image.attribute(PALETTE.name)? else { return Ok(Vec::new()) };
            let value = attribute.value()?;
            let (name, element) = (PALETTE.name, value.element_type());
            ensure!(
                element == ElementType::Reference || value.element_count() == 0,
                Unsupported,
                "its {name} attribute holds {element}, which a list of references would overwrite"
            );
            Ok(value.references().to_vec())
        };
        Ok(Self { references: read().map_err(|error| image.locate(error))?, image })
    }

    /// The number that `palette` has in the list, counted from 0.
    pub fn position(&self, palette: impl Into<ObjectId>) -> Option<usize> {
        let palette = Some(palette.into());
        self.references.iter().position(|&known| known == palette)
    }

    /// Puts `palette`, which is in the same file, last. If it is listed already, it keeps its place.
    pub fn link(&mut self, palette: PaletteId) {
        if self.position(palette).is_none() {
            self.references.push(Some(palette.0));
        }
    }

    /// Puts `palette`, which is in the same file, first, whether or not it is listed yet.
    pub fn make_default(&mut self, palette: PaletteId) {
        self.references.retain(|&known| known != Some(palette.0));
        self.references.insert(0, Some(palette.0));
    }

    /// Takes number `index` off the list. The palette itself stays in the file.
    pub fn unlink(&mut self, index: usize) -> Result<()> {
        check_number(index, self.references.len()).map_err(|error| self.image.locate(error))?;
        checked::remove(&mut self.references, index).map(drop)
    }

    /// Hands the list to `appender`, through whose [`file`](Appender::file) the image was opened.
    pub fn save(&self, appender: &mut Appender<'_>) -> Result<()> {
        let value = Value::from_references(self.references.iter().copied());
        appender.set_attribute(&self.image, PALETTE.name, value)?;
        // As H5IM does, leave no empty list behind.
        if self.references.is_empty() { appender.remove_attribute(&self.image, PALETTE.name) } else { Ok(()) }
    }
}
