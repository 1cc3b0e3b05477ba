//! The state of the fixed stages. Every `Default` is GL's initial value.

mod enums;
mod fragment;
mod primitive;

pub(crate) use enums::gl_enum;
pub use enums::{BlendEquation, BlendFactor, CompareFunc, Face, LogicOp, PolygonMode, StencilOp};
pub use fragment::{AlphaTest, Blend, ColorBuffer, DepthState, MultisampleState, StencilFace, StencilState};
pub use primitive::{IndexedViewport, LineState, PointState, PolygonOffset, PolygonState, Viewport};

use crate::{MAX_DRAW_BUFFERS, Rect};

/// Everything but shaders and their resources that decides what a draw does.
#[derive(Clone, Debug, PartialEq)]
pub struct State {
    pub viewport: Viewport,
    pub scissor_test: bool,
    pub scissor: Rect,
    /// Viewports 1 and up, for shaders that write `gl_ViewportIndex`. One that is missing is like viewport 0.
    pub other_viewports: Vec<IndexedViewport>,
    /// `glClipControl` with `GL_UPPER_LEFT`.
    pub clip_origin_upper_left: bool,
    /// `glClipControl` with `GL_ZERO_TO_ONE`.
    pub clip_depth_zero_to_one: bool,
    /// Bit n is `GL_CLIP_DISTANCEn`.
    pub clip_distances: u8,
    /// For shaders that write no clip distance: applied to `gl_ClipVertex`, or failing that to `gl_Position`.
    pub clip_planes: [[f32; 4]; 8],
    pub depth_clamp: bool,
    pub rasterizer_discard: bool,
    /// `GL_FIRST_VERTEX_CONVENTION`.
    pub first_vertex_provokes: bool,
    /// `glShadeModel(GL_FLAT)`.
    pub flat_shading: bool,
    /// Back faces take the back colours.
    pub two_sided_color: bool,
    pub clamp_vertex_color: bool,
    /// With `GL_FIXED_ONLY` already decided. Colours for normalised buffers are clamped whatever this says.
    pub clamp_fragment_color: bool,
    pub point: PointState,
    pub line: LineState,
    pub polygon: PolygonState,
    pub multisample: MultisampleState,
    pub alpha_test: AlphaTest,
    pub stencil: StencilState,
    pub depth: DepthState,
    /// By draw buffer.
    pub colors: [ColorBuffer; MAX_DRAW_BUFFERS],
    pub blend_color: [f32; 4],
    pub logic_op_enabled: bool,
    pub logic_op: LogicOp,
    /// `GL_FRAMEBUFFER_SRGB`; always on in ES.
    pub framebuffer_srgb: bool,
    /// Kept but not applied: GL allows dithering to do nothing, and llvmpipe's does nothing.
    pub dither: bool,
}

impl Default for State {
    fn default() -> Self {
        Self {
            viewport: Viewport::default(),
            scissor_test: false,
            scissor: Rect::default(),
            other_viewports: Vec::new(),
            clip_origin_upper_left: false,
            clip_depth_zero_to_one: false,
            clip_distances: 0,
            clip_planes: [[0.0; 4]; 8],
            depth_clamp: false,
            rasterizer_discard: false,
            first_vertex_provokes: false,
            flat_shading: false,
            two_sided_color: false,
            clamp_vertex_color: true,
            clamp_fragment_color: false,
            point: PointState::default(),
            line: LineState::default(),
            polygon: PolygonState::default(),
            multisample: MultisampleState::default(),
            alpha_test: AlphaTest::default(),
            stencil: StencilState::default(),
            depth: DepthState::default(),
            colors: [ColorBuffer::default(); MAX_DRAW_BUFFERS],
            blend_color: [0.0; 4],
            logic_op_enabled: false,
            logic_op: LogicOp::Copy,
            framebuffer_srgb: false,
            dither: true,
        }
    }
}

impl State {
    /// Viewport 0.
    pub fn first_viewport(&self) -> IndexedViewport {
        IndexedViewport { viewport: self.viewport, scissor_test: self.scissor_test, scissor: self.scissor }
    }

    /// The scissor box, if the test is on.
    pub fn active_scissor(&self) -> Option<Rect> {
        self.scissor_test.then_some(self.scissor)
    }
}
