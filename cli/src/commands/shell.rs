//! `fbscope completions` and `fbscope manual`: what a shell and `man` need to know about the commands.

use std::path::PathBuf;

use crate::terminal::Terminal;
use crate::{FINE, Result};

#[derive(clap::Args)]
pub struct Completions {
    shell: clap_complete::Shell,
}

#[derive(clap::Args)]
pub struct Manual {
    /// An existing folder
    folder: PathBuf,
}

pub fn completions(arguments: &Completions, mut command: clap::Command, out: &mut Terminal) -> Result<u8> {
    let mut script = Vec::new();
    clap_complete::generate(arguments.shell, &mut command, "fbscope", &mut script);
    out.raw(&String::from_utf8_lossy(&script))?;
    Ok(FINE)
}

pub fn manual(Manual { folder }: &Manual, command: clap::Command) -> Result<u8> {
    clap_mangen::generate_to(command, folder)
        .map_err(|error| format!("cannot write to {}: {error}", folder.display()))?;
    Ok(FINE)
}
