//! Why a program could not be recorded.

use std::io;
use std::path::PathBuf;

/// Why a program could not be started under the recorder.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("cannot run {program}: there is no such program{hint}")]
    NoSuchProgram { program: String, hint: &'static str },
    #[error("cannot run {program}: {reason}")]
    CannotRun { program: String, reason: io::Error },
    #[error("cannot write {}: {reason}", path.display())]
    Output { path: PathBuf, reason: io::Error },
    #[error(
        "cannot unpack the capture library: set XDG_CACHE_HOME to a writable folder with no space or colon in its path"
    )]
    NoPlaceForLibrary,
    #[error("cannot set up shared memory: {0}")]
    SharedMemory(io::Error),
}
