//! Records the programs in `samples/programs` on the real driver.
#![cfg(all(target_os = "linux", target_arch = "x86_64"))]

mod apitrace;
mod cases;
mod contents;
mod endings;
#[cfg(feature = "inspector")]
mod inspector;
mod launching;
mod marking;
mod packages;
mod trimming;
mod verifying;
mod workshop;
