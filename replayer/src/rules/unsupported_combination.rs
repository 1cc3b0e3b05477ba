//! The driver, or the profile, must accept this combination of images.
//!
//! `GL_FRAMEBUFFER_UNSUPPORTED` lets a driver refuse a set-up that breaks no other rule. Nearly always the reason is
//! depth and stencil in separate images, which OpenGL ES 3 and WebGL refuse outright, or a format outside the few that
//! every driver must render to. WebGL also refuses one image at two colour points.
//!
//! ```c
//! // Faulty
//! glFramebufferRenderbuffer(GL_FRAMEBUFFER, GL_DEPTH_ATTACHMENT, GL_RENDERBUFFER, depth16);
//! glFramebufferRenderbuffer(GL_FRAMEBUFFER, GL_STENCIL_ATTACHMENT, GL_RENDERBUFFER, stencil8);
//!
//! // Corrected
//! glRenderbufferStorage(GL_RENDERBUFFER, GL_DEPTH24_STENCIL8, 640, 480);
//! glFramebufferRenderbuffer(GL_FRAMEBUFFER, GL_DEPTH_STENCIL_ATTACHMENT, GL_RENDERBUFFER, packed);
//! ```
//!
//! Specification: ARB_framebuffer_object, section 4.4.4.2; OpenGL ES 3.0, section 4.4.4.2.

use fbscope_formats::{Api, gl};
use fbscope_pixel::{BaseFormat, ComponentType, Format};

use super::allocation::Allocation;
use super::{Change, Rule, Violation};
use crate::device::{Device, Profile, Support};
use crate::gl::objects::Object;
use crate::gl::{FramebufferView, latest_first};
use crate::model::{Aspect, AttachmentPoint};

pub static RULE: Rule = Rule::error("unsupported-combination", include_str!("unsupported_combination.rs"));

/// What the device's specification refuses.
pub fn check(view: FramebufferView<'_>) -> Option<Violation> {
    let device = view.device;
    let refuses_separate = device.es(3, 0) || device.is_webgl();
    let separate = separate_depth_and_stencil(view).and_then(|violation| match device.profile {
        _ if refuses_separate => Some(violation),
        Some(_) => Some(violation.lifted_by("a driver that takes separate depth and stencil (few do)".to_owned())),
        None => None,
    });
    let repeated = device.is_webgl().then(|| repeated_color(view)).flatten();
    let violation =
        Violation::merge([separate, repeated, several_colors(view), optional_format(view)].into_iter().flatten())?;
    Some(violation.status(gl::FRAMEBUFFER_UNSUPPORTED))
}

/// The likeliest reason for a refusal that was the driver's own choice.
pub fn explain(view: FramebufferView<'_>) -> Violation {
    let violation = separate_depth_and_stencil(view).or_else(|| unusual_format(view)).unwrap_or_else(|| {
        let formats: Vec<_> = view.images().map(|(_, level)| level.format_name()).collect();
        let detail = format!("the driver refuses the combination {}", formats.join(" + "));
        let fix = "fall back to GL_RGBA8 with GL_DEPTH24_STENCIL8, all of one size, which every driver takes";
        let allocations = latest_first(view.attached.iter().map(|attached| attached.allocated()));
        Violation::new(&RULE, detail, fix.into())
            .because([view.framebuffer.last_set_up()])
            .because(allocations.into_iter().map(Some))
    });
    violation.status(gl::FRAMEBUFFER_UNSUPPORTED)
}

/// Some drivers call a format that they cannot render to unsupported. The finding then gives the status that the
/// program saw, with the same reason.
pub fn adopt(violations: &mut [Violation]) {
    if let [only] = violations
        && only.rule.name == super::attachment_not_renderable::RULE.name
    {
        (only.rule, only.status) = (&RULE, gl::FRAMEBUFFER_UNSUPPORTED);
    }
}

/// Whether nothing in a set-up gives a driver reason to refuse it.
pub fn is_ordinary(view: FramebufferView<'_>) -> bool {
    separate_depth_and_stencil(view).is_none() && unusual_format(view).is_none()
}

fn separate_depth_and_stencil(view: FramebufferView<'_>) -> Option<Violation> {
    let (depth, stencil) = (view.at(AttachmentPoint::Depth)?, view.at(AttachmentPoint::Stencil)?);
    if depth.attachment.is_same_image(&stencil.attachment) {
        return None;
    }
    let detail =
        format!("depth and stencil are separate images: {} and {}", view.describe(depth), view.describe(stencil));
    let packed = Format::from_gl(gl::DEPTH24_STENCIL8)?;
    let wanted = Allocation { format: packed, ..Allocation::of(depth.image()?) };
    let fix = match depth.image()?.format.base().has_stencil() {
        true => format!("attach {} at GL_STENCIL_ATTACHMENT too", view.objects.title(depth.attachment.object)),
        false => format!("attach one packed image at both points: {}", wanted.call(view, depth)),
    };
    let mut violation = Violation::new(&RULE, detail, fix).at(depth).at(stencil);
    if let Object::Renderbuffer(id) = depth.attachment.object {
        let (framebuffer, name) = (view.framebuffer.name, view.objects.renderbuffers[id].name);
        let attach =
            format!("glNamedFramebufferRenderbuffer({framebuffer}, GL_STENCIL_ATTACHMENT, GL_RENDERBUFFER, {name})");
        violation = violation.change(wanted.change(view, depth)).change(Change::BeforeSeen(attach));
    }
    Some(violation.because([stencil.attachment.by, depth.attachment.by, stencil.allocated()]))
}

fn repeated_color(view: FramebufferView<'_>) -> Option<Violation> {
    let colors: Vec<_> = view.attached.iter().filter(|attached| attached.point.aspect() == Aspect::Color).collect();
    let (first, second) = colors.iter().enumerate().find_map(|(index, second)| {
        Some((colors[..index].iter().find(|first| first.attachment.is_same_image(&second.attachment))?, second))
    })?;
    let detail = format!("{} is at {} too", view.describe(first), second.point);
    let violation = Violation::new(&RULE, detail, format!("attach another image at {}, or none", second.point));
    Some(violation.at(first).at(second).because([second.attachment.by, first.attachment.by]))
}

fn several_colors(view: FramebufferView<'_>) -> Option<Violation> {
    let extension = match view.device.profile? {
        Profile::Gles2 => "EXT_draw_buffers",
        Profile::WebGl1 => "WEBGL_draw_buffers",
        _ => return None,
    };
    let extra = view.attached.iter().find(|attached| matches!(attached.point, AttachmentPoint::Color(1..)))?;
    let detail = format!("it uses {}, and {} has only COLOR_ATTACHMENT0", extra.point, view.device.name());
    let violation = Violation::new(&RULE, detail, "render each output in a pass of its own".into());
    Some(violation.at(extra).because([extra.attachment.by]).lifted_by(extension.to_owned()))
}

/// Desktop GL may render to signed normalised and three-channel formats, but requires them only for sampling.
fn optional_format(view: FramebufferView<'_>) -> Option<Violation> {
    view.device.profile.filter(|profile| matches!(profile, Profile::Gl3 | Profile::Gl4))?;
    let (odd, level) = view.images().find(|(attached, level)| {
        let format = level.format;
        let is_usual = matches!(format.gl(), gl::RGB | gl::RGB8 | gl::RGB565 | gl::R11F_G11F_B10F);
        (format.component_type() == ComponentType::Snorm || format.base() == BaseFormat::Rgb && !is_usual)
            && view.device.renders(format, attached.point.aspect(), attached.holder()) == Support::Yes
    })?;
    let format = view.device.nearest_renderable(level.format, Aspect::Color, odd.holder())?;
    let detail = format!("{} has a format that no driver has to render to", view.describe(odd));
    let violation = Violation::new(&RULE, detail, Allocation { format, ..Allocation::of(level) }.call(view, odd));
    Some(
        violation
            .at(odd)
            .because([level.allocated])
            .lifted_by(format!("a driver that renders to {}", level.format_name())),
    )
}

/// A format outside those that every current driver renders to.
fn unusual_format(view: FramebufferView<'_>) -> Option<Violation> {
    let common = Device::assumed(Api::Es);
    let (odd, level) = view.images().find(|(attached, level)| {
        level.format.gl() == gl::RGB16F
            || common.renders(level.format, attached.point.aspect(), attached.holder()) != Support::Yes
    })?;
    let format = view.device.nearest_renderable(level.format, odd.point.aspect(), odd.holder())?;
    let wanted = Allocation { format, ..Allocation::of(level) };
    let detail = format!(
        "the driver refuses it, most likely because {} is {}, which no driver has to render to",
        view.describe(odd),
        level.format_name()
    );
    let violation = Violation::new(&RULE, detail, wanted.call(view, odd)).change(wanted.change(view, odd));
    Some(violation.at(odd).because([level.allocated, odd.attachment.by]))
}
