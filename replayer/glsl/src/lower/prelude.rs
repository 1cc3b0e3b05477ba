//! The built-in variables and functions that are written in GLSL, parsed once.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use crate::shader::Stage;
use crate::syntax::ast::{Function, Unit};
use crate::syntax::parse_built_in;

fn parse(pieces: &[&str]) -> Unit {
    parse_built_in(&pieces.concat()).expect("the prelude is valid GLSL")
}

pub fn variables(stage: Stage) -> &'static Unit {
    const COMMON: &str = include_str!("prelude/common.glsl");
    const OUTPUTS: &str = include_str!("prelude/outputs.glsl");
    static VERTEX: LazyLock<Unit> = LazyLock::new(|| parse(&[COMMON, include_str!("prelude/vertex.glsl"), OUTPUTS]));
    static GEOMETRY: LazyLock<Unit> =
        LazyLock::new(|| parse(&[COMMON, include_str!("prelude/geometry.glsl"), OUTPUTS]));
    static FRAGMENT: LazyLock<Unit> = LazyLock::new(|| parse(&[COMMON, include_str!("prelude/fragment.glsl")]));
    match stage {
        Stage::Vertex => &VERTEX,
        Stage::Geometry => &GEOMETRY,
        _ => &FRAGMENT,
    }
}

pub type Overloads<'a> = FxHashMap<&'a str, Vec<&'a Function>>;

pub fn overloads<'a>(functions: impl Iterator<Item = &'a Function>) -> Overloads<'a> {
    let mut overloads = Overloads::default();
    functions.for_each(|function| overloads.entry(&function.name).or_default().push(function));
    overloads
}

pub fn functions(name: &str) -> &'static [&'static Function] {
    static UNIT: LazyLock<Unit> = LazyLock::new(|| parse(&[include_str!("prelude/functions.glsl")]));
    static OVERLOADS: LazyLock<Overloads<'static>> = LazyLock::new(|| overloads(UNIT.functions.iter()));
    OVERLOADS.get(name).map_or(&[], Vec::as_slice)
}
