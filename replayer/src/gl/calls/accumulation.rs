//! The window's accumulation buffer.

use std::sync::Arc;

use fbscope_formats::{Call, Op, gl};
use fbscope_pixel::{Format, Texel};
use fbscope_raster::{ColorBuffer, PixelKind, Rect, State};

use super::Effect;
use crate::gl::jobs::{CopyJob, PixelSource, PixelsJob};
use crate::gl::legacy::RasterPosition;
use crate::gl::objects::{FramebufferId, Level, Object};
use crate::gl::{Enum, Job, Machine, Result, Setup, ensure, rejection};
use crate::model::{Aspect, ImageRef};

pub fn handle<'a>(machine: &mut Machine, op: &Op<'a>, call: &'a Call) -> Result<Effect<'a>> {
    match *op {
        Op::ClearAccum(red, green, blue, alpha) => {
            machine.context.legacy.clear_accumulation = [red, green, blue, alpha]
        }
        Op::Accum(operation, value) => return machine.accum(operation, value, call),
        _ => return Ok(Effect::Elsewhere),
    }
    Ok(Effect::Unjudged)
}

impl Machine {
    /// A window's accumulation buffer, made when it is first used.
    fn accumulation_buffer(&mut self, id: FramebufferId) -> Option<Level> {
        let surface = self.objects.framebuffers[id].surface.filter(|surface| surface.accum > 0)?;
        if self.objects.framebuffers[id].accumulation.is_none() {
            let made = self.window_buffer(Format::from_gl(gl::RGBA16_SNORM)?, "the accumulation buffer", &surface);
            self.objects.framebuffers[id].accumulation = Some(made);
        }
        let Some(Object::Renderbuffer(buffer)) = self.objects.framebuffers[id].accumulation else { return None };
        self.objects.renderbuffers[buffer].storage
    }

    fn accumulates_linearly(&self) -> bool {
        self.context.render.state.framebuffer_srgb || self.device().quirks.always_accumulates_linearly
    }

    fn scissored(&self, level: &Level) -> Rect {
        let whole = level.region().rect;
        self.context.render.state.active_scissor().map_or(whole, |scissor| scissor.intersect(whole))
    }

    pub(super) fn clear_accumulation(&mut self, id: FramebufferId) {
        if let Some(level) = self.accumulation_buffer(id) {
            let (rect, color) = (self.scissored(&level), self.context.legacy.clear_accumulation);
            self.pixels_mut(level.image).fill(rect.in_layer(0), Texel::from_floats(color), [true; 4]);
        }
    }

    fn accum<'a>(&mut self, operation: u32, value: f32, call: &Call) -> Result<Effect<'a>> {
        let terms = match operation {
            gl::ACCUM => Some([value, 1.0, 0.0]),
            gl::LOAD => Some([value, 0.0, 0.0]),
            gl::MULT => Some([0.0, value, 0.0]),
            gl::ADD => Some([0.0, 1.0, value]),
            gl::RETURN => None,
            _ => {
                return Err(rejection!(INVALID_ENUM, "{} is no operation on the accumulation buffer", Enum(operation)));
            }
        };
        let (id, read) = (self.context.draw_framebuffer.value, self.context.read_framebuffer.value);
        let buffer = self.accumulation_buffer(id).ok_or_else(|| {
            rejection!(INVALID_OPERATION, "{} has no accumulation buffer", self.objects.framebuffers[id].title())
                .fix("draw into a window that has one, or add up in a floating-point texture by blending")
                .because([self.context.draw_framebuffer.by])
        })?;
        ensure!(id == read, INVALID_OPERATION, "different framebuffers are bound for reading and for drawing");
        let (setup, own) = (self.complete(id, call)?, ImageRef { id: buffer.image, layer: 0, aspect: Aspect::Color });
        if self.context.selecting || !self.condition_passes() {
            return Ok(Effect::Done);
        }
        if terms.is_none() {
            return Ok(self.return_accumulation(setup, own, &buffer, value));
        }
        let reads = matches!(operation, gl::ACCUM | gl::LOAD);
        let (picture, source) = if reads { self.read_attachments(&setup, &[Aspect::Color])?[0] } else { (own, buffer) };
        let source =
            if self.accumulates_linearly() { source } else { Level { format: source.format.linear(), ..source } };
        let rect = self.scissored(&buffer);
        Ok(Effect::Job(Job::Copy(Box::new(CopyJob {
            sources: vec![picture],
            source,
            from: rect.in_layer(0),
            texture: None,
            target: buffer,
            to: [rect.x, rect.y, 0],
            raw: false,
            rows_to_layers: false,
            accumulates: terms,
        }))))
    }

    /// Only the scissor and the colour masks apply.
    fn return_accumulation<'a>(&mut self, setup: Arc<Setup>, own: ImageRef, buffer: &Level, scale: f32) -> Effect<'a> {
        let (mut pipeline, state) = (self.prepare(setup), &self.context.render.state);
        let colors = state.colors.map(|color| ColorBuffer { mask: color.mask, ..ColorBuffer::default() });
        pipeline.state = State {
            scissor_test: state.scissor_test,
            scissor: state.scissor,
            colors,
            framebuffer_srgb: self.accumulates_linearly(),
            ..State::default()
        };
        (pipeline.textures, pipeline.unwritten) = Default::default();
        Effect::Job(Job::Pixels(Box::new(PixelsJob {
            pipeline: Arc::new(pipeline),
            kind: PixelKind::Color,
            source: PixelSource::Framebuffer(vec![own], [0; 2]),
            size: [buffer.width, buffer.height],
            raster: RasterPosition { window: [0.0; 3], ..self.context.legacy.raster },
            returns: Some(scale),
        })))
    }
}
