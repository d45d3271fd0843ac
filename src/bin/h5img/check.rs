//! `h5img check`: whether files keep to the specifications.

use std::io::{self, Write};

use h5img::format::Escaped;
use h5img::{Limits, Report, Result, Severity};
use serde_json::{Value, json};

use crate::console::{self, counted};
use crate::failure::{Failure, Outcome};
use crate::name::Name;
use crate::{input, json};

/// Check files against the image, palette and exchange specifications
///
/// It exits with 1 if there is an error; warnings alone do not fail. It does not read the samples, as
/// `h5img ls --crc` does.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  h5img check photo.h5
  h5img check *.h5 --json")]
pub struct Arguments {
    /// The files to check; - is standard input
    #[arg(value_name = "FILE", required = true, value_hint = clap::ValueHint::FilePath)]
    files: Vec<Name>,

    /// Print an array of {"file", "conforms", "objects_checked", "findings"}
    #[arg(long)]
    json: bool,
}

pub fn run(arguments: &Arguments, limits: &Limits) -> Outcome {
    if let Some(name) = arguments.files.iter().find(|name| name.path.is_some()) {
        return Err(Failure::usage(format!("check takes whole files; name {} alone", name.file.display())));
    }
    let (mut all_conform, mut reports, mut printed) = (true, Vec::new(), Ok(()));
    for Name { file: path, .. } in &arguments.files {
        let report = input::open_hdf5(path, limits).and_then(|file| h5img::check(&file));
        all_conform &= report.as_ref().is_ok_and(Report::conforms);
        if arguments.json {
            reports.push(to_json(&path.to_string_lossy(), &report));
        }
        match report {
            Err(error) => drop(Failure::from(error).report()),
            Ok(_) if arguments.json => {}
            Ok(report) => {
                printed =
                    printed.and_then(|()| console::print(|out| write(out, &input::label(path), &report)))
            }
        }
    }
    if arguments.json {
        printed = json::print(&reports.into());
    }
    // A closed pipe must not turn a failed check into a success.
    match printed.map_err(Failure::from) {
        Err(failure) if !failure.is_closed_pipe() => Err(failure),
        _ if all_conform => Ok(()),
        _ => Err(Failure::Reported),
    }
}

fn write(out: &mut dyn Write, label: &str, report: &Report) -> io::Result<()> {
    let label = Escaped::new(label);
    report.findings().iter().try_for_each(|finding| writeln!(out, "{label}:{finding}"))?;
    let count = |severity| report.findings().iter().filter(|it| it.severity() == severity).count() as u64;
    let (errors, warnings) = (count(Severity::Error), count(Severity::Warning));
    let objects = counted(report.objects_checked(), "object");
    match (report.objects_checked(), errors, warnings) {
        (0, 0, 0) => writeln!(out, "{label}: nothing to check: it has no images, palettes or exchange group"),
        (_, 0, 0) => writeln!(out, "{label}: conforms ({objects} checked)"),
        (_, 0, _) => {
            writeln!(out, "{label}: conforms, with {} ({objects} checked)", counted(warnings, "warning"))
        }
        _ => writeln!(
            out,
            "{label}: {}, {} ({objects} checked)",
            counted(errors, "error"),
            counted(warnings, "warning")
        ),
    }
}

fn to_json(file: &str, report: &Result<Report>) -> Value {
    let outcome = match report {
        Ok(report) => json!(report),
        Err(error) => {
            json!({"conforms": false, "objects_checked": 0, "findings": [], "error": error.message()})
        }
    };
    [("file".into(), file.into())].into_iter().chain(json::members(outcome)).collect()
}
