//! What `h5img info` says of each kind of object.

use std::collections::HashMap;

use h5img::exchange::Exchange;
use h5img::format::{Attribute, Dataset, ElementType, Lease, Object, ObjectId, ObjectKind};
use h5img::{File, Image, Number, Palette, Result, Role, SampleType};
use serde_json::{Map, Value, json};

use super::exchange;
use crate::{console, json};

/// About what a description takes, without its lists.
const OBJECT_BYTES: u64 = 4096;

type Description = Map<String, Value>;

/// Adds the members of `more` that are neither null nor empty.
fn add(description: &mut Description, more: Value) {
    let is_empty = |value: &Value| {
        value.is_null()
            || value.as_object().is_some_and(Map::is_empty)
            || value.as_array().is_some_and(Vec::is_empty)
    };
    description.extend(json::members(more).into_iter().filter(|(_, value)| !is_empty(value)));
}

fn range(range: Option<(Number, Number)>, sample: SampleType) -> Option<[Value; 2]> {
    range.map(|(min, max)| [min, max].map(|end| json::number(end, sample)))
}

pub struct Describer<'a, 's> {
    file: &'a File<'s>,
    /// The first path of each object, once a reference has needed one.
    paths: Option<HashMap<ObjectId, String>>,
    lease: Lease,
    form: Form,
}

/// Who a description is for. Only the exchange group's differs.
#[derive(Clone, Copy, PartialEq)]
pub enum Form {
    Outline,
    /// One of an array.
    JsonItem,
    /// All of the output, which for the exchange group is what `import --meta` takes.
    JsonAlone,
}

impl<'a, 's> Describer<'a, 's> {
    pub fn new(file: &'a File<'s>, form: Form) -> Result<Self> {
        Ok(Self { lease: file.budget().lease(0, "a description")?, file, paths: None, form })
    }

    pub fn object(&mut self, object: &Object<'_>) -> Result<Description> {
        self.describe(object).map_err(|error| object.locate(error))
    }

    fn describe(&mut self, object: &Object<'_>) -> Result<Description> {
        self.lease.grow(OBJECT_BYTES + object.path().as_bytes().len() as u64, "a description")?;
        let (role, is_group) = (Role::of(object)?, object.kind() == ObjectKind::Group);
        if role == Role::Exchange {
            return self.exchange(&Exchange::from_group(object.clone().into_group()?)?);
        }
        let (mut about, mut attributes) = (Description::new(), object.attributes()?);
        add(
            &mut about,
            json!({"path": object.path().to_text(), "kind": if is_group { "group" } else { role.name() }}),
        );
        if is_group {
            let links = object.clone().into_group()?.links()?;
            let names = links.iter().map(|link| h5img::format::decode_text(link.name()));
            about.insert("members".into(), names.collect());
        } else if object.kind() == ObjectKind::Dataset {
            let dataset = object.clone().into_dataset()?;
            match role {
                Role::Image => {
                    let image = Image::from_dataset(dataset.clone())?;
                    attributes = image.other_attributes()?;
                    self.image(&image, &mut about)?;
                }
                Role::Palette => {
                    let palette = Palette::from_dataset(dataset.clone())?;
                    add(&mut about, self.palette(&palette)?);
                    add(&mut about, json!({"table": self.value(palette.table())?}));
                }
                _ => {}
            }
            describe_storage(&dataset, &mut about)?;
        }
        attributes.sort_by(|one, other| one.name().cmp(other.name()));
        let attributes: Result<Description> = attributes.iter().map(|it| self.attribute(it)).collect();
        add(&mut about, json!({"attributes": attributes?}));
        Ok(about)
    }

    fn exchange(&mut self, exchange: &Exchange<'_>) -> Result<Description> {
        let path = exchange.group().path();
        console::warn_of(exchange.group(), exchange.warnings());
        let mut about = Description::new();
        if self.form != Form::JsonAlone {
            add(&mut about, json!({"path": path.to_text(), "kind": Role::Exchange.name()}));
        }
        if self.form != Form::Outline {
            about.extend(exchange::items(exchange.metadata(), &mut self.lease)?);
            return Ok(about);
        }
        about.extend(exchange::summary(exchange, &mut self.lease)?);
        let mut image = Description::new();
        exchange.dataset().map_or(Ok(()), |dataset| describe_storage(dataset, &mut image))?;
        add(&mut about, json!({"image": image}));
        Ok(about)
    }

    fn image(&mut self, image: &Image<'_>, about: &mut Description) -> Result<()> {
        let mut palettes = Vec::new();
        for index in 0..image.palette_count() {
            self.lease.grow(OBJECT_BYTES, "a description")?;
            palettes.push(match image.palette(index) {
                Ok(Some(palette)) => self.palette(&palette)?,
                Ok(None) => json!({"error": "the reference is null, or leads to no palette"}),
                Err(error) => json!({"error": error.message()}),
            });
        }
        let (width, height, it) = (image.width(), image.height(), image.properties());
        let (components, frames) = (image.components(), image.frame_count());
        add(about, json!({"width": width, "height": height, "components": components, "frames": frames}));
        // The shape may show the interlace, and a float needs no more digits than its type has.
        let range_type = if image.sample_type().is_float() { image.sample_type() } else { SampleType::F64 };
        let mut properties = json!(it);
        properties["interlace"] = json!(image.interlace().or(it.interlace));
        properties["range"] = json!(range(it.range, range_type));
        properties["gamma"] = json!(it.gamma.map(|gamma| json::number(gamma.into(), SampleType::F32)));
        add(about, properties);
        add(about, json!({"palettes": palettes, "warnings": image.warnings()}));
        Ok(())
    }

    fn palette(&mut self, palette: &Palette) -> Result<Value> {
        let mut about = Description::new();
        add(
            &mut about,
            json!({
                "path": self.path(palette.id().map(Into::into))?,
                "entries": palette.entry_count(),
                "color_model": palette.color_model().name(),
                "dtype": palette.sample_type().name(),
                "range": range(palette.range(), palette.sample_type()),
                "range_index": palette.range_index().map(|bounds| self.value(bounds)).transpose()?,
            }),
        );
        Ok(about.into())
    }

    fn attribute(&mut self, attribute: &Attribute<'_>) -> Result<(String, Value)> {
        let value = match attribute.value() {
            Ok(value) => self.value(&value)?,
            Err(error) => json!({"error": error.message()}),
        };
        Ok((h5img::format::decode_text(attribute.name()).into(), value))
    }

    /// A scalar, a list, or for any higher rank a list of the rows of its last dimension.
    fn value(&mut self, value: &h5img::format::Value) -> Result<Value> {
        let text_bytes: usize = value.texts().map(|text| text.len()).sum();
        let item_bytes = value.element_count().saturating_mul(4 * size_of::<Value>() as u64);
        self.lease.grow(item_bytes.saturating_add(text_bytes as u64), "a description")?;
        let mut items: Vec<Value> = match value.element_type() {
            ElementType::Bool => value.numbers().map(|number| (number != 0.into()).into()).collect(),
            ElementType::Reference => {
                value.references().iter().map(|id| self.path(*id).map(Into::into)).collect::<Result<_>>()?
            }
            element => match element.sample_type() {
                Some(sample) => value.numbers().map(|number| json::number(number, sample)).collect(),
                None => value.texts().map(Into::into).collect(),
            },
        };
        Ok(match *value.shape() {
            [] if items.len() <= 1 => items.pop().into(),
            [_, .., row @ (1..)] => items.chunks(row as usize).map(Value::from).collect(),
            _ => items.into(),
        })
    }

    fn path(&mut self, id: Option<ObjectId>) -> Result<Option<String>> {
        let Some(id) = id else { return Ok(None) };
        if self.paths.is_none() {
            let mut paths = HashMap::from([(self.file.root()?.id(), "/".into())]);
            for object in self.file.walk()?.flatten() {
                self.lease.grow(2 * object.path().as_bytes().len() as u64, "a description")?;
                paths.entry(object.id()).or_insert_with(|| object.path().to_text());
            }
            self.paths = Some(paths);
        }
        let path = self.paths.as_ref().and_then(|paths| paths.get(&id));
        self.lease.grow(path.map_or(0, String::len) as u64, "a description")?;
        Ok(path.cloned())
    }
}

fn describe_storage(dataset: &Dataset<'_>, about: &mut Description) -> Result<()> {
    let filters = dataset.filters().iter();
    let filters = filters.map(|it| json!({"id": it.id(), "name": it.name(), "parameters": it.parameters()}));
    about.insert("shape".into(), json!((!dataset.is_null()).then(|| dataset.shape())));
    add(
        about,
        json!({
            "dtype": dataset.element_type().to_string(),
            "storage": dataset.storage().name(),
            "chunk_shape": dataset.chunk_shape(),
            "filters": filters.collect::<Vec<_>>(),
            "stored_bytes": dataset.stored_bytes()?,
            "error": dataset.check_supported().err().as_ref().map(h5img::Error::message),
        }),
    );
    Ok(())
}
