//! The part of a [`ParsedGroup`] that reads text, in each of the forms that files store it in.

use alloc::string::String;
use alloc::vec::Vec;

use h5img_format::{ElementType, Result, SampleType, Value, decode_text};

use super::item_data::ItemData;
use super::items::{self, Count, TEXT_ITEMS, TEXTSTRING_BYTES, TextItem};
use super::parse::{FaultLevel, ParsedGroup};
use crate::text::phrases::quote;

/// What a string costs beyond its bytes, in a list that may have doubled.
const STRING_OVERHEAD: u64 = 2 * size_of::<String>() as u64;

impl ParsedGroup<'_> {
    pub(super) fn texts(&mut self) -> Result<()> {
        let order = self.creation_order()?;
        let stated = self.integer(TEXTSTRING_BYTES)?;
        let mut size = stated.and_then(|size| usize::try_from(size).ok()).filter(|&size| size > 0);
        if let (Some(stated), None) = (stated, size) {
            self.note(FaultLevel::Malformed, "item-value", TEXTSTRING_BYTES, stated, "a size above 0");
        }
        if let Some(first) = order.first().filter(|&&first| first != TEXTSTRING_BYTES)
            && order.contains(&TEXTSTRING_BYTES)
        {
            let (found, required) = (format_args!("{first} before it"), "first among the optional items");
            self.note(FaultLevel::Tolerated, "item-order", TEXTSTRING_BYTES, found, required);
        }
        let mut present = Vec::new();
        for item in TEXT_ITEMS {
            present.push((item, self.find(FaultLevel::Malformed, item.name)?));
        }
        // The oldest come first, and the rest in the table's order.
        let names = || order.iter().copied().chain(TEXT_ITEMS.iter().map(|item| item.name));
        let place = |item: &TextItem| names().position(|name| name == item.name);
        present.sort_unstable_by_key(|item| place(item.0));
        size = size.or_else(|| {
            present.iter().find_map(|(_, stored)| match stored.as_ref()?.element_type() {
                ElementType::FixedString(size) => Some(size),
                _ => None,
            })
        });
        present.into_iter().try_for_each(|(item, stored)| self.text_item(item, stored, size))
    }

    /// The optional items from the oldest on, if the group tracks that.
    fn creation_order(&mut self) -> Result<Vec<&'static str>> {
        let links =
            self.attempt(FaultLevel::Tolerated, TEXTSTRING_BYTES, self.group.links())?.unwrap_or_default();
        let age = |name: &str| links.iter().find(|link| link.name() == name.as_bytes())?.creation_order();
        let mut order: Vec<_> = items::optional_names().filter_map(|name| Some((age(name)?, name))).collect();
        order.sort_unstable();
        Ok(order.into_iter().map(|(_, name)| name).collect())
    }

    fn text_item(
        &mut self,
        item: &TextItem,
        stored: Option<ItemData<'_>>,
        size: Option<usize>,
    ) -> Result<()> {
        let (name, rank) = (item.name, self.metadata.dimensions.len());
        let expected = match item.count {
            Count::One => Some(1),
            Count::PerAxis => (rank > 0).then_some(rank as i128),
            Count::StatedBy(counter) => self.integer(counter)?,
        };
        let texts = match &stored {
            Some(stored) => {
                let texts =
                    self.strings(name, stored, size, expected.and_then(|count| count.try_into().ok()));
                let Some(texts) = self.attempt(FaultLevel::Malformed, name, texts)?.flatten() else {
                    return Ok(());
                };
                texts
            }
            None if item.counter().is_some() => Vec::new(),
            None => return Ok(()),
        };
        let count = texts.len();
        match (item.counter(), expected) {
            (Some(counter), Some(stated)) if stated != count as i128 => {
                self.note(
                    FaultLevel::Malformed,
                    "item-count",
                    counter,
                    stated,
                    format_args!("{count}, as in {name}"),
                );
            }
            (Some(counter), None) if count > 1 => {
                let required = format_args!("{count}, as in {name}");
                self.note(FaultLevel::Tolerated, "item-missing", counter, "no count", required);
            }
            (None, Some(needed)) if needed != count as i128 => {
                self.note(FaultLevel::Malformed, "item-count", name, format_args!("{count} strings"), needed);
                return Ok(());
            }
            _ => {}
        }
        let stray =
            item.stray(&texts, self.metadata.complex_index).map(|(text, allowed)| (quote(text), allowed));
        let is_kept = (item.set)(&mut self.metadata, texts).is_ok();
        if let Some((found, allowed)) = stray {
            let level = if is_kept { FaultLevel::Tolerated } else { FaultLevel::Malformed };
            self.note(level, "item-value", name, found, allowed);
        }
        Ok(())
    }

    /// The strings of an item that should have `expected` of them, each of `size` bytes.
    fn strings(
        &mut self,
        name: &'static str,
        stored: &ItemData<'_>,
        size: Option<usize>,
        expected: Option<usize>,
    ) -> Result<Option<Vec<String>>> {
        const REQUIRED: &str = "fixed-length strings";
        let own_size = match stored.element_type() {
            // h5py stores an empty list as floats.
            _ if stored.element_count() == 0 => return Ok(Some(Vec::new())),
            ElementType::FixedString(size) => Some(size),
            ElementType::Number(SampleType::U8 | SampleType::I8) if !stored.shape().is_empty() => None,
            ElementType::VariableString => {
                self.note(FaultLevel::Tolerated, "item-type", name, stored.describe(), REQUIRED);
                return self.keep(stored.value()?.texts()).map(Some);
            }
            _ => {
                self.note(FaultLevel::Malformed, "item-type", name, stored.describe(), REQUIRED);
                return Ok(None);
            }
        };
        let value = stored.value()?;
        let bytes = value.as_bytes();
        let (piece, count) = cut(&value, own_size, size, expected);
        if own_size != Some(piece) {
            self.note(FaultLevel::Doubtful, "item-type", name, stored.describe(), "an array of strings");
        }
        if let Some(size) = size.filter(|&size| size != piece) {
            let required = format_args!("{size} bytes, the size of every string in the group");
            self.note(
                FaultLevel::Tolerated,
                "string-size",
                name,
                format_args!("strings of {piece} bytes"),
                required,
            );
        }
        let strings = bytes.chunks(piece).take(count);
        if let Some(string) = strings.clone().find(|string| !is_padded(string)) {
            let required = "a NUL after the text, and only NULs after that";
            // In a run of bytes, text after a NUL may be strings whose size is not known.
            let is_lost =
                own_size.is_none() && string.split(|&byte| byte == 0).skip(1).any(|rest| !rest.is_empty());
            let level = if is_lost { FaultLevel::Malformed } else { FaultLevel::Tolerated };
            self.note(level, "string-padding", name, quote(&decode_text(string)), required);
        }
        self.keep(strings.map(decode_text)).map(Some)
    }

    fn keep(&mut self, texts: impl Iterator<Item = impl Into<String>>) -> Result<Vec<String>> {
        let pay = |text: String| self.lease.grow(text.len() as u64 + STRING_OVERHEAD, "text").map(|()| text);
        texts.map(Into::into).map(pay).collect()
    }
}

/// The size and the number of the strings in `value`, whose type has strings of `own_size`, or bytes.
fn cut(
    value: &Value,
    own_size: Option<usize>,
    size: Option<usize>,
    expected: Option<usize>,
) -> (usize, usize) {
    let bytes = value.as_bytes();
    let piece = match (own_size, value.shape()) {
        (Some(size), _) if size < bytes.len() => size,
        (None, &[count, size]) if count > 1 && size > 1 => size as usize,
        // One long run. A size that would cut through text is not the one that it was packed with.
        _ => {
            let even = expected.filter(|&count| count > 1 && bytes.len().is_multiple_of(count));
            let fits = |&size: &usize| {
                let has_room = expected.is_none_or(|count| count <= bytes.len().div_ceil(size));
                has_room && bytes.chunks(size).rev().skip(1).all(is_padded)
            };
            let mut sizes = size.into_iter().chain(even.map(|count| bytes.len() / count));
            sizes.find(fits).unwrap_or(usize::MAX).min(bytes.len())
        }
    };
    // Blank strings past the count are room that was never used.
    let all = bytes.chunks(piece);
    let used = all.clone().rposition(|string| string.first() != Some(&0)).map_or(0, |last| last + 1);
    let wanted = expected.unwrap_or(if own_size == Some(piece) { all.len() } else { 1 });
    (piece, used.max(wanted).min(all.len()))
}

/// Whether `string` has a NUL, and only NULs after it.
fn is_padded(string: &[u8]) -> bool {
    string.last() == Some(&0) && string.iter().skip_while(|&&byte| byte != 0).all(|&byte| byte == 0)
}
