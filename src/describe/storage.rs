//! How a dataset is stored.

use alloc::format;
use alloc::string::{String, ToString};
use alloc::vec::Vec;

use h5img_format::{Dataset, Error, Escaped, Result};
use serde_json::json;

use super::{Members, add};
use crate::profiles::image::Encoded;

pub(super) fn describe(dataset: &Dataset<'_>, about: &mut Members) -> Result<()> {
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
            "error": readable(dataset).err().as_ref().map(Error::message),
        }),
    );
    Ok(())
}

/// `dataset` in the form that it is read in, or why it cannot be read.
pub(super) fn readable<'s>(dataset: &Dataset<'s>) -> Result<Dataset<'s>> {
    let dataset = dataset.unfolded()?;
    match dataset.check_supported() {
        Err(error) if !holds_pictures(&dataset) => Err(error),
        _ => Ok(dataset),
    }
}

/// Whether the elements of `dataset` are encoded pictures.
pub(super) fn holds_pictures(dataset: &Dataset<'_>) -> bool {
    matches!(Encoded::of(dataset), Ok(Some(encoded)) if matches!(encoded.starts_as_picture(), Ok(true)))
}

/// As in `chunked 64x64 shuffle deflate`.
pub(super) fn in_words(dataset: &Dataset<'_>) -> String {
    let mut words = alloc::vec![String::from(dataset.storage().name())];
    if let Some(shape) = dataset.chunk_shape() {
        words.push(shape.iter().map(u64::to_string).collect::<Vec<_>>().join("x"));
    }
    words.extend(dataset.filters().iter().map(|filter| match filter.name() {
        "" => format!("filter-{}", filter.id()),
        name => Escaped::new(name).to_string(),
    }));
    words.join(" ")
}
