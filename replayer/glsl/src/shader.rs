//! The two entry points: compiling one shader and linking several.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::error::Result;
use crate::program::{Bindings, Program};
use crate::syntax::ast::Unit;
use crate::{linker, lower, syntax};

/// A programmable stage. Only vertex, geometry and fragment shaders are executed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Stage {
    Vertex,
    TessControl,
    TessEvaluation,
    Geometry,
    Fragment,
    Compute,
}

/// What the context adds to a shader's source.
#[derive(Clone, Copy, Debug, Default)]
pub struct Options<'a> {
    /// An OpenGL ES context: a shader without `#version` is GLSL ES 1.00.
    pub es: bool,
    /// A compatibility context.
    pub compatibility: bool,
    /// The driver lays out `shared` and `packed` blocks as `std430`, and not as `std140`.
    pub packs_blocks: bool,
    /// The driver's extensions, such as `GL_ARB_gpu_shader5`; each is a predefined macro.
    pub extensions: &'a [String],
}

impl Stage {
    pub(crate) fn is_executed(self) -> bool {
        matches!(self, Self::Vertex | Self::Geometry | Self::Fragment)
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Vertex => "vertex",
            Self::TessControl | Self::TessEvaluation => "tessellation",
            Self::Geometry => "geometry",
            Self::Fragment => "fragment",
            Self::Compute => "compute",
        }
    }
}

/// One parsed shader. Cloning it is cheap.
#[derive(Clone, Debug)]
pub struct Shader {
    stage: Stage,
    unit: Arc<Unit>,
}

impl Shader {
    /// The stage it was compiled for.
    pub fn stage(&self) -> Stage {
        self.stage
    }

    pub(crate) fn unit(&self) -> &Unit {
        &self.unit
    }
}

/// Preprocesses and parses a shader. Types are checked here if it is a whole stage, and otherwise by [`link`].
pub fn compile(stage: Stage, source: &str, options: &Options<'_>) -> Result<Shader> {
    let unit = Unit { packs_blocks: options.packs_blocks, ..syntax::parse(source, options)? };
    let defined: FxHashSet<&str> = unit.functions.iter().map(|function| &*function.name).collect();
    let is_whole = defined.contains("main") && unit.prototypes.iter().all(|name| defined.contains(&**name));
    // A geometry shader may leave its layout to another.
    if is_whole && matches!(stage, Stage::Vertex | Stage::Fragment) {
        lower::lower(stage, &[&unit], &mut linker::Resources::default())?;
    }
    Ok(Shader { stage, unit: Arc::new(unit) })
}

/// Links shaders, any number per stage, into a program. Any stage may be absent.
pub fn link(shaders: &[&Shader], bindings: &Bindings) -> Result<Program> {
    linker::link(shaders, bindings)
}
