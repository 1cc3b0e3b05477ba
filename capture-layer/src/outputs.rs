//! Names the capture of each process.
//!
//! The first process writes to the name asked for, so that a capture is there even if the recorder is killed. An older
//! file of that name is kept aside until the new one is whole.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use crate::Error;

/// What became of one process's capture.
pub struct Written {
    pub path: PathBuf,
    pub draws: u64,
    pub is_whole: bool,
}

pub struct Outputs {
    wanted: PathBuf,
    previous: Option<PathBuf>,
    /// For each process, its name unless it draws most.
    own_names: Vec<PathBuf>,
}

impl Outputs {
    /// Fails now if the file cannot be written, before the program has run for nothing.
    pub fn new(wanted: &Path) -> Result<Self, Error> {
        let try_writing = || match File::create_new(wanted) {
            Ok(_) => fs::remove_file(wanted),
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {
                File::options().append(true).open(wanted).map(drop)
            }
            Err(error) => Err(error),
        };
        try_writing().map_err(|reason| Error::Output { path: wanted.to_owned(), reason })?;
        Ok(Self { wanted: wanted.to_owned(), previous: None, own_names: Vec::new() })
    }

    /// An unused name that has `tag` before its extension.
    fn sibling(&self, tag: &str) -> PathBuf {
        let name = |tag: &str| self.wanted.with_extension(format!("{tag}.fbcap"));
        let mut names = [name(tag)].into_iter().chain((2..).map(|number| name(&format!("{tag}-{number}"))));
        names.find(|name| !name.exists() && !self.own_names.contains(name)).unwrap_or_default()
    }

    /// Where a new process's capture is written.
    pub fn path_for(&mut self, pid: u32) -> PathBuf {
        let own = self.sibling(&pid.to_string());
        self.own_names.push(own.clone());
        if self.own_names.len() > 1 {
            return own;
        }
        if self.wanted.is_file() {
            self.previous = Some(self.sibling("previous")).filter(|aside| fs::rename(&self.wanted, aside).is_ok());
        }
        self.wanted.clone()
    }

    /// Gives the wanted name to the process that drew most, and removes the others that drew nothing. `written` is
    /// in the order of [`path_for`](Self::path_for). The result has the main capture first, and the older file if it stays.
    pub fn settle(self, mut written: Vec<Written>) -> io::Result<(Vec<PathBuf>, Option<PathBuf>)> {
        let size = |it: &Written| it.path.metadata().map_or(0, |metadata| metadata.len());
        let best = (0..written.len()).max_by_key(|index| (written[*index].draws, size(&written[*index])));
        let Some(best) = best.filter(|best| written[*best].path.is_file()) else {
            self.previous.map_or(Ok(()), |previous| fs::rename(previous, &self.wanted))?;
            return Ok((Vec::new(), None));
        };
        if best != 0 && (self.wanted.is_file() || !self.wanted.exists()) {
            for (index, name) in [(0, &self.own_names[0]), (best, &self.wanted)] {
                if written[index].path.is_file() {
                    fs::rename(&written[index].path, name)?;
                }
                written[index].path = name.clone();
            }
        }
        let main = written.remove(best);
        let mut paths = vec![main.path];
        for other in written.into_iter().filter(|other| other.path.is_file()) {
            if other.draws == 0 { fs::remove_file(other.path)? } else { paths.push(other.path) }
        }
        match self.previous {
            Some(previous) if main.is_whole => fs::remove_file(previous).map(|()| (paths, None)),
            previous => Ok((paths, previous)),
        }
    }
}
