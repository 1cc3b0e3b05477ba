//! The two entry points: compiling one shader and linking several.

use crate::error::{Error, Result};
use crate::program::{Bindings, Program};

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
    /// The driver's extensions, such as `GL_ARB_gpu_shader5`; each is a predefined macro.
    pub extensions: &'a [String],
}

/// One parsed and checked shader.
#[derive(Clone, Debug)]
pub struct Shader {
    stage: Stage,
}

impl Shader {
    /// The stage it was compiled for.
    pub fn stage(&self) -> Stage {
        self.stage
    }
}

/// Preprocesses, parses and checks a shader.
pub fn compile(_stage: Stage, _source: &str, _options: &Options<'_>) -> Result<Shader> {
    Err(Error::unsupported(0, "GLSL"))
}

/// Links shaders, any number per stage, into a program. Any stage may be absent.
pub fn link(_shaders: &[&Shader], _bindings: &Bindings) -> Result<Program> {
    Err(Error::unsupported(0, "GLSL"))
}
