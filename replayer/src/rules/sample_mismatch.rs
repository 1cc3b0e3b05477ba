//! Every attachment must have the same number of samples, and agree on fixed sample locations.
//!
//! Depth and stencil are tested for each sample, so their images need the colour image's samples. Renderbuffers
//! always have fixed locations, so a multisample texture beside one must ask for them too. A profile also refuses counts that
//! are equal only because this driver rounds them up.
//!
//! ```c
//! // Faulty
//! glRenderbufferStorageMultisample(GL_RENDERBUFFER, 4, GL_RGBA8, 640, 480);
//! glRenderbufferStorage(GL_RENDERBUFFER, GL_DEPTH_COMPONENT24, 640, 480);
//!
//! // Corrected
//! glRenderbufferStorageMultisample(GL_RENDERBUFFER, 4, GL_RGBA8, 640, 480);
//! glRenderbufferStorageMultisample(GL_RENDERBUFFER, 4, GL_DEPTH_COMPONENT24, 640, 480);
//! ```
//!
//! Specification: ARB_framebuffer_object, section 4.4.4.2; OpenGL 4.5, section 9.4.2.

use std::cmp::Reverse;

use fbscope_formats::gl;

use super::allocation::Allocation;
use super::{Change, Rule, Violation};
use crate::gl::objects::Level;
use crate::gl::{Attached, FramebufferView};
use crate::model::AttachmentPoint;

pub static RULE: Rule = Rule::error("sample-mismatch", include_str!("sample_mismatch.rs"));

pub fn check(view: FramebufferView<'_>) -> Option<Violation> {
    let violation = counts(view).or_else(|| locations(view)).or_else(|| availability(view))?;
    Some(violation.status(gl::FRAMEBUFFER_INCOMPLETE_MULTISAMPLE))
}

fn counts(view: FramebufferView<'_>) -> Option<Violation> {
    // Requests that this driver rounded to one count stay apart on a device that has both.
    let samples = |(attached, level): (&Attached, &Level)| match view.device.profile {
        Some(_) if level.samples > 0 => view.device.samples_for(level.requested_samples.max(1)),
        _ => attached.samples(),
    };
    // The count that most images have is the one meant. A packed image has one say.
    let images = || view.images().filter(|(attached, _)| attached.point != AttachmentPoint::Stencil);
    let votes = |image| Reverse(images().filter(|&other| samples(other) == samples(image)).count());
    let model = view.images().min_by_key(|&image| votes(image))?;
    let other = view.images().find(|&other| samples(other) != samples(model))?;
    let ((first, first_level), (odd, odd_level)) = (model, other);
    let detail = format!(
        "its attachments disagree on samples: {} has {}, {} has {}",
        first.point,
        samples(model),
        odd.point,
        samples(other)
    );
    let wanted = Allocation { samples: samples(model), ..Allocation::of(odd_level) };
    let causes = [odd_level.allocated, first_level.allocated, odd.attachment.by];
    Some(Violation::new(&RULE, detail, wanted.call(view, odd)).at(odd).because(causes).change(wanted.change(view, odd)))
}

fn locations(view: FramebufferView<'_>) -> Option<Violation> {
    let (fixed, fixed_level) = view.images().find(|(_, level)| level.fixed_locations)?;
    let (odd, level) = view.images().find(|(_, level)| !level.fixed_locations)?;
    let detail = format!("{} has fixed sample locations and {} has not", view.describe(fixed), view.describe(odd));
    let change = level.allocated.map(|by| Change::Arguments(by, vec![("fixedsamplelocations", 1)]));
    let violation = Violation::new(&RULE, detail, Allocation::of(level).call(view, odd));
    Some(violation.at(odd).because([level.allocated, fixed_level.allocated]).change(change))
}

/// The profiles that have no multisampled storage of the kind attached.
fn availability(view: FramebufferView<'_>) -> Option<Violation> {
    let device = view.device;
    let (attached, level) = view.images().find(|(_, level)| level.samples > 0).filter(|_| device.profile.is_some())?;
    let (kind, lifted_by) = match (attached.target, device.driver.version.0) {
        (Some(_), _) if device.has_multisample_textures() => return None,
        (None, 3..) => return None,
        (Some(_), 3) => ("textures", Some("OpenGL ES 3.1")),
        (Some(_), _) => ("textures", None),
        (None, _) if device.is_es() => ("renderbuffers", Some("EXT_multisampled_render_to_texture")),
        (None, _) => ("renderbuffers", Some("EXT_framebuffer_multisample")),
    };
    let detail = format!("{} is multisampled, and {} has no such {kind}", view.describe(attached), device.name());
    let fix = format!("render without samples on {}", device.name());
    let lifted_by = lifted_by.filter(|_| !device.is_webgl()).map(String::from);
    Some(Violation::new(&RULE, detail, fix).at(attached).because([level.allocated]).lifted_by(lifted_by))
}
