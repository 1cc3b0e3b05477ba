//! A GLSL compiler, linker and 64-lane interpreter. It knows no GL calls.
//!
//! [`compile`] parses and checks one shader. [`link`] joins shaders into a [`Program`], which describes its
//! interface and holds one [`Kernel`] per stage. A [`Machine`] runs a kernel on a batch of vertices, primitives or
//! fragments, and reaches textures and buffers through a [`Host`].

mod codegen;
mod error;
mod host;
mod ir;
mod kernel;
mod layout;
mod linker;
mod lower;
mod machine;
mod program;
mod shader;
mod syntax;
mod types;

pub use error::{Error, ErrorKind};
pub use host::{
    AtomicOp, Buffer, Fetch, Host, ImageAccess, ImageOp, Lod, NoResources, Sample, TextureInfo, TextureRequest,
};
pub use kernel::{Input, Interpolation, Kernel, Output, Register, Role, Sampling, Varying};
pub use machine::{Batch, InstructionSet, LANES, Lanes, Machine, Mask, Registers, Runaway};
pub use program::{
    Attribute, BaseType, Bindings, Block, BlockLayout, Dimension, FragmentInfo, FragmentOutput, GeometryLayout,
    InputPrimitive, OpaqueSlot, OpaqueType, OutputPrimitive, Program, StageSet, Subroutine, SubroutineUniform, Uniform,
    UniformType, attribute_location,
};
pub use shader::{Options, Shader, Stage, compile, link};
