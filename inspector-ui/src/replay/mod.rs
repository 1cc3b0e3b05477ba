//! Answers the panels' questions about one capture, off the UI thread.
//!
//! Panels keep nothing of the capture: they ask afresh on each repaint. An answer is remembered; a question that is no
//! longer asked is dropped, or cancelled if work on it has begun.

pub mod calls;
pub mod paint;
pub mod questions;
mod worker;

use std::any::{Any, TypeId};
use std::cell::RefCell;
use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;
use std::sync::mpsc::{Receiver, channel};

use fbscope_formats::Capture;
use fbscope_replayer::{Progress, Result};
pub use worker::Work;
use worker::{Finished, Job, Worker};

/// Answers that are not on screen are forgotten, oldest first, beyond this many bytes.
const BUDGET: usize = 256 << 20;
/// What an answer is taken to hold, unless its question knows better.
const USUAL_BYTES: usize = 64 << 10;

/// Each lane is a thread with its own session, so that a long check or search holds nothing else up.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Lane {
    Replay,
    Check,
    Calls,
    Search,
}

const LANES: [Lane; 4] = [Lane::Replay, Lane::Check, Lane::Calls, Lane::Search];

/// Within a lane, a more urgent question interrupts a less urgent one.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Urgency {
    State,
    Picture,
    History,
    Background,
}

/// Something that a panel wants to know.
pub trait Question: Hash + Send + Sync + 'static {
    type Answer: Send + Sync + 'static;
    const LANE: Lane = Lane::Replay;
    const URGENCY: Urgency = Urgency::State;

    fn answer(&self, work: &mut Work) -> Result<Self::Answer>;

    /// Roughly the memory that an answer holds.
    fn bytes(_answer: &Self::Answer) -> usize {
        USUAL_BYTES
    }
}

pub enum Answer<T> {
    Pending,
    Ready(Arc<T>),
    Failed(Arc<str>),
}

impl<T> Clone for Answer<T> {
    fn clone(&self) -> Self {
        match self {
            Self::Pending => Self::Pending,
            Self::Ready(value) => Self::Ready(value.clone()),
            Self::Failed(why) => Self::Failed(why.clone()),
        }
    }
}

impl<T> Answer<T> {
    pub fn ready(self) -> Option<Arc<T>> {
        if let Self::Ready(value) = self { Some(value) } else { None }
    }
}

/// An answer of any type.
type Outcome = std::result::Result<Arc<dyn Any + Send + Sync>, Arc<str>>;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Key(TypeId, u64);

struct Remembered {
    outcome: Outcome,
    bytes: usize,
    /// The repaint that last asked for it.
    used: u64,
}

#[derive(Default)]
struct Memory {
    answers: HashMap<Key, Remembered>,
    /// The latest answer to each type of question.
    latest: HashMap<TypeId, Outcome>,
    wanted: Vec<Job>,
    repaint: u64,
}

pub struct Replay {
    capture: Capture,
    workers: [Worker; LANES.len()],
    finished: Receiver<Finished>,
    memory: RefCell<Memory>,
    is_busy: bool,
}

fn typed<T: Send + Sync + 'static>(outcome: Option<&Outcome>) -> Answer<T> {
    match outcome.cloned() {
        Some(Ok(value)) => value.downcast().map_or(Answer::Pending, Answer::Ready),
        Some(Err(why)) => Answer::Failed(why),
        None => Answer::Pending,
    }
}

impl Replay {
    pub fn new(capture: Capture, ctx: &egui::Context) -> Self {
        let (sender, finished) = channel();
        let workers = LANES.map(|_| Worker::spawn(capture.clone(), ctx.clone(), sender.clone()));
        Self { capture, workers, finished, memory: RefCell::default(), is_busy: true }
    }

    pub fn capture(&self) -> &Capture {
        &self.capture
    }

    pub fn ask<Q: Question>(&self, question: Q) -> Answer<Q::Answer> {
        let mut hasher = DefaultHasher::new();
        question.hash(&mut hasher);
        let (key, memory) = (Key(TypeId::of::<Q>(), hasher.finish()), &mut *self.memory.borrow_mut());
        if let Some(known) = memory.answers.get_mut(&key) {
            known.used = memory.repaint;
            memory.latest.insert(key.0, known.outcome.clone());
            return typed(Some(&known.outcome));
        }
        if memory.wanted.iter().all(|job| job.key != key) {
            memory.wanted.push(Job::new(key, question));
        }
        Answer::Pending
    }

    /// While the answer is pending, gives the last of its type, so that a panel does not flicker as the user steps.
    pub fn ask_steadily<Q: Question>(&self, question: Q) -> Answer<Q::Answer> {
        match self.ask(question) {
            Answer::Pending => typed(self.memory.borrow().latest.get(&TypeId::of::<Q>())),
            known => known,
        }
    }

    /// Ends a repaint: hands its open questions to the workers in place of the earlier ones, and takes in answers.
    pub fn exchange(&mut self, ctx: &egui::Context) {
        let memory = self.memory.get_mut();
        let mut wanted = std::mem::take(&mut memory.wanted);
        self.is_busy = !wanted.is_empty();
        for Finished { key, outcome, bytes } in self.finished.try_iter() {
            wanted.retain(|job| job.key != key);
            memory.latest.insert(key.0, outcome.clone());
            memory.answers.insert(key, Remembered { outcome, bytes, used: memory.repaint });
            ctx.request_repaint();
        }
        wanted.sort_by_key(|job| job.urgency);
        for (lane, worker) in LANES.into_iter().zip(&self.workers) {
            worker.assign(wanted.extract_if(.., |job| job.lane == lane).collect());
        }
        memory.forget_oldest();
        memory.repaint += 1;
    }

    /// Whether the last repaint went without something that it asked for.
    pub fn is_busy(&self) -> bool {
        self.is_busy
    }

    /// How far the longer pieces of work have come.
    pub fn progress(&self) -> impl Iterator<Item = Progress> {
        self.workers.iter().filter_map(Worker::progress)
    }
}

impl Memory {
    fn forget_oldest(&mut self) {
        let mut total: usize = self.answers.values().map(|known| known.bytes).sum();
        while total > BUDGET {
            let unused = self.answers.iter().filter(|(_, known)| known.used < self.repaint);
            let Some((&key, oldest)) = unused.min_by_key(|(_, known)| known.used) else { return };
            total -= oldest.bytes;
            self.answers.remove(&key);
        }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicBool, Ordering};

    use super::*;

    static HAS_BEGUN: AtomicBool = AtomicBool::new(false);

    /// Work that ends only by being cancelled.
    #[derive(Hash)]
    struct Endless;

    impl Question for Endless {
        type Answer = ();

        fn answer(&self, work: &mut Work) -> Result<()> {
            HAS_BEGUN.store(true, Ordering::Relaxed);
            loop {
                work.check_cancelled()?;
                std::thread::yield_now();
            }
        }
    }

    fn repaint_until(replay: &mut Replay, ctx: &egui::Context, repaint: impl Fn(&Replay) -> bool) {
        let has_come = (0..30_000).any(|_| {
            let is_done = repaint(replay);
            replay.exchange(ctx);
            std::thread::sleep(std::time::Duration::from_millis(1));
            is_done
        });
        assert!(has_come);
    }

    #[test]
    fn a_newer_question_cancels_one_that_is_no_longer_asked() {
        let ctx = egui::Context::default();
        let mut replay = Replay::new(Capture::from_ron("glFlush()").unwrap(), &ctx);
        repaint_until(&mut replay, &ctx, |replay| {
            replay.ask(Endless).ready().is_none() && HAS_BEGUN.load(Ordering::Relaxed)
        });
        repaint_until(&mut replay, &ctx, |replay| replay.ask(questions::Structure).ready().is_some());
    }
}
