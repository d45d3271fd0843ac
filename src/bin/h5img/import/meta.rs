//! `--meta`: reads the exchange group's items from JSON, and fits them to the inputs.

use std::io::Read;
use std::path::Path;

use h5img::exchange::Metadata;
use h5img::format::{Budget, Escaped};
use h5img::{Error, ErrorKind, Limits, Result, Role, text};
use serde_json::Value;

use crate::failure::refusal;
use crate::input::Input;
use crate::{console, json};

/// A short number in JSON takes about this many times its text, once it is parsed.
const PARSED_GROWTH: u64 = 64;

#[derive(Default)]
pub struct Meta {
    metadata: Metadata,
    /// Whether it says what `original_filenames` is, even if that is nothing.
    names_files: bool,
    /// What messages call its file; not escaped.
    label: Option<String>,
}

impl Meta {
    pub fn read(path: &Path, limits: &Limits) -> Result<Self> {
        let input = Input::open(path, limits)?;
        let read = || {
            let mut bytes = Vec::new();
            input.bytes()?.take(limits.max_memory() / PARSED_GROWTH + 1).read_to_end(&mut bytes)?;
            let _lease = Budget::new(limits).lease(bytes.len() as u64 * PARSED_GROWTH, "the metadata")?;
            let text = text::decode(&bytes)?;
            let tree: Value = serde_json::from_str(&text)
                .map_err(|error| Error::new(ErrorKind::WrongFormat, format!("this is not JSON: {error}")))?;
            Ok(Self {
                names_files: !tree["original_filenames"].is_null(),
                metadata: parse(&text, tree).map_err(|error| refusal(error.to_string()))?,
                label: Some(input.label.clone()),
            })
        };
        read().map_err(|error: Error| error.in_file(&input.label))
    }

    /// The metadata of an exchange group that is being packed again.
    pub fn carried(metadata: &Metadata, label: String) -> Self {
        let names_files = !metadata.original_filenames.is_empty();
        Self { metadata: metadata.clone(), names_files, label: Some(label) }
    }

    /// The metadata for inputs of these sizes, fastest first. Complex inputs are pairs.
    pub fn fit(mut self, mut sizes: Vec<u64>, is_complex: bool, files: Vec<String>) -> Result<Metadata> {
        if sizes.is_empty() {
            sizes.push(1);
        }
        if !self.names_files {
            self.metadata.original_filenames = files;
        }
        let Self { metadata, label, .. } = self;
        let old_index = metadata.complex_index;
        let fitted = if is_complex { fit_complex(metadata, sizes) } else { fit_real(metadata, sizes) };
        let fitted = fitted.and_then(|metadata| metadata.validate().map(|()| metadata));
        let Some(label) = label else { return fitted };
        if is_complex
            && fitted.is_ok()
            && let Some(index @ 1..) = old_index
        {
            let warning = format!("complex input is stored as pairs, so its axis moves from {index} to 0");
            console::warn(Escaped::new(&label), [warning]);
        }
        fitted.map_err(|error| error.in_file(label))
    }
}

/// The items in `text`, which parses as `tree`.
fn parse(text: &str, tree: Value) -> serde_json::Result<Metadata> {
    if tree["kind"] != Role::Exchange.name() {
        // From the text again, so that an error has its line.
        return serde_json::from_str(text);
    }
    // An entry of the array that `info --json` prints also says what it is, and where.
    let items = json::members(tree).into_iter().filter(|(key, _)| !matches!(key.as_str(), "path" | "kind"));
    serde_json::from_value(items.collect())
}

fn fit_real(mut metadata: Metadata, sizes: Vec<u64>) -> Result<Metadata> {
    if metadata.dimensions.is_empty() {
        metadata.dimensions = sizes;
    } else {
        check_reshape(&metadata.dimensions, &sizes)?;
    }
    Ok(metadata)
}

/// The metadata may describe the complex axis, or leave it out.
fn fit_complex(mut metadata: Metadata, mut sizes: Vec<u64>) -> Result<Metadata> {
    let Metadata { dimensions, position_names, position_units, positions, .. } = &metadata;
    let describes_it = match dimensions.split_first() {
        Some((first, rest)) => *first == 2 && check_reshape(rest, &sizes).is_ok(),
        None => {
            [position_names.len(), position_units.len()].contains(&(sizes.len() + 1))
                || positions.len() as u64 == sizes.iter().fold(2, |sum, size| size.saturating_add(sum))
        }
    };
    let Some(index) = metadata.complex_index.or(describes_it.then_some(0)) else {
        return fit_real(metadata, sizes)?.with_complex_axis(0);
    };
    metadata.complex_index = Some(index);
    if metadata.dimensions.is_empty() {
        metadata.dimensions = sizes.clone();
        metadata.dimensions.insert(index.min(sizes.len()), 2);
    }
    sizes.insert(0, 2);
    fit_real(metadata.with_complex_axis(0)?, sizes)
}

/// Stated sizes may split the inputs' dimensions or join them, but not reorder them.
fn check_reshape(stated: &[u64], found: &[u64]) -> Result<()> {
    let strides = |sizes: &[u64]| {
        sizes.iter().fold(vec![1], |mut strides: Vec<u64>, size| {
            strides.push(size.saturating_mul(strides[strides.len() - 1]));
            strides
        })
    };
    let (one, other) = (strides(stated), strides(found));
    let is_within = |few: &[u64], many: &[u64]| few.iter().all(|stride| many.contains(stride));
    if one.last() == other.last() && (is_within(&one, &other) || is_within(&other, &one)) {
        return Ok(());
    }
    Err(refusal(format!(
        "its dimensions or positions are for {stated:?}, but the inputs are {found:?}, fastest first"
    )))
}
