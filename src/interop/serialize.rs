//! What is read from a file, for `serde`: under the keys and in the spellings of the command's JSON.

use h5img_format::Number;
use serde::ser::{Serialize, SerializeStruct, Serializer};

use crate::{ColorModel, Finding, Interlace, Origin, Properties, Report, Role, Severity, Subclass};

macro_rules! by_name {
    ($($type:ty),*) => {$(
        /// As its [`name`](Self::name).
        impl Serialize for $type {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.serialize_str(self.name())
            }
        }
    )*};
}

by_name!(ColorModel, Interlace, Origin, Role, Severity, Subclass);

macro_rules! by_fields {
    ($type:ident, $it:ident => $($key:ident: $value:expr,)*) => {
        impl Serialize for $type {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                let ($it, count) = (self, [$(stringify!($key)),*].len());
                let mut fields = serializer.serialize_struct(stringify!($type), count)?;
                $(fields.serialize_field(stringify!($key), &$value)?;)*
                fields.end()
            }
        }
    };
}

by_fields! { Properties, it =>
    version: it.version,
    subclass: it.subclass,
    interlace: it.interlace,
    white_is_zero: it.white_is_zero,
    range: it.range.map(|(min, max)| [Plain(min), Plain(max)]),
    maxval: it.maxval,
    background: it.background,
    transparent: it.transparent,
    aspect_ratio: it.aspect_ratio,
    color_model: it.color_model,
    gamma: it.gamma,
    origin: it.origin,
}

by_fields! { Report, it =>
    conforms: it.conforms(),
    objects_checked: it.objects_checked(),
    findings: it.findings(),
}

by_fields! { Finding, it =>
    severity: it.severity(),
    rule: it.rule(),
    object: it.object().to_text(),
    attribute: it.attribute(),
    found: it.found(),
    required: it.required(),
}

/// A number in 64 bits, which every format has and every sample fits.
struct Plain(Number);

impl Serialize for Plain {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.0 {
            Number::Int(int) if let Ok(int) = i64::try_from(int) => serializer.serialize_i64(int),
            Number::Int(int) if let Ok(int) = u64::try_from(int) => serializer.serialize_u64(int),
            other => serializer.serialize_f64(other.to_f64()),
        }
    }
}
