//! A thread that works through one lane's questions.

use std::collections::VecDeque;
use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::Sender;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use fbscope_formats::Capture;
use fbscope_replayer::{Error, Progress, Result, Session};

use super::{Key, Lane, Outcome, Question, USUAL_BYTES, Urgency};

const PROGRESS_INTERVAL: Duration = Duration::from_millis(100);
/// Nested shaders and followed histories recurse deeply.
const STACK_BYTES: usize = 16 << 20;

type Run = Box<dyn FnOnce(&mut Work) -> Result<Finished> + Send>;

pub(super) struct Job {
    pub key: Key,
    pub lane: Lane,
    pub urgency: Urgency,
    run: Run,
}

impl Job {
    pub fn new<Q: Question>(key: Key, question: Q) -> Self {
        let run = move |work: &mut Work| {
            let answer = question.answer(work)?;
            Ok(Finished { key, bytes: Q::bytes(&answer), outcome: Ok(Arc::new(answer)) })
        };
        Self { key, lane: Q::LANE, urgency: Q::URGENCY, run: Box::new(run) }
    }
}

pub(super) struct Finished {
    pub key: Key,
    pub outcome: Outcome,
    pub bytes: usize,
}

#[derive(Default)]
struct Queue {
    waiting: VecDeque<Job>,
    running: Option<(Key, Urgency)>,
    is_cancelled: bool,
    is_closed: bool,
    progress: Option<Progress>,
}

#[derive(Default)]
struct Shared {
    queue: Mutex<Queue>,
    changed: Condvar,
}

impl Shared {
    fn lock(&self) -> MutexGuard<'_, Queue> {
        self.queue.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn rest(&self) {
        let mut queue = self.lock();
        (queue.running, queue.progress) = (None, None);
    }

    /// Waits for a job; None once the window has no more use for the worker.
    fn next(&self) -> Option<Job> {
        let waited = self.changed.wait_while(self.lock(), |queue| queue.waiting.is_empty() && !queue.is_closed);
        let mut queue = waited.unwrap_or_else(PoisonError::into_inner);
        let job = queue.waiting.pop_front()?;
        (queue.running, queue.is_cancelled) = (Some((job.key, job.urgency)), false);
        Some(job)
    }
}

/// What a question is answered with.
pub struct Work {
    pub session: Session,
    pub ctx: egui::Context,
    shared: Arc<Shared>,
}

impl Work {
    fn new(capture: Capture, ctx: egui::Context, shared: Arc<Shared>) -> Self {
        let (mut session, window, told) = (Session::new(capture), ctx.clone(), shared.clone());
        session.on_progress(move |progress| {
            window.request_repaint_after(PROGRESS_INTERVAL);
            let mut queue = told.lock();
            queue.progress = Some(progress);
            if queue.is_cancelled { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        Self { session, ctx, shared }
    }

    /// For long work outside the session, which checks by itself.
    pub fn check_cancelled(&self) -> Result<()> {
        if self.shared.lock().is_cancelled { Err(Error::Cancelled) } else { Ok(()) }
    }

    fn run(&mut self, job: Job) -> Option<Finished> {
        let failed = |why: String| Finished { key: job.key, outcome: Err(why.into()), bytes: USUAL_BYTES };
        match catch_unwind(AssertUnwindSafe(|| (job.run)(self))) {
            Ok(Ok(finished)) => Some(finished),
            Ok(Err(Error::Cancelled)) => None,
            Ok(Err(error)) => Some(failed(error.to_string())),
            Err(_) => Some(failed("the replayer failed here, which is a bug in fbscope".into())),
        }
    }
}

pub(super) struct Worker(Arc<Shared>);

impl Worker {
    pub fn spawn(capture: Capture, ctx: egui::Context, finished: Sender<Finished>) -> Self {
        let shared = Arc::new(Shared::default());
        let mut work = Work::new(capture, ctx, shared.clone());
        let serve = move || {
            while let Some(job) = work.shared.next() {
                // Sending fails only once the window has moved on to another capture.
                _ = work.run(job).map(|answer| finished.send(answer));
                work.shared.rest();
                work.ctx.request_repaint();
            }
        };
        let thread = std::thread::Builder::new().name("replay".into()).stack_size(STACK_BYTES);
        thread.spawn(serve).expect("the system starts a thread");
        Self(shared)
    }

    /// Replaces the waiting jobs, most urgent first. The running one is cancelled if it is not among them or must wait.
    pub fn assign(&self, mut jobs: VecDeque<Job>) {
        let mut queue = self.0.lock();
        if let Some((key, urgency)) = queue.running {
            let is_wanted = jobs.iter().any(|job| job.key == key);
            queue.is_cancelled = !is_wanted || jobs.front().is_some_and(|first| first.urgency < urgency);
            jobs.retain(|job| job.key != key);
        }
        queue.waiting = jobs;
        self.0.changed.notify_one();
    }

    pub fn progress(&self) -> Option<Progress> {
        self.0.lock().progress
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        let mut queue = self.0.lock();
        (queue.is_closed, queue.is_cancelled, queue.waiting) = (true, true, VecDeque::new());
        self.0.changed.notify_one();
    }
}
