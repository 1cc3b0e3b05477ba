//! The viewport does not fit the target that is drawn to.
//!
//! The viewport belongs to the context, so binding another framebuffer leaves it as it was, and the picture is cropped
//! or fills only a corner. It warns when the viewport was set for a target of another size, or overhangs this one
//! while leaving part of it uncovered. A viewport set for a part of this target, as for an atlas, is a note.
//!
//! ```c
//! // Faulty
//! glBindFramebuffer(GL_FRAMEBUFFER, shadow_map);
//! draw_scene();
//!
//! // Corrected
//! glBindFramebuffer(GL_FRAMEBUFFER, shadow_map);
//! glViewport(0, 0, 2048, 2048);
//! draw_scene();
//! ```
//!
//! Specification: EXT_framebuffer_object, its issue on the viewport.

use fbscope_raster::Rect;

use super::{Change, Rule, Violation};
use crate::diagnosis::{Scene, Watcher};
use crate::gl::{Job, Setting, Stamp};

pub static RULE: Rule = Rule::warning("viewport-mismatch", include_str!("viewport_mismatch.rs"));

/// The latest viewport call, with the title of a target that it fitted exactly.
#[derive(Default)]
pub struct Watch(Option<(Option<Stamp>, String)>);

impl Watcher for Watch {
    fn before(&mut self, scene: &mut Scene<'_>, job: &Job<'_>) {
        let Some(setup) = job.target() else { return };
        let (context, whole) = (&scene.machine.context, Rect::sized(setup.width, setup.height));
        let (viewport, by, binding) =
            (context.render.state.viewport.rect(), context.render.by(Setting::Viewport), context.draw_framebuffer.by);
        if viewport == whole {
            if self.0.as_ref().is_none_or(|(known, _)| *known != by) {
                self.0 = Some((by, scene.title(setup)));
            }
            return;
        }
        // Where attachments differ in size and the viewport fits one, that difference is the fault.
        let fits_one =
            setup.attached.iter().filter_map(|attached| attached.image()).any(|level| level.region().rect == viewport);
        if !matches!(job, Job::Draw(_)) || fits_one {
            return;
        }
        let meant_for =
            self.0.as_ref().filter(|(known, _)| *known == by).map(|(_, title)| title.clone()).or_else(|| {
                let id = context.render.viewport_target.or(by.is_none().then_some(context.defaults[0]))?;
                scene.machine.objects.framebuffers.get(id)?;
                let other = scene.machine.judge(id);
                (Rect::sized(other.width, other.height) == viewport).then(|| scene.title(&other))
            });
        let is_lopsided = !whole.covers(viewport) && !viewport.covers(whole);
        let (title, size) = (scene.title(setup), format!("{}×{}", setup.width, setup.height));
        let origin = match &meant_for {
            Some(other) if *other == title => ", which was its size before".into(),
            Some(other) => format!(", as it was for {other}"),
            None if viewport.is_empty() && by.is_none() => ", as a context without a surface begins".into(),
            None => String::new(),
        };
        let detail = format!(
            "{title} is {size}, and the viewport is {}×{} at {},{}{origin}",
            viewport.width, viewport.height, viewport.x, viewport.y
        );
        let fix = format!("glViewport(0, 0, {}, {})", setup.width, setup.height);
        let mut violation = Violation::new(&RULE, detail, format!("{fix} after binding it")).because([
            by,
            binding,
            setup.attached.first().and_then(|first| first.allocated()),
        ]);
        violation = violation.change(Change::BeforeSeen(fix));
        scene.warn_if(
            meant_for.is_some() || is_lopsided || (viewport.is_empty() && by.is_none()),
            violation,
            Some(setup),
        );
    }
}
