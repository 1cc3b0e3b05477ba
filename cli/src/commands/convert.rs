//! `fbscope convert`: between the capture formats.

use std::path::PathBuf;

use fbscope_formats::Omit;

use crate::{FINE, Result, arguments, progress};

#[derive(clap::Args)]
pub struct Arguments {
    /// Drop every snapshot and every pixel read back
    #[arg(long)]
    strip: bool,
    /// Drop the command line and folder names
    #[arg(long)]
    redact: bool,
    /// A .fbcap, a .ron or an apitrace .trace
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// A .fbcap or a .ron
    #[arg(value_name = "OUT")]
    output: PathBuf,
}

pub fn run(arguments: &Arguments) -> Result<u8> {
    let capture = arguments::open(&arguments.input)?;
    let _progress = progress::Bar::spinner("converting");
    capture.save(&arguments.output, Omit { pictures: arguments.strip, private: arguments.redact })?;
    Ok(FINE)
}
