//! Answers the queries about framebuffers, attachments and renderbuffers.

use fbscope_formats::{Call, Op, gl};
use fbscope_pixel::{Bits, ComponentType};

use super::Effect;
use crate::gl::objects::{FramebufferId, Level, Object, TextureTarget};
use crate::gl::{Answer, Attached, Enum, Machine, Rejection, Result, ensure, rejection};
use crate::model::AttachmentPoint;

pub fn handle<'a>(machine: &mut Machine, op: &Op<'a>, call: &'a Call) -> Result<Effect<'a>> {
    let value = match *op {
        Op::GetError(_) => return Ok(Effect::Unjudged),
        Op::Get(name, _) => match machine.context_value(name).filter(|_| call.extras().error.is_none()) {
            Some(value) => Some(value),
            None => return Ok(Effect::Unjudged),
        },
        Op::GetFramebufferAttachmentParameteriv(_, attachment, name, _)
        | Op::GetNamedFramebufferAttachmentParameteriv(_, attachment, name, _)
        | Op::GetNamedFramebufferAttachmentParameterivEXT(_, attachment, name, _) => {
            let id = machine.framebuffer_argument(call)?;
            machine.attachment_value(id, attachment, name)?
        }
        Op::GetFramebufferParameteriv(_, name, _)
        | Op::GetNamedFramebufferParameteriv(_, name, _)
        | Op::GetNamedFramebufferParameterivEXT(_, name, _) => {
            let id = machine.framebuffer_argument(call)?;
            machine.framebuffer_value(id, name)?
        }
        Op::GetFramebufferParameterivEXT(_, name, _) => {
            let id = machine.framebuffer_argument(call)?;
            let value = machine.selected_buffer(id, id, name);
            Some(value.ok_or_else(|| rejection!(INVALID_ENUM, "{} is no draw or read buffer", Enum(name)))?)
        }
        Op::GetRenderbufferParameteriv(_, name, _)
        | Op::GetNamedRenderbufferParameteriv(_, name, _)
        | Op::GetNamedRenderbufferParameterivEXT(_, name, _) => {
            let id = machine.renderbuffer_argument(call)?;
            machine.renderbuffer_value(machine.objects.renderbuffers[id].storage, name)?
        }
        _ => return Ok(Effect::Elsewhere),
    };
    // None stands for a value that the specification leaves open.
    Ok(value.map_or(Effect::Done, |value| Effect::Answer(Answer::Value(value.into()))))
}

/// The size of red, green, blue, alpha, depth or stencil, by its place in that list.
fn channel_size(bits: Bits, channel: u32) -> u32 {
    [bits.red, bits.green, bits.blue, bits.alpha, bits.depth, bits.stencil][channel as usize].into()
}

impl Machine {
    fn selected_buffer(&self, draw: FramebufferId, read: FramebufferId, name: u32) -> Option<u32> {
        let output = match name {
            gl::READ_BUFFER => return Some(self.objects.framebuffers[read].read_buffer.value),
            gl::DRAW_BUFFER => 0,
            _ => Some(name.wrapping_sub(gl::DRAW_BUFFER0))
                .filter(|&index| index < self.device().limit(gl::MAX_DRAW_BUFFERS))?,
        };
        Some(self.objects.framebuffers[draw].draw_buffers.value.get(output as usize).copied().unwrap_or(gl::NONE))
    }

    /// What `glGet` answers, for the state that concerns framebuffers.
    fn context_value(&mut self, name: u32) -> Option<u32> {
        let (draw, read) = (self.context.draw_framebuffer.value, self.context.read_framebuffer.value);
        let is_object = |id| !self.objects.framebuffers[id].is_default();
        match name {
            gl::DRAW_FRAMEBUFFER_BINDING => Some(self.objects.framebuffers[draw].name.0),
            gl::READ_FRAMEBUFFER_BINDING => Some(self.objects.framebuffers[read].name.0),
            gl::RENDERBUFFER_BINDING => {
                Some(self.context.renderbuffer.map_or(0, |id| self.objects.renderbuffers[id].name.0))
            }
            gl::SAMPLES | gl::SAMPLE_BUFFERS | gl::DEPTH_BITS | gl::STENCIL_BITS if is_object(draw) => {
                self.drawn_value(draw, name)
            }
            gl::READ_BUFFER if is_object(read) => self.selected_buffer(draw, read, name),
            gl::DRAW_BUFFER | gl::DRAW_BUFFER0..=gl::DRAW_BUFFER15 if is_object(draw) => {
                self.selected_buffer(draw, read, name)
            }
            _ => None,
        }
    }

    /// State that follows from the attachments, and is defined only while the framebuffer is sure to be complete.
    fn drawn_value(&mut self, id: FramebufferId, name: u32) -> Option<u32> {
        let setup = Some(self.setup(id)).filter(|setup| setup.is_complete() && self.is_ordinary(setup))?;
        let bits = |point| {
            setup.at(point).and_then(|attached| attached.level).map(|level| level.format.bits()).unwrap_or_default()
        };
        let samples = setup.attached.first().map(Attached::samples);
        match name {
            gl::SAMPLES => samples,
            gl::SAMPLE_BUFFERS => samples.map(|samples| u32::from(samples > 0)),
            _ if !setup.attached.iter().all(|attached| self.knows_bits(attached)) => None,
            gl::DEPTH_BITS => Some(bits(AttachmentPoint::Depth).depth.into()),
            _ => Some(bits(AttachmentPoint::Stencil).stencil.into()),
        }
    }

    /// Before ES 3.1 a driver cannot be asked which bits it gave a texture, so the capture does not say.
    fn knows_bits(&self, attached: &Attached) -> bool {
        attached.target.is_none() || !self.device().is_es() || self.device().es(3, 1)
    }

    fn framebuffer_value(&mut self, id: FramebufferId, name: u32) -> Result<Option<u32>> {
        let is_default = self.objects.framebuffers[id].is_default();
        let of_any = matches!(
            name,
            gl::SAMPLES
                | gl::SAMPLE_BUFFERS
                | gl::DOUBLEBUFFER
                | gl::STEREO
                | gl::IMPLEMENTATION_COLOR_READ_FORMAT
                | gl::IMPLEMENTATION_COLOR_READ_TYPE
        );
        if !of_any {
            self.default_parameter_limit(name)?;
        }
        ensure!(
            !is_default || (of_any && !self.device().is_es()),
            INVALID_OPERATION,
            "the default framebuffer has no {}",
            Enum(name)
        );
        Ok(match name {
            gl::SAMPLES | gl::SAMPLE_BUFFERS => self.drawn_value(id, name),
            gl::DOUBLEBUFFER | gl::STEREO if !is_default => Some(0),
            gl::IMPLEMENTATION_COLOR_READ_FORMAT | gl::IMPLEMENTATION_COLOR_READ_TYPE => {
                ensure!(self.setup(id).read.is_some(), INVALID_OPERATION, "its read buffer has no image");
                None
            }
            _ if of_any => None,
            _ => Some(self.objects.framebuffers[id].parameter(name).value),
        })
    }

    fn renderbuffer_value(&self, storage: Option<Level>, name: u32) -> Result<Option<u32>> {
        let device = self.device();
        let or_zero = |value: fn(Level) -> u32| Some(storage.map_or(0, value));
        Ok(match name {
            gl::RENDERBUFFER_WIDTH => or_zero(|level| level.width),
            gl::RENDERBUFFER_HEIGHT => or_zero(|level| level.height),
            gl::RENDERBUFFER_SAMPLES
                if device.has_arb_framebuffers() || device.es(3, 0) || device.has("EXT_framebuffer_multisample") =>
            {
                or_zero(|level| level.samples).filter(|_| !storage.is_some_and(|level| level.is_empty()))
            }
            gl::RENDERBUFFER_INTERNAL_FORMAT => {
                Some(storage.map_or(if device.is_es() { gl::RGBA4 } else { gl::RGBA }, |level| level.requested))
            }
            gl::RENDERBUFFER_RED_SIZE..=gl::RENDERBUFFER_STENCIL_SIZE => match storage {
                Some(level)
                    if level.is_empty() || level.format.base().is_legacy() || level.requested == gl::RGB9_E5 =>
                {
                    None
                }
                Some(level) => Some(channel_size(level.format.bits(), name - gl::RENDERBUFFER_RED_SIZE)),
                None => Some(0),
            },
            _ => return Err(rejection!(INVALID_ENUM, "{} is no renderbuffer parameter", Enum(name))),
        })
    }

    /// The attachment point that a query names; None for a buffer that windows can have and this one lacks.
    fn queried_point(&mut self, id: FramebufferId, attachment: u32, name: u32) -> Result<Option<AttachmentPoint>> {
        let (framebuffer, device) = (&self.objects.framebuffers[id], self.device());
        if !framebuffer.is_default() {
            let points = self.attachment_points(attachment)?;
            if let [depth, stencil] = points[..] {
                let has_one_type = name != gl::FRAMEBUFFER_ATTACHMENT_COMPONENT_TYPE;
                ensure!(has_one_type, INVALID_OPERATION, "depth and stencil have no component type in common");
                let object = |point| {
                    framebuffer
                        .attachments
                        .get(&point)
                        .map(|attached| (attached.object, attached.level, attached.layer))
                };
                ensure!(
                    object(depth) == object(stencil),
                    INVALID_OPERATION,
                    "the depth and stencil attachments are different images"
                );
            }
            return Ok(points.first().copied());
        }
        let can_ask = device.has_arb_framebuffers() || device.es(3, 0);
        ensure!(can_ask, INVALID_OPERATION, "{} cannot query the default framebuffer's attachments", device.name());
        let takes_back = device.is_es() || device.gl(4, 5) || device.has("ARB_ES3_1_compatibility");
        match attachment {
            gl::DEPTH => Ok(Some(AttachmentPoint::Depth)),
            gl::STENCIL => Ok(Some(AttachmentPoint::Stencil)),
            gl::BACK if takes_back => Ok(Some(AttachmentPoint::Color(0))),
            gl::FRONT_LEFT..=gl::FRONT if !device.is_es() => Ok(framebuffer.points_of(attachment).first().copied()),
            _ => Err(rejection!(INVALID_ENUM, "{} is no buffer of the default framebuffer", Enum(attachment))
                .fix("bind the framebuffer object first, or ask for GL_BACK_LEFT, GL_DEPTH or GL_STENCIL")),
        }
    }

    fn attachment_value(&mut self, id: FramebufferId, attachment: u32, name: u32) -> Result<Option<u32>> {
        let point = self.queried_point(id, attachment, name)?;
        let (setup, device) = (self.setup(id), self.device());
        let is_modern = device.has_arb_framebuffers() || device.es(3, 0);
        let is_known = match name {
            gl::FRAMEBUFFER_ATTACHMENT_OBJECT_NAME => !setup.is_window,
            gl::FRAMEBUFFER_ATTACHMENT_OBJECT_TYPE..=gl::FRAMEBUFFER_ATTACHMENT_TEXTURE_LAYER => true,
            gl::FRAMEBUFFER_ATTACHMENT_COLOR_ENCODING..=gl::FRAMEBUFFER_ATTACHMENT_STENCIL_SIZE => is_modern,
            gl::FRAMEBUFFER_ATTACHMENT_LAYERED => device.has_layered_attachments(),
            FRAMEBUFFER_ATTACHMENT_TEXTURE_SAMPLES => device.has("EXT_multisampled_render_to_texture"),
            _ => false,
        };
        ensure!(is_known, INVALID_ENUM, "{} is no parameter of this attachment", Enum(name));
        let Some(attached) = setup.attached.iter().find(|attached| Some(attached.point) == point) else {
            let is_old_es = device.is_es() && !device.es(3, 0);
            return match name {
                gl::FRAMEBUFFER_ATTACHMENT_OBJECT_TYPE => Ok(Some(gl::NONE)),
                gl::FRAMEBUFFER_ATTACHMENT_OBJECT_NAME if !is_old_es => Ok(Some(0)),
                gl::FRAMEBUFFER_ATTACHMENT_COLOR_ENCODING if matches!(attachment, gl::DEPTH | gl::STENCIL) => {
                    Ok(Some(gl::LINEAR))
                }
                _ => {
                    let error = if is_old_es { gl::INVALID_ENUM } else { gl::INVALID_OPERATION };
                    let rejection = Rejection::new(
                        error,
                        format!("nothing is attached at {}, so it has no {}", Enum(attachment), Enum(name)),
                    );
                    Err(rejection.fix("ask for GL_FRAMEBUFFER_ATTACHMENT_OBJECT_TYPE first"))
                }
            };
        };
        match (name, attached.attachment.object) {
            (gl::FRAMEBUFFER_ATTACHMENT_OBJECT_TYPE, _) if setup.is_window => Ok((attachment != gl::BACK_LEFT
                || self.objects.framebuffers[id].surface.is_some_and(|surface| surface.double_buffered))
            .then_some(gl::FRAMEBUFFER_DEFAULT)),
            (gl::FRAMEBUFFER_ATTACHMENT_OBJECT_TYPE, Object::Texture(_)) => Ok(Some(gl::TEXTURE)),
            (gl::FRAMEBUFFER_ATTACHMENT_OBJECT_TYPE, Object::Renderbuffer(_)) => Ok(Some(gl::RENDERBUFFER)),
            (gl::FRAMEBUFFER_ATTACHMENT_OBJECT_NAME, Object::Texture(id)) => Ok(Some(self.objects.textures[id].name.0)),
            (gl::FRAMEBUFFER_ATTACHMENT_OBJECT_NAME, Object::Renderbuffer(id)) => {
                Ok(Some(self.objects.renderbuffers[id].name.0))
            }
            (gl::FRAMEBUFFER_ATTACHMENT_RED_SIZE..=gl::FRAMEBUFFER_ATTACHMENT_STENCIL_SIZE, _)
                if !self.knows_bits(attached) =>
            {
                Ok(None)
            }
            (gl::FRAMEBUFFER_ATTACHMENT_COLOR_ENCODING..=gl::FRAMEBUFFER_ATTACHMENT_STENCIL_SIZE, _) => {
                Ok(format_value(attached, name))
            }
            (gl::FRAMEBUFFER_ATTACHMENT_TEXTURE_LAYER, Object::Texture(_))
                if device.quirks.reports_fewer_layers
                    && !matches!(attached.target, Some(TextureTarget::D3 | TextureTarget::D2Array)) =>
            {
                Ok(Some(0))
            }
            (_, Object::Texture(_)) => Ok(texture_value(attached, name)),
            (_, Object::Renderbuffer(_)) => Err(rejection!(INVALID_ENUM, "a renderbuffer has no {}", Enum(name))),
        }
    }
}

const FRAMEBUFFER_ATTACHMENT_TEXTURE_SAMPLES: u32 = 0x8D6C;

fn texture_value(attached: &Attached, name: u32) -> Option<u32> {
    let (attachment, is_cube) = (attached.attachment, attached.target == Some(TextureTarget::Cube));
    Some(match name {
        gl::FRAMEBUFFER_ATTACHMENT_TEXTURE_LEVEL => attachment.level,
        gl::FRAMEBUFFER_ATTACHMENT_TEXTURE_CUBE_MAP_FACE if is_cube && attachment.layered => return None,
        gl::FRAMEBUFFER_ATTACHMENT_TEXTURE_CUBE_MAP_FACE if is_cube => {
            gl::TEXTURE_CUBE_MAP_POSITIVE_X + attachment.layer
        }
        gl::FRAMEBUFFER_ATTACHMENT_TEXTURE_CUBE_MAP_FACE => 0,
        gl::FRAMEBUFFER_ATTACHMENT_TEXTURE_LAYER => attached.layer_in_level(),
        gl::FRAMEBUFFER_ATTACHMENT_LAYERED => attachment.layered.into(),
        _ => attachment.implicit_samples,
    })
}

fn format_value(attached: &Attached, name: u32) -> Option<u32> {
    let format = attached.image().filter(|level| level.requested != gl::RGB9_E5)?.format;
    match name {
        gl::FRAMEBUFFER_ATTACHMENT_COLOR_ENCODING => Some(if format.is_srgb() { gl::SRGB } else { gl::LINEAR }),
        gl::FRAMEBUFFER_ATTACHMENT_COMPONENT_TYPE => {
            // Versions of GL disagree on the type of stencil.
            let is_stencil =
                attached.point == AttachmentPoint::Stencil || format.base() == fbscope_pixel::BaseFormat::Stencil;
            (!is_stencil).then(|| ComponentType::gl(format.component_type()))
        }
        _ if format.base().is_legacy() || format.is_compressed() => None,
        _ => Some(channel_size(format.bits(), name - gl::FRAMEBUFFER_ATTACHMENT_RED_SIZE)),
    }
}
