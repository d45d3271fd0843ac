//! The attributes that go from the inputs' datasets to the group's `image`.

use alloc::collections::BTreeSet;
use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

use h5img_format::{Dataset, Escaped, Group, Result, Value};

use crate::Role;
use crate::profiles::exchange::{ExchangeSpec, items};
use crate::profiles::image::portable;
use crate::profiles::spec::{IMAGE_ATTRIBUTES, PALETTE_ATTRIBUTES};

#[derive(Clone, Debug, Default)]
pub(crate) struct Attributes {
    /// Those that every input so far has, with one value.
    common: Vec<(String, Value)>,
    others: BTreeSet<String>,
}

impl Attributes {
    pub(crate) fn keep_common(&mut self, found: Vec<(String, Value)>, is_first: bool) {
        if is_first {
            self.common = found;
            return;
        }
        let by_name: alloc::collections::BTreeMap<_, _> = found.into_iter().collect();
        let differing = self.common.extract_if(.., |(name, value)| by_name.get(name) != Some(value));
        self.others.extend(differing.map(|(name, _)| name));
        let kept: BTreeSet<_> = self.common.iter().map(|(name, _)| name).collect();
        self.others.extend(by_name.into_keys().filter(|name| !kept.contains(name)));
    }

    pub(crate) fn has(&self, attribute: &(String, Value)) -> bool {
        self.common.contains(attribute)
    }

    pub(super) fn apply(&self, spec: ExchangeSpec, warnings: &mut Vec<String>) -> ExchangeSpec {
        let warning = |name| format!("the attribute {name} is left out: it is not the same in every input");
        warnings.extend(self.others.iter().map(warning));
        self.common.iter().fold(spec, |spec, (name, value)| spec.with_attribute(name, value.clone()))
    }
}

/// The attributes of `dataset` that `image` can have. The rest are named in `warnings`.
pub(super) fn of_dataset(dataset: &Dataset<'_>, warnings: &mut Vec<String>) -> Result<Vec<(String, Value)>> {
    let is_image = Role::of(dataset)? == Role::Image;
    let is_in = |table: &[&crate::profiles::spec::Attribute], name: &[u8]| {
        table.iter().any(|it| it.name.as_bytes() == name)
    };
    let mut attributes = dataset.attributes()?;
    // They would mark a flat list as an image or a palette.
    attributes.retain(|attribute| {
        let (of_image, name) = (is_in(IMAGE_ATTRIBUTES, attribute.name()), attribute.name());
        let marks = of_image || is_in(PALETTE_ATTRIBUTES, name);
        // What an image's own attributes say has its own warnings.
        if marks && !(is_image && of_image) {
            warnings.push(format!("the attribute {} cannot be carried over", Escaped::new(name)));
        }
        !marks
    });
    Ok(portable(&attributes, warnings))
}

/// Names in `warnings` whatever an exchange group holds besides the format's items.
pub(super) fn warn_of_extras(group: &Group<'_>, warnings: &mut Vec<String>) -> Result<()> {
    let (links, attributes) = (group.links()?, group.attributes()?);
    for name in
        links.iter().map(|link| link.name()).chain(attributes.iter().map(|attribute| attribute.name()))
    {
        let mut known =
            [items::N_DIMENSIONS, items::DIMENSIONS, items::IMAGE].into_iter().chain(items::optional_names());
        if !known.any(|item| item.as_bytes() == name) {
            warnings
                .push(format!("{} is left out: it is no item of the exchange format", Escaped::new(name)));
        }
    }
    Ok(())
}
