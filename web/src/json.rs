//! Writes JSON, in less code than `serde_json` would add to the module.

use alloc::string::String;
use core::fmt::Write;

use h5img::Number;
use h5img::format::{ObjectId, ObjectPath};

/// A value that can be written as JSON.
pub trait ToJson {
    fn write(&self, out: &mut String);
}

/// The text of a JSON value.
pub struct Json(String);

/// An object of these keys and values.
macro_rules! object {
    ($($key:literal: $value:expr),* $(,)?) => {{
        let mut object = $crate::json::Json::object();
        object.add(&[$(($key, &$value)),*]);
        object
    }};
}
pub(crate) use object;

impl Json {
    pub fn of(value: &dyn ToJson) -> Self {
        let mut text = String::new();
        value.write(&mut text);
        Self(text)
    }

    pub fn object() -> Self {
        Self("{}".into())
    }

    pub fn list() -> Self {
        Self("[]".into())
    }

    pub fn array<T>(items: impl IntoIterator<Item = T>, convert: impl Fn(T) -> Self) -> Self {
        let mut array = Self::list();
        for item in items {
            array.push(&convert(item));
        }
        array
    }

    /// Adds members to an object. A key that it has already takes the new value.
    pub fn add(&mut self, members: &[(&str, &dyn ToJson)]) {
        for (key, value) in members {
            self.push(&Self(Self::of(key).0 + ":" + &Self::of(*value).0));
        }
    }

    /// Puts `item` before the closing bracket.
    pub fn push(&mut self, item: &Self) {
        let end = self.0.pop();
        if self.0.len() > 1 {
            self.0.push(',');
        }
        item.write(&mut self.0);
        self.0.push(end.unwrap_or_default());
    }
}

impl From<Json> for String {
    fn from(json: Json) -> Self {
        json.0
    }
}

impl ToJson for Json {
    fn write(&self, out: &mut String) {
        out.push_str(&self.0);
    }
}

impl ToJson for str {
    fn write(&self, out: &mut String) {
        out.push('"');
        for character in self.chars() {
            match character {
                '"' | '\\' | ..' ' => _ = write!(out, "\\u{:04x}", u32::from(character)),
                _ => out.push(character),
            }
        }
        out.push('"');
    }
}

impl ToJson for String {
    fn write(&self, out: &mut String) {
        self.as_str().write(out);
    }
}

impl ToJson for ObjectPath {
    fn write(&self, out: &mut String) {
        self.to_text().write(out);
    }
}

impl ToJson for bool {
    fn write(&self, out: &mut String) {
        out.push_str(if *self { "true" } else { "false" });
    }
}

impl ToJson for ObjectId {
    fn write(&self, out: &mut String) {
        _ = write!(out, "\"{self}\"");
    }
}

/// JSON has no NaN or infinity, so those are text.
impl ToJson for Number {
    fn write(&self, out: &mut String) {
        match self.to_f64().is_finite() {
            true => _ = write!(out, "{self}"),
            false => _ = write!(out, "\"{self}\""),
        }
    }
}

macro_rules! numbers {
    ($($type:ty),*) => {$(
        impl ToJson for $type {
            fn write(&self, out: &mut String) {
                Number::from(*self).write(out);
            }
        }
    )*};
}

numbers!(u32, u64, f64);

impl<T: ToJson + ?Sized> ToJson for &T {
    fn write(&self, out: &mut String) {
        (**self).write(out);
    }
}

impl<T: ToJson> ToJson for Option<T> {
    fn write(&self, out: &mut String) {
        match self {
            Some(value) => value.write(out),
            None => out.push_str("null"),
        }
    }
}

impl<T: ToJson> ToJson for [T] {
    fn write(&self, out: &mut String) {
        Json::array(self, |item| Json::of(item)).write(out);
    }
}

impl ToJson for (Number, Number) {
    fn write(&self, out: &mut String) {
        [self.0, self.1].write(out);
    }
}
