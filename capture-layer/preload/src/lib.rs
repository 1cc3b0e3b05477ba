//! The library that `fbscope run` preloads. It stands between a program and its GL driver, and only encodes.
//!
//! Every entry point is a two-instruction stub ([`stubs`]) that leads to one function ([`dispatch`]), which reads the
//! arguments as the registry describes them, calls the driver, and writes the call to shared memory ([`process`]).
#![cfg(all(target_os = "linux", target_arch = "x86_64"))]

#[macro_use]
mod driver;

mod arguments;
mod client_arrays;
mod context;
mod dispatch;
mod effect;
mod encode;
mod images;
mod interface;
mod lengths;
mod linking;
mod mappings;
mod memory;
mod pack_buffer;
mod passes;
mod process;
mod scratch;
mod sites;
mod snapshot;
mod stubs;
mod surfaces;
mod window_system;
