//! An attached image's format must be renderable at its attachment point.
//!
//! Colour points take colour formats, the depth point takes formats with depth, and the stencil point formats with
//! stencil. Each API renders to fewer formats than it samples: compressed formats never, and on OpenGL ES and WebGL
//! neither three-channel float, integer and sRGB formats nor luminance and alpha.
//!
//! ```c
//! // Faulty on OpenGL ES
//! glTexStorage2D(GL_TEXTURE_2D, 1, GL_SRGB8, 640, 480);
//!
//! // Corrected
//! glTexStorage2D(GL_TEXTURE_2D, 1, GL_SRGB8_ALPHA8, 640, 480);
//! ```
//!
//! Specification: ARB_framebuffer_object, sections 4.4.4 and 4.4.4.1; OpenGL ES 3.0, section 4.4.4.

use fbscope_formats::gl;
use fbscope_pixel::{ComponentType, Format};

use super::allocation::Allocation;
use super::{Rule, Violation};
use crate::device::Support;
use crate::gl::objects::Level;
use crate::gl::{Attached, FramebufferView};
use crate::model::Aspect;

pub static RULE: Rule = Rule::error("attachment-not-renderable", include_str!("attachment_not_renderable.rs"));

pub fn check(view: FramebufferView<'_>) -> Option<Violation> {
    Violation::merge(view.images().filter_map(|(attached, level)| judge(view, attached, level)))
}

fn judge(view: FramebufferView<'_>, attached: &Attached, level: &Level) -> Option<Violation> {
    let (device, aspect, base) = (view.device, attached.point.aspect(), level.format.base());
    let extension = match device.renders(level.format, aspect, attached.holder()) {
        _ if level.compressed => None,
        Support::Yes if device.is_es() && is_unsized_float(level) => None,
        Support::Yes => return None,
        Support::With(extension) => Some(extension.to_owned()),
        Support::No => None,
    };
    let (object, format) = (view.describe(attached), level.format_name());
    let violation =
        |detail, fix| Violation::new(&RULE, detail, fix).status(gl::FRAMEBUFFER_INCOMPLETE_ATTACHMENT).at(attached);
    let (fits, lack) = match aspect {
        Aspect::Color => (base.is_color(), "colour"),
        Aspect::Depth => (base.has_depth(), "depth"),
        Aspect::Stencil => (base.has_stencil(), "stencil"),
    };
    if !fits {
        let proper = match (base.has_depth(), base.has_stencil()) {
            (true, true) => "GL_DEPTH_STENCIL_ATTACHMENT",
            (true, false) => "GL_DEPTH_ATTACHMENT",
            (false, true) => "GL_STENCIL_ATTACHMENT",
            (false, false) => "a colour attachment point",
        };
        let fix = format!("attach it at {proper}, or give it a format that holds {lack}");
        let detail = format!("{object} is {format}, which holds no {lack}");
        // A renderbuffer is made for its attachment point, so its format is the likelier slip.
        let causes = match attached.target {
            None => [level.allocated, attached.attachment.by],
            Some(_) => [attached.attachment.by, level.allocated],
        };
        return Some(violation(detail, fix).because(causes));
    }
    let wanted = match device.renders(level.format, aspect, attached.holder()) {
        Support::Yes if !level.compressed => Some(level.format),
        _ => device.nearest_renderable(level.format, aspect, attached.holder()),
    };
    let wanted = wanted.map(|format| Allocation { format, ..Allocation::of(level) });
    let detail = match &extension {
        Some(extension) => format!("{object} is {format}, which {} renders to only with {extension}", device.name()),
        None if is_unsized_float(level) => format!("{object} has float texels but an unsized internal format"),
        None => format!("{object} is {format}, which {} cannot render to", device.name()),
    };
    let fix = wanted.map_or_else(|| format!("use a renderbuffer for {lack}"), |wanted| wanted.call(view, attached));
    let change = wanted.and_then(|wanted| wanted.change(view, attached));
    Some(violation(detail, fix).because([level.allocated, attached.attachment.by]).lifted_by(extension).change(change))
}

/// OES_texture_float makes such textures for sampling; only the sized float formats are renderable.
fn is_unsized_float(level: &Level) -> bool {
    let is_unsized = Format::from_gl(level.requested).is_some_and(|requested| !requested.is_sized());
    is_unsized && level.format.component_type() == ComponentType::Float && level.format.bits().red == 32
}
