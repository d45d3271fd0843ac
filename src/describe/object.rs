//! Everything about one object.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;
use core::fmt;

use h5img_format::{
    Attribute, Dataset, ElementType, File, Lease, Object, ObjectKind, Result, SampleType, decode_text,
};
use serde::{Serialize, Serializer};
use serde_json::{Value, json};

use super::paths::Paths;
use super::value::{self, Values, failure};
use super::{Members, add, exchange, members, pictures, storage};
use crate::profiles::exchange::Exchange;
use crate::{Image, Palette, Role};

/// About what a description takes, without its lists.
const OBJECT_BYTES: u64 = 4096;
/// A dataset of more strings than this is data, and no part of its own description.
const MOST_STRINGS: u64 = 10_000;

/// Describes the objects of one file. Keep it for all of them: it remembers where references lead.
pub struct Describer<'s> {
    paths: Paths<'s>,
}

/// What `h5img info FILE:/PATH --json` prints. It counts against the file's memory limit while it lives.
#[derive(Debug)]
pub struct Description {
    about: Members,
    warnings: Vec<String>,
    _lease: Lease,
}

impl Description {
    /// The items of an exchange group that were ignored, and why. An image has its own under `warnings`.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Adds `stats`: the [`Statistics`](crate::picture::Statistics) of `object`, if that is a dataset or the
    /// exchange group. It reads all the samples.
    pub fn with_statistics_of(mut self, object: &Object<'_>) -> Result<Self> {
        self.about.extend(pictures::statistics(object)?.map(|stats| ("stats".into(), stats)));
        Ok(self)
    }

    /// Its keys and values.
    pub fn into_json(self) -> Members {
        self.about
    }
}

impl Serialize for Description {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.about.serialize(serializer)
    }
}

impl<'s> Describer<'s> {
    /// One for the objects of `file`.
    pub fn new(file: &File<'s>) -> Self {
        Self { paths: Paths::new(file) }
    }

    /// Describes `object`. An exchange group is described by its items alone, without `path` and `kind`.
    pub fn describe(&mut self, object: &Object<'_>) -> Result<Description> {
        self.description(object, |stack, lease| exchange::items(stack.metadata(), lease))
            .map_err(|error| object.locate(error))
    }

    /// The same, but an exchange group has a line for each axis in place of its lists of positions. The keys of
    /// that form may change.
    pub fn describe_for_people(&mut self, object: &Object<'_>) -> Result<Description> {
        self.description(object, exchange::summary).map_err(|error| object.locate(error))
    }

    fn description(
        &mut self,
        object: &Object<'_>,
        of_exchange: fn(&Exchange<'_>, &mut Lease) -> Result<Members>,
    ) -> Result<Description> {
        let bytes = OBJECT_BYTES + object.path().as_bytes().len() as u64;
        let lease = object.file().budget().lease(bytes, "a description")?;
        let mut values = Values { paths: &mut self.paths, lease };
        let (about, warnings) = match Role::of(object)? {
            Role::Exchange => {
                let stack = Exchange::from_group(object.clone().into_group()?)?;
                (of_exchange(&stack, &mut values.lease)?, stack.warnings().to_vec())
            }
            role => (any_other(object, role, &mut values)?, Vec::new()),
        };
        Ok(Description { about, warnings, _lease: values.lease })
    }
}

impl fmt::Debug for Describer<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Describer").finish_non_exhaustive()
    }
}

fn any_other(object: &Object<'_>, role: Role, values: &mut Values<'_, '_>) -> Result<Members> {
    let is_group = object.kind() == ObjectKind::Group;
    let kind = if is_group { "group" } else { role.name() };
    let mut about = members(json!({"path": object.path().to_text(), "kind": kind}));
    let mut attributes = object.attributes()?;
    if is_group {
        let links = object.clone().into_group()?.links()?;
        about.insert("members".into(), links.iter().map(|link| decode_text(link.name())).collect());
    } else if object.kind() == ObjectKind::Dataset {
        let dataset = object.clone().into_dataset()?;
        match role {
            Role::Image => {
                let image = Image::from_dataset(dataset.clone())?;
                attributes = image.other_attributes()?;
                add_image(&image, &mut about, values)?;
            }
            Role::Palette => {
                let palette = Palette::from_dataset(dataset.clone())?;
                add(&mut about, self::palette(&palette, values)?);
                add(&mut about, json!({"table": values.of(palette.table())?}));
            }
            _ if let Some(image) = of_other_type(&dataset) => add_size(&image, &mut about),
            _ => about.extend(content(&dataset, values).map(|content| ("value".into(), content))),
        }
        storage::describe(&dataset, &mut about)?;
    }
    add(&mut about, json!({"attributes": by_name(attributes, values)?}));
    Ok(about)
}

fn by_name(mut attributes: Vec<Attribute<'_>>, values: &mut Values<'_, '_>) -> Result<Members> {
    attributes.sort_unstable_by(|one, other| one.name().cmp(other.name()));
    let mut named = Members::new();
    for attribute in attributes {
        let value = match attribute.value() {
            Ok(value) => values.of(&value)?,
            Err(error) => failure(&error),
        };
        named.insert(decode_text(attribute.name()).into(), value);
    }
    Ok(named)
}

/// The value of a dataset that holds one element, or strings.
fn content(dataset: &Dataset<'_>, values: &mut Values<'_, '_>) -> Option<Value> {
    let is_text = matches!(dataset.element_type(), ElementType::FixedString(_) | ElementType::VariableString);
    let count = dataset.element_count();
    // The key `error` already says why an unsupported dataset has no value.
    if dataset.is_null() || !(is_text || count == 1) || dataset.check_supported().is_err() {
        return None;
    }
    if count > MOST_STRINGS {
        return Some(
            json!({"error": format!("it has {count} strings, and {MOST_STRINGS} at most are shown")}),
        );
    }
    Some(dataset.value().and_then(|value| values.of(&value)).unwrap_or_else(|error| failure(&error)))
}

/// `dataset` as an image, if it is one although its shape and its type do not show that.
fn of_other_type<'s>(dataset: &Dataset<'s>) -> Option<Image<'s>> {
    let is_other = match dataset.element_type() {
        ElementType::Other(_) => true,
        // A single number has a value to show.
        ElementType::Complex(_) => dataset.element_count() > 1,
        _ => storage::holds_pictures(dataset),
    };
    is_other.then(|| Image::from_dataset(dataset.clone()).ok()).flatten()
}

fn add_size(image: &Image<'_>, about: &mut Members) {
    add(
        about,
        json!({
            "width": image.width(),
            "height": image.height(),
            "components": image.components(),
            "frames": image.frame_count(),
            "encoding": image.encoding(),
        }),
    );
}

fn add_image(image: &Image<'_>, about: &mut Members, values: &mut Values<'_, '_>) -> Result<()> {
    let mut palettes = Vec::new();
    for index in 0..image.palette_count() {
        values.reserve(OBJECT_BYTES)?;
        palettes.push(match image.palette(index) {
            Ok(Some(found)) => palette(&found, values)?,
            Ok(None) => json!({"error": "the reference is null, or leads to no palette"}),
            Err(error) => failure(&error),
        });
    }
    add_size(image, about);
    let it = image.properties();
    // The shape may show the interlace, and a float needs no more digits than its type has.
    let range_type = if image.sample_type().is_float() { image.sample_type() } else { SampleType::F64 };
    let mut properties = members(json!(it));
    properties.extend(members(json!({
        "interlace": image.interlace().or(it.interlace),
        "range": value::range(it.range, range_type),
        "gamma": it.gamma.map(|gamma| value::number(gamma.into(), SampleType::F32)),
    })));
    add(about, properties.into());
    add(about, json!({"palettes": palettes, "warnings": image.warnings()}));
    Ok(())
}

fn palette(palette: &Palette, values: &mut Values<'_, '_>) -> Result<Value> {
    let mut about = Members::new();
    add(
        &mut about,
        json!({
            "path": values.path(palette.id().map(Into::into))?,
            "entries": palette.entry_count(),
            "color_model": palette.color_model(),
            "dtype": palette.sample_type().name(),
            "range": value::range(palette.range(), palette.sample_type()),
            "range_index": palette.range_index().map(|bounds| values.of(bounds)).transpose()?,
        }),
    );
    Ok(about.into())
}
