//! Every attribute of images and palettes: its name, its form, and where it must or must not appear.

use Presence::{Forbidden as X, Optional as O, Required as R, Tolerated as T};
use h5img_format::{Number, Result, SampleType, Value, ensure};

use super::{Class, ColorModel, Interlace, Keyword, Origin, PaletteType, Subclass};

/// The version of the specification, which both version attributes hold.
pub(crate) const VERSION: &str = "1.2";

pub(crate) struct Attribute {
    pub name: &'static str,
    /// Another name that the specification's text gives it.
    pub alias: Option<&'static str>,
    pub form: Form,
    /// For an image: gray, bitmap, truecolor, indexed. For a palette: standard, range index.
    presence: &'static [Presence],
}

#[derive(Clone, Copy)]
pub(crate) enum Form {
    /// A scalar fixed-length string, which is one of these.
    Word(&'static [&'static str]),
    /// A scalar `u8`, 0 or 1.
    Flag,
    /// A scalar `u32`.
    Count,
    /// A scalar `f32`.
    Real,
    /// A scalar of the dataset's type.
    Sample,
    /// Two samples of the dataset's type, the least first.
    Range,
    /// One object reference.
    Reference,
    /// A one-dimensional array of object references.
    References,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Presence {
    Required,
    Optional,
    /// Never written, but only worth a warning: the specification disagrees with itself, or once allowed it.
    Tolerated,
    Forbidden,
}

impl Attribute {
    /// Whether an image of this subclass has it. With no subclass, only what all require is required.
    pub fn in_image(&self, subclass: Option<Subclass>) -> Presence {
        match subclass {
            Some(subclass) => self.column(subclass as usize),
            None if self.presence.iter().all(|&presence| presence == R) => R,
            None => O,
        }
    }

    pub fn in_palette(&self, kind: PaletteType) -> Presence {
        self.column(kind as usize)
    }

    fn column(&self, index: usize) -> Presence {
        self.presence.get(index).copied().unwrap_or(X)
    }
}

macro_rules! table {
    ($table:ident: $($(#[$doc:meta])* $name:ident $(or $alias:literal)?, $form:expr, $presence:expr;)*) => {
        $($(#[$doc])* pub(crate) static $name: Attribute = Attribute {
            name: stringify!($name),
            alias: [$(Some($alias),)? None][0],
            form: $form,
            presence: &$presence,
        };)*
        pub(crate) static $table: &[&Attribute] = &[&CLASS, $(&$name),*];
    };
}

pub(crate) static CLASS: Attribute =
    Attribute { name: "CLASS", alias: None, form: Form::Word(Class::NAMES), presence: &[R; 4] };

table! { IMAGE_ATTRIBUTES:
    //                                                     gray, bitmap, truecolor, indexed
    IMAGE_VERSION,         Form::Word(&[VERSION]),         [R, R, R, R];
    IMAGE_SUBCLASS,        Form::Word(Subclass::NAMES),    [R, R, R, R];
    INTERLACE_MODE,        Form::Word(Interlace::NAMES),   [X, X, R, T];
    IMAGE_WHITE_IS_ZERO,   Form::Flag,                     [R, R, X, X];
    IMAGE_MINMAXRANGE,     Form::Range,                    [O, O, X, O];
    IMAGE_BACKGROUNDINDEX, Form::Count,                    [O, O, X, O];
    IMAGE_TRANSPARENCY,    Form::Count,                    [O, O, X, O];
    IMAGE_ASPECTRATIO,     Form::Count,                    [O, O, O, O];
    IMAGE_COLORMODEL,      Form::Word(ColorModel::NAMES),  [X, X, O, O];
    IMAGE_GAMMACORRECTION, Form::Real,                     [X, X, O, O];
    PALETTE,               Form::References,               [O, O, O, O];
    DISPLAY_ORIGIN,        Form::Word(Origin::NAMES),      [O, O, O, O];
    /// Ours: the sample that means full intensity, since a truecolor image may not have a range.
    PNM_MAXVAL,            Form::Count,                    [O, O, O, O];
}

table! { PALETTE_ATTRIBUTES:
    //                                                               standard, range index
    PAL_VERSION,                     Form::Word(&[VERSION]),         [R, R];
    PAL_COLORMODEL,                  Form::Word(ColorModel::NAMES),  [R, R];
    PAL_TYPE,                        Form::Word(PaletteType::NAMES), [R, R];
    PAL_MINMAXNUMERIC,               Form::Range,                    [O, O];
    PAL_RANGEINDEX or "RANGE_INDEX", Form::Reference,                [X, R];
    /// The 1999 draft has the range as two attributes.
    PAL_MINNUMERIC,                  Form::Sample,                   [T, T];
    PAL_MAXNUMERIC,                  Form::Sample,                   [T, T];
}

pub(crate) fn check_range(min: Number, max: Number) -> Result<()> {
    let is_sound = min <= max && min.to_f64().is_finite() && max.to_f64().is_finite();
    ensure!(is_sound, InvalidRequest, "a range is two finite numbers, the least first");
    Ok(())
}

/// The value of an attribute of the form [`Form::Range`].
pub(crate) fn range_value(sample: SampleType, min: Number, max: Number) -> Result<Value> {
    check_range(min, max)?;
    Value::from_numbers(sample, [min, max])
}
