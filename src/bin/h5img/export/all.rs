//! `export --all`: every image and frame into one folder, under names that the file cannot abuse.

use std::fs;

use h5img::format::{Object, ObjectPath};
use h5img::{Error, ErrorKind, File};

use super::{Export, Frames, Subject};
use crate::failure::{Failure, Outcome, refusal};
use crate::select;
use crate::unique::Unique;

/// With a frame's number and an extension, a name stays well within the usual 255 bytes.
const MOST_STEM_BYTES: usize = 160;

pub fn run(mut export: Export<'_>, file: &File<'_>) -> Outcome {
    let (objects, errors) = match select::named(file, &export.arguments.input)? {
        Some(object) if !select::is_folder(&object)? => (vec![object], Vec::new()),
        group => {
            let found = select::marked(file, group.as_ref())?;
            let is_unmarked = found.objects.is_empty() && found.errors.is_empty();
            let evident = is_unmarked.then(|| select::evident(file, group.as_ref())).transpose()?.flatten();
            export.is_found = evident.is_some();
            (evident.map_or(found.objects, |object| vec![object]), found.errors)
        }
    };
    if objects.is_empty() && errors.is_empty() {
        let error = file.locate(refusal("nothing in it is marked as an image"));
        return Err(Failure::advised(error, "`h5img ls --all` lists its datasets, and FILE:/PATH names one"));
    }
    let folder = &export.arguments.output;
    let is_new = !folder.exists();
    fs::create_dir_all(folder).map_err(|error| Error::from(error).in_file(folder.display()))?;

    let mut stems = Unique::in_any_case();
    let written = objects.iter().map(|object| write(&export, object, &mut stems));
    let mut outcome = Ok(());
    for failure in errors.into_iter().map(Failure::from).chain(written.filter_map(Result::err)) {
        failure.report();
        outcome = Err(Failure::Reported);
        // One bad image does not stop the others, but a full disk would fail them all.
        if matches!(failure, Failure::Error(error) if error.kind() == ErrorKind::Io) {
            break;
        }
    }
    if is_new && outcome.is_err() {
        // This fails, as it should, if anything was written.
        let _ = fs::remove_dir(folder);
    }
    outcome
}

fn write(export: &Export<'_>, object: &Object<'_>, stems: &mut Unique) -> Outcome {
    let subject = Subject::open(export, object)?;
    let (stem, stack) = (stem(object.path()), export.files_for(&subject));
    let frames = match export.frames(&subject, object)? {
        Frames::Unchosen if stack > 1 => Frames::Range(0..stack),
        frames => frames,
    };
    let mut write = |stem: String, frames: &Frames| {
        let name = format!("{stem}{}.{}", stems.ending(stem.as_bytes()), export.format);
        export.write(&subject, frames, &export.arguments.output.join(name))
    };
    match frames {
        Frames::Range(mut range) if stack > 1 => {
            export.begin_outputs(&subject, object, range.end - range.start)?;
            let digits = ((stack - 1).ilog10() as usize + 1).max(4);
            range.try_for_each(|frame| write(format!("{stem}_{frame:0digits$}"), &Frames::One(frame)))
        }
        _ => {
            export.begin_outputs(&subject, object, 1)?;
            write(stem, &frames)
        }
    }
}

/// A name for the object at `path` that is one plain file on any system.
fn stem(path: &ObjectPath) -> String {
    let text = String::from_utf8_lossy(path.as_bytes());
    let is_safe = |it: char| it.is_alphanumeric() || matches!(it, '-' | '.' | '+');
    let stem: String = text.chars().map(|it| if is_safe(it) { it } else { '_' }).collect();
    let stem = stem.trim_start_matches(['_', '.', '-']);
    // The end of a long path tells most.
    let stem = stem[stem.ceil_char_boundary(stem.len().saturating_sub(MOST_STEM_BYTES))..]
        .trim_start_matches(['.', '-']);
    let device = stem.split('.').next().unwrap_or_default().to_ascii_uppercase();
    match device.trim_end_matches(char::is_numeric) {
        "" if stem.is_empty() => "image".into(),
        // Windows keeps these for devices.
        "CON" | "PRN" | "AUX" | "NUL" | "COM" | "LPT" => format!("_{stem}"),
        _ => stem.into(),
    }
}
