//! Before OpenGL 4.1, the read buffer must name an attachment point that has an image.
//!
//! A new framebuffer reads from `GL_COLOR_ATTACHMENT0`. The rule holds even if nothing is ever read, so a depth-only
//! framebuffer must switch it off. OpenGL 4.1 and ARB_ES2_compatibility dropped the rule, and ES never had it.
//!
//! ```c
//! // Faulty
//! glFramebufferTexture2D(GL_FRAMEBUFFER, GL_DEPTH_ATTACHMENT, GL_TEXTURE_2D, shadow, 0);
//! glDrawBuffer(GL_NONE);
//!
//! // Corrected
//! glDrawBuffer(GL_NONE);
//! glReadBuffer(GL_NONE);
//! ```
//!
//! Specification: ARB_framebuffer_object, section 4.4.4.2.

use fbscope_formats::gl;

use super::{Change, Rule, Violation};
use crate::gl::FramebufferView;

pub static RULE: Rule = Rule::error("read-buffer-missing", include_str!("read_buffer_missing.rs"));

pub fn check(view: FramebufferView<'_>) -> Option<Violation> {
    if !view.device.buffers_need_images() || view.attached.is_empty() {
        return None;
    }
    let (framebuffer, buffer) = (view.framebuffer, view.framebuffer.read_buffer);
    let point = framebuffer.points_of(buffer.value).into_iter().find(|&point| view.at(point).is_none())?;
    let default = if buffer.by.is_none() { ", the default," } else { "" };
    let detail = format!("its read buffer GL_{point}{default} has no image");
    let violation = Violation::new(&RULE, detail, format!("glReadBuffer(GL_NONE), or attach an image at GL_{point}"));
    let change = Change::BeforeSeen(format!("glNamedFramebufferReadBuffer({}, GL_NONE)", framebuffer.name));
    let causes = [
        framebuffer.emptied(point),
        buffer.by,
        framebuffer.last_set_up(),
        framebuffer.draw_buffers.by,
        framebuffer.first_bound,
    ];
    Some(violation.status(gl::FRAMEBUFFER_INCOMPLETE_READ_BUFFER).because(causes).change(change))
}
