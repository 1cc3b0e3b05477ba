//! The state of the per-fragment operations.

use crate::{BlendEquation, BlendFactor, CompareFunc, StencilOp};

/// The controls of a multisampled framebuffer.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct MultisampleState {
    /// `GL_MULTISAMPLE`.
    pub enabled: bool,
    pub alpha_to_coverage: bool,
    pub alpha_to_one: bool,
    pub coverage: bool,
    pub coverage_value: f32,
    pub coverage_invert: bool,
    pub mask: bool,
    pub mask_value: u32,
    pub sample_shading: bool,
    pub min_sample_shading: f32,
}

impl Default for MultisampleState {
    fn default() -> Self {
        Self {
            enabled: true,
            alpha_to_coverage: false,
            alpha_to_one: false,
            coverage: false,
            coverage_value: 1.0,
            coverage_invert: false,
            mask: false,
            mask_value: u32::MAX,
            sample_shading: false,
            min_sample_shading: 0.0,
        }
    }
}

/// The alpha test.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct AlphaTest {
    pub enabled: bool,
    pub func: CompareFunc,
    pub reference: f32,
}

/// The stencil test for primitives that face one way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct StencilFace {
    pub func: CompareFunc,
    pub reference: i32,
    pub value_mask: u32,
    pub write_mask: u32,
    pub fail: StencilOp,
    pub depth_fail: StencilOp,
    pub pass: StencilOp,
}

impl Default for StencilFace {
    fn default() -> Self {
        Self {
            func: CompareFunc::Always,
            reference: 0,
            value_mask: u32::MAX,
            write_mask: u32::MAX,
            fail: StencilOp::Keep,
            depth_fail: StencilOp::Keep,
            pass: StencilOp::Keep,
        }
    }
}

/// The stencil test.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct StencilState {
    pub enabled: bool,
    pub front: StencilFace,
    pub back: StencilFace,
}

/// The depth test.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DepthState {
    pub enabled: bool,
    pub func: CompareFunc,
    /// `glDepthMask`.
    pub write: bool,
}

impl Default for DepthState {
    fn default() -> Self {
        Self { enabled: false, func: CompareFunc::Less, write: true }
    }
}

/// The blend function of either colour or alpha.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Blend {
    pub equation: BlendEquation,
    pub source: BlendFactor,
    pub destination: BlendFactor,
}

impl Default for Blend {
    fn default() -> Self {
        Self { equation: BlendEquation::Add, source: BlendFactor::One, destination: BlendFactor::Zero }
    }
}

/// How colours are written to one draw buffer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ColorBuffer {
    /// `GL_BLEND`.
    pub blend: bool,
    pub rgb: Blend,
    pub alpha: Blend,
    /// `glColorMask`.
    pub mask: [bool; 4],
}

impl Default for ColorBuffer {
    fn default() -> Self {
        Self { blend: false, rgb: Blend::default(), alpha: Blend::default(), mask: [true; 4] }
    }
}
