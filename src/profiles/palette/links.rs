//! An image's `PALETTE` attribute: references to palettes or, in some files, the colours themselves.

use alloc::sync::Arc;

use h5img_format::{Dataset, ElementType, ErrorKind, File, Object, ObjectId, Result, Value, ensure};

use super::{Palette, read};
use crate::ColorModel;
use crate::profiles::spec::{AttributeValues, Class, PALETTE};

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct PaletteLinks(Option<Arc<Value>>);

impl PaletteLinks {
    pub fn read(found: &mut AttributeValues) -> Self {
        Self(found.get(&PALETTE, |value| {
            let is_table = || Palette::from_table(ColorModel::Rgb, value.clone()).is_ok();
            let is_list = value.element_type() == ElementType::Reference || value.element_count() == 0;
            (is_list || is_table()).then(|| Arc::new(value.clone()))
        }))
    }

    /// One palette of these colours, or none if there are none.
    pub fn of_colors(colors: &[[u8; 3]]) -> Result<Self> {
        let table = Value::array(colors.as_flattened()).with_shape(&[colors.len() as u64, 3])?;
        Ok(Self((!colors.is_empty()).then(|| Arc::new(table))))
    }

    pub fn count(&self) -> usize {
        self.0.as_ref().map_or(0, |value| value.references().len().max(value.numbers().len().min(1)))
    }

    /// Reads palette number `index` of `image`. `None` if that reference is null, or leads to no palette.
    pub fn load(&self, image: &Object<'_>, index: usize) -> Result<Option<Palette>> {
        let load = || {
            check_number(index, self.count())?;
            let Some(value) = &self.0 else { return Ok(None) };
            match value.references().get(index) {
                None => Palette::from_table(ColorModel::Rgb, Value::clone(value)).map(Some),
                Some(None) => Ok(None),
                Some(Some(id)) => target(image.file(), *id)?.map(Palette::from_dataset).transpose(),
            }
        };
        load().map_err(|error| image.locate(error))
    }
}

/// Refuses a palette's number that is not among an image's `count`.
pub(crate) fn check_number(index: usize, count: usize) -> Result<()> {
    ensure!(index < count, InvalidRequest, "there is no palette {index}; it has {count}, counted from 0");
    Ok(())
}

/// The dataset that `id` leads to, if that is marked as a palette or at least has the shape of one.
fn target<'s>(file: &File<'s>, id: ObjectId) -> Result<Option<Dataset<'s>>> {
    let dataset = match file.dereference(id).and_then(Object::into_dataset) {
        Ok(dataset) => dataset,
        // What a deleted palette leaves behind can look like any kind of damage.
        Err(error) if !matches!(error.kind(), ErrorKind::Io | ErrorKind::Limit) => return Ok(None),
        Err(error) => return Err(error),
    };
    let is_palette = match Class::of(&dataset)? {
        Some(class) => class == Class::Palette,
        None => read::columns(dataset.element_type(), dataset.shape(), ColorModel::Rgb).is_ok(),
    };
    Ok(is_palette.then_some(dataset))
}
