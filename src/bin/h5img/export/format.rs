//! The formats that an image can leave in.

use std::fmt;
use std::sync::LazyLock;

use clap::ValueEnum;
use clap::builder::PossibleValue;
use h5img::formats::OutputFormat;

use super::Arguments;
use crate::failure::{Failure, Outcome};
use crate::name::is_dash;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Picture(OutputFormat),
    Npy,
    Raw,
    Csv,
}

impl Format {
    pub fn choose(arguments: &Arguments) -> Outcome<Self> {
        let output = &arguments.output;
        let by_extension = output.extension().and_then(|ending| Self::from_str(ending.to_str()?, true).ok());
        let format = match (arguments.format, by_extension) {
            _ if arguments.all && is_dash(output) => {
                return Err(Failure::usage("--all writes into a folder"));
            }
            (Some(format), _) => format,
            _ if is_dash(output) || arguments.all && arguments.plain => Self::Picture(OutputFormat::PNM),
            _ if arguments.all => Self::Picture(OutputFormat::PNG),
            (None, Some(format)) => format,
            (None, None) => {
                let known: Vec<_> =
                    Self::value_variants().iter().map(|format| format!(".{format}")).collect();
                let (output, known) = (output.display(), known.join(" "));
                let message =
                    format!("{output} ends in none of {known}; give --format, or --all for a folder");
                return Err(Failure::usage(message));
            }
        };
        arguments.check_options(format).map(|()| format)
    }

    /// Whether it holds pictures, and not an array.
    pub fn is_picture(self) -> bool {
        matches!(self, Self::Picture(_))
    }

    /// Whether one file can hold pictures one after another.
    pub fn holds_several_pictures(self) -> bool {
        matches!(self, Self::Picture(format) if format.holds_several_pictures())
    }

    /// Whether it holds frames as they are stored, unless an option asks for their picture.
    pub fn holds_stored_samples(self) -> bool {
        matches!(self, Self::Picture(format) if format.holds_stored_samples())
    }

    pub fn has_plain_form(self) -> bool {
        matches!(self, Self::Picture(format) if format.plain().is_some())
    }

    pub fn has_alpha(self) -> bool {
        matches!(self, Self::Picture(format) if format.has_alpha())
    }

    /// The library's format, in its text form if `plain` asks for that.
    pub fn picture(self, plain: bool) -> h5img::Result<OutputFormat> {
        let format: OutputFormat = self.extension().parse()?;
        Ok(format.plain().filter(|_| plain).unwrap_or(format))
    }

    fn extension(self) -> &'static str {
        match self {
            Self::Picture(format) => format.extension(),
            Self::Npy => "npy",
            Self::Raw => "raw",
            Self::Csv => "csv",
        }
    }
}

impl ValueEnum for Format {
    fn value_variants<'a>() -> &'a [Self] {
        static ALL: LazyLock<Vec<Format>> = LazyLock::new(|| {
            let pictures = OutputFormat::all().iter().copied().map(Format::Picture);
            pictures.chain([Format::Npy, Format::Raw, Format::Csv]).collect()
        });
        &ALL
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        match self {
            Self::Picture(format) => Some(crate::values::output_format(*format)),
            _ => Some(PossibleValue::new(self.extension())),
        }
    }
}

/// Its extension.
impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.extension())
    }
}
