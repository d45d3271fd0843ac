//! The ways that a command fails, and the message and exit status of each.

use std::io;
use std::process::ExitCode;

use h5img::{Error, ErrorKind, Reason};

use crate::console;

pub const FOLLOW_ADVICE: &str = "--follow-links opens the files in or below the input's folder";

pub type Outcome<T = ()> = Result<T, Failure>;

pub enum Failure {
    /// The arguments make no sense together.
    Usage(String),
    /// An input or an output is at fault.
    Error(Error),
    /// The same, with lines that say what to try next. They are already escaped.
    Advised(Error, Vec<String>),
    /// The faults have been printed.
    Reported,
}

impl Failure {
    pub fn usage(message: impl Into<String>) -> Self {
        Self::Usage(message.into())
    }

    pub fn advised(error: Error, advice: impl Into<String>) -> Self {
        Self::Advised(error, vec![advice.into()])
    }

    /// Names the file, unless the error already names one.
    pub fn in_file(self, name: impl std::fmt::Display) -> Self {
        match self {
            Self::Error(error) => Self::Error(error.in_file(name)),
            Self::Advised(error, advice) => Self::Advised(error.in_file(name), advice),
            other => other,
        }
    }

    pub fn is_closed_pipe(&self) -> bool {
        let Self::Error(error) = self else { return false };
        error.io_error().is_some_and(|io| io.kind() == io::ErrorKind::BrokenPipe)
    }

    /// Prints it to standard error.
    pub fn report(&self) -> ExitCode {
        match self {
            _ if self.is_closed_pipe() => return ExitCode::SUCCESS,
            Self::Usage(message) => {
                console::say(format_args!("error: {}", h5img::format::Escaped::new(message)));
                return ExitCode::from(2);
            }
            // That message ends in names to paste into a shell, so the advice has a line of its own.
            Self::Error(error) if error.reason() == Some(Reason::OtherFile) => {
                console::say(format_args!("error: {error}\n{FOLLOW_ADVICE}"))
            }
            Self::Error(error) => console::say(format_args!("error: {error}{}", limit_advice(error))),
            Self::Advised(error, advice) => {
                console::say(format_args!("error: {error}; {}", advice.join("\n")))
            }
            Self::Reported => {}
        }
        ExitCode::FAILURE
    }
}

/// What ends the message of an error that is about a limit or another file: the flag that lifts the bar.
pub fn limit_advice(error: &Error) -> String {
    let flag = match error.reason() {
        Some(Reason::MemoryLimit) => "--max-memory",
        Some(Reason::PixelLimit) => "--max-pixels",
        Some(Reason::WorkLimit) => "--max-work",
        Some(Reason::ExternalLink | Reason::OtherFile) => return format!("; {FOLLOW_ADVICE}"),
        _ => return String::new(),
    };
    format!("; {flag} raises the limit")
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Error(error)
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Self::Error(error.into())
    }
}

/// An error for a request that cannot be met.
pub fn refusal(message: impl Into<String>) -> Error {
    Error::new(ErrorKind::InvalidRequest, message)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_flag_that_is_advised_follows_the_reason_and_not_the_words() {
        let error = || Error::new(ErrorKind::Limit, "/memory limit is too deep");
        assert_eq!(limit_advice(&error()), "");
        assert_eq!(limit_advice(&error().because(Reason::WorkLimit)), "; --max-work raises the limit");
    }
}
