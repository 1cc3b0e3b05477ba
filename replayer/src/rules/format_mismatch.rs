//! Under EXT_framebuffer_object alone, all colour attachments must have one internal format.
//!
//! ARB_framebuffer_object and OpenGL 3.0 dropped the rule, so a geometry buffer of mixed formats fails only on drivers
//! older than those.
//!
//! ```c
//! // Faulty
//! glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, 640, 480, 0, GL_RGBA, GL_UNSIGNED_BYTE, NULL);  // albedo
//! glTexImage2D(GL_TEXTURE_2D, 0, GL_RGB16, 640, 480, 0, GL_RGBA, GL_UNSIGNED_BYTE, NULL);  // normals
//!
//! // Corrected
//! glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, 640, 480, 0, GL_RGBA, GL_UNSIGNED_BYTE, NULL);  // normals
//! ```
//!
//! Specification: EXT_framebuffer_object, section 4.4.4.2.

use fbscope_formats::gl;

use super::allocation::Allocation;
use super::{Rule, Violation};
use crate::gl::FramebufferView;
use crate::model::Aspect;

pub static RULE: Rule = Rule::error("format-mismatch", include_str!("format_mismatch.rs"));

pub fn check(view: FramebufferView<'_>) -> Option<Violation> {
    if view.device.is_es() || view.device.has_arb_framebuffers() {
        return None;
    }
    let mut colors = view.images().filter(|(attached, _)| attached.point.aspect() == Aspect::Color);
    let (first, model) = colors.next()?;
    let (odd, level) = colors.find(|(_, other)| other.requested != model.requested)?;
    let detail = format!(
        "its colour attachments differ in format: {} is {}, {} is {}",
        first.point,
        model.format_name(),
        odd.point,
        level.format_name()
    );
    let wanted = Allocation { format: model.format, ..Allocation::of(level) };
    let violation = Violation::new(&RULE, detail, wanted.call(view, odd)).change(wanted.change(view, odd));
    let causes = [level.allocated, odd.attachment.by, model.allocated];
    Some(violation.status(gl::FRAMEBUFFER_INCOMPLETE_FORMATS_EXT).at(odd).because(causes))
}
