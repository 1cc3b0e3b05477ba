//! Why a file could not be read or written.

use std::path::{Path, PathBuf};
use std::{fmt, io};

/// The result of reading or writing a capture.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a file could not be read or written. Messages may quote the file: [`escape`](crate::escape) them for a terminal.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("{0}")]
    Io(#[from] io::Error),
    #[error("cannot {action} {}: {reason}", path.display())]
    File { action: &'static str, path: PathBuf, reason: Box<Error> },
    #[error("it is not a capture: expected a .fbcap, a .ron or an apitrace .trace file")]
    NotACapture,
    #[error("it is not a regular file")]
    NotAFile,
    #[error("the trace holds no OpenGL calls")]
    NoGlCalls,
    #[error("the file is empty")]
    Empty,
    #[error("it has format version {found} and this fbscope reads up to {supported}: upgrade fbscope")]
    NewerVersion { found: u64, supported: u64 },
    #[error("the capture is damaged: {0}")]
    Damaged(String),
    #[error("{what} is {found}, beyond the limit of {limit}")]
    TooLarge { what: &'static str, found: u64, limit: usize },
    #[error("{0}")]
    Syntax(SyntaxError),
    #[error("there is no call {wanted}: the capture has {calls} calls")]
    NoSuchCall { wanted: u64, calls: u64 },
    #[error("a capture's name must end in .fbcap or .ron")]
    UnknownExtension,
}

impl Error {
    pub(crate) fn damaged(how: impl Into<String>) -> Self {
        Self::Damaged(how.into())
    }

    /// Names the file, unless the error does already.
    pub(crate) fn in_file(self, action: &'static str, path: &Path) -> Self {
        match self {
            Self::Syntax(_) | Self::File { .. } => self,
            _ => Self::File { action, path: path.to_owned(), reason: Box::new(self) },
        }
    }
}

/// A mistake in RON text. Lines and columns count from 1.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SyntaxError {
    /// The file's name; empty for a single call.
    pub file: String,
    pub line: u32,
    pub column: u32,
    /// What is wrong, with a suggestion where there is one.
    pub message: String,
}

impl fmt::Display for SyntaxError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { file, line, column, message } = self;
        let separator = if file.is_empty() { "" } else { ":" };
        write!(f, "{file}{separator}{line}:{column}: {message}")
    }
}
