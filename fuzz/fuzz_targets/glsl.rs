//! The GLSL compiler and linker.
#![no_main]

use fbscope_glsl::{Bindings, Options, Stage, compile, link};

libfuzzer_sys::fuzz_target!(|source: &str| {
    let options = Options { es: source.contains("precision"), compatibility: true, extensions: &[] };
    for stage in [Stage::Vertex, Stage::Geometry, Stage::Fragment] {
        if let Ok(shader) = compile(stage, source, &options) {
            _ = link(&[&shader], &Bindings::default());
        }
    }
});
