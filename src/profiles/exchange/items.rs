//! The items of the group, as data. The reader, the writer, `check` and serde all work from here.

use alloc::string::{String, ToString};
use alloc::vec::Vec;

use h5img_format::Result;

use super::{ImageType, Metadata, Unit};

pub(crate) const N_DIMENSIONS: &str = "n_dimensions";
pub(crate) const DIMENSIONS: &str = "dimensions";
pub(crate) const IMAGE: &str = "image";
pub(crate) const TEXTSTRING_BYTES: &str = "textstring_bytes";
pub(crate) const COMPLEX_INDEX: &str = "complex_index";
pub(crate) const POSITIONS: &str = "positions";

/// The version that is written unless the metadata has one.
pub(crate) const VERSION: &str = "1.0";

/// An item that holds text, and the field of [`Metadata`] that stands for it.
pub(crate) struct TextItem {
    pub name: &'static str,
    pub count: Count,
    pub content: Content,
    /// Its strings; none if it is absent.
    pub get: fn(&Metadata) -> Vec<String>,
    pub set: fn(&mut Metadata, Vec<String>) -> Result<()>,
}

/// How many strings an item has.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Count {
    One,
    PerAxis,
    /// As many as the item of this name says, or one without it.
    StatedBy(&'static str),
}

/// What an item's strings may say.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Content {
    Anything,
    Words(&'static [&'static str]),
    Time,
}

macro_rules! item {
    ($field:ident, $count:expr, $content:expr, $parse:expr) => {
        TextItem {
            name: stringify!($field),
            count: $count,
            content: $content,
            get: |metadata| metadata.$field.iter().map(ToString::to_string).collect(),
            set: |metadata, texts| {
                let parsed = texts.into_iter().map($parse).collect::<Result<_>>()?;
                metadata.$field = Field::from_list(parsed);
                Ok(())
            },
        }
    };
    ($field:ident) => {
        item!($field, Count::StatedBy(concat!("n_", stringify!($field))), Content::Anything, Ok)
    };
}

/// The items that hold text, in the order that they are written.
pub(crate) const TEXT_ITEMS: &[TextItem] = &[
    item!(image_exchange_version, Count::One, Content::Anything, Ok),
    item!(image_type, Count::One, Content::Words(ImageType::NAMES), |word| Ok(ImageType::from(&*word))),
    item!(position_names, Count::PerAxis, Content::Anything, Ok),
    item!(position_units, Count::PerAxis, Content::Words(Unit::NAMES), |word| Ok(Unit::from(&*word))),
    item!(specimen_names),
    item!(instrument_names),
    item!(experimenter_names),
    item!(original_filenames),
    item!(comment_strings),
    item!(processing_strings),
    item!(collection_systime, Count::One, Content::Time, |text| text.parse()),
];

impl TextItem {
    /// The name of the item that counts its strings.
    pub fn counter(&self) -> Option<&'static str> {
        match self.count {
            Count::StatedBy(name) => Some(name),
            _ => None,
        }
    }

    /// The first of `texts` that the format does not allow here, and what it does allow.
    pub fn stray<'t>(&self, texts: &'t [String], complex_index: Option<usize>) -> Option<(&'t str, String)> {
        let ignored = complex_index.filter(|_| self.count == Count::PerAxis);
        let mut texts =
            texts.iter().enumerate().filter(|&(at, _)| Some(at) != ignored).map(|(_, text)| &**text);
        match self.content {
            Content::Anything => None,
            Content::Words(words) => Some((
                texts.find(|text| !words.contains(text))?,
                alloc::format!("one of {}", words.join(", ")),
            )),
            Content::Time => Some((
                texts.find(|text| !super::Timestamp::is_strict(text))?,
                alloc::format!("a time like \"{}\"", super::time::EXAMPLE),
            )),
        }
    }
}

/// The names of the optional items, [`TEXTSTRING_BYTES`] first.
pub(crate) fn optional_names() -> impl Iterator<Item = &'static str> {
    let texts = TEXT_ITEMS.iter().flat_map(|item| [Some(item.name), item.counter()]).flatten();
    [TEXTSTRING_BYTES, COMPLEX_INDEX, POSITIONS].into_iter().chain(texts)
}

/// A field that holds a list, or at most one thing.
trait Field<T> {
    fn from_list(list: Vec<T>) -> Self;
}

impl<T> Field<T> for Vec<T> {
    fn from_list(list: Vec<T>) -> Self {
        list
    }
}

impl<T> Field<T> for Option<T> {
    fn from_list(list: Vec<T>) -> Self {
        list.into_iter().next()
    }
}
