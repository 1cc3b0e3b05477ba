//! Selects the draw buffers and the read buffer.

use fbscope_formats::{Call, Op, gl};

use super::Effect;
use super::arguments::Arguments;
use crate::gl::objects::{Framebuffer, FramebufferId};
use crate::gl::{Enum, Machine, Result, Set, ensure, natural, rejection};

pub fn handle<'a>(machine: &mut Machine, op: &Op<'a>, call: &'a Call) -> Result<Effect<'a>> {
    match *op {
        Op::DrawBuffer(buffer)
        | Op::NamedFramebufferDrawBuffer(_, buffer)
        | Op::FramebufferDrawBufferEXT(_, buffer) => {
            let id = machine.framebuffer_argument(call)?;
            machine.check_buffer(id, buffer, machine.context.draw_framebuffer)?;
            machine.objects.framebuffers[id].draw_buffers = Set::new(vec![buffer], machine.now);
        }
        Op::DrawBuffers(count, buffers)
        | Op::NamedFramebufferDrawBuffers(_, count, buffers)
        | Op::FramebufferDrawBuffersEXT(_, count, buffers) => {
            let id = machine.framebuffer_argument(call)?;
            let (count, limit) = (natural(count, "n")?, machine.device().limit(gl::MAX_DRAW_BUFFERS));
            ensure!(
                count <= limit,
                INVALID_VALUE,
                "{count} draw buffers are more than GL_MAX_DRAW_BUFFERS, which is {limit}"
            );
            let buffers: Vec<_> = (0..count as usize).map(|index| buffers.u32(index)).collect();
            machine.check_draw_buffers(id, &buffers)?;
            machine.objects.framebuffers[id].draw_buffers = Set::new(buffers, machine.now);
        }
        Op::ReadBuffer(buffer)
        | Op::NamedFramebufferReadBuffer(_, buffer)
        | Op::FramebufferReadBufferEXT(_, buffer) => {
            let id = match Arguments(call).get("framebuffer") {
                None => machine.context.read_framebuffer.value,
                Some(0) => machine.context.defaults[1],
                Some(_) => machine.framebuffer_argument(call)?,
            };
            let on_es = matches!(buffer, gl::NONE | gl::BACK | gl::COLOR_ATTACHMENT0..=gl::COLOR_ATTACHMENT31);
            ensure!(on_es || !machine.device().is_es(), INVALID_ENUM, "OpenGL ES cannot read from {}", Enum(buffer));
            machine.check_buffer(id, buffer, machine.context.read_framebuffer)?;
            machine.objects.framebuffers[id].read_buffer = Set::new(buffer, machine.now);
        }
        _ => return Ok(Effect::Elsewhere),
    }
    machine.restructure();
    Ok(Effect::Done)
}

fn is_attachment(buffer: u32) -> bool {
    matches!(buffer, gl::COLOR_ATTACHMENT0..=gl::COLOR_ATTACHMENT31)
}

fn is_buffer(buffer: u32) -> bool {
    buffer == gl::NONE || is_attachment(buffer) || matches!(buffer, gl::FRONT_LEFT..=gl::AUX3)
}

fn has_window_buffer(window: &Framebuffer, buffer: u32) -> bool {
    !is_attachment(buffer) && !window.points_of(buffer).is_empty()
}

impl Machine {
    /// Checks that a buffer is one that this kind of framebuffer has.
    fn check_buffer(&self, id: FramebufferId, buffer: u32, binding: Set<FramebufferId>) -> Result {
        ensure!(is_buffer(buffer), INVALID_ENUM, "{} is no colour buffer", Enum(buffer));
        let (framebuffer, limit) = (&self.objects.framebuffers[id], self.device().limit(gl::MAX_COLOR_ATTACHMENTS));
        let (name, title) = (Enum(buffer), framebuffer.title());
        let rejection = match (framebuffer.is_default(), is_attachment(buffer)) {
            _ if buffer == gl::NONE => return Ok(()),
            (true, false) if has_window_buffer(framebuffer, buffer) => return Ok(()),
            (false, true) if buffer - gl::COLOR_ATTACHMENT0 < limit => return Ok(()),
            (true, false) => rejection!(INVALID_OPERATION, "{title} has no {name} buffer").fix("select GL_BACK"),
            (true, true) => {
                rejection!(INVALID_OPERATION, "{name} belongs to framebuffer objects, and the call reaches {title}")
                    .fix("bind the framebuffer object first, or select GL_BACK")
            }
            (false, true) => rejection!(INVALID_OPERATION, "{name} is past GL_MAX_COLOR_ATTACHMENTS, which is {limit}"),
            (false, false) => {
                rejection!(INVALID_OPERATION, "{name} belongs to the window, and the call reaches {title}")
                    .fix("select GL_COLOR_ATTACHMENT0 while a framebuffer object is bound")
            }
        };
        Err(rejection.because([binding.by.filter(|_| binding.value == id)]))
    }

    fn check_draw_buffers(&self, id: FramebufferId, buffers: &[u32]) -> Result {
        let (framebuffer, device) = (&self.objects.framebuffers[id], self.device());
        if device.is_es() && framebuffer.is_default() {
            let single = matches!(buffers, [gl::NONE | gl::BACK]);
            ensure!(
                single,
                INVALID_OPERATION,
                "on OpenGL ES the window takes exactly one draw buffer, GL_BACK or GL_NONE"
            );
        }
        for (index, &buffer) in buffers.iter().enumerate() {
            let name = Enum(buffer);
            if buffer == gl::BACK && (device.is_es() || (framebuffer.is_default() && device.gl(4, 0))) {
                ensure!(
                    buffers.len() == 1,
                    INVALID_OPERATION,
                    "GL_BACK must be the only draw buffer, and there are {}",
                    buffers.len()
                );
            } else if matches!(buffer, gl::FRONT..=gl::FRONT_AND_BACK) {
                let rejection =
                    rejection!(INVALID_ENUM, "{name} stands for several buffers, so it cannot be one of a list");
                return Err(rejection.fix("name one buffer, such as GL_BACK_LEFT or GL_COLOR_ATTACHMENT0"));
            }
            self.check_buffer(id, buffer, self.context.draw_framebuffer)?;
            if buffer == gl::NONE {
                continue;
            }
            let own = gl::COLOR_ATTACHMENT0 + index as u32;
            if device.is_es() && !framebuffer.is_default() && buffer != own {
                let rejection = rejection!(
                    INVALID_OPERATION,
                    "on OpenGL ES draw buffer {index} must be {} or GL_NONE, and it is {name}",
                    Enum(own)
                );
                return Err(rejection.fix("put each attachment at its own place in the list, with GL_NONE before it"));
            }
            ensure!(
                !buffers[..index].contains(&buffer),
                INVALID_OPERATION,
                "{name} stands twice in the list of draw buffers"
            );
        }
        Ok(())
    }
}
