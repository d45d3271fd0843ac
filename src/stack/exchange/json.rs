//! [`Metadata`] from a JSON file, as people and their programs save it.

use alloc::string::String;

use h5img_format::{Budget, Result, error};
use serde_json::Value;

use crate::formats::Input;
use crate::profiles::exchange::Metadata;
use crate::{Role, text};

/// A short number in JSON takes about this many times its text, once it is parsed.
const PARSED_GROWTH: u64 = 64;
/// What Python writes for the numbers that JSON lacks, and what [`Metadata`] takes for each.
const PYTHON_WORDS: [(&str, &str); 3] = [("NaN", "null"), ("Infinity", "\"inf\""), ("-Infinity", "\"-inf\"")];

/// The metadata in `input`, and whether that has `original_filenames`, even as an empty list.
pub(super) fn read(input: &mut Input<'_>) -> Result<(Metadata, bool)> {
    let budget = Budget::new(input.limits());
    let bytes = input.read_up_to(budget.limits().max_memory() / PARSED_GROWTH)?;
    let _lease = budget.lease((bytes.len() as u64).saturating_mul(PARSED_GROWTH), "the metadata")?;
    let text = without_python_words(&text::decode(&bytes)?);
    let tree: Value =
        serde_json::from_str(&text).map_err(|error| error!(WrongFormat, "this is not JSON: {error}"))?;
    let names_files = tree.get("original_filenames").is_some_and(|names| !names.is_null());
    let metadata = match tree {
        // An entry of the array that `h5img info --json` prints also says what it is, and where.
        Value::Object(mut items) if items.get("kind").is_some_and(|kind| kind == Role::Exchange.name()) => {
            items.retain(|key, _| !matches!(key.as_str(), "path" | "kind"));
            serde_json::from_value(items.into())
        }
        // From the text again, so that an error has its line.
        _ => serde_json::from_str(&text),
    };
    Ok((metadata.map_err(|error| error!(InvalidRequest, "{error}"))?, names_files))
}

/// `text` with the [`PYTHON_WORDS`] outside its strings replaced. Every line keeps its number.
fn without_python_words(text: &str) -> String {
    let mut json = String::with_capacity(text.len());
    let (mut rest, mut is_quoted, mut is_escaped) = (text.chars(), false, false);
    loop {
        let python =
            |&(word, meaning): &(&str, &'static str)| Some((rest.as_str().strip_prefix(word)?, meaning));
        if let Some((after, meaning)) = PYTHON_WORDS.iter().filter(|_| !is_quoted).find_map(python) {
            json.push_str(meaning);
            rest = after.chars();
            continue;
        }
        let Some(character) = rest.next() else { return json };
        is_quoted ^= character == '"' && !is_escaped;
        is_escaped = character == '\\' && !is_escaped;
        json.push(character);
    }
}
