//! What objects are, under the keys of the command's JSON. `package/describe.js` finishes the work.

use alloc::string::ToString;

use h5img::exchange::Exchange;
use h5img::format::{Dataset, ElementType, Lease, Object, ObjectKind, Value, decode_text};
use h5img::{Error, File, Image, Palette, Report, Result, Role};

use crate::json::{Json, object};

/// About what an item, and a byte of text, take as JSON here and as values in JavaScript.
const ITEM_BYTES: u64 = 64;
const TEXT_BYTES: u64 = 8;

/// Passes on a row for each object of `file`, and for each that cannot be read.
pub fn walk(file: &File<'static>, take: &mut dyn FnMut(Json) -> Result<()>) -> Result<()> {
    // A reference may lead to the root.
    for object in [file.object("/".as_bytes())].into_iter().chain(file.metered().walk()?) {
        let mut row = Json::object();
        if let Err(error) = object.and_then(|object| learn(object, &mut row)) {
            row.add(&[("at", &error.object()), ("error", &error.message()), ("offset", &error.offset())]);
        }
        take(row)?;
    }
    Ok(())
}

fn learn(object: Object<'static>, row: &mut Json) -> Result<()> {
    row.add(&[("path", object.path()), ("id", &object.id())]);
    let role = Role::of(&object)?;
    row.add(&[("kind", &role.name())]);
    let dataset = match role {
        Role::Other => return Ok(()),
        Role::Exchange => match object.clone().into_group()?.object("image".as_bytes()) {
            Ok(image) => image,
            // The samples may be an attribute.
            Err(error) => {
                let image = object.attribute("image")?.ok_or(error)?.value()?;
                row.add(&[("shape", &image.shape()), ("dtype", &image.element_type().to_string())]);
                return Ok(());
            }
        },
        _ => object,
    };
    add_type(&dataset.into_dataset()?, row)
}

fn add_type(dataset: &Dataset<'static>, about: &mut Json) -> Result<()> {
    let shape = (!dataset.is_null()).then(|| dataset.shape());
    about.add(&[("shape", &shape), ("dtype", &dataset.element_type().to_string())]);
    dataset.check_supported()
}

pub fn object(object: Object<'static>) -> Result<Json> {
    let held = &mut object.file().budget().lease(0, "")?;
    let (role, kind, mut attributes) = (Role::of(&object)?, object.kind(), object.attributes()?);
    let mut about = object! { "path": object.path(), "kind": role.name() };
    if kind == ObjectKind::Group {
        let links = object.into_group()?.links()?;
        about.add(&[
            ("kind", &"group"),
            ("members", &Json::array(&links, |link| Json::of(&&*decode_text(link.name())))),
        ]);
    } else if kind == ObjectKind::Dataset {
        let dataset = object.into_dataset()?;
        if role == Role::Image {
            let image = Image::from_dataset(dataset.clone())?;
            attributes = image.other_attributes()?;
            add_image(&image, &mut about, held)?;
        } else if role == Role::Palette {
            let palette = Palette::from_dataset(dataset.clone())?;
            about.add(&[
                ("palette", &self::palette(&palette, held)?),
                ("table", &value(palette.table(), held)?),
            ]);
        }
        add_storage(&dataset, &mut about)?;
    }
    let mut named = Json::list();
    for attribute in &attributes {
        let content = attribute.value().map_or_else(|error| Ok(failure(&error)), |it| value(&it, held))?;
        named.push(&object! { "name": &*decode_text(attribute.name()), "content": content });
    }
    about.add(&[("attributes", &named)]);
    Ok(about)
}

fn failure(error: &Error) -> Json {
    object! { "error": error.message() }
}

fn add_image(image: &Image<'static>, about: &mut Json, held: &mut Lease) -> Result<()> {
    let mut palettes = Json::list();
    for index in 0..image.palette_count() {
        held.grow(8 * ITEM_BYTES, "a description")?;
        palettes.push(&match image.palette(index) {
            Ok(Some(found)) => palette(&found, held)?,
            Ok(None) => object! { "error": "the reference is null, or leads to no palette" },
            Err(error) => failure(&error),
        });
    }
    let it = image.properties();
    about.add(&[
        ("width", &image.width()),
        ("height", &image.height()),
        ("components", &image.components()),
        ("frames", &image.frame_count()),
        ("version", &it.version),
        ("subclass", &it.subclass.map(|subclass| subclass.name())),
        ("interlace", &image.interlace().or(it.interlace).map(|interlace| interlace.name())),
        ("white_is_zero", &it.white_is_zero),
        ("range", &it.range),
        ("maxval", &it.maxval),
        ("background", &it.background),
        ("transparent", &it.transparent),
        ("aspect_ratio", &it.aspect_ratio),
        ("color_model", &it.color_model.map(|model| model.name())),
        ("gamma", &it.gamma.map(f64::from)),
        ("origin", &it.origin.map(|origin| origin.name())),
        ("palettes", &palettes),
        ("warnings", &image.warnings()),
    ]);
    Ok(())
}

fn palette(palette: &Palette, held: &mut Lease) -> Result<Json> {
    Ok(object! {
        "id": palette.id().map(h5img::format::ObjectId::from),
        "entries": palette.entry_count() as u64,
        "color_model": palette.color_model().name(),
        "dtype": palette.sample_type().name(),
        "range": palette.range(),
        "range_index": palette.range_index().map(|bounds| value(bounds, held)).transpose()?,
    })
}

fn add_storage(dataset: &Dataset<'static>, about: &mut Json) -> Result<()> {
    let unsupported = add_type(dataset, about).err();
    let filters = Json::array(dataset.filters(), |filter| {
        object! { "id": u32::from(filter.id()), "name": filter.name(), "parameters": filter.parameters() }
    });
    about.add(&[
        ("storage", &dataset.storage().name()),
        ("chunk_shape", &dataset.chunk_shape()),
        ("filters", &filters),
        ("stored_bytes", &dataset.stored_bytes()?),
        ("error", &unsupported.as_ref().map(Error::message)),
    ]);
    Ok(())
}

fn value(value: &Value, held: &mut Lease) -> Result<Json> {
    let text: u64 = value.texts().map(|text| text.len() as u64).sum();
    held.grow(value.element_count() * ITEM_BYTES + text * TEXT_BYTES, "a description")?;
    let items = match value.element_type() {
        ElementType::Reference => Json::of(&value.references()),
        element if element.sample_type().is_some() => {
            Json::array(value.numbers(), |number| Json::of(&number))
        }
        _ => Json::array(value.texts(), |text| Json::of(&&*text)),
    };
    Ok(object! { "dtype": value.element_type().to_string(), "shape": value.shape(), "items": items })
}

pub fn metadata(exchange: &Exchange<'static>) -> Result<Json> {
    let (it, group) = (exchange.metadata(), exchange.group());
    let room = group.file().budget().lease(it.positions.len() as u64 * ITEM_BYTES, "a description");
    room.map_err(|error| group.locate(error))?;
    Ok(object! {
        "n_dimensions": it.dimensions.len() as u64,
        "dimensions": it.dimensions.as_slice(),
        "complex_index": it.complex_index.map(|index| index as u64),
        "image_exchange_version": it.image_exchange_version,
        "image_type": it.image_type.as_ref().map(|kind| kind.name()),
        "position_names": it.position_names.as_slice(),
        "position_units": Json::array(&it.position_units, |unit| Json::of(&unit.name())),
        "specimen_names": it.specimen_names.as_slice(),
        "instrument_names": it.instrument_names.as_slice(),
        "experimenter_names": it.experimenter_names.as_slice(),
        "original_filenames": it.original_filenames.as_slice(),
        "comment_strings": it.comment_strings.as_slice(),
        "processing_strings": it.processing_strings.as_slice(),
        "collection_systime": it.collection_systime.as_ref().map(ToString::to_string),
        "positions": it.positions.as_slice(),
    })
}

pub fn report(report: &Report) -> Json {
    let findings = Json::array(report.findings(), |it| {
        object! {
            "severity": it.severity().name(), "rule": it.rule(), "object": it.object(),
            "attribute": it.attribute(), "found": it.found(), "required": it.required(),
        }
    });
    object! { "conforms": report.conforms(), "objects_checked": report.objects_checked(), "findings": findings }
}
