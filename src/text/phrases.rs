//! How messages speak of what a file holds.

use alloc::format;
use alloc::string::{String, ToString};

use h5img_format::ElementType;

/// The start of `text`, in quotation marks.
pub(crate) fn quote(text: &str) -> String {
    const MOST_CHARACTERS: usize = 60;
    format!("\"{}\"", text.chars().take(MOST_CHARACTERS).collect::<String>())
}

/// The name of a type, in which the two kinds of string differ.
pub(crate) fn type_name(element: ElementType) -> String {
    match element {
        ElementType::VariableString => "variable-length string".into(),
        other => other.to_string(),
    }
}
