//! Generates the tables of functions and enums from the Khronos registry and `table.txt`.

mod enums;
mod functions;
mod khronos;
mod table;

use std::path::PathBuf;
use std::{env, fs, io};

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=build");
    let out = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets OUT_DIR"));
    let (registry, table) = (khronos::Registry::read(), table::Table::read());
    fs::write(out.join("constants.rs"), enums::constants(&registry).to_string())?;
    fs::write(out.join("enums.rs"), enums::tables(&registry, &table).to_string())?;
    fs::write(out.join("functions.rs"), functions::table(&registry, &table).to_string())
}
