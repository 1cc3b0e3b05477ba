//! Why a shader or program was refused.

use std::fmt;

/// Whether the source is at fault, or this crate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ErrorKind {
    /// The source breaks a rule of the language.
    Invalid,
    /// The source may be valid, but uses a feature that is not executed or exceeds a limit.
    Unsupported,
}

/// The first problem found in a shader or program.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub struct Error {
    /// Whose fault it is.
    pub kind: ErrorKind,
    /// The line of the source text, counted from 1; 0 where no single line is at fault.
    pub line: u32,
    /// What is wrong.
    pub message: String,
}

pub(crate) type Result<T> = std::result::Result<T, Error>;

impl Error {
    pub(crate) fn invalid(line: u32, message: impl Into<String>) -> Self {
        Self { kind: ErrorKind::Invalid, line, message: message.into() }
    }

    pub(crate) fn unsupported(line: u32, message: impl Into<String>) -> Self {
        Self { kind: ErrorKind::Unsupported, line, message: message.into() }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.line > 0 {
            write!(f, "line {}: ", self.line)?;
        }
        f.write_str(&self.message)
    }
}
