//! The rules that the table of attributes states: which are there, and in what form.

use alloc::format;
use alloc::string::String;

use h5img_format::{Dataset, ElementType, Result, SampleType, Value};

use super::Subject;
use crate::profiles::spec::{Attribute, AttributeValues, CLASS, Class, Form, Presence};

/// Checks that `dataset` is numeric and has the attributes of `table` as `presence` says.
/// `kind` is what it is, for the messages: "IMAGE_GRAYSCALE".
pub(super) fn check(
    subject: &mut Subject<'_>,
    dataset: &Dataset<'_>,
    found: &AttributeValues,
    (class, kind): (Class, &str),
    table: impl Iterator<Item = (&'static Attribute, Presence)>,
) -> Result<()> {
    let element = dataset.element_type();
    if !matches!(element, ElementType::Number(_)) {
        subject.error(
            "dataset-type",
            None,
            format_args!("elements of type {element}"),
            "integers or floats",
        )?;
    }
    let class_name = [class.name()];
    for (attribute, presence) in table {
        let name = Some(attribute.name);
        let words = match attribute.form {
            _ if attribute.name == CLASS.name => &class_name,
            Form::Word(words) => words,
            _ => &[],
        };
        let required = || describe(attribute.form, words, element);
        match (presence, found.has(attribute)) {
            (Presence::Required, false) => {
                subject.error("attribute-missing", name, "no such attribute", required())?
            }
            (_, false) => {}
            (Presence::Forbidden, true) => {
                subject.error(
                    "attribute-forbidden",
                    name,
                    found.describe(attribute),
                    format_args!("none on {kind}"),
                )?;
            }
            (Presence::Tolerated, true) => {
                subject.warning(
                    "attribute-unexpected",
                    name,
                    found.describe(attribute),
                    format_args!("none on {kind}"),
                )?;
            }
            (Presence::Required | Presence::Optional, true) => {
                if let Some(rule) = broken_rule(attribute.form, words, element, found.value(attribute)) {
                    subject.error(rule, name, found.describe(attribute), required())?;
                }
            }
        }
    }
    Ok(())
}

fn broken_rule(form: Form, words: &[&str], own: ElementType, value: Option<&Value>) -> Option<&'static str> {
    let Some(value) = value else { return Some("attribute-type") };
    let element = value.element_type();
    let has_type = match form {
        Form::Word(_) => matches!(element, ElementType::FixedString(_)),
        Form::Flag => element == ElementType::Number(SampleType::U8),
        Form::Count => element == ElementType::Number(SampleType::U32),
        Form::Real => element == ElementType::Number(SampleType::F32),
        Form::Sample | Form::Range => element == own,
        Form::Reference | Form::References => element == ElementType::Reference,
    };
    let has_shape = match form {
        Form::Range => value.shape() == [2],
        Form::References => value.shape().len() == 1,
        _ => value.shape().is_empty(),
    };
    let has_value = match form {
        Form::Word(_) => value.texts().all(|text| words.contains(&&*text)),
        Form::Flag => value.numbers().all(|flag| flag <= 1.into()),
        Form::Range => value.numbers().is_sorted(),
        _ => true,
    };
    let rules =
        [(has_type, "attribute-type"), (has_value, "attribute-value"), (has_shape, "attribute-shape")];
    rules.into_iter().find(|(holds, _)| !holds).map(|(_, rule)| rule)
}

fn describe(form: Form, words: &[&str], own: ElementType) -> String {
    match form {
        Form::Word(_) => format!("a scalar fixed-length string, \"{}\"", words.join("\" or \"")),
        Form::Flag => "a scalar uint8, 0 or 1".into(),
        Form::Count => "a scalar uint32".into(),
        Form::Real => "a scalar float32".into(),
        Form::Sample => format!("a scalar {own}"),
        Form::Range => format!("[2] {own}, as the data is, with the least first"),
        Form::Reference => "a scalar object reference".into(),
        Form::References => "a one-dimensional array of object references".into(),
    }
}
