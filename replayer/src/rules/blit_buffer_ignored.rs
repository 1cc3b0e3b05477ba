//! A blit asks for a buffer that its source has and its destination lacks.
//!
//! GL drops that part of the blit without an error. A buffer that the source lacks, or both do, is a note, since
//! programs often pass every bit for convenience.
//!
//! ```c
//! // Faulty: the destination has only colour.
//! glBlitFramebuffer(0, 0, w, h, 0, 0, w, h, GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT, GL_NEAREST);
//!
//! // Corrected
//! glFramebufferTexture2D(GL_DRAW_FRAMEBUFFER, GL_DEPTH_ATTACHMENT, GL_TEXTURE_2D, depth_copy, 0);
//! glBlitFramebuffer(0, 0, w, h, 0, 0, w, h, GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT, GL_NEAREST);
//! ```
//!
//! Specification: ARB_framebuffer_object, section 4.3.3.

use super::{Rule, Violation};
use crate::diagnosis::Scene;
use crate::gl::Job;
use crate::model::Aspect;

pub static RULE: Rule = Rule::warning("blit-buffer-ignored", include_str!("blit_buffer_ignored.rs"));

pub fn check(scene: &mut Scene<'_>, job: &Job<'_>) {
    let Job::Blit(blit) = job else { return };
    for aspect in Aspect::ALL.into_iter().filter(|&aspect| blit.asks_for(aspect)) {
        let (source, name) = (blit.source_of(aspect).and_then(|attached| attached.image()), aspect.name());
        if source.is_some() && !blit.targets_of(aspect).is_empty() {
            continue;
        }
        let lacking = if source.is_some() { &blit.target } else { &blit.source };
        let framebuffer = &scene.machine.objects.framebuffers[lacking.id];
        let (side, selection) = if source.is_some() {
            ("destination", framebuffer.draw_buffers.by)
        } else {
            ("source", framebuffer.read_buffer.by)
        };
        let detail = format!("a blit asks for {name}, and its {side}, {}, has no {name} buffer", framebuffer.title());
        let fix = match source {
            Some(level) if aspect != Aspect::Color => {
                format!("attach a {} image to the destination, or leave {name} out of the mask", level.format)
            }
            _ => format!("attach and select a {name} buffer in the {side}, or leave {name} out of the mask"),
        };
        let emptied = framebuffer.detached.iter().find(|(point, _)| point.aspect() == aspect).map(|(_, why)| why.by());
        let selection = selection.filter(|_| aspect == Aspect::Color);
        let causes = [emptied, selection, Some(scene.machine.now), framebuffer.last_set_up(), framebuffer.first_bound];
        let violation = Violation::new(&RULE, detail, fix).because(causes).missing_an_image();
        scene.warn_if(source.is_some(), violation, Some(lacking));
    }
}
