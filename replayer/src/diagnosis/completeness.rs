//! Reports the framebuffers that are incomplete when used or asked about, on their driver and under each profile.

use std::sync::Arc;

use fbscope_formats::{Call, gl};
use rustc_hash::FxHashSet;

use super::{Scene, Sighting};
use crate::gl::objects::FramebufferId;
use crate::gl::{Answer, Job, Outcome, Setup};
use crate::model::{MatrixRow, Severity, Sites};
use crate::rules::{self, Violation};
use crate::session::tree;

const MAX_ROWS: usize = 200;

/// What a call did with a framebuffer.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Use {
    Asked,
    Refused,
    Used,
}

#[derive(Default)]
pub struct Completeness {
    pub matrix: Vec<MatrixRow>,
    rows: FxHashSet<u64>,
    /// The set-up last judged under the profiles, which the next job most likely uses again.
    last: Option<Arc<Setup>>,
    /// The findings about set-ups that have only been asked about so far.
    asked: Vec<(usize, FramebufferId, u64, bool)>,
    /// The findings about set-ups that were used.
    used: FxHashSet<usize>,
}

impl Completeness {
    pub fn job(&mut self, scene: &mut Scene<'_>, job: &Job<'_>) {
        let source = match job {
            Job::Blit(blit) => Some(blit.source.clone()),
            Job::Read(read) => read.framebuffer.clone(),
            Job::Copy(copy) if !copy.raw => Some(scene.machine.setup(scene.machine.context.read_framebuffer.value)),
            _ => None,
        };
        for setup in source.iter().chain(job.target()) {
            if !self.last.as_ref().is_some_and(|last| Arc::ptr_eq(last, setup)) {
                self.judge(scene, setup, Use::Used);
                self.last = Some(setup.clone());
            }
        }
        // A program that asks, and goes on to draw with another set-up, was probing. Under a profile it would be only
        // if that other set-up took the place of the first, since its own driver gave it no reason to look further.
        if let Some(target) = job.target().filter(|target| !target.is_window) {
            let replaced = |&mut (_, id, signature, own): &mut (usize, FramebufferId, u64, bool)| {
                own || (id == target.id && signature != target.signature)
            };
            for (finding, ..) in
                self.asked.extract_if(.., replaced).filter(|(finding, ..)| !self.used.contains(finding))
            {
                scene.findings.excuse(finding);
            }
        }
    }

    pub fn called(&mut self, scene: &mut Scene<'_>, call: &Call, outcome: &Outcome) {
        let (mut setup, usage) = match outcome {
            Outcome::Answered(Answer::Status(setup)) => (setup.clone(), Use::Asked),
            Outcome::Rejected(rejection) => {
                let Some(id) = rejection.incomplete else { return };
                (scene.machine.setup(id), Use::Refused)
            }
            _ => return,
        };
        let is_unsupported = call.extras().unsupported_framebuffer
            || call.result().is_some_and(|status| status.as_i64() == gl::FRAMEBUFFER_UNSUPPORTED.into());
        if is_unsupported {
            rules::adopt_unsupported(&mut Arc::make_mut(&mut setup).violations);
        }
        self.judge(scene, &setup, usage);
    }

    fn judge(&mut self, scene: &mut Scene<'_>, setup: &Setup, usage: Use) {
        for violation in &setup.violations {
            let mut sighting =
                Sighting { refused: usage == Use::Refused, ..scene.sighting(violation.clone(), Some(setup)) };
            if setup.is_window {
                sighting.violation = blame_use(scene, sighting.violation);
            }
            // A refused blit leaves its destination unwritten, whichever side is incomplete.
            let drawn = scene.machine.setup(scene.machine.context.draw_framebuffer.value);
            sighting
                .explains
                .extend(drawn.attached.iter().filter(|_| sighting.refused).map(|attached| attached.attachment.object));
            self.report(scene, setup, sighting, usage);
        }
        if setup.is_window || scene.profiles.is_empty() {
            return;
        }
        let mut verdicts = Vec::new();
        for &profile in scene.profiles {
            let violations = tree::violations_under(scene.machine, setup, profile);
            verdicts.push(tree::verdict(profile, &violations));
            for violation in violations
                .into_iter()
                .filter(|violation| setup.violations.iter().all(|own| own.rule.name != violation.rule.name))
            {
                let severity = if violation.lifted_by.is_some() { Severity::Note } else { Severity::Error };
                let sighting =
                    Sighting { severity, profiles: vec![profile.name()], ..scene.sighting(violation, Some(setup)) };
                self.report(scene, setup, sighting, usage);
            }
        }
        if self.matrix.len() < MAX_ROWS && self.rows.insert(setup.signature) {
            let sites = Sites(&scene.findings.sites);
            let (framebuffer, seen) = (tree::node(scene.machine, setup, &[], sites), sites.of(scene.machine.now));
            self.matrix.push(MatrixRow { framebuffer, setup: tree::summary(setup), seen, verdicts });
        }
    }

    fn report(&mut self, scene: &mut Scene<'_>, setup: &Setup, sighting: Sighting, usage: Use) {
        let own = sighting.profiles.is_empty();
        let finding = scene.findings.add(scene.machine, sighting);
        let entry = (finding, setup.id, setup.signature, own);
        if usage != Use::Asked {
            self.used.insert(finding);
        } else if !self.asked.contains(&entry) && self.asked.len() < MAX_ROWS {
            self.asked.push(entry);
        }
    }
}

/// Makes the call at hand the likeliest cause, where it reaches framebuffer 0 without the program having bound that.
fn blame_use(scene: &Scene<'_>, mut violation: Violation) -> Violation {
    let now = scene.machine.now;
    let was_bound = violation.causes.first().is_some_and(|by| by.function.name().contains("Framebuffer"));
    if was_bound && !now.function.name().contains("Named") {
        return violation.because([Some(now)]);
    }
    violation.causes.insert(0, now);
    violation
}
