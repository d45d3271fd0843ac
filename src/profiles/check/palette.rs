//! The rules for a palette.

use alloc::format;
use alloc::string::String;

use h5img_format::{Dataset, ElementType, ErrorKind, Object, ObjectId, Result};

use super::{Checker, attributes};
use crate::ColorModel;
use crate::profiles::palette::{ascends, read_table};
use crate::profiles::spec::{self, AttributeValues, Class, PALETTE_ATTRIBUTES, PaletteType};

impl Checker {
    pub(super) fn palette(&mut self, dataset: &Dataset<'_>) -> Result<()> {
        let mut found = AttributeValues::read(dataset, PALETTE_ATTRIBUTES)?;
        let kind = found.keyword(&spec::PAL_TYPE).unwrap_or(PaletteType::Standard);
        let model: Option<ColorModel> = found.keyword(&spec::PAL_COLORMODEL);
        let mut subject = self.report.about(dataset.path());
        let table = PALETTE_ATTRIBUTES.iter().map(|&attribute| (attribute, attribute.in_palette(kind)));
        attributes::check(
            &mut subject,
            dataset,
            &found,
            (Class::Palette, &format!("a {kind} palette")),
            table,
        )?;

        let &[entries @ (1..), components] = dataset.shape() else {
            let found = format_args!("the shape {:?}", dataset.shape());
            return subject.error("palette-shape", None, found, "[entries, components]");
        };
        if let Some(model) = model.filter(|model| model.components() as u64 != components) {
            let (found, required) = (
                format!("{model} with {components} components"),
                format!("{} components", model.components()),
            );
            subject.error("model-components", Some(spec::PAL_COLORMODEL.name), found, required)?;
        }
        if kind == PaletteType::RangeIndex {
            let required = format_args!("{}, as range indexes are deprecated", PaletteType::Standard);
            subject.warning("range-index-deprecated", Some(spec::PAL_TYPE.name), kind, required)?;
            let reference = found.value(&spec::PAL_RANGEINDEX).and_then(|value| value.references().first());
            if let Some(fault) =
                reference.map(|&id| bounds_fault(dataset, id, entries - 1)).transpose()?.flatten()
            {
                let required =
                    format_args!("a reference to {} ascending numbers in one dimension", entries - 1);
                subject.error("range-index-bounds", Some(spec::PAL_RANGEINDEX.name), fault, required)?;
            }
        }
        Ok(())
    }
}

/// What is wrong with the bounds that `id` leads to, if anything.
fn bounds_fault(palette: &Dataset<'_>, id: Option<ObjectId>, count: u64) -> Result<Option<String>> {
    let bounds = match id.map(|id| palette.file().dereference(id).and_then(Object::into_dataset)) {
        Some(Ok(bounds)) => bounds,
        Some(Err(error)) if matches!(error.kind(), ErrorKind::Io | ErrorKind::Limit) => return Err(error),
        _ => return Ok(Some("a reference to no dataset".into())),
    };
    if bounds.shape() != [count] || !matches!(bounds.element_type(), ElementType::Number(_)) {
        return Ok(Some(format!("{:?} {}", bounds.shape(), bounds.element_type())));
    }
    Ok((!ascends(&read_table(&bounds)?)).then(|| "bounds that do not ascend".into()))
}
