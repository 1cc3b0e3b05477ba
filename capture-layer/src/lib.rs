//! Launches a program with the preload library, and records the GL calls of each of its processes.
//!
//! The library in the program only writes to shared memory. Decoding, symbols and files are handled here, so nothing
//! is lost however the program dies.
#![cfg(all(target_os = "linux", target_arch = "x86_64"))]

mod decode;
mod error;
mod keys;
mod launch;
mod library;
mod outputs;
mod recorder;
mod session;
mod symbols;
mod system;

pub use error::Error;
pub use fbscope_wire::{Settings, Snapshots};
pub use recorder::Recording;
pub use session::{Client, Notice, Options, Outcome, record};
