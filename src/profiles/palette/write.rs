//! Writes a palette with every attribute that the specification requires.

use alloc::format;

use h5img_format::{DatasetSpec, ErrorKind, ObjectPath, Result, SampleType, Value, Writer};

use super::{Palette, PaletteId};
use crate::profiles::spec::{self, Class, PaletteType};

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
        // A palette that was read may state a range that its own type cannot hold.
        let fits = self.range.is_none_or(|(min, max)| spec::range_value(self.sample, min, max).is_ok());
        let sample = if fits { self.sample } else { SampleType::F64 };
        if let Some((min, max)) = self.range {
            attributes.push((spec::PAL_MINMAXNUMERIC.name, spec::range_value(sample, min, max)?));
        }
        if let Some(bounds) = &self.range_index {
            let bounds = writer.write_value(free_path(writer, &path, "_bounds")?, bounds)?;
            attributes.push((spec::PAL_RANGEINDEX.name, Value::from_references([bounds]).with_shape(&[])?));
        }
        let mut spec = DatasetSpec::new(sample, self.table.shape());
        for (name, value) in attributes {
            spec = spec.with_attribute(name, value);
        }
        let widened = (!fits).then(|| Value::from_numbers(sample, self.table.numbers())).transpose()?;
        let mut dataset = writer.begin_dataset(path, &spec)?;
        dataset.write_bytes(widened.as_ref().unwrap_or(&self.table).as_bytes())?;
        dataset.finish().map(PaletteId)
    }

    /// Writes the palette beside the path `image`: as `IMAGE_palette`, or else `IMAGE_palette_1` and so on.
    pub fn write_beside(&self, writer: &mut Writer<'_>, image: impl AsRef<[u8]>) -> Result<PaletteId> {
        self.write(writer, free_path(writer, &ObjectPath::new(image), "_palette")?)
    }
}

/// The path `owner` with `suffix`, and a number too if that is taken.
fn free_path(writer: &Writer<'_>, owner: &ObjectPath, suffix: &str) -> Result<ObjectPath> {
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
