//! The formats that an image can leave in.

use std::fmt;

use clap::ValueEnum;

use super::Arguments;
use crate::failure::{Failure, Outcome};
use crate::name::is_dash;

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Format {
    Pbm,
    Pgm,
    Ppm,
    Pnm,
    Pam,
    Png,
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
            _ if is_dash(output) || arguments.all && arguments.plain => Self::Pnm,
            _ if arguments.all => Self::Png,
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

    /// Whether it holds the rendered picture, and not the stored samples.
    pub fn is_picture(self) -> bool {
        self.has_plain_form() || self.has_alpha()
    }

    pub fn has_plain_form(self) -> bool {
        matches!(self, Self::Pbm | Self::Pgm | Self::Ppm | Self::Pnm)
    }

    pub fn has_alpha(self) -> bool {
        matches!(self, Self::Pam | Self::Png)
    }
}

/// Its extension.
impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.to_possible_value().map_or(Ok(()), |value| f.write_str(value.get_name()))
    }
}
