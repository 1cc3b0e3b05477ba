//! Attachments differ in size, and the smaller crops the drawing.
//!
//! Since OpenGL 3.0 such a framebuffer is complete, and drawing reaches only the area that all attachments share. The
//! usual reason is a resize that forgets the depth buffer. A small target that borrows a large depth buffer loses
//! nothing, and is a note.
//!
//! ```c
//! // Faulty
//! glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, new_width, new_height, 0, GL_RGBA, GL_UNSIGNED_BYTE, NULL);
//!
//! // Corrected
//! glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, new_width, new_height, 0, GL_RGBA, GL_UNSIGNED_BYTE, NULL);
//! glRenderbufferStorage(GL_RENDERBUFFER, GL_DEPTH_COMPONENT24, new_width, new_height);
//! ```
//!
//! Specification: ARB_framebuffer_object, sections 4.4.4 and 4.4.4.2.

use fbscope_raster::{Rect, Report};

use super::allocation::Allocation;
use super::{Rule, Violation};
use crate::diagnosis::{Scene, Watcher};
use crate::gl::Job;

pub static RULE: Rule = Rule::warning("attachment-size-differs", include_str!("attachment_size_differs.rs"));

#[derive(Default)]
pub struct Watch;

impl Watcher for Watch {
    fn after(&mut self, scene: &mut Scene<'_>, job: &Job<'_>, report: &Report) {
        let Some(setup) = job.target() else { return };
        let (area, view) =
            (Rect::sized(setup.width, setup.height), setup.view(&scene.machine.objects, scene.machine.device()));
        let larger = || view.images().filter(|(_, level)| level.region().rect != area);
        let drawn = match job {
            Job::Blit(blit) => blit.target_rect(),
            _ => job.pipeline().map_or(Rect::default(), |pipeline| {
                report.bounds.intersect(pipeline.state.active_scissor().unwrap_or(report.bounds))
            }),
        };
        // The picture is the colour, or the depth of a framebuffer that draws no colour.
        let cropped = larger().find(|(attached, level)| {
            let reached = drawn.intersect(level.region().rect);
            let is_picture =
                setup.routes.is_empty() || setup.routed().any(|(_, routed)| routed.point == attached.point);
            is_picture && job.changes(attached) && !reached.is_empty() && !area.covers(reached)
        });
        let Some((large, size)) = cropped.or(larger().next()) else { return };
        let Some((small, level)) =
            view.images().find(|(_, level)| level.width < size.width || level.height < size.height)
        else {
            return;
        };
        let effect = if cropped.is_some() {
            format!(", so drawing stops at {}×{}", area.width, area.height)
        } else {
            String::new()
        };
        let detail = format!(
            "{} is {} and {} is {}{effect}",
            view.describe(large),
            size.size(),
            view.describe(small),
            level.size()
        );
        let wanted = Allocation { width: size.width, height: size.height, ..Allocation::of(level) };
        let violation =
            Violation::new(&RULE, detail, wanted.call(view, small)).at(small).change(wanted.change(view, small));
        scene.warn_if(
            cropped.is_some(),
            violation.because([level.allocated, size.allocated, small.attachment.by]),
            Some(setup),
        );
    }
}
