//! A blit's source and destination are one image, and their rectangles overlap.
//!
//! The result is undefined: a driver may copy in any order, so texels that it has already overwritten may be copied.
//!
//! ```c
//! // Faulty: scrolls a canvas in place.
//! glBindFramebuffer(GL_FRAMEBUFFER, canvas);
//! glBlitFramebuffer(0, 0, 64, 56, 0, 8, 64, 64, GL_COLOR_BUFFER_BIT, GL_NEAREST);
//!
//! // Corrected: copy the canvas to a spare framebuffer first.
//! glBindFramebuffer(GL_READ_FRAMEBUFFER, spare);
//! glBlitFramebuffer(0, 0, 64, 56, 0, 8, 64, 64, GL_COLOR_BUFFER_BIT, GL_NEAREST);
//! ```
//!
//! Specification: ARB_framebuffer_object, section 4.3.3.

use super::{Rule, Violation};
use crate::diagnosis::Scene;
use crate::gl::Job;
use crate::model::Aspect;

pub static RULE: Rule = Rule::warning("blit-overlap", include_str!("blit_overlap.rs"));

pub fn check(scene: &mut Scene<'_>, job: &Job<'_>) {
    let Job::Blit(blit) = job else { return };
    let Some((attached, shared)) = Aspect::ALL.into_iter().find_map(|aspect| blit.overlap(aspect)) else { return };
    let (image, context) = (scene.describe(&blit.target, attached), &scene.machine.context);
    let detail = format!(
        "a blit reads and writes {image}, and its rectangles share {}×{} pixels at {},{}",
        shared.width, shared.height, shared.x, shared.y
    );
    let fix = if blit.from == blit.to {
        "bind the source to GL_READ_FRAMEBUFFER and the destination to GL_DRAW_FRAMEBUFFER"
    } else {
        "blit into a second framebuffer, and from there to the new place"
    };
    let causes = [Some(scene.machine.now), context.read_framebuffer.by, context.draw_framebuffer.by];
    scene.warn(Violation::new(&RULE, detail, fix.into()).at(attached).because(causes), Some(&blit.target));
}
