//! Before OpenGL 4.1, every draw buffer must name an attachment point that has an image.
//!
//! A new framebuffer draws to `GL_COLOR_ATTACHMENT0`, so a depth-only one is incomplete until that is switched off.
//! OpenGL 4.1 and ARB_ES2_compatibility dropped the rule, and ES never had it.
//!
//! ```c
//! // Faulty
//! glFramebufferTexture2D(GL_FRAMEBUFFER, GL_DEPTH_ATTACHMENT, GL_TEXTURE_2D, shadow, 0);
//!
//! // Corrected
//! glFramebufferTexture2D(GL_FRAMEBUFFER, GL_DEPTH_ATTACHMENT, GL_TEXTURE_2D, shadow, 0);
//! glDrawBuffer(GL_NONE);
//! glReadBuffer(GL_NONE);
//! ```
//!
//! Specification: ARB_framebuffer_object, section 4.4.4.2.

use fbscope_formats::gl;

use super::{Change, Rule, Violation};
use crate::gl::{Enum, FramebufferView};

pub static RULE: Rule = Rule::error("draw-buffer-missing", include_str!("draw_buffer_missing.rs"));

pub fn check(view: FramebufferView<'_>) -> Option<Violation> {
    if !view.device.buffers_need_images() || view.attached.is_empty() {
        return None;
    }
    let (framebuffer, buffers) = (view.framebuffer, &view.framebuffer.draw_buffers);
    let is_empty = |buffer: &u32| framebuffer.points_of(*buffer).into_iter().any(|point| view.at(point).is_none());
    let missing = Enum(buffers.value.iter().copied().find(is_empty)?);
    let default = if buffers.by.is_none() { ", the default," } else { "" };
    let detail = format!("its draw buffer {missing}{default} has no image");
    let kept: Vec<_> = buffers.value.iter().map(|buffer| if is_empty(buffer) { 0 } else { *buffer }).collect();
    let list = kept.iter().map(|&buffer| Enum(buffer).to_string()).collect::<Vec<_>>().join(", ");
    let fix = match kept.len() {
        1 => "glDrawBuffer(GL_NONE)".into(),
        count => format!("glDrawBuffers({count}, (GLenum[]){{{list}}})"),
    };
    let change = format!("glNamedFramebufferDrawBuffers({}, {}, [{list}])", framebuffer.name, kept.len());
    let violation = Violation::new(&RULE, detail, format!("{fix}, or attach an image at {missing}"));
    let emptied = framebuffer.points_of(missing.0).first().and_then(|&point| framebuffer.emptied(point));
    let causes = [emptied, buffers.by, framebuffer.last_set_up(), framebuffer.first_bound];
    Some(violation.status(gl::FRAMEBUFFER_INCOMPLETE_DRAW_BUFFER).because(causes).change(Change::BeforeSeen(change)))
}
