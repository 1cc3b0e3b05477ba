//! Generates one exported stub for each function of GL, GLX and EGL.

use std::path::PathBuf;
use std::{env, fs, io};

use fbscope_registry::{Function, Role};
use quote::{format_ident, quote};

/// Functions that are not recorded, but that the layer must see.
const WATCHED: &[&str] = &[
    "eglGetProcAddress",
    "glXGetProcAddress",
    "glXGetProcAddressARB",
    "eglCreatePbufferSurface",
    "glXCreatePbuffer",
    "glXCreateWindow",
    "glXCreatePixmap",
    "glXCreateGLXPixmap",
    "eglDestroySurface",
    "glXDestroyPbuffer",
    "glXDestroyWindow",
    "eglTerminate",
];

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=build.rs");
    let is_ours = |name: &str| name.starts_with("gl") || name.starts_with("egl");
    let recorded = Function::all().filter(|function| is_ours(function.name()) && function.role() != Role::Unknown);
    let recorded = recorded.map(|function| (function.index(), function.name()));
    let stubs = recorded.chain((Function::COUNT..).zip(WATCHED.iter().copied())).map(|(index, name)| {
        let (name, load) = (format_ident!("{name}"), format!("mov r11d, {index}"));
        quote! {
            #[unsafe(naked)]
            #[unsafe(no_mangle)]
            extern "C" fn #name() {
                naked_asm!(#load, "jmp {}", sym enter)
            }
        }
    });
    let watched = WATCHED;
    let code = quote! {
        pub const WATCHED: &[&str] = &[#(#watched),*];
        #(#stubs)*
    };
    fs::write(PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets OUT_DIR")).join("stubs.rs"), code.to_string())
}
