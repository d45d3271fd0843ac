//! [`Metadata`] as one map, keyed by the format's own names.

use alloc::string::String;
use alloc::vec::Vec;
use core::fmt;

use h5img_format::{Number, Sample};
use serde::de::{self, Deserialize, Deserializer, Error as _, MapAccess, SeqAccess, Visitor};
use serde::ser::{Serialize, SerializeStruct, Serializer};

use super::Metadata;
use super::items::{
    self, COMPLEX_INDEX, Count, DIMENSIONS, N_DIMENSIONS, POSITIONS, TEXT_ITEMS, TEXTSTRING_BYTES,
};

/// The positions that may be made from a start and a step, in all.
const MOST_STEPS: u64 = 1 << 24;

impl Serialize for Metadata {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let lists = TEXT_ITEMS.iter().map(|item| (item, (item.get)(self)));
        let lists: Vec<_> = lists.filter(|(_, texts)| !texts.is_empty()).collect();
        let (has_sizes, has_positions) = (!self.dimensions.is_empty(), !self.positions.is_empty());
        let others = [has_sizes, has_sizes, has_positions, self.complex_index.is_some()];
        let count = lists.len() + others.into_iter().filter(|&has| has).count();
        let mut map = serializer.serialize_struct("Metadata", count)?;
        if has_sizes {
            map.serialize_field(N_DIMENSIONS, &self.dimensions.len())?;
            map.serialize_field(DIMENSIONS, &self.dimensions)?;
        }
        if let Some(index) = self.complex_index {
            map.serialize_field(COMPLEX_INDEX, &index)?;
        }
        for (item, texts) in &lists {
            match (item.count, texts.as_slice()) {
                (Count::One, [text]) => map.serialize_field(item.name, text)?,
                _ => map.serialize_field(item.name, texts)?,
            }
        }
        if has_positions {
            let positions: Vec<_> = self.positions.iter().copied().map(Position).collect();
            map.serialize_field(POSITIONS, &positions)?;
        }
        map.end()
    }
}

impl<'de> Deserialize<'de> for Metadata {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Draft::default())
    }
}

/// The metadata so far, and what must agree with it at the end.
#[derive(Default)]
struct Draft {
    metadata: Metadata,
    counts: Vec<(&'static str, u64)>,
    /// The sizes that `positions` implies, where it has an entry for each axis.
    axis_sizes: Vec<u64>,
}

impl Draft {
    fn read<'de, A: MapAccess<'de>>(&mut self, key: &'static str, map: &mut A) -> Result<(), A::Error> {
        let metadata = &mut self.metadata;
        if let Some(item) = TEXT_ITEMS.iter().find(|item| item.name == key) {
            let Texts(texts) = map.next_value()?;
            if item.count == Count::One && texts.len() > 1 {
                return Err(A::Error::custom(format_args!("it takes one string, not {}", texts.len())));
            }
            return (item.set)(metadata, texts).map_err(|error| A::Error::custom(error.message()));
        }
        match key {
            N_DIMENSIONS => metadata.stated_rank = whole(map)?,
            DIMENSIONS => {
                let sizes = map.next_value::<Option<Vec<_>>>()?.unwrap_or_default();
                metadata.dimensions = sizes.into_iter().map(|Whole(size)| size).collect();
            }
            // As in a file, a negative index means real data.
            COMPLEX_INDEX => {
                let index = whole::<i32, _>(map)?;
                metadata.complex_index = index.and_then(|index| index.try_into().ok());
            }
            POSITIONS => {
                let entries = map.next_value::<Option<_>>()?.unwrap_or_default();
                self.positions(entries).map_err(A::Error::custom)?;
            }
            _ => self.counts.extend(whole(map)?.map(|count| (key, count))),
        }
        Ok(())
    }

    fn positions(&mut self, entries: Vec<Entry>) -> Result<(), String> {
        let (positions, total) = (&mut self.metadata.positions, entries.len());
        for entry in entries {
            let before = positions.len();
            match entry {
                Entry::Point(position) => {
                    positions.push(position);
                    continue;
                }
                Entry::List(list) => positions.extend(list),
                Entry::Steps { count, .. } if count.saturating_add(before as u64) > MOST_STEPS => {
                    return Err(alloc::format!("steps can make {MOST_STEPS} positions at most"));
                }
                Entry::Steps { start, step, count } => positions.extend(steps(start, step, count)),
            }
            self.axis_sizes.push((positions.len() - before) as u64);
        }
        let is_mixed = (1..total).contains(&self.axis_sizes.len());
        if is_mixed { Err("give numbers only, or one entry for each axis".into()) } else { Ok(()) }
    }

    fn finish(self) -> Result<Metadata, String> {
        let Self { mut metadata, counts, axis_sizes } = self;
        for item in TEXT_ITEMS {
            let (name, count) = (item.name, (item.get)(&metadata).len() as u64);
            if let Some((key, stated)) =
                counts.iter().find(|&&(key, n)| item.counter() == Some(key) && n != count)
            {
                return Err(alloc::format!("{key} is {stated}, but {name} has {count}"));
            }
        }
        if metadata.dimensions.is_empty() {
            metadata.dimensions = axis_sizes;
        } else if !axis_sizes.is_empty() && axis_sizes != metadata.dimensions {
            let sizes = metadata.dimensions;
            return Err(alloc::format!(
                "{POSITIONS} has axes of {axis_sizes:?}, but {DIMENSIONS} is {sizes:?}"
            ));
        }
        if !metadata.dimensions.is_empty() {
            metadata.check_stated_rank().map_err(|error| String::from(error.message()))?;
            metadata.stated_rank = None;
        }
        Ok(metadata)
    }
}

impl<'de> Visitor<'de> for Draft {
    type Value = Metadata;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object whose keys are items of the exchange format")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<Metadata, A::Error> {
        let keys = || [N_DIMENSIONS, DIMENSIONS].into_iter().chain(items::optional_names());
        let mut seen = Vec::new();
        while let Some(key) = map.next_key::<String>()? {
            let Some(key) = keys().find(|&known| known == key) else {
                let is_derived = |key: &str| key.starts_with("n_") || key == TEXTSTRING_BYTES;
                let known = keys().filter(|key| !is_derived(key)).collect::<Vec<_>>().join(", ");
                return Err(A::Error::custom(format_args!("the key \"{key}\" is none of {known}")));
            };
            if seen.contains(&key) {
                return Err(A::Error::custom(format_args!("{key} is given twice")));
            }
            seen.push(key);
            self.read(key, &mut map).map_err(|error| A::Error::custom(format_args!("{key}: {error}")))?;
        }
        self.finish().map_err(A::Error::custom)
    }
}

/// Short decimals are added as decimals, so that three steps of 0.1 make 0.3.
fn steps(start: f64, step: f64, count: u64) -> impl Iterator<Item = f64> {
    let whole =
        |value: f64, scale: f64| Some(libm::round(value * scale)).filter(|whole| whole / scale == value);
    let mut scales = (0..16).map(|places| 10_u64.pow(places) as f64);
    let scaled = scales.find_map(|scale| Some((whole(start, scale)?, whole(step, scale)?, scale)));
    let (start, step, scale) = scaled.unwrap_or((start, step, 1.0));
    (0..count).map(move |n| (start + step * n as f64) / scale)
}

/// The next value, which is a whole number or null.
fn whole<'de, T: Sample, A: MapAccess<'de>>(map: &mut A) -> Result<Option<T>, A::Error> {
    Ok(map.next_value::<Option<_>>()?.map(|Whole(number)| number))
}

/// The next value, which is that of `key`.
fn finite<'de, A: MapAccess<'de>>(map: &mut A, key: &str) -> Result<f64, A::Error> {
    let Position(number) = map.next_value()?;
    if number.is_finite() {
        Ok(number)
    } else {
        Err(A::Error::custom(format_args!("{key} is not a finite number")))
    }
}

/// An integer, which may be written as `4.0`: a quotient in Python is always a float.
struct Whole<T>(T);

impl<'de, T: Sample> Deserialize<'de> for Whole<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let number = deserializer.deserialize_any(NumberVisitor)?;
        let unfit = || D::Error::custom(format_args!("{number} is not a whole number that can stand here"));
        T::from_number(number).map(Self).ok_or_else(unfit)
    }
}

struct NumberVisitor;

impl Visitor<'_> for NumberVisitor {
    type Value = Number;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a number")
    }

    fn visit_unit<E: de::Error>(self) -> Result<Number, E> {
        Ok(f64::NAN.into())
    }

    fn visit_f64<E: de::Error>(self, number: f64) -> Result<Number, E> {
        Ok(number.into())
    }

    fn visit_i64<E: de::Error>(self, number: i64) -> Result<Number, E> {
        Ok(number.into())
    }

    fn visit_u64<E: de::Error>(self, number: u64) -> Result<Number, E> {
        Ok(number.into())
    }

    /// The numbers that JSON lacks are text.
    fn visit_str<E: de::Error>(self, text: &str) -> Result<Number, E> {
        let lacked =
            text.parse().ok().filter(|number: &f64| !number.is_finite() && !text.contains(char::is_numeric));
        lacked.map(Into::into).ok_or_else(|| E::invalid_type(de::Unexpected::Str(text), &self))
    }
}

/// One of the `positions`.
struct Position(f64);

/// JSON would have null for an infinity, which reads back as NaN.
impl Serialize for Position {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if self.0.is_infinite() && serializer.is_human_readable() {
            serializer.collect_str(&self.0)
        } else {
            serializer.serialize_f64(self.0)
        }
    }
}

impl<'de> Deserialize<'de> for Position {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(NumberVisitor).map(|number| Self(number.to_f64()))
    }
}

/// A list of strings, one string, or null.
struct Texts(Vec<String>);

impl<'de> Deserialize<'de> for Texts {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(Self(Vec::new()))
    }
}

impl<'de> Visitor<'de> for Texts {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a string or a list of strings")
    }

    fn visit_unit<E: de::Error>(self) -> Result<Self, E> {
        Ok(self)
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Self, E> {
        Ok(Self(alloc::vec![text.into()]))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, list: A) -> Result<Self, A::Error> {
        Vec::deserialize(de::value::SeqAccessDeserializer::new(list)).map(Self)
    }
}

/// An entry of `positions`: one position, or all of one axis. JSON has null for NaN.
enum Entry {
    Point(f64),
    List(Vec<f64>),
    Steps { start: f64, step: f64, count: u64 },
}

struct EntryVisitor;

impl<'de> Deserialize<'de> for Entry {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(EntryVisitor)
    }
}

impl<'de> Visitor<'de> for EntryVisitor {
    type Value = Entry;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a number, a list of numbers, or an object with start, step and count")
    }

    fn visit_unit<E: de::Error>(self) -> Result<Entry, E> {
        Ok(Entry::Point(f64::NAN))
    }

    fn visit_f64<E: de::Error>(self, position: f64) -> Result<Entry, E> {
        Ok(Entry::Point(position))
    }

    fn visit_i64<E: de::Error>(self, position: i64) -> Result<Entry, E> {
        Ok(Entry::Point(position as f64))
    }

    fn visit_u64<E: de::Error>(self, position: u64) -> Result<Entry, E> {
        Ok(Entry::Point(position as f64))
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Entry, E> {
        NumberVisitor.visit_str(text).map(|position| Entry::Point(position.to_f64()))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, list: A) -> Result<Entry, A::Error> {
        let list = Vec::deserialize(de::value::SeqAccessDeserializer::new(list))?;
        Ok(Entry::List(list.into_iter().map(|Position(position)| position).collect()))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Entry, A::Error> {
        let (mut start, mut step, mut count) = (None, None, None);
        while let Some(key) = map.next_key::<String>()? {
            let is_repeated =
                [("start", start.is_some()), ("step", step.is_some()), ("count", count.is_some())];
            if is_repeated.contains(&(key.as_str(), true)) {
                return Err(A::Error::custom(format_args!("{key} is given twice")));
            }
            match key.as_str() {
                "start" => start = Some(finite(&mut map, &key)?),
                "step" => step = Some(finite(&mut map, &key)?),
                "count" => count = whole(&mut map)?,
                _ => return Err(A::Error::unknown_field(&key, &["start", "step", "count"])),
            }
        }
        Ok(Entry::Steps {
            start: start.ok_or_else(|| A::Error::missing_field("start"))?,
            step: step.ok_or_else(|| A::Error::missing_field("step"))?,
            count: count.ok_or_else(|| A::Error::missing_field("count"))?,
        })
    }
}
