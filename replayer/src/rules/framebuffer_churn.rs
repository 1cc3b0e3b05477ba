//! A framebuffer is made and deleted, or its images are allocated anew, in each of ten frames in a row.
//!
//! The picture is right, but the driver validates and allocates every time, and often waits for the GPU to do so.
//! Make framebuffers once, and allocate their images again only when the size changes.
//!
//! ```c
//! // Faulty, in each frame
//! glGenFramebuffers(1, &framebuffer);
//! draw_scene();
//! glDeleteFramebuffers(1, &framebuffer);
//!
//! // Corrected, in each frame
//! glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
//! draw_scene();
//! ```
//!
//! Specification: EXT_framebuffer_object, its overview and usage examples.

use fbscope_formats::Call;

use super::streaks::{HABIT, Streak, Streaks};
use super::{Rule, Violation};
use crate::diagnosis::{Scene, Watcher};
use crate::gl::{Notice, Outcome};

pub static RULE: Rule = Rule::warning("framebuffer-churn", include_str!("framebuffer_churn.rs"));

#[derive(Default)]
pub struct Watch(Streaks);

impl Watcher for Watch {
    fn called(&mut self, scene: &mut Scene<'_>, _: &Call, _: &Outcome) {
        for notice in scene.machine.notices.clone() {
            let (streak, detail, fix) = match &notice {
                Notice::Reallocated(title) => (
                    Some(self.0.count(scene, scene.machine.now)),
                    format!("{title}, a render target, is allocated anew at the same size in every frame"),
                    "allocate it once, and again only when its size changes; glClear empties it",
                ),
                &Notice::Replaced { framebuffer, allocated, deleted } => (
                    Some(Streak {
                        deleted_by: Some(deleted),
                        ..self.0.count(scene, allocated.unwrap_or(scene.machine.now))
                    }),
                    format!(
                        "an image of {} is deleted and made anew in every frame",
                        scene.machine.objects.framebuffers[framebuffer].title()
                    ),
                    "keep the image, and make another only when its size changes",
                ),
                _ => (
                    self.0.follow(scene, &notice).filter(|streak| !streak.piles_up()),
                    "a framebuffer is made and deleted in every frame".into(),
                    "make it once, keep it, and only bind it in each frame",
                ),
            };
            if let Some(streak) = streak.filter(|streak| streak.frames >= HABIT) {
                scene.warn(
                    Violation::new(&RULE, detail, fix.into()).because([Some(streak.by), streak.deleted_by]),
                    None,
                );
            }
        }
    }
}
