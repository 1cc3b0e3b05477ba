//! An attached image must stay within the `GL_MAX_FRAMEBUFFER_*` limits.
//!
//! A driver may allocate and sample textures that are wider, higher, deeper or have more samples than it can render
//! to, so the allocation succeeds and the framebuffer is incomplete.
//!
//! ```c
//! // Faulty where GL_MAX_FRAMEBUFFER_WIDTH is below GL_MAX_TEXTURE_SIZE
//! glGetIntegerv(GL_MAX_TEXTURE_SIZE, &width);
//! glTexStorage2D(GL_TEXTURE_2D, 1, GL_RGBA8, width, 64);
//!
//! // Corrected
//! glGetIntegerv(GL_MAX_FRAMEBUFFER_WIDTH, &width);
//! glTexStorage2D(GL_TEXTURE_2D, 1, GL_RGBA8, width, 64);
//! ```
//!
//! Specification: ARB_framebuffer_no_attachments, its changes to section 4.4.4.

use fbscope_formats::gl;

use super::{Rule, Violation};
use crate::gl::{Enum, FramebufferView};

pub static RULE: Rule = Rule::error("attachment-too-large", include_str!("attachment_too_large.rs"));

pub fn check(view: FramebufferView<'_>) -> Option<Violation> {
    if !view.device.allows_no_attachments() {
        return None;
    }
    Violation::merge(view.images().filter_map(|(attached, level)| {
        let measures = [
            (gl::MAX_FRAMEBUFFER_WIDTH, level.width, "pixels wide"),
            (gl::MAX_FRAMEBUFFER_HEIGHT, level.height, "pixels high"),
            (gl::MAX_FRAMEBUFFER_LAYERS, attached.layers(), "layers deep"),
            (gl::MAX_FRAMEBUFFER_SAMPLES, level.samples, "samples deep"),
        ];
        let (name, size, unit) = measures.into_iter().find(|&(name, size, _)| size > view.device.limit(name).max(1))?;
        let limit = view.device.limit(name);
        let detail = format!("{} is {size} {unit}, and {} is {limit}", view.describe(attached), Enum(name));
        let violation = Violation::new(&RULE, detail, format!("allocate it at most {limit} {unit}"));
        let causes = [level.allocated, attached.attachment.by];
        Some(violation.status(gl::FRAMEBUFFER_INCOMPLETE_ATTACHMENT).at(attached).because(causes))
    }))
}
