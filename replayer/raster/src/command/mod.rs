//! The commands, as plain data.

mod targets;
mod texture;
mod vertices;

use fbscope_glsl::Program;
use fbscope_pixel::{Format, Texel};
pub use targets::{Binding, BufferRange, ImageUnit, MAX_DRAW_BUFFERS, Storage, Targets};
pub use texture::{Filter, MipFilter, Sampler, Swizzle, Texels, Texture, Wrap};
pub use vertices::{AttributeFormat, AttributeSource, AttributeType, Elements, IndexType, Mode, VertexInput};

use crate::{Aspect, Image, Rect, State};

/// A program and all that it only reads. An entry that is missing reads as if nothing were bound.
#[derive(Clone, Copy, Debug)]
pub struct Shading<'a> {
    pub program: &'a Program,
    /// The default uniform block.
    pub words: &'a [u32],
    /// One for each of `Program::samplers`.
    pub textures: &'a [Texture<'a>],
    /// The bound range of each of `Program::uniform_blocks`.
    pub uniform_blocks: &'a [&'a [u8]],
}

/// One draw call. Without a vertex kernel nothing is drawn; without a fragment kernel, only depth and stencil.
#[derive(Clone, Copy, Debug)]
pub struct Draw<'a> {
    pub shading: Shading<'a>,
    pub state: &'a State,
    pub mode: Mode,
    pub elements: Elements<'a>,
    /// In any order. A location that is missing reads (0, 0, 0, 1).
    pub inputs: &'a [VertexInput<'a>],
    /// Its first component is zero at a vertex that begins no boundary edge.
    pub edge_flags: Option<AttributeSource<'a>>,
    /// 1 unless the draw is instanced.
    pub instances: u32,
    pub base_instance: u32,
    pub draw_id: u32,
}

/// What the texels of a [`PixelRectangle`] are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PixelKind {
    /// Each fragment's colour.
    Color,
    /// Each fragment's depth.
    Depth,
    /// Written as they are, under the scissor and the front write mask alone.
    Stencil,
    /// Likewise, and under the depth mask.
    DepthStencil,
    /// There is a fragment where the stencil index is not zero.
    Bitmap,
}

/// `glDrawPixels`, `glCopyPixels` or `glBitmap`.
#[derive(Clone, Copy, Debug)]
pub struct PixelRectangle<'a> {
    /// The pixels after any transfer operations, in its first layer. Their marks are carried along.
    pub image: &'a Image,
    pub kind: PixelKind,
    /// Where its corner goes, in window coordinates: the raster position, less a bitmap's origin.
    pub position: [f32; 3],
    /// `glPixelZoom`. Bitmaps ignore it.
    pub zoom: [f32; 2],
    /// The raster colour.
    pub color: [f32; 4],
    /// The fragment stage; with `None` each fragment's colour goes to every draw buffer as it is.
    pub shading: Option<Shading<'a>>,
    /// The raster position's value for each of `Program::varyings`. Those of `Role::Color` are ignored.
    pub varyings: &'a [u32],
    pub state: &'a State,
}

/// `glClear` or `glClearBuffer`, of every layer and sample bound.
#[derive(Clone, Copy, Debug)]
pub struct Clear<'a> {
    /// By draw buffer: floats or integers, as its format has them.
    pub colors: [Option<Texel>; MAX_DRAW_BUFFERS],
    pub depth: Option<f32>,
    pub stencil: Option<u32>,
    /// For the scissor, the write masks, sRGB and rasterizer discard.
    pub state: &'a State,
}

/// One aspect of `glBlitFramebuffer`: colour goes to every draw buffer. It writes each binding's first layer.
#[derive(Clone, Copy, Debug)]
pub struct Blit<'a> {
    pub aspect: Aspect,
    pub source: &'a Image,
    pub source_layer: u32,
    /// The format of the view through which the source is attached.
    pub source_view: Option<Format>,
    /// x0, y0, x1, y1.
    pub from: [i32; 4],
    pub to: [i32; 4],
    pub filter: Filter,
    pub scissor: Option<Rect>,
    /// Whether sRGB colours are decoded and encoded.
    pub srgb: bool,
}
