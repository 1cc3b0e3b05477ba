//! Builds the preload library for `src/library.rs` to embed, since `cargo install` installs only binaries.

use std::env;
use std::error::Error;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

/// What the outer cargo sets for this crate, and which must not shape the library.
const INHERITED: [&str; 5] =
    ["RUSTC_WORKSPACE_WRAPPER", "CLIPPY_ARGS", "RUSTFLAGS", "CARGO_ENCODED_RUSTFLAGS", "CARGO_BUILD_BUILD_DIR"];

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=build.rs");
    if env::var("CARGO_CFG_TARGET_OS")? != "linux" || env::var("CARGO_CFG_TARGET_ARCH")? != "x86_64" {
        return Ok(());
    }
    let (out, target) = (PathBuf::from(env::var("OUT_DIR")?), env::var("TARGET")?);
    // The outer cargo holds the lock of its own folder. One beside it serves every profile.
    let folder = out.ancestors().find(|folder| folder.join("CACHEDIR.TAG").exists()).unwrap_or(&out).join("nested");
    let mut cargo = Command::new(env::var("CARGO")?);
    cargo.args(["build", "--package", "fbscope-preload", "--profile", "preload", "--target", &target, "--target-dir"]);
    for name in INHERITED {
        cargo.env_remove(name);
    }
    if !cargo.arg(&folder).status()?.success() {
        return Err("the preload library does not build".into());
    }
    let library = folder.join(target).join("preload/libfbscope_preload.so");
    fs::copy(&library, out.join("preload.so"))?;
    for source in sources(&fs::read_to_string(library.with_extension("d"))?) {
        if !Path::new(&source).starts_with(&folder) {
            println!("cargo::rerun-if-changed={source}");
        }
    }
    Ok(())
}

/// The prerequisites in a Makefile rule.
fn sources(rule: &str) -> Vec<String> {
    rule.replace("\\ ", "\0").split_whitespace().skip(1).map(|path| path.replace('\0', " ")).collect()
}
