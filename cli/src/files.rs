//! Writes results to files, which are replaced whole or not at all.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::Result;

/// A file about to be written. Making it first shows an unwritable place before any long work is done.
pub struct Output {
    path: PathBuf,
    temporary: NamedTempFile,
}

fn failure(path: &Path, reason: impl std::fmt::Display) -> Box<dyn std::error::Error + Send + Sync> {
    format!("cannot write {}: {reason}", path.display()).into()
}

impl Output {
    /// Refuses a path that is one of the command's `inputs`.
    pub fn create(path: &Path, inputs: &[&Path]) -> Result<Self> {
        if let Ok(existing) = fs::canonicalize(path) {
            if inputs.iter().any(|input| fs::canonicalize(input).is_ok_and(|input| input == existing)) {
                return Err(failure(path, "it is the capture being read"));
            }
            if !existing.is_file() {
                return Err(failure(path, "it is not a regular file"));
            }
        }
        let folder = path.parent().filter(|folder| *folder != "").unwrap_or(Path::new("."));
        let temporary = tempfile::Builder::new().prefix(".fbscope-").make_in(folder, |path| File::create_new(path));
        Ok(Self { path: path.to_owned(), temporary: temporary.map_err(|error| failure(path, error))? })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn finish(self, bytes: &[u8]) -> Result<()> {
        let Self { path, mut temporary } = self;
        let write = || -> io::Result<_> {
            temporary.as_file_mut().write_all(bytes)?;
            temporary.persist(&path).map_err(|failure| failure.error)
        };
        write().map(drop).map_err(|error| failure(&path, error))
    }
}
