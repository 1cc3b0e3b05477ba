//! Clears and invalidates the buffers of a framebuffer.

use fbscope_formats::{Call, Numbers, Op, gl};
use fbscope_pixel::{ComponentType, Texel};
use fbscope_raster::{MAX_DRAW_BUFFERS, Rect, Region};

use super::Effect;
use super::arguments::Arguments;
use crate::gl::jobs::{ClearJob, ClearValue};
use crate::gl::objects::FramebufferId;
use crate::gl::{Enum, Job, Machine, Reason, Result, ensure, natural, rejection};
use crate::model::AttachmentPoint;

pub fn handle<'a>(machine: &mut Machine, op: &Op<'a>, call: &'a Call) -> Result<Effect<'a>> {
    let job = match *op {
        Op::Clear(mask) => machine.clear(mask, call)?,
        Op::ClearBufferfv(buffer, index, values) | Op::ClearNamedFramebufferfv(_, buffer, index, values) => {
            machine.clear_buffer(call, buffer, index, values, ComponentType::Float)?
        }
        Op::ClearBufferiv(buffer, index, values) | Op::ClearNamedFramebufferiv(_, buffer, index, values) => {
            machine.clear_buffer(call, buffer, index, values, ComponentType::Int)?
        }
        Op::ClearBufferuiv(buffer, index, values) | Op::ClearNamedFramebufferuiv(_, buffer, index, values) => {
            machine.clear_buffer(call, buffer, index, values, ComponentType::Uint)?
        }
        Op::ClearBufferfi(buffer, index, depth, stencil)
        | Op::ClearNamedFramebufferfi(_, buffer, index, depth, stencil) => {
            let id = machine.framebuffer_argument(call)?;
            ensure!(
                buffer == gl::DEPTH_STENCIL,
                INVALID_ENUM,
                "this call clears GL_DEPTH_STENCIL, not {}",
                Enum(buffer)
            );
            ensure!(index == 0, INVALID_VALUE, "depth and stencil have only draw buffer 0, and the call says {index}");
            ClearJob { depth: Some(depth), stencil: Some(stencil as u32), ..machine.empty_clear(id, call)? }
        }
        Op::InvalidateFramebuffer(_, count, list)
        | Op::DiscardFramebufferEXT(_, count, list)
        | Op::InvalidateSubFramebuffer(_, count, list, ..)
        | Op::InvalidateNamedFramebufferData(_, count, list)
        | Op::InvalidateNamedFramebufferSubData(_, count, list, ..) => {
            return machine.invalidate(call, count, list).map(Effect::Job);
        }
        _ => return Ok(Effect::Elsewhere),
    };
    let is_dropped = machine.context.selecting || !machine.condition_passes();
    Ok(if is_dropped { Effect::Done } else { Effect::Job(Job::Clear(Box::new(job))) })
}

impl Machine {
    fn empty_clear(&mut self, id: FramebufferId, call: &Call) -> Result<ClearJob> {
        Ok(ClearJob { setup: self.complete(id, call)?, colors: [None; MAX_DRAW_BUFFERS], depth: None, stencil: None })
    }

    fn clear(&mut self, mask: u32, call: &Call) -> Result<ClearJob> {
        let accumulation = if self.device().is_compatibility() { gl::ACCUM_BUFFER_BIT } else { 0 };
        let stray = mask & !(gl::COLOR_BUFFER_BIT | gl::DEPTH_BUFFER_BIT | gl::STENCIL_BUFFER_BIT | accumulation);
        if stray != 0 {
            let rejection =
                rejection!(INVALID_VALUE, "the mask {mask:#x} has the bits {stray:#x}, which name no buffer");
            return Err(rejection.fix("pass only GL_COLOR_BUFFER_BIT, GL_DEPTH_BUFFER_BIT and GL_STENCIL_BUFFER_BIT"));
        }
        let empty = self.empty_clear(self.context.draw_framebuffer.value, call)?;
        if mask & accumulation != 0 {
            self.clear_accumulation(empty.setup.id);
        }
        let render = &self.context.render;
        let color =
            ClearValue { texel: render.clear_color, kind: (!render.clears_integers).then_some(ComponentType::Float) };
        Ok(ClearJob {
            colors: [(mask & gl::COLOR_BUFFER_BIT != 0).then_some(color); MAX_DRAW_BUFFERS],
            depth: (mask & gl::DEPTH_BUFFER_BIT != 0).then_some(render.clear_depth),
            stencil: (mask & gl::STENCIL_BUFFER_BIT != 0).then_some(render.clear_stencil),
            ..empty
        })
    }

    fn clear_buffer(
        &mut self,
        call: &Call,
        buffer: u32,
        index: i32,
        values: Numbers<'_>,
        kind: ComponentType,
    ) -> Result<ClearJob> {
        let id = self.framebuffer_argument(call)?;
        let mut job = self.empty_clear(id, call)?;
        let count = match (buffer, kind) {
            (gl::COLOR, _) => self.device().limit(gl::MAX_DRAW_BUFFERS),
            (gl::DEPTH, ComponentType::Float) | (gl::STENCIL, ComponentType::Int) => 1,
            _ => {
                let rejection = rejection!(INVALID_ENUM, "{} does not clear {}", call.function.name(), Enum(buffer));
                return Err(rejection.fix("pass GL_COLOR; GL_DEPTH to the float form; or GL_STENCIL to the signed one"));
            }
        };
        if index as u32 >= count {
            let rejection = rejection!(
                INVALID_VALUE,
                "draw buffer {index} of {} is outside 0 to {}",
                Enum(buffer),
                count.saturating_sub(1)
            );
            return Err(rejection.fix("pass the place in the list of draw buffers, counted from 0, not an enum"));
        }
        match buffer {
            gl::DEPTH => job.depth = Some(values.f32(0)),
            gl::STENCIL => job.stencil = Some(values.u32(0)),
            _ => {
                let word =
                    |index| if kind == ComponentType::Float { values.f32(index).to_bits() } else { values.u32(index) };
                job.colors[index as usize] =
                    Some(ClearValue { texel: Texel(std::array::from_fn(word)), kind: Some(kind) });
            }
        }
        Ok(job)
    }

    fn invalidate<'a>(&mut self, call: &Call, count: i32, list: Numbers<'_>) -> Result<Job<'a>> {
        let (id, arguments) = (self.framebuffer_argument(call)?, Arguments(call));
        let count = natural(count, "numAttachments")?;
        let part = arguments.has("width").then(|| arguments.size()).transpose()?;
        let part = part.map(|[width, height, _]| {
            Rect::new(arguments.signed("x"), arguments.signed("y"), width as i32, height as i32)
        });
        let (setup, mut parts) = (self.setup(id), Vec::new());
        for attachment in list.u32s().take(count as usize) {
            let points = match attachment {
                _ if !setup.is_window => self.attachment_points(attachment)?,
                gl::COLOR => vec![AttachmentPoint::Color(0)],
                gl::DEPTH => vec![AttachmentPoint::Depth],
                gl::STENCIL => vec![AttachmentPoint::Stencil],
                gl::FRONT_LEFT..=gl::BACK_RIGHT if !self.device().is_es() => {
                    self.objects.framebuffers[id].points_of(attachment)
                }
                gl::ACCUM | gl::AUX0..=gl::AUX3 if self.device().is_compatibility() => Vec::new(),
                _ => {
                    let rejection = rejection!(INVALID_ENUM, "the default framebuffer has no {}", Enum(attachment));
                    return Err(rejection.fix("name the window's buffers GL_COLOR, GL_DEPTH and GL_STENCIL"));
                }
            };
            for attached in points.into_iter().filter_map(|point| setup.at(point)).filter(|_| setup.is_complete()) {
                let (Some(picture), Some(level)) = (attached.reference(), attached.image()) else { continue };
                let rect = part.unwrap_or(level.region().rect);
                parts.push((
                    picture.id,
                    picture.aspect,
                    Region { rect, layer: picture.layer, layers: attached.layers() },
                ));
            }
        }
        Ok(Job::Discard(Reason::Invalidated, parts))
    }
}
