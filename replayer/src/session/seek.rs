//! Brings a machine to a call, rasterising no more than the question needs.

use fbscope_formats::{Call, CallIndex};

use super::checkpoints::Checkpoint;
use super::{Progress, Session};
use crate::gl::{Job, Listener, Machine, Outcome};
use crate::model::ImageId;
use crate::{Error, Result};

/// How many evenly spaced checkpoints a walk through a whole capture leaves.
const SPREAD: u64 = 256;
/// No two of those are closer than this many calls.
const LEAST_SPACING: u64 = 2000;
/// Progress is reported after this many calls, or 64 times as much rasterising.
const PROGRESS_INTERVAL: u64 = 4096;

/// Executes every job, or only those whose result needs no rasterising.
pub struct Player {
    pub rasterises: bool,
}

impl Listener for Player {
    fn job(&mut self, machine: &mut Machine, job: &Job<'_>) {
        if self.rasterises || (job.target().is_none() && machine.input_needs(job).is_none()) {
            machine.run(job, None);
        } else {
            machine.skip(job);
        }
    }

    fn called(&mut self, machine: &mut Machine, call: &Call, _: &Outcome) {
        if let Some(extras) = call.extras.as_ref().filter(|_| self.rasterises) {
            extras.snapshots.iter().for_each(|snapshot| machine.restore(snapshot));
        }
    }
}

impl Session {
    /// Steps a machine until `end` is its next call.
    pub(crate) fn advance(
        &mut self,
        machine: &mut Machine,
        end: CallIndex,
        listener: &mut dyn Listener,
        task: &'static str,
    ) -> Result<()> {
        while machine.next < end {
            let chunk = self.capture.chunk(machine.next)?;
            let calls = &chunk.calls
                [(machine.next.0 - chunk.first.0) as usize..(end.min(chunk.end()).0 - chunk.first.0) as usize];
            for call in calls {
                let work = machine.work;
                machine.step(call, listener);
                self.unreported += 1 + (machine.work - work) / 64;
                if self.unreported >= PROGRESS_INTERVAL {
                    self.unreported = 0;
                    let progress = Progress { task, done: machine.next.0, total: self.capture.len() };
                    if self.on_progress.as_mut().is_some_and(|callback| callback(progress).is_break()) {
                        return Err(Error::Cancelled);
                    }
                }
            }
        }
        Ok(())
    }

    /// Steps to `end`, leaving checkpoints at even spaces and at `stops`.
    pub(super) fn walk(
        &mut self,
        at: &mut Checkpoint,
        end: CallIndex,
        stops: &[CallIndex],
        listener: &mut dyn Listener,
        task: &'static str,
    ) -> Result<()> {
        let spacing = (self.capture.len() / SPREAD).max(LEAST_SPACING);
        while at.machine.next < end {
            let even = CallIndex((at.machine.next.0 / spacing + 1) * spacing);
            let stop = stops.iter().copied().find(|&stop| stop > at.machine.next).unwrap_or(end).min(even).min(end);
            self.advance(&mut at.machine, stop, listener, task)?;
            self.checkpoints.keep(at);
        }
        Ok(())
    }

    /// The machine after a call. Its images hold only what was uploaded.
    pub(crate) fn state_after(&mut self, call: CallIndex) -> Result<Machine> {
        if call.0 >= self.capture.len() {
            return Err(fbscope_formats::Error::NoSuchCall { wanted: call.0, calls: self.capture.len() }.into());
        }
        self.seek(CallIndex(call.0 + 1), None)
    }

    /// The machine before the call `next`, with every job from `needs` on executed.
    pub(crate) fn seek(&mut self, next: CallIndex, needs: Option<CallIndex>) -> Result<Machine> {
        let needs = needs.filter(|&needs| needs < next);
        let from = needs.unwrap_or(next);
        let suits =
            |kept: &Checkpoint| kept.machine.next <= from || kept.rasterised_from.is_some_and(|first| first <= from);
        let kept = self.checkpoints.latest(next, suits).cloned();
        let mut at = kept.unwrap_or_else(|| Checkpoint { machine: self.start(), rasterised_from: None });
        if at.machine.next < from {
            at.rasterised_from = None;
            self.walk(&mut at, from, &[], &mut Player { rasterises: false }, "seeking")?;
        }
        if needs.is_some() {
            at.rasterised_from.get_or_insert(from);
            // A pixel's history starts again from the beginning of each pass of the frame in view.
            let frame = self.capture.frame_of(CallIndex(next.0 - 1));
            let stops: Vec<_> = self.index.iter().flat_map(|index| index.pass_starts(frame)).collect();
            self.walk(&mut at, next, &stops, &mut Player { rasterises: true }, "replaying")?;
        }
        Ok(at.machine)
    }

    /// Where to start rasterising for a picture so that the histories of its pixels, which show the texels that the
    /// frame overwrote, find the work done. It stays at `needs` if that would more than treble the calls.
    pub(super) fn widened(&self, needs: CallIndex, call: CallIndex, image: ImageId) -> CallIndex {
        let frame = self.capture.frame_calls(self.capture.frame_of(call)).map_or(call, |calls| calls.start);
        let segments = self.index.iter().filter_map(|index| index.segments.get(&image)).flatten();
        let wanted =
            segments.filter(|segment| (frame..=call).contains(&segment.first)).filter_map(|segment| segment.needs);
        let span = |from: CallIndex| call.0.saturating_sub(from.0);
        wanted.filter(|&from| span(from) <= 3 * span(needs)).fold(needs, CallIndex::min)
    }

    /// Executes everything. It keeps only what the last picture, which is often asked for next, starts from.
    pub(super) fn replay_all(&mut self) -> Result<Machine> {
        let (mut machine, capture) = (self.start(), self.capture.clone());
        let last_frame = capture.frame_ends().len().saturating_sub(1) as u64;
        let mut player = KeepingPlayer { kept: None, last_frame };
        for (frame, last) in (0..).zip(capture.frame_ends()) {
            self.advance(&mut machine, CallIndex(last.0 + 1), &mut player, "replaying")?;
            if frame < last_frame && machine.last_drawn_frame == Some(frame) {
                player.kept = Some(machine.clone());
            }
        }
        for machine in player.kept.into_iter().chain([machine.clone()]) {
            self.checkpoints.keep(&Checkpoint { machine, rasterised_from: Some(CallIndex(0)) });
        }
        Ok(machine)
    }
}

/// Executes every job, and holds the machine from the end of the latest frame that drew.
struct KeepingPlayer {
    kept: Option<Machine>,
    last_frame: u64,
}

impl Listener for KeepingPlayer {
    fn job(&mut self, machine: &mut Machine, job: &Job<'_>) {
        // Letting go before the next frame draws spares a copy of every image that it writes.
        if job.target().is_some() && machine.frame < self.last_frame {
            self.kept = None;
        }
        Player { rasterises: true }.job(machine, job);
    }

    fn called(&mut self, machine: &mut Machine, call: &Call, outcome: &Outcome) {
        Player { rasterises: true }.called(machine, call, outcome);
    }
}
