//! A GLSL compiler, linker and 64-lane interpreter. It knows no GL calls.
//!
//! [`compile`] parses and checks one shader. [`link`] joins shaders into a [`Program`], which describes its
//! interface and holds one [`Kernel`] per stage. A [`Machine`] runs a kernel on a batch of vertices, primitives or
//! fragments, and reaches textures and buffers through a [`Host`].

mod error;
mod host;
mod kernel;
mod machine;
mod program;
mod shader;

pub use error::{Error, ErrorKind};
pub use host::{
    AtomicOp, Buffer, Fetch, Host, ImageAccess, ImageOp, Lod, NoResources, Sample, TextureInfo, TextureRequest,
};
pub use kernel::{Input, Interpolation, Kernel, Output, Register, Role, Sampling, Varying};
pub use machine::{Batch, LANES, Lanes, Machine, Mask, Registers, Runaway};
pub use program::{
    Attribute, BaseType, Bindings, Block, BlockLayout, Dimension, FragmentInfo, FragmentOutput, GeometryLayout,
    InputPrimitive, OpaqueSlot, OpaqueType, OutputPrimitive, Program, StageSet, Uniform, UniformType,
    attribute_location,
};
pub use shader::{Options, Shader, Stage, compile, link};
