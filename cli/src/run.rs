//! `fbscope run`: records a program.

use std::ffi::OsString;
use std::ops::Range;
use std::path::PathBuf;

#[cfg(all(target_os = "linux", target_arch = "x86_64"))]
mod live;
#[cfg(all(target_os = "linux", target_arch = "x86_64"))]
mod recording;
#[cfg(all(target_os = "linux", target_arch = "x86_64"))]
mod session;

#[cfg(all(target_os = "linux", target_arch = "x86_64"))]
pub use session::run;

/// When attachments are read back from the driver.
#[derive(Clone, Copy, Debug, clap::ValueEnum)]
enum Snapshots {
    /// In the first three frames, when a framebuffer is set up in a new way, and in marked frames
    Auto,
    /// After every pass and blit
    All,
    /// Only in marked frames
    None,
}

/// The arguments of `fbscope run`.
#[derive(Debug, clap::Args)]
pub struct Arguments {
    /// The capture to write
    #[arg(short, long, value_name = "FILE", default_value = "capture.fbcap")]
    output: PathBuf,
    /// When to read attachments back from the driver
    #[arg(long, value_enum, default_value = "auto")]
    snapshots: Snapshots,
    /// Keep only the frames from A up to but not including B; also A..=B, A.. and A
    #[arg(long, value_name = "A..B", value_parser = crate::commands::trim::frame_range, conflicts_with = "last")]
    frames: Option<Range<u64>>,
    /// Keep only the last N frames, and those marked with F12, Enter or SIGUSR1
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    last: Option<u64>,
    /// Only record: print no findings
    #[arg(short, long)]
    quiet: bool,
    /// The program and its arguments
    #[arg(required = true, trailing_var_arg = true, value_name = "PROGRAM")]
    command: Vec<OsString>,
}

/// Says that this system cannot record.
#[cfg(not(all(target_os = "linux", target_arch = "x86_64")))]
pub fn run(_: &Arguments) -> crate::Result<u8> {
    Err("`fbscope run` needs Linux on x86-64: record with apitrace here, and open its .trace file".into())
}
