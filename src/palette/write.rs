//! Writes a palette with every attribute that the specification requires.

use alloc::format;

use h5img_format::{ErrorKind, ObjectPath, Result, SampleType, Value, Writer};

use super::{Palette, PaletteId};
use crate::spec::{self, Class, PaletteType};

impl Palette {
    /// Writes the palette at `path`. The bounds of a range index go beside it, as `NAME_bounds`.
    pub fn write(&self, writer: &mut Writer<'_>, path: impl AsRef<[u8]>) -> Result<PaletteId> {
        let path = ObjectPath::new(path);
        writer.check_free(&path)?;
        let kind = if self.range_index.is_some() { PaletteType::RangeIndex } else { PaletteType::Standard };
        let mut attributes = alloc::vec![
            (spec::CLASS.name, Value::text(Class::Palette.name())),
            (spec::PAL_VERSION.name, Value::text(spec::VERSION)),
            (spec::PAL_COLORMODEL.name, Value::text(self.model.name())),
            (spec::PAL_TYPE.name, Value::text(kind.name())),
        ];
        let mut widened = None;
        if let Some((min, max)) = self.range {
            // A palette that was read may state a range that its own type cannot hold.
            let range = spec::range_value(self.sample, min, max).or_else(|_| {
                widened = Some(
                    Value::from_numbers(SampleType::F64, self.table.numbers())?
                        .with_shape(self.table.shape())?,
                );
                spec::range_value(SampleType::F64, min, max)
            });
            attributes.push((spec::PAL_MINMAXNUMERIC.name, range?));
        }
        if let Some(bounds) = &self.range_index {
            let bounds = writer.write_value(free_path(writer, &path, "_bounds")?, bounds)?;
            attributes.push((spec::PAL_RANGEINDEX.name, Value::from_references([bounds]).with_shape(&[])?));
        }
        writer
            .write_value_with_attributes(path, widened.as_ref().unwrap_or(&self.table), attributes)
            .map(PaletteId)
    }
}

/// The path of an object that is about to be written, with `suffix`, and a number too if that is taken.
pub(crate) fn free_path(writer: &Writer<'_>, owner: &ObjectPath, suffix: &str) -> Result<ObjectPath> {
    // Once the owner's path is known to be sound, a clash can only be in the last name.
    writer.check_free(owner)?;
    let mut number = 0_u64;
    loop {
        let ending = if number == 0 { suffix.into() } else { format!("{suffix}_{number}") };
        let path = ObjectPath::new([owner.as_bytes(), ending.as_bytes()].concat());
        match writer.check_free(&path) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => number += 1,
            outcome => return outcome.map(|()| path),
        }
    }
}
