//! A render target is sampled while it is incomplete as a texture, so it reads as opaque black.
//!
//! A framebuffer needs only the attached level, so rendering succeeds. Sampling needs more: the default minification
//! filter asks for mipmaps, integer formats ask for `GL_NEAREST`, and a cube map asks for all six faces.
//!
//! ```c
//! // Faulty: one level, and the default filter GL_NEAREST_MIPMAP_LINEAR.
//! glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, 640, 480, 0, GL_RGBA, GL_UNSIGNED_BYTE, NULL);
//!
//! // Corrected
//! glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, 640, 480, 0, GL_RGBA, GL_UNSIGNED_BYTE, NULL);
//! glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_LINEAR);
//! ```
//!
//! Specification: OpenGL 4.5, section 8.17.

use super::{Change, Rule, Violation};
use crate::diagnosis::Scene;
use crate::gl::objects::TextureTarget;
use crate::gl::{Enum, Job, TextureUse};

pub static RULE: Rule = Rule::warning("sampled-texture-incomplete", include_str!("sampled_texture_incomplete.rs"));

pub fn check(scene: &mut Scene<'_>, job: &Job<'_>) {
    let Some(pipeline) = job.pipeline() else { return };
    for used in pipeline.textures.iter().filter(|used| used.reached) {
        judge(scene, used, "reads as black");
    }
    // Fixed function has no sampler for an incomplete texture: it switches the unit off.
    if pipeline.fixed.iter().any(|(stage, _)| *stage == fbscope_glsl::Stage::Fragment) {
        for (unit, enabled) in
            scene.machine.context.legacy.units.map(|unit| unit.enabled_targets).into_iter().enumerate()
        {
            if let Some(target) = TextureTarget::ALL.into_iter().rev().find(|&target| enabled >> target as u16 & 1 != 0)
            {
                judge(scene, &scene.machine.texture_use(unit, target, true), "switches its unit off");
            }
        }
    }
}

fn judge(scene: &mut Scene<'_>, used: &TextureUse, effect: &str) {
    let Some(flaw) = &used.flaw else { return };
    let (objects, texture) = (&scene.machine.objects, &scene.machine.objects.textures[used.id]);
    if texture.images().all(|(_, level)| objects.images[level.image].needs.is_none()) {
        return;
    }
    let (target, base) = (Enum(texture.kind().gl()), texture.base());
    let filter = base.as_ref().ok().map(|base| {
        if base.format.is_integer() || used.aspect == crate::model::Aspect::Stencil {
            "GL_NEAREST"
        } else {
            "GL_LINEAR"
        }
    });
    let names: &[&str] = if filter == Some("GL_NEAREST") {
        &["GL_TEXTURE_MIN_FILTER", "GL_TEXTURE_MAG_FILTER"]
    } else {
        &["GL_TEXTURE_MIN_FILTER"]
    };
    let fix = filter.map_or_else(
        || "allocate its base level, and every face, alike".into(),
        |filter| {
            names
                .iter()
                .map(|name| format!("glTexParameteri({target}, {name}, {filter})"))
                .collect::<Vec<_>>()
                .join("; ")
        },
    );
    let detail = format!("{} was rendered to, but {effect} on unit {}: {}", texture.title(), used.unit, flaw.what);
    let mut violation = Violation::new(&RULE, detail, fix).because(flaw.causes.iter().copied());
    for (name, filter) in names.iter().filter_map(|name| Some((name, filter?))) {
        violation =
            violation.change(Change::BeforeSeen(format!("glTextureParameteri({}, {name}, {filter})", texture.name)));
    }
    scene.warn(violation, None);
}
