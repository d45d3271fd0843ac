//! Makes the copy of an image conform to the specification, even if the original does not.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

use h5img_format::{Attribute, ElementType, Escaped, Result, SampleType, Value, ensure};

use super::Image;
use super::spec::Description;
use crate::Subclass;

/// A copied attribute, name included, stays this far within the 64 KiB of a header message.
const MOST_ATTRIBUTE_BYTES: u64 = 60 << 10;

/// The nearest conforming description of `source`, without its palettes.
pub(crate) fn nearest_conforming(source: &Image<'_>, warnings: &mut Vec<String>) -> Result<Description> {
    let (components, mut properties) = (source.components(), source.properties().clone());
    ensure!(
        matches!(components, 1 | 3 | 4),
        Unsupported,
        "its pixels have {components} components, not 1, 3 or 4"
    );
    properties.check_components(components)?;
    let subclass = match properties.subclass {
        _ if components > 1 => Subclass::Truecolor,
        None | Some(Subclass::Truecolor) => Subclass::Gray,
        Some(subclass) => subclass,
    };
    // Booleans are 0 and 1 in either type.
    let sample = if source.dataset().element_type() == ElementType::Bool && subclass == Subclass::Bitmap {
        SampleType::U8
    } else {
        source.sample_type()
    };
    properties.subclass = Some(subclass);
    properties.interlace = source.interlace();
    match properties.range {
        // A range from zero is what a maxval says, and that is allowed here.
        Some((min, max))
            if components > 1
                && min == 0.into()
                && let Some(Ok(maxval @ 1..)) = max.to_int().map(u32::try_from) =>
        {
            properties.range = None;
            properties.maxval = Some(maxval)
                .filter(|_| sample.size() > 2 || !sample.is_unsigned() || max != sample.range().1);
        }
        Some((min, max)) if Value::from_numbers(sample, [min, max]).is_err() => {
            warnings.push(format!("IMAGE_MINMAXRANGE is left out: {sample} cannot hold {min} and {max}"));
            properties.range = None;
        }
        _ => {}
    }
    Ok(Description {
        components,
        properties,
        ..Description::new(subclass, source.width(), source.height(), sample)
    })
}

/// Those of `attributes` that can go into another file. The rest are named in `warnings`.
pub(crate) fn portable(attributes: &[Attribute<'_>], warnings: &mut Vec<String>) -> Vec<(String, Value)> {
    let mut kept = Vec::new();
    for attribute in attributes {
        match (str::from_utf8(attribute.name()), attribute.value()) {
            (Ok(name), Ok(value)) if is_portable(name, &value) => kept.push((name.into(), value)),
            _ => warnings
                .push(format!("the attribute {} cannot be carried over", Escaped::new(attribute.name()))),
        }
    }
    kept
}

/// Whether an attribute can be written as it is, and means the same in another file.
fn is_portable(name: &str, value: &Value) -> bool {
    let bytes = match value.element_type() {
        ElementType::Number(_) | ElementType::Bool | ElementType::FixedString(_) => {
            value.as_bytes().len() as u64
        }
        ElementType::VariableString => {
            value.texts().map(|text| text.len() as u64 + 1).max().unwrap_or(0) * value.element_count()
        }
        _ => return false,
    };
    !name.is_empty() && bytes + name.len() as u64 <= MOST_ATTRIBUTE_BYTES
}
