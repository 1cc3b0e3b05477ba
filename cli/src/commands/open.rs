//! `fbscope open`: a capture in the inspector.

use std::path::PathBuf;

use fbscope_formats::Capture;

use crate::{FINE, Result, window};

#[derive(clap::Args)]
pub struct Arguments {
    /// A .fbcap, a .ron or an apitrace .trace
    file: Option<PathBuf>,
}

pub fn run(arguments: &Arguments) -> Result<u8> {
    let capture = arguments.file.as_ref().map(Capture::open).transpose()?;
    window::open(arguments.file.clone().zip(capture))?;
    Ok(FINE)
}
