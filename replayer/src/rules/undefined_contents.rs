//! Texels that were never written, or were invalidated, reach the window or a read-back.
//!
//! Storage allocated without data holds whatever was in that memory: often zeros on a quiet desktop, and parts of
//! other pictures elsewhere. The replay follows such texels through sampling, blending, depth tests, blits and copies,
//! and warns only when they show. A window that is itself never cleared is a note.
//!
//! ```c
//! // Faulty: the sprite covers only the middle of the canvas.
//! glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, 640, 480, 0, GL_RGBA, GL_UNSIGNED_BYTE, NULL);
//! draw_sprite();
//!
//! // Corrected
//! glClear(GL_COLOR_BUFFER_BIT);
//! draw_sprite();
//! ```
//!
//! Specification: OpenGL 4.5, sections 8.5, 9.2.4 and 17.4.4.

use fbscope_raster::Report;

use super::{Change, Rule, Violation};
use crate::diagnosis::{Scene, Sighting, Watcher};
use crate::gl::objects::Object;
use crate::gl::{Job, Origin, Reason, Stamp};
use crate::model::Severity;

pub static RULE: Rule = Rule::warning("undefined-contents", include_str!("undefined_contents.rs"));

#[derive(Default)]
pub struct Watch;

impl Watcher for Watch {
    fn after(&mut self, scene: &mut Scene<'_>, job: &Job<'_>, report: &Report) {
        let reach = match job {
            Job::Present(_) => "reach the window",
            Job::Read(_) => "are read back",
            _ => return,
        };
        for read in &report.marks_read {
            let Some(origin) = scene.machine.marks.origin(read.mark).cloned() else { continue };
            let (state, fix, severity) = match origin.reason {
                Reason::Allocated => {
                    ("never written", "clear it before its first use, or draw over all of it", Severity::Warning)
                }
                Reason::Invalidated => (
                    "invalidated",
                    "invalidate it only after its last use, or clear it before the next",
                    Severity::Warning,
                ),
                Reason::NewWindow if scene.machine.last_drawn.is_some() => {
                    ("never written", "clear the window before drawing", Severity::Note)
                }
                _ => continue,
            };
            let detail = format!("texels of {} that were {state} {reach}", origin.title);
            let violation = Violation::new(&RULE, detail, fix.into())
                .because([Some(origin.by), attaching(scene, &origin)])
                .change(clearing(scene, &origin));
            scene.report(Sighting {
                severity,
                symptom_of: Some(origin.owner.object),
                ..scene.sighting(violation, None)
            });
        }
    }
}

/// The latest call that attached the image's object.
fn attaching(scene: &Scene<'_>, origin: &Origin) -> Option<Stamp> {
    scene
        .machine
        .objects
        .attachments()
        .filter(|attachment| attachment.object == origin.owner.object)
        .filter_map(|attachment| attachment.by)
        .max_by_key(|by| by.call)
}

/// Clears a colour texture right after its allocation.
fn clearing(scene: &Scene<'_>, origin: &Origin) -> Option<Change> {
    let Object::Texture(id) = origin.owner.object else { return None };
    let texture = scene.machine.objects.textures.get(id).filter(|_| origin.reason == Reason::Allocated)?;
    let format = texture.level(origin.owner.level, 0)?.format;
    let call = format!("glClearTexImage({}, {}, GL_RGBA, GL_UNSIGNED_BYTE, NULL)", texture.name, origin.owner.level);
    (format.base().is_color() && !format.is_integer() && !scene.machine.device().is_es())
        .then_some(Change::After(origin.by, call))
}
