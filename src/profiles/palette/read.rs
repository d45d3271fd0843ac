//! Reads a palette, as leniently as real files need.

use h5img_format::{Dataset, ElementType, Error, File, Result, Value, ensure, error};

use super::{Palette, PaletteId};
use crate::ColorModel;
use crate::profiles::spec::{self, Attribute, AttributeValues, Keyword, PALETTE_ATTRIBUTES, PaletteType};

impl Palette {
    /// Reads the palette at `path`.
    pub fn open(file: &File<'_>, path: impl AsRef<[u8]>) -> Result<Self> {
        Self::from_dataset(file.dataset(path)?)
    }

    /// Reads `dataset` as a palette: `[entries][components]`, or flat.
    pub fn from_dataset(dataset: Dataset<'_>) -> Result<Self> {
        read(&dataset).map_err(|error| dataset.locate(error))
    }

    /// The palette in a table that may be flat, or have one component more than `model` uses.
    pub(super) fn from_table(model: ColorModel, table: Value) -> Result<Self> {
        let sample = table.element_type().sample_type().unwrap_or(crate::SampleType::U8);
        let (needed, found) = (model.components(), columns(table.element_type(), table.shape(), model)?);
        if found == needed {
            return Self::from_value(model, sample, table).map_err(as_damage);
        }
        let used = table.numbers().enumerate().filter(|(index, _)| index % found < needed);
        Self::from_numbers(model, sample, used.map(|(_, number)| number)).map_err(as_damage)
    }
}

/// The components in each entry of a table of this type and shape, if it can be a palette in `model`.
pub(super) fn columns(element: ElementType, shape: &[u64], model: ColorModel) -> Result<usize> {
    ensure!(matches!(element, ElementType::Number(_)), Damaged, "a palette holds numbers, not {element}");
    let needed = model.components();
    match *shape {
        [_] | [_, 1] => Ok(needed),
        [_, found @ (3 | 4)] if found as usize >= needed => Ok(found as usize),
        _ => Err(error!(Damaged, "a {model} palette has the shape [entries, {needed}], not {shape:?}")),
    }
}

/// The colours or the bounds in `dataset`. Nobody asked for their number, so they count as work.
pub(crate) fn read_table(dataset: &Dataset<'_>) -> Result<Value> {
    /// Converting a number takes as long as decoding this many bytes.
    const WORK_PER_NUMBER: u64 = 64;
    let work = dataset.element_count().saturating_mul(WORK_PER_NUMBER);
    dataset.file().spend(work, "a palette").map_err(|error| dataset.locate(error))?;
    dataset.value()
}

fn as_damage(error: Error) -> Error {
    error!(Damaged, "{}", error.message())
}

/// A word that cannot be passed over if it makes no sense: the colours would be wrong.
fn decisive<K: Keyword>(found: &mut AttributeValues, attribute: &Attribute) -> Result<Option<K>> {
    let (word, name) = (found.keyword(attribute), attribute.name);
    let is_known = word.is_some() || !found.has(attribute);
    ensure!(
        is_known,
        Unsupported,
        "the palette cannot be used, as its {name} is {}",
        found.describe(attribute)
    );
    Ok(word)
}

fn read(dataset: &Dataset<'_>) -> Result<Palette> {
    let mut found = AttributeValues::read(dataset, PALETTE_ATTRIBUTES)?;
    let model = decisive(&mut found, &spec::PAL_COLORMODEL)?.unwrap_or_default();
    let kind = decisive(&mut found, &spec::PAL_TYPE)?;
    columns(dataset.element_type(), dataset.shape(), model)?;
    let mut palette = Palette::from_table(model, read_table(dataset)?)?;
    palette.id = Some(PaletteId(dataset.id()));
    palette.range = found.range(&spec::PAL_MINMAXNUMERIC).or_else(|| {
        let (min, max) = (found.number(&spec::PAL_MINNUMERIC), found.number(&spec::PAL_MAXNUMERIC));
        let range = min.or(max).map(|_| palette.implied_range())?;
        Some((min.unwrap_or(range.0), max.unwrap_or(range.1))).filter(|(min, max)| min <= max)
    });
    if kind.map_or(!found.has(&spec::PAL_RANGEINDEX), |kind: PaletteType| kind == PaletteType::Standard) {
        return Ok(palette);
    }
    let bounds = found.get(&spec::PAL_RANGEINDEX, |value| *value.references().first()?);
    let bounds =
        bounds.ok_or_else(|| error!(Damaged, "it is a range index, but has no reference to its bounds"))?;
    palette.with_bounds(read_table(&dataset.file().dereference(bounds)?.into_dataset()?)?).map_err(as_damage)
}
