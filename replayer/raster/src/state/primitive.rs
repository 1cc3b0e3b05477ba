//! The state that turns points, lines and polygons into fragments.

use crate::{Face, PolygonMode, Rect};

/// The mapping from normalised device coordinates to the window.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Viewport {
    pub x: f32,
    pub y: f32,
    pub width: f32,
    pub height: f32,
    pub near: f32,
    pub far: f32,
}

impl Default for Viewport {
    fn default() -> Self {
        Self { x: 0.0, y: 0.0, width: 0.0, height: 0.0, near: 0.0, far: 1.0 }
    }
}

impl Viewport {
    /// The pixels whose centres it holds.
    pub fn rect(&self) -> Rect {
        let edge = |position: f32| (position - 0.5).ceil() as i32;
        Rect::spanning(edge(self.x)..edge(self.x + self.width), edge(self.y)..edge(self.y + self.height))
    }

    /// Moves it, keeping its depth range.
    pub fn set_rect(&mut self, rect: Rect) {
        [self.x, self.y, self.width, self.height] = [rect.x, rect.y, rect.width, rect.height].map(|n| n as f32);
    }
}

/// A viewport with its scissor test.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct IndexedViewport {
    pub viewport: Viewport,
    pub scissor_test: bool,
    pub scissor: Rect,
}

/// How points are drawn.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PointState {
    pub size: f32,
    /// `gl_PointSize` is used, if the shader writes it. Always so in ES.
    pub program_size: bool,
    /// The smallest and largest size.
    pub size_range: [f32; 2],
    pub smooth: bool,
    /// `GL_POINT_SPRITE`; always on in core profiles and ES.
    pub sprite: bool,
    /// Bit n is `GL_COORD_REPLACE` of texture unit n.
    pub coord_replace: u32,
    /// `GL_POINT_SPRITE_COORD_ORIGIN` is `GL_LOWER_LEFT`.
    pub origin_lower_left: bool,
}

impl Default for PointState {
    fn default() -> Self {
        Self {
            size: 1.0,
            program_size: false,
            size_range: [0.0, 255.0],
            smooth: false,
            sprite: false,
            coord_replace: 0,
            origin_lower_left: false,
        }
    }
}

/// How lines are drawn.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct LineState {
    pub width: f32,
    pub smooth: bool,
    pub stipple: bool,
    pub stipple_factor: u32,
    pub stipple_pattern: u16,
}

impl Default for LineState {
    fn default() -> Self {
        Self { width: 1.0, smooth: false, stipple: false, stipple_factor: 1, stipple_pattern: u16::MAX }
    }
}

/// `glPolygonOffsetClamp`, and the polygon modes it applies in.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct PolygonOffset {
    pub fill: bool,
    pub line: bool,
    pub point: bool,
    pub factor: f32,
    pub units: f32,
    pub clamp: f32,
}

/// How polygons are drawn.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PolygonState {
    pub cull: bool,
    pub cull_face: Face,
    /// `glFrontFace(GL_CW)`.
    pub front_clockwise: bool,
    pub front_mode: PolygonMode,
    pub back_mode: PolygonMode,
    pub offset: PolygonOffset,
    pub stipple: bool,
    /// Rows from the bottom; the highest bit is the leftmost pixel.
    pub stipple_pattern: [u32; 32],
    /// Kept but not applied, as by llvmpipe.
    pub smooth: bool,
}

impl Default for PolygonState {
    fn default() -> Self {
        Self {
            cull: false,
            cull_face: Face::Back,
            front_clockwise: false,
            front_mode: PolygonMode::Fill,
            back_mode: PolygonMode::Fill,
            offset: PolygonOffset::default(),
            stipple: false,
            stipple_pattern: [u32::MAX; 32],
            smooth: false,
        }
    }
}
