//! On OpenGL ES 2, WebGL and EXT_framebuffer_object, all attachments must have one size.
//!
//! Later versions draw into the area that the attachments share, so a small target that borrows a large depth buffer
//! works on a desktop and fails on an old phone or in a browser.
//!
//! ```c
//! // Faulty
//! glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA, 320, 240, 0, GL_RGBA, GL_UNSIGNED_BYTE, NULL);
//! glRenderbufferStorage(GL_RENDERBUFFER, GL_DEPTH_COMPONENT16, 640, 480);
//!
//! // Corrected
//! glRenderbufferStorage(GL_RENDERBUFFER, GL_DEPTH_COMPONENT16, 320, 240);
//! ```
//!
//! Specification: EXT_framebuffer_object, section 4.4.4.2; OpenGL ES 2.0, section 4.4.5.

use fbscope_formats::gl;

use super::allocation::Allocation;
use super::{Rule, Violation};
use crate::gl::{FramebufferView, latest_first};

pub static RULE: Rule = Rule::error("dimension-mismatch", include_str!("dimension_mismatch.rs"));

pub fn check(view: FramebufferView<'_>) -> Option<Violation> {
    let device = view.device;
    if !device.is_webgl() && (device.has_arb_framebuffers() || device.es(3, 0)) {
        return None;
    }
    let (first, size) = view.images().next()?;
    let (odd, level) = view.images().find(|(_, other)| (other.width, other.height) != (size.width, size.height))?;
    let detail = format!(
        "its attachments differ in size: {} is {}, {} is {}",
        first.point,
        size.size(),
        odd.point,
        level.size()
    );
    let wanted = Allocation { width: size.width, height: size.height, ..Allocation::of(level) };
    // A level above the base is smaller than its allocation, so the call that chose it comes first.
    let by_level = [odd, first].into_iter().find(|attached| attached.attachment.level > 0);
    let allocations = latest_first([level.allocated, size.allocated]).into_iter().map(Some);
    let attaching = latest_first([odd.attachment.by, first.attachment.by]).into_iter().map(Some);
    let causes = by_level.map(|attached| attached.attachment.by).into_iter().chain(allocations).chain(attaching);
    let violation = Violation::new(&RULE, detail, wanted.call(view, odd)).change(wanted.change(view, odd));
    Some(violation.status(gl::FRAMEBUFFER_INCOMPLETE_DIMENSIONS).at(odd).because(causes))
}
