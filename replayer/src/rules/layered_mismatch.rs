//! If one attachment is layered, all must be, and layered colour attachments must be textures of one target.
//!
//! `glFramebufferTexture` attaches every layer of an array, cube or 3D texture, and `gl_Layer` then picks the same
//! layer of each attachment. A renderbuffer has no layers, so the depth buffer must be a layered texture too.
//!
//! ```c
//! // Faulty
//! glFramebufferTexture(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, color_cube, 0);
//! glFramebufferRenderbuffer(GL_FRAMEBUFFER, GL_DEPTH_ATTACHMENT, GL_RENDERBUFFER, depth);
//!
//! // Corrected
//! glFramebufferTexture(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, color_cube, 0);
//! glFramebufferTexture(GL_FRAMEBUFFER, GL_DEPTH_ATTACHMENT, depth_cube, 0);
//! ```
//!
//! Specification: OpenGL 4.5, section 9.4.2.

use fbscope_formats::gl;

use super::{Rule, Violation};
use crate::gl::{Attached, Enum, FramebufferView};
use crate::model::Aspect;

pub static RULE: Rule = Rule::error("layered-mismatch", include_str!("layered_mismatch.rs"));

pub fn check(view: FramebufferView<'_>) -> Option<Violation> {
    let layered = view.attached.iter().find(|attached| attached.attachment.layered)?;
    let target = |attached: &Attached| Enum(attached.target.map_or(gl::RENDERBUFFER, |target| target.gl()));
    let (whole, kind) = (view.describe(layered), target(layered));
    let is_other_color = |other: &&Attached| other.point.aspect() == Aspect::Color && other.target != layered.target;
    let (odd, violation) = if let Some(odd) = view.attached.iter().find(|other| !other.attachment.layered) {
        let detail = format!("{whole} is layered and {} is not", view.describe(odd));
        let fix = format!(
            "attach a {kind} texture at {} with glFramebufferTexture, or one layer at {} with glFramebufferTextureLayer",
            odd.point, layered.point
        );
        (odd, Violation::new(&RULE, detail, fix))
    } else if let Some(odd) = view.attached.iter().find(is_other_color) {
        let detail = format!("{whole} is a {kind} and {} is a {}", view.describe(odd), target(odd));
        (odd, Violation::new(&RULE, detail, format!("attach a {kind} texture at {}", odd.point)))
    } else if view.device.profile.is_some() && !view.device.has_layered_attachments() {
        let detail = format!("{whole} is layered, and {} has no layered rendering", view.device.name());
        let later = (view.device.es(3, 0) && !view.device.is_webgl()).then(|| "OpenGL ES 3.2".to_owned());
        (layered, Violation::new(&RULE, detail, "render each layer in a pass of its own".into()).lifted_by(later))
    } else {
        return None;
    };
    let causes = [odd.attachment.by, layered.attachment.by];
    Some(violation.status(gl::FRAMEBUFFER_INCOMPLETE_LAYER_TARGETS).at(odd).because(causes))
}
