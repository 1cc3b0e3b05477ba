//! Follows frames and passes, and decides when to take snapshots.

use std::hash::BuildHasher;
use std::mem;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

use fbscope_registry::gl;
use fbscope_wire::{Kind, Messages, Settings, Snapshots};
use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::arguments::Call;
use crate::context::Context;
use crate::dispatch::Output;
use crate::driver::{get, is_enabled};
use crate::effect::Effect;
use crate::process::lock;
use crate::snapshot;

const FIRST_FRAMES: u64 = 3;
/// Unless all are asked for: a program that never ends a frame must not be snapshotted for ever.
const MOST_PASSES_IN_FRAME: u64 = 1000;

/// So many reads into a pack buffer are recorded whatever the policy. Each makes the program wait for the driver.
const FIRST_PACKED_READS: u64 = 32;

/// The process's current frame.
pub struct Frames {
    settings: Settings,
    number: AtomicU64,
    has_swapped: AtomicBool,
    has_drawn: AtomicBool,
    is_snapshotted: AtomicBool,
    passes: AtomicU64,
    packed_reads: AtomicU64,
    /// Hashes of the ways that framebuffers have been set up.
    set_ups: Mutex<FxHashSet<u64>>,
}

impl Frames {
    pub fn new(settings: Settings) -> Self {
        let (number, has_swapped, has_drawn, is_snapshotted, passes, packed_reads, set_ups) = Default::default();
        Self { settings, number, has_swapped, has_drawn, is_snapshotted, passes, packed_reads, set_ups }
    }

    pub fn has_swapped(&self) -> bool {
        self.has_swapped.load(Relaxed)
    }

    pub fn swap(&self) {
        self.has_swapped.store(true, Relaxed);
        self.advance();
    }

    pub fn finish(&self) {
        if !self.has_swapped() {
            self.advance();
        }
    }

    fn advance(&self) {
        self.number.fetch_add(1, Relaxed);
        self.has_drawn.store(false, Relaxed);
    }

    /// Whether to record the result of one more read into a pack buffer.
    pub fn wants_packed_read(&self) -> bool {
        self.packed_reads.fetch_add(1, Relaxed) < FIRST_PACKED_READS || self.is_snapshotted.load(Relaxed)
    }

    /// The policy for this frame.
    fn snapshots(&self) -> Snapshots {
        let is_wanted = self.settings.frames.contains(&self.number.load(Relaxed));
        if is_wanted { self.settings.snapshots } else { Snapshots::None }
    }

    /// At a frame's first drawing. A mark is taken only here, so that a marked frame is snapshotted whole.
    fn start_drawing(&self, output: &mut Output) {
        let is_marked = output.process.ring.header().mark_requests.swap(0, Relaxed) > 0;
        if is_marked {
            output.messages.message(Kind::Mark, |_| {});
        }
        let number = self.number.load(Relaxed);
        let is_key = (number + 1).checked_rem(self.settings.key_frame_interval) == Some(0);
        let is_due = match self.snapshots() {
            Snapshots::Auto => number - self.settings.frames.start < FIRST_FRAMES,
            policy => policy == Snapshots::All,
        };
        self.is_snapshotted.store(is_due || is_marked || is_key, Relaxed);
        self.passes.store(0, Relaxed);
        self.has_drawn.store(true, Relaxed);
    }
}

/// The run of writes to one framebuffer that a context is in.
#[derive(Default)]
pub struct Pass {
    is_open: bool,
    /// The buffers to snapshot, as bits of `glClear`.
    written: u32,
    /// The framebuffers whose present set-up has been looked at.
    examined: FxHashSet<u32>,
    /// The sample counts whose positions are recorded.
    sample_counts: FxHashSet<u32>,
}

impl Pass {
    pub fn forget_set_ups(&mut self) {
        self.examined.clear();
    }
}

/// The buffers that a call may have written, as bits of `glClear`.
fn written_by(effect: Effect, call: &Call) -> u32 {
    let bit = |is_written: bool, bit: u32| if is_written { bit } else { 0 };
    match (effect, call.u32("buffer").unwrap_or(0)) {
        (Effect::Clear, gl::COLOR) => gl::COLOR_BUFFER_BIT,
        (Effect::Clear, gl::DEPTH) => gl::DEPTH_BUFFER_BIT,
        (Effect::Clear, gl::STENCIL) => gl::STENCIL_BUFFER_BIT,
        (Effect::Clear, gl::DEPTH_STENCIL) => gl::DEPTH_BUFFER_BIT | gl::STENCIL_BUFFER_BIT,
        (Effect::Clear | Effect::Blit, _) => call.u32("mask").unwrap_or(0),
        _ => {
            gl::COLOR_BUFFER_BIT
                | bit(is_enabled(gl::DEPTH_TEST), gl::DEPTH_BUFFER_BIT)
                | bit(
                    is_enabled(gl::STENCIL_TEST) || call.u32("format") == Some(gl::STENCIL_INDEX),
                    gl::STENCIL_BUFFER_BIT,
                )
        }
    }
}

impl Context {
    /// Sends a call that drew, cleared or blitted, with whatever that calls for.
    #[inline]
    pub fn note_drawing(&mut self, output: &mut Output, effect: Effect, call: &Call) {
        let process = output.process;
        let (frames, draws) = (&process.frames, &process.ring.header().draws);
        draws.store(draws.load(Relaxed) + 1, Relaxed);
        if self.is_in_list {
            return output.send();
        }
        if !frames.has_drawn.load(Relaxed) {
            frames.start_drawing(output);
        }
        let is_whole = matches!(effect, Effect::Clear | Effect::Blit);
        let named = if is_whole { call.u32("framebuffer").or(call.u32("drawFramebuffer")) } else { None };
        if named.is_none() && !mem::replace(&mut self.pass.is_open, true) {
            self.examine(output);
        }
        output.send();
        if frames.is_snapshotted.load(Relaxed) {
            self.pass.written |= written_by(effect, call);
            if named.is_some() || effect == Effect::Blit {
                self.take_snapshots(output, named);
            }
        }
    }

    /// Looks at the draw framebuffer, if it is new or has changed.
    fn examine(&mut self, output: &mut Output) {
        let framebuffer = self.quietly(|| get(gl::FRAMEBUFFER_BINDING));
        if framebuffer == 0 || !self.pass.examined.insert(framebuffer) {
            return;
        }
        let (frames, samples) = (&output.process.frames, get(gl::SAMPLES));
        if samples > 0 && self.pass.sample_counts.insert(samples) {
            self.quietly(|| record_sample_positions(&mut output.messages, samples));
        }
        if frames.settings.snapshots == Snapshots::Auto {
            let attachments = self.quietly(|| snapshot::attachments(self, framebuffer, u32::MAX));
            let set_up: Vec<_> = attachments.iter().map(|it| (it.point, it.image, it.is_layered)).collect();
            if lock(&frames.set_ups).insert(FxBuildHasher.hash_one((set_up, samples)))
                && frames.snapshots() == Snapshots::Auto
            {
                frames.is_snapshotted.store(true, Relaxed);
            }
        }
    }

    /// Before a call that ends a pass.
    pub fn end_pass(&mut self, output: &mut Output) {
        self.pass.is_open = false;
        if self.pass.written != 0 && !self.is_in_begin && !self.is_in_list {
            self.take_snapshots(output, None);
        }
    }

    fn take_snapshots(&mut self, output: &mut Output, framebuffer: Option<u32>) {
        let (written, frames) = (mem::take(&mut self.pass.written), &output.process.frames);
        if frames.passes.fetch_add(1, Relaxed) < MOST_PASSES_IN_FRAME || frames.snapshots() == Snapshots::All {
            self.quietly(|| snapshot::take(output, self, framebuffer, written));
        }
    }
}

fn record_sample_positions(out: &mut Messages, samples: u32) {
    let position = |sample: u32| {
        let mut position = [f32::NAN; 2];
        real!(glGetMultisamplefv(gl::SAMPLE_POSITION, sample, position.as_mut_ptr()));
        position
    };
    if !position(0)[0].is_nan() {
        out.message(Kind::SamplePositions, |out| _ = out.u32s((0..samples).flat_map(position).map(f32::to_bits)));
    }
}
