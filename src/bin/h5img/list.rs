//! `h5img ls`: what is in a file.

use std::collections::HashMap;

use h5img::format::{Dataset, Escaped, Object, ObjectId, ObjectPath, Region};
use h5img::{Error, ErrorKind, Limits, Result, Role};
use serde_json::{Value, json};

use crate::failure::{Failure, Outcome, raising_flag};
use crate::name::Name;
use crate::{console, export, input, json, progress, select, table};

/// About what a row takes as JSON, without its path.
const ROW_BYTES: usize = 1024;

/// List the images, the palettes and the exchange group of a file
#[derive(clap::Args)]
#[command(after_help = "Examples:
  h5img ls album.h5
  h5img ls scan.h5 --all --crc --json")]
pub struct Arguments {
    /// The file, or a group in it; - is standard input
    #[arg(value_name = "FILE[:/PATH]", value_hint = clap::ValueHint::FilePath)]
    input: Name,

    /// List every other dataset too
    #[arg(long)]
    all: bool,

    /// Read the samples, and give the CRC-32 of their little-endian bytes
    #[arg(long)]
    crc: bool,

    /// Print an array of {"path", "kind", "shape", "dtype"}
    #[arg(long)]
    json: bool,
}

struct Row {
    path: ObjectPath,
    role: Role,
    facts: Facts,
}

/// What is known of an object, by whichever of its paths.
#[derive(Clone, Default)]
struct Facts {
    shape: Option<Vec<u64>>,
    dtype: Option<String>,
    /// How it is stored, and how many times smaller that makes it.
    storage: (String, Option<f64>),
    crc: Option<u32>,
    error: Option<(ErrorKind, String)>,
}

pub fn run(arguments: &Arguments, limits: &Limits) -> Outcome {
    let file = input::open_hdf5(&arguments.input.file, limits)?;
    let start = select::named(&file, &arguments.input)?;
    let (mut rows, mut known) = (Vec::new(), HashMap::new());
    let mut lease = file.budget().lease(0, "a listing")?;
    let mut others = 0;
    for object in select::walk(&file, start.as_ref())? {
        let row = object.and_then(|object| arguments.row(&object, &mut known)).unwrap_or_else(|error| Row {
            path: error.object().cloned().unwrap_or_else(ObjectPath::root),
            role: Role::Other,
            facts: Facts { error: Some(cause(&error)), ..Facts::default() },
        });
        if arguments.lists(row.role) || row.facts.error.is_some() {
            let bytes = ROW_BYTES + 2 * row.path.as_bytes().len();
            lease.grow(bytes as u64, "a listing").map_err(|error| file.locate(error))?;
            rows.push(row);
        } else {
            others += u64::from(row.role == Role::Dataset);
        }
    }
    if arguments.json {
        json::print(&rows.iter().map(Row::to_json).collect())?;
    } else if rows.is_empty() {
        let rest = format!("; --all lists its {}", console::counted(others, "other dataset"));
        let what = if arguments.all { "datasets" } else { "images, palettes or exchange group" };
        let label = input::label(&arguments.input.file);
        console::say(format_args!(
            "{}: no {what}{}",
            Escaped::new(&label),
            if others > 0 { &rest } else { "" }
        ));
    } else {
        let heads =
            ["PATH", "KIND", "SHAPE", "TYPE", "STORAGE", "RATIO", if arguments.crc { "CRC-32" } else { "" }];
        console::print(|out| {
            table::write(out, [heads.map(Into::into)].into_iter().chain(rows.iter().map(Row::cells)))
        })?;
    }
    // What is merely outside the subset is no fault of the file.
    match rows
        .iter()
        .filter(|row| row.facts.error.as_ref().is_some_and(|it| it.0 != ErrorKind::Unsupported))
        .count()
    {
        0 => Ok(()),
        count => {
            let message = format!("{} could not be read", console::counted(count as u64, "object"));
            Err(Failure::Error(file.locate(Error::new(ErrorKind::Damaged, message))))
        }
    }
}

impl Arguments {
    fn lists(&self, role: Role) -> bool {
        role != Role::Other && (self.all || role != Role::Dataset)
    }

    fn row(&self, object: &Object<'_>, known: &mut HashMap<ObjectId, (Role, Facts)>) -> Result<Row> {
        let path = object.path().clone();
        if let Some((role, facts)) = known.get(&object.id()) {
            return Ok(Row { path, role: *role, facts: facts.clone() });
        }
        let (role, mut facts) = (Role::of(object)?, Facts::default());
        if self.lists(role) {
            facts.error = self.learn(object, role, &mut facts).err().as_ref().map(cause);
        }
        if object.kind() == h5img::format::ObjectKind::Dataset {
            known.insert(object.id(), (role, facts.clone()));
        }
        Ok(Row { path, role, facts })
    }

    fn learn(&self, object: &Object<'_>, role: Role, facts: &mut Facts) -> Result<()> {
        let dataset = match role {
            Role::Exchange => match object.clone().into_group()?.object("image") {
                Ok(image) => image.into_dataset()?,
                Err(error) => {
                    return self.learn_value(&object.attribute("image")?.ok_or(error)?.value()?, facts);
                }
            },
            _ => object.clone().into_dataset()?,
        };
        facts.shape = (!dataset.is_null()).then(|| dataset.shape().to_vec());
        facts.dtype = Some(dataset.element_type().to_string());
        if !self.json {
            facts.storage.0 = storage(&dataset);
            let stored = dataset.stored_bytes()?;
            facts.storage.1 = (stored > 0).then(|| dataset.unfiltered_bytes() as f64 / stored as f64);
        }
        dataset.check_supported()?;
        if self.crc {
            facts.crc = Some(crc(&dataset)?);
        }
        Ok(())
    }

    /// An exchange group may keep its samples in an attribute.
    fn learn_value(&self, image: &h5img::format::Value, facts: &mut Facts) -> Result<()> {
        let sample = image.element_type().sample_type().filter(|_| self.crc);
        facts.shape = Some(image.shape().to_vec());
        facts.dtype = Some(image.element_type().to_string());
        facts.storage.0 = "attribute".into();
        facts.crc = sample.map(|sample| crc32fast::hash(&export::little_endian(sample, image.as_bytes())));
        Ok(())
    }
}

fn cause(error: &Error) -> (ErrorKind, String) {
    let place = error.offset().map(|offset| format!(" (at byte {offset})")).unwrap_or_default();
    let advice = raising_flag(error).map(|flag| format!("; {flag} raises the limit")).unwrap_or_default();
    (error.kind(), format!("{}{place}{advice}", error.message()))
}

fn crc(dataset: &Dataset<'_>) -> Result<u32> {
    let element = dataset.element_type();
    let not_numeric =
        || Error::new(ErrorKind::Unsupported, format!("the type {element} has no samples to digest"));
    let sample = element.sample_type().ok_or_else(not_numeric)?;
    let mut hasher = crc32fast::Hasher::new();
    if !dataset.is_null() {
        dataset.file().spend(dataset.unfiltered_bytes(), "a digest of its samples")?;
        progress::begin(dataset.path(), Some(dataset.unfiltered_bytes()));
        dataset.read_slabs(&Region::whole(dataset.shape()), &mut |slab| {
            progress::advance(slab.len());
            hasher.update(&export::little_endian(sample, slab));
            Ok(())
        })?;
    }
    Ok(hasher.finalize())
}

fn sizes(shape: &[u64]) -> String {
    shape.iter().map(u64::to_string).collect::<Vec<_>>().join("x")
}

fn storage(dataset: &Dataset<'_>) -> String {
    let chunks = dataset.chunk_shape().map(sizes);
    let words = [dataset.storage().name().into()].into_iter().chain(chunks);
    let filters = dataset.filters().iter().map(|filter| match filter.name() {
        "" => format!("filter-{}", filter.id()),
        name => Escaped::new(name).to_string(),
    });
    words.chain(filters).collect::<Vec<_>>().join(" ")
}

impl Row {
    fn to_json(&self) -> Value {
        let Facts { shape, dtype, crc, error, .. } = &self.facts;
        let mut row =
            json!({"path": self.path.to_text(), "kind": self.role.name(), "shape": shape, "dtype": dtype});
        if let Some(crc) = crc {
            row["crc32"] = format!("{crc:08x}").into();
        }
        if let Some((_, cause)) = error {
            row["error"] = cause.as_str().into();
        }
        row
    }

    fn cells(&self) -> [String; 7] {
        let Facts { shape, dtype, storage: (storage, ratio), crc, error } = &self.facts;
        let or_dash = |cell: Option<String>| cell.filter(|cell| !cell.is_empty()).unwrap_or("-".into());
        let error = error.as_ref().map(|(_, cause)| format!("({})", Escaped::new(cause)));
        [
            self.path.to_string(),
            self.role.name().into(),
            or_dash(
                shape.as_deref().map(|shape| if shape.is_empty() { "scalar".into() } else { sizes(shape) }),
            ),
            or_dash(dtype.clone()),
            or_dash(Some(storage.clone())),
            or_dash(ratio.map(|ratio| format!("{ratio:.2}"))),
            error.or(crc.map(|crc| format!("{crc:08x}"))).unwrap_or_default(),
        ]
    }
}
