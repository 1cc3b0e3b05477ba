//! What a rule sees of the replay, and how it reports.

use fbscope_formats::{Call, Function, SiteId};
use fbscope_raster::{Mark, Report};

use super::findings::Findings;
use crate::device::Profile;
use crate::gl::objects::Object;
use crate::gl::{Job, Machine, Outcome, Setup, Stamp};
use crate::model::{ImageRef, Severity};
use crate::rules::Violation;

/// A rule that follows the replay. A rule that needs no memory is just a function of the scene and the job to come.
pub trait Watcher: Send {
    fn before(&mut self, _scene: &mut Scene<'_>, _job: &Job<'_>) {}

    /// Called only for jobs that were rasterised.
    fn after(&mut self, _scene: &mut Scene<'_>, _job: &Job<'_>, _report: &Report) {}

    /// Called for calls that were refused, asked for a status, or left notices.
    fn called(&mut self, _scene: &mut Scene<'_>, _call: &Call, _outcome: &Outcome) {}
}

impl<F: Fn(&mut Scene<'_>, &Job<'_>) + Send> Watcher for F {
    fn before(&mut self, scene: &mut Scene<'_>, job: &Job<'_>) {
        self(scene, job);
    }
}

/// A violation, with when and where it showed.
#[derive(Clone)]
pub struct Sighting {
    pub violation: Violation,
    pub severity: Severity,
    pub seen: Stamp,
    pub frame: u64,
    pub groups: Vec<String>,
    /// The framebuffer concerned.
    pub setup: Option<Setup>,
    /// The GL error, for a refused call.
    pub error: Option<u32>,
    /// GL refused the call for it.
    pub refused: bool,
    pub profiles: Vec<&'static str>,
    /// The objects whose wrong contents it explains.
    pub explains: Vec<Object>,
    /// The object whose contents it is about, if another finding may explain those.
    pub symptom_of: Option<Object>,
    /// That object has never been written, and no framebuffer holds it.
    pub is_orphan: bool,
}

pub struct Scene<'a> {
    pub machine: &'a mut Machine,
    pub(super) findings: &'a mut Findings,
    /// The job at hand is rasterised.
    pub rasterises: bool,
    pub profiles: &'a [Profile],
    /// A call without a recorded error is known to have raised none.
    pub errors_recorded: bool,
}

impl Scene<'_> {
    /// A violation as seen at the current call, with its rule's severity.
    pub fn sighting(&self, violation: Violation, setup: Option<&Setup>) -> Sighting {
        Sighting {
            severity: violation.rule.severity,
            violation,
            seen: self.machine.now,
            frame: self.machine.frame,
            groups: self.machine.context.debug_groups.iter().map(|name| name.to_string()).collect(),
            setup: setup.cloned(),
            error: None,
            refused: false,
            profiles: Vec::new(),
            explains: setup
                .iter()
                .flat_map(|setup| &setup.attached)
                .map(|attached| attached.attachment.object)
                .collect(),
            symptom_of: None,
            is_orphan: false,
        }
    }

    pub fn report(&mut self, sighting: Sighting) {
        self.findings.add(self.machine, sighting);
    }

    pub fn warn(&mut self, violation: Violation, setup: Option<&Setup>) {
        self.warn_if(true, violation, setup);
    }

    /// Short of its condition a violation is a note.
    pub fn warn_if(&mut self, condition: bool, violation: Violation, setup: Option<&Setup>) {
        let sighting = self.sighting(violation, setup);
        self.report(if condition { sighting } else { Sighting { severity: Severity::Note, ..sighting } });
    }

    /// A mark for texels whose reading makes the violation a warning.
    pub fn watch(&mut self, violation: Violation, setup: Option<&Setup>) -> Option<Mark> {
        let sighting = self.sighting(violation, setup);
        self.findings.watch(sighting)
    }

    pub(super) fn raise_watches(&mut self, report: &Report) {
        let mut marks: Vec<_> = report.marks_read.iter().map(|read| read.mark).filter(|mark| !mark.spreads()).collect();
        marks.dedup();
        marks.into_iter().for_each(|mark| self.findings.raise(self.machine, mark));
    }

    /// The pictures that a job samples, copies, reads back or shows.
    pub fn pictures_read(&mut self, job: &Job<'_>) -> Vec<ImageRef> {
        match job {
            Job::Present(window) => self.machine.presented(*window).into_iter().collect(),
            _ => job.sources(),
        }
    }

    /// Such as `texture 3 "albedo" at COLOR_ATTACHMENT0`, or `the back buffer`.
    pub fn describe(&self, setup: &Setup, attached: &crate::gl::Attached) -> String {
        let object = self.machine.objects.title(attached.attachment.object);
        if setup.is_window { object } else { format!("{object} at {}", attached.point) }
    }

    /// A call's place in a program. Calls written by hand have no loops, so there every line is the same place.
    pub fn place(&self, stamp: Stamp) -> (SiteId, Function) {
        let site = (stamp.site.0 as usize).checked_sub(1).and_then(|index| self.findings.sites.get(index));
        (if site.is_some_and(|site| site.module.is_some()) { stamp.site } else { SiteId(0) }, stamp.function)
    }

    pub fn title(&self, setup: &Setup) -> String {
        self.machine.objects.framebuffers[setup.id].title()
    }
}
