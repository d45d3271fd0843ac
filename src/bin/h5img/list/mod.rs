//! `h5img ls`: what is in a file.

mod facts;

use std::collections::HashMap;

use h5img::format::{Escaped, Object, ObjectId, ObjectKind, ObjectPath};
use h5img::{Error, ErrorKind, Limits, Result, Role};
use serde_json::{Value, json};

use crate::console::sizes;
use crate::failure::{Failure, Outcome};
use crate::name::Name;
use crate::{console, input, json, select, table};
use facts::{Facts, Wanted};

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
            facts: Facts::unreadable(&error),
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
    let is_faulty = |row: &&Row| row.facts.error.as_ref().is_some_and(|it| it.0 != ErrorKind::Unsupported);
    match rows.iter().filter(is_faulty).count() {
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
        let (role, wanted) = (Role::of(object)?, Wanted { storage: !self.json, crc: self.crc });
        let facts = if self.lists(role) { Facts::of(object, role, wanted) } else { Facts::default() };
        if object.kind() == ObjectKind::Dataset {
            known.insert(object.id(), (role, facts.clone()));
        }
        Ok(Row { path, role, facts })
    }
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
        let Facts { shape, dtype, storage, ratio, crc, error } = &self.facts;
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
