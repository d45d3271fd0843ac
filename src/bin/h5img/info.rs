//! `h5img info`: everything about one object, as JSON or as an outline of the same.

use std::collections::HashMap;

use h5img::exchange::Exchange;
use h5img::format::{
    Attribute, Dataset, ElementType, Escaped, Lease, Object, ObjectId, ObjectKind, ObjectPath, Storage,
};
use h5img::{File, Image, Limits, Number, Palette, Result, Role, SampleType};
use serde_json::{Map, Value, json};

use crate::failure::{Failure, Outcome};
use crate::name::Name;
use crate::select::{self, Pictures};
use crate::{console, info_exchange, input, json, table};

/// About what a description takes, without its lists.
const OBJECT_BYTES: u64 = 4096;

/// Describe an image, a palette, the exchange group or any other object
///
/// With no PATH, it describes each image in the file, and its exchange group.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  h5img info photo.h5
  h5img info scan.h5:/image_exchange --json")]
pub struct Arguments {
    /// The file, or an object in it; - is standard input
    #[arg(value_name = "FILE[:/PATH]", value_hint = clap::ValueHint::FilePath)]
    input: Name,

    /// Print an object; or an array, if there is no PATH and not exactly one image. The exchange group's
    /// object is what `import --meta` takes
    #[arg(long)]
    json: bool,
}

pub fn run(arguments: &Arguments, limits: &Limits) -> Outcome {
    let file = input::open_hdf5(&arguments.input.file, limits)?;
    let mut describer = Describer {
        lease: file.budget().lease(0, "a description")?,
        file: &file,
        paths: None,
        arguments,
        is_alone: true,
    };
    let (mut described, mut errors) = (Vec::new(), Vec::new());
    match select::named(&file, &arguments.input)? {
        Some(object) => described.push(describer.object(&object)?),
        None => {
            let found = Pictures::find(&file, &ObjectPath::root())?;
            errors = found.errors;
            describer.is_alone = found.objects.len() + errors.len() == 1;
            for object in &found.objects {
                describer.object(object).map_or_else(|error| errors.push(error), |it| described.push(it));
            }
        }
    }
    if described.is_empty() && errors.is_empty() {
        let label = input::label(&arguments.input.file);
        console::say(format_args!(
            "{}: no images; `h5img ls --all` lists its datasets",
            Escaped::new(&label)
        ));
    }
    match (arguments.json, described.len() + errors.len()) {
        (true, 1) => described.pop().map_or(Ok(()), |only| json::print(&only.into()))?,
        (true, _) => json::print(&described.into())?,
        (false, _) => console::print(|out| {
            described.iter().enumerate().try_for_each(|(index, object)| {
                write!(out, "{}", if index == 0 { "" } else { "\n" })?;
                table::outline(out, object, 0)
            })
        })?,
    }
    let outcome = if errors.is_empty() { Ok(()) } else { Err(Failure::Reported) };
    for error in errors {
        Failure::from(error).report();
    }
    outcome
}

pub fn storage_name(dataset: &Dataset<'_>) -> &'static str {
    match dataset.storage() {
        Storage::Compact => "compact",
        Storage::Contiguous => "contiguous",
        Storage::Chunked => "chunked",
        Storage::External => "external",
        Storage::Virtual => "virtual",
        _ => "other",
    }
}

type Description = Map<String, Value>;

/// Adds the members of `more` that are neither null nor empty.
fn add(description: &mut Description, more: Value) {
    let is_empty = |value: &Value| {
        value.is_null()
            || value.as_object().is_some_and(Map::is_empty)
            || value.as_array().is_some_and(Vec::is_empty)
    };
    if let Value::Object(more) = more {
        description.extend(more.into_iter().filter(|(_, value)| !is_empty(value)));
    }
}

fn range(range: Option<(Number, Number)>, sample: SampleType) -> Option<[Value; 2]> {
    range.map(|(min, max)| [min, max].map(|end| json::number(end, sample)))
}

struct Describer<'a, 's> {
    file: &'a File<'s>,
    /// The first path of each object, once a reference has needed one.
    paths: Option<HashMap<ObjectId, String>>,
    lease: Lease,
    arguments: &'a Arguments,
    /// Whether there is only one object to describe.
    is_alone: bool,
}

impl Describer<'_, '_> {
    fn object(&mut self, object: &Object<'_>) -> Result<Description> {
        self.describe(object).map_err(|error| object.locate(error))
    }

    fn describe(&mut self, object: &Object<'_>) -> Result<Description> {
        self.lease.grow(OBJECT_BYTES + object.path().as_bytes().len() as u64, "a description")?;
        let (role, is_group) = (Role::of(object)?, object.kind() == ObjectKind::Group);
        if role == Role::Exchange {
            return self.exchange(&Exchange::new(object.clone().into_group()?)?);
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
                    let image = Image::new(dataset.clone())?;
                    attributes = image.other_attributes()?;
                    self.image(&image, &mut about)?;
                }
                Role::Palette => {
                    let palette = Palette::read(&dataset)?;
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
        let (path, label) = (exchange.group().path(), input::label(&self.arguments.input.file));
        console::warn(format_args!("{}:{path}", Escaped::new(&label)), exchange.warnings());
        let mut about = Description::new();
        if !(self.arguments.json && self.is_alone) {
            add(&mut about, json!({"path": path.to_text(), "kind": Role::Exchange.name()}));
        }
        if self.arguments.json {
            about.extend(info_exchange::items(exchange.metadata(), &mut self.lease)?);
            return Ok(about);
        }
        about.extend(info_exchange::summary(exchange, &mut self.lease)?);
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
        let it = image.properties();
        add(
            about,
            json!({
                "width": image.width(),
                "height": image.height(),
                "components": image.components(),
                "frames": image.frame_count(),
                "version": it.version,
                "subclass": it.subclass.map(|subclass| subclass.name()),
                "interlace": image.interlace().or(it.interlace).map(|interlace| interlace.name()),
                "white_is_zero": it.white_is_zero,
                "range": range(it.range, if image.sample_type().is_float() { image.sample_type() } else { SampleType::F64 }),
                "maxval": it.maxval,
                "background": it.background,
                "transparent": it.transparent,
                "aspect_ratio": it.aspect_ratio,
                "color_model": it.color_model.map(|model| model.name()),
                "gamma": it.gamma.map(|gamma| json::number(gamma.into(), SampleType::F32)),
                "origin": it.origin.map(|origin| origin.name()),
                "palettes": palettes,
                "warnings": image.warnings(),
            }),
        );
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
            "storage": storage_name(dataset),
            "chunk_shape": dataset.chunk_shape(),
            "filters": filters.collect::<Vec<_>>(),
            "stored_bytes": dataset.stored_bytes()?,
            "error": dataset.check_supported().err().as_ref().map(h5img::Error::message),
        }),
    );
    Ok(())
}
