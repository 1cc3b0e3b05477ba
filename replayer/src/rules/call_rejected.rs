//! A framebuffer, renderbuffer, blit, clear, read or copy call raised a GL error, and so did nothing.
//!
//! GL reports the refusal only to `glGetError`, and never says which of a call's many conditions failed. The finding
//! names the condition with both values. A refused allocation of an attached texture counts too. The errors of other
//! calls are notes, and so is a call that the specification refuses and this driver lets pass.
//!
//! ```c
//! // Faulty: depth cannot be filtered.
//! glBlitFramebuffer(0, 0, w, h, 0, 0, w, h, GL_DEPTH_BUFFER_BIT, GL_LINEAR);
//!
//! // Corrected
//! glBlitFramebuffer(0, 0, w, h, 0, 0, w, h, GL_DEPTH_BUFFER_BIT, GL_NEAREST);
//! ```
//!
//! Specification: the Errors sections of ARB_framebuffer_object and EXT_framebuffer_blit.

use fbscope_formats::{Call, gl};

use super::{Rule, Violation};
use crate::diagnosis::{Scene, Sighting, Watcher};
use crate::gl::objects::Object;
use crate::gl::{Machine, Notice, Outcome, Rejection, error_name};
use crate::model::Severity;

pub static RULE: Rule = Rule::error("call-rejected", include_str!("call_rejected.rs"));

#[derive(Default)]
pub struct Watch;

impl Watcher for Watch {
    fn called(&mut self, scene: &mut Scene<'_>, call: &Call, outcome: &Outcome) {
        for notice in scene.machine.notices.clone() {
            if let Notice::Tolerated(rejection) = notice {
                report(scene, call, &rejection, false);
            }
        }
        match (outcome, call.extras().error) {
            (Outcome::Rejected(rejection), _) if rejection.incomplete.is_some() => {}
            (Outcome::Rejected(rejection), raised) => {
                report(scene, call, rejection, raised.is_some() || !scene.errors_recorded)
            }
            (_, Some(error)) if error != gl::INVALID_FRAMEBUFFER_OPERATION => {
                report(scene, call, &Rejection::new(error, "the driver refused it".into()), true);
            }
            _ => {}
        }
    }
}

fn concerns_framebuffers(name: &str) -> bool {
    const WORDS: &[&str] = &[
        "Framebuffer",
        "Renderbuffer",
        "DrawBuffer",
        "ReadBuffer",
        "ReadPixels",
        "ReadnPixels",
        "CopyPixels",
        "CopyTex",
        "CopyMultiTex",
        "CopyImage",
        "Mipmap",
        "GetTexImage",
        "GetTextureImage",
        "GetTextureSubImage",
        "ClearTex",
        "InvalidateTex",
        "ClearBufferf",
        "ClearBufferi",
        "ClearBufferui",
    ];
    name == "glClear" || WORDS.iter().any(|word| name.contains(word))
}

/// Whether the refused call would have allocated a texture that is attached somewhere.
fn resizes_a_target(machine: &Machine) -> bool {
    machine.objects.attachments().any(|attachment| {
        let Object::Texture(id) = attachment.object else { return false };
        machine.objects.textures[id].refused.as_ref().is_some_and(|refusal| refusal.by == machine.now)
    })
}

fn report(scene: &mut Scene<'_>, call: &Call, rejection: &Rejection, raised: bool) {
    let (name, error) = (call.function.name(), call.extras().error.unwrap_or(rejection.error));
    let detail = match raised {
        true => format!("{name} was refused with {}: {}", error_name(error), rejection.reason),
        false => format!(
            "{name} passes on this driver, and the specification refuses it with {}: {}",
            error_name(error),
            rejection.reason
        ),
    };
    let fix = rejection.fix.clone().unwrap_or_else(|| "pass values that meet that condition".into());
    let causes = [scene.machine.now].into_iter().chain(rejection.related.iter().copied()).map(Some);
    let (context, is_own) = (&scene.machine.context, concerns_framebuffers(name) || resizes_a_target(scene.machine));
    let [draw, read] =
        [context.draw_framebuffer.value, context.read_framebuffer.value].map(|id| scene.machine.setup(id));
    let shown = if name.contains("Read") || name.contains("Copy") { &read } else { &draw };
    let shown =
        (is_own && !name.contains("Named") && !name.contains("Storage") && !name.contains("Bind")).then_some(&**shown);
    let attaches = name.contains("FramebufferTexture") || name.contains("FramebufferRenderbuffer");
    let violation = Violation { misses_image: attaches, ..Violation::new(&RULE, detail, fix).because(causes) };
    let mut sighting = scene.sighting(violation, shown);
    if name.contains("Copy") || name.contains("Mipmap") {
        let bound = scene.machine.context.unit(scene.machine.context.active_unit).textures;
        sighting.explains.extend(bound.map(|texture| Object::Texture(texture.value)));
    }
    let severity = if raised && is_own { Severity::Error } else { Severity::Note };
    scene.report(Sighting { severity, error: Some(error), refused: raised, ..sighting });
}
