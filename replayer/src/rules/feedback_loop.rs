//! A draw can sample the image that it writes.
//!
//! The result is undefined, and usually flickers in blocks. It is a loop when the attached level is one that the
//! texture's base level, maximum level and minification filter let the shader reach, whichever texels it really reads.
//! The usual reason is a texture left bound from the pass that showed it.
//!
//! It is only a note where the draw's masks keep it from writing that image, or the program uses `glTextureBarrier`.
//! WebGL allows neither, so under its profiles both warn.
//!
//! ```c
//! // Faulty: `scene` is still bound from the last frame's final pass.
//! glBindFramebuffer(GL_FRAMEBUFFER, scene_framebuffer);
//! glDrawArrays(GL_TRIANGLES, 0, count);
//!
//! // Corrected
//! glBindFramebuffer(GL_FRAMEBUFFER, scene_framebuffer);
//! glBindTexture(GL_TEXTURE_2D, sprite);
//! glDrawArrays(GL_TRIANGLES, 0, count);
//! ```
//!
//! Specification: ARB_framebuffer_object, section 4.4.3.

use super::{Rule, Violation};
use crate::diagnosis::{Scene, Sighting};
use crate::gl::Job;

pub static RULE: Rule = Rule::warning("feedback-loop", include_str!("feedback_loop.rs"));

pub fn check(scene: &mut Scene<'_>, job: &Job<'_>) {
    let Some(pipeline) = job.pipeline() else { return };
    let setup = &pipeline.setup;
    for used in pipeline.textures.iter().filter(|used| used.reached) {
        let looped =
            || setup.attached.iter().filter_map(|attached| Some((attached, used.level_of(attached.reference()?)?)));
        let Some((attached, level)) = looped().find(|(attached, _)| job.changes(attached)).or(looped().next()) else {
            continue;
        };
        let (texture, unit) = (scene.machine.objects.textures[used.id].title(), used.unit);
        let detail = format!(
            "a draw samples {texture} on unit {unit} while its level {level} is {} of {}",
            attached.point,
            scene.title(setup)
        );
        let fix = match (used.levels.len(), level) {
            (2.., 1..) if level > used.base => {
                format!("set GL_TEXTURE_MAX_LEVEL to {} while drawing to level {level}", level - 1)
            }
            _ => format!(
                "bind another texture to unit {unit} for this draw, or draw into a second texture and swap the two"
            ),
        };
        let violation = Violation::new(&RULE, detail, fix).at(attached).because([
            used.bound,
            attached.attachment.by,
            Some(scene.machine.now),
        ]);
        let warns = job.changes(attached) && scene.machine.context.texture_barrier.is_none();
        // WebGL has no barrier, and refuses the draw whatever its masks.
        let browsers = scene.profiles.iter().filter(|profile| !warns && profile.is_webgl());
        let profiles: Vec<_> = browsers.map(|profile| profile.name()).collect();
        if profiles.is_empty() {
            scene.warn_if(warns, violation, Some(setup));
        } else {
            scene.report(Sighting { profiles, ..scene.sighting(violation, Some(setup)) });
        }
    }
}
