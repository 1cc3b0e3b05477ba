//! Applies the rules to a stream of calls.
//!
//! Rules about texels need the draws rasterised. So that a long capture is checked quickly, that is done for the first
//! frames, and after that only from each job of a kind not met before to the end of the next frame.

mod checker;
mod completeness;
mod edits;
mod findings;
mod scene;

use std::sync::Arc;

pub use checker::Checker;
use completeness::Completeness;
use fbscope_formats::{Call, Capture, Site, SiteId};
use fbscope_raster::{MarkRead, Reading, Report};
use findings::Findings;
use rustc_hash::FxHashSet;
pub use scene::{Scene, Sighting, Watcher};

use crate::device::Profile;
use crate::gl::{Answer, Job, Listener, Machine, Outcome, Pipeline};
use crate::model::{CheckOptions, Diagnosis, Finding};
use crate::rules;

/// So many frames are always rasterised, and more until this much work is done.
const FIRST_FRAMES: u64 = 3;
const FREE_WORK: u64 = 8 << 20;
/// The most kinds of job that raise suspicion.
const MAX_KINDS: usize = 1 << 16;

pub struct Diagnoser {
    findings: Findings,
    profiles: Vec<Profile>,
    completeness: Completeness,
    watchers: Vec<Box<dyn Watcher>>,
    /// Each job by its call site, framebuffer set-up and masks.
    kinds: FxHashSet<(SiteId, u64, u32)>,
    /// Jobs are rasterised to the end of this frame.
    suspect_until: u64,
    /// The pipeline of the last job, if that was a draw. Another with it breaks the same rules.
    last_draw: Option<(Arc<Pipeline>, SiteId)>,
    errors_recorded: bool,
}

impl Diagnoser {
    pub fn new(options: &CheckOptions, errors_recorded: bool, sites: Vec<Site>) -> Self {
        Self {
            findings: Findings::new(options.allow.clone(), sites),
            profiles: options.profiles.clone(),
            completeness: Completeness::default(),
            watchers: rules::watchers(),
            kinds: FxHashSet::default(),
            suspect_until: FIRST_FRAMES - 1,
            last_draw: None,
            errors_recorded,
        }
    }

    pub fn finish(mut self, machine: &Machine, capture: &Capture) -> Diagnosis {
        let finish = |draft: &findings::Draft| Finding {
            edits: edits::resolve(&draft.sighting, capture),
            ..self.findings.finding(draft)
        };
        let mut findings: Vec<_> = self.findings.standing().map(|(_, draft)| finish(draft)).collect();
        findings.sort_by_key(|finding| (finding.severity, finding.seen.call));
        Diagnosis {
            findings,
            matrix: std::mem::take(&mut self.completeness.matrix),
            unsupported: machine.unsupported.clone(),
        }
    }

    /// Whether to rasterise a job.
    fn rasterises(&mut self, machine: &Machine, job: &Job<'_>) -> bool {
        let state = &machine.context.render.state;
        let flags = [
            state.scissor_test,
            state.depth.enabled,
            state.depth.write,
            state.stencil.enabled,
            state.colors[0].mask == [true; 4],
        ];
        let flags = flags.iter().fold(machine.now.function.index() as u32, |bits, &flag| bits << 1 | u32::from(flag));
        let kind = (machine.now.site, job.target().map_or(0, |setup| setup.signature), flags);
        if self.kinds.len() < MAX_KINDS && self.kinds.insert(kind) {
            self.suspect_until = self.suspect_until.max(machine.frame + 1);
        }
        machine.frame <= self.suspect_until || machine.work < FREE_WORK
    }
}

/// Runs a job. The marks that a read-back or a swap shows the world count as read.
fn run(machine: &mut Machine, job: &Job<'_>) -> Report {
    let mut report = machine.run(job, None);
    let shown = match job {
        Job::Read(read) => machine.marks_read(read),
        Job::Present(window) => machine.presented(*window).map_or_else(Vec::new, |picture| {
            let image = &machine.objects.images[picture.id].pixels;
            image.marks_in(picture.aspect.raster(), image.region())
        }),
        _ => Vec::new(),
    };
    report.marks_read.extend(shown.into_iter().map(|mark| MarkRead { mark, how: Reading::Copied }));
    report
}

/// Skips a job. What it would have written is taken to be defined and fresh, so that skipping raises no alarm.
fn skip(machine: &mut Machine, job: &Job<'_>) {
    machine.skip(job);
    job.each_written(|image| {
        if machine.objects.images[image].pixels.has_marks() {
            machine.pixels_mut(image).mark_all(None);
        }
    });
}

impl Listener for Diagnoser {
    fn job(&mut self, machine: &mut Machine, job: &Job<'_>) {
        let repeats = |(pipeline, site): &(Arc<Pipeline>, SiteId)| {
            matches!(job, Job::Draw(draw) if Arc::ptr_eq(&draw.pipeline, pipeline)) && *site == machine.now.site
        };
        if self.last_draw.as_ref().is_some_and(repeats) {
            self.findings.repeat_latest();
            return machine.skip(job);
        }
        let rasterises = self.rasterises(machine, job) || matches!(job, Job::Upload(_));
        self.findings.begin_call();
        let mut scene = Scene {
            machine,
            findings: &mut self.findings,
            profiles: &self.profiles,
            rasterises,
            errors_recorded: self.errors_recorded,
        };
        self.completeness.job(&mut scene, job);
        self.watchers.iter_mut().for_each(|watcher| watcher.before(&mut scene, job));
        if rasterises {
            let report = run(scene.machine, job);
            scene.raise_watches(&report);
            self.watchers.iter_mut().for_each(|watcher| watcher.after(&mut scene, job, &report));
        } else {
            skip(scene.machine, job);
        }
        self.last_draw = job.pipeline().filter(|_| !rasterises).map(|pipeline| (pipeline.clone(), machine.now.site));
    }

    fn called(&mut self, machine: &mut Machine, call: &Call, outcome: &Outcome) {
        let is_eventful = matches!(outcome, Outcome::Rejected(_) | Outcome::Answered(Answer::Status(_)));
        if !is_eventful && machine.notices.is_empty() && call.extras.is_none() {
            return;
        }
        self.last_draw = None;
        call.extras().snapshots.iter().for_each(|snapshot| machine.restore(snapshot));
        let mut scene = Scene {
            machine,
            findings: &mut self.findings,
            profiles: &self.profiles,
            rasterises: false,
            errors_recorded: self.errors_recorded,
        };
        self.completeness.called(&mut scene, call, outcome);
        self.watchers.iter_mut().for_each(|watcher| watcher.called(&mut scene, call, outcome));
    }
}
