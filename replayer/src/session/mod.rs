//! Questions about one capture.

mod checkpoints;
mod locate;
mod outline;
mod seek;
pub(crate) mod state;
pub(crate) mod tree;

use std::ops::ControlFlow;
use std::sync::Arc;

use checkpoints::Checkpoints;
use fbscope_formats::{CallIndex, Capture};
pub(crate) use outline::{Index, Segment};

use crate::diagnosis::Diagnoser;
use crate::gl::{Compiler, Machine};
use crate::model::*;
use crate::verify::Verifier;
use crate::{Error, Result};

/// How far a long piece of work has come.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// Such as `replaying`.
    pub task: &'static str,
    /// In calls.
    pub done: u64,
    pub total: u64,
}

type OnProgress = Box<dyn FnMut(Progress) -> ControlFlow<()> + Send>;

/// A capture with what has been learnt of it, so that later questions are answered sooner.
///
/// State and images are always those *after* the call asked about.
pub struct Session {
    capture: Capture,
    compiler: Arc<Compiler>,
    on_progress: Option<OnProgress>,
    /// The work done since progress was last reported.
    unreported: u64,
    index: Option<Arc<Index>>,
    checkpoints: Checkpoints,
}

impl Session {
    /// It does no work until it is asked something.
    pub fn new(capture: Capture) -> Self {
        Self {
            capture,
            compiler: Arc::default(),
            on_progress: None,
            unreported: 0,
            index: None,
            checkpoints: Checkpoints::default(),
        }
    }

    /// The capture that it answers for.
    pub fn capture(&self) -> &Capture {
        &self.capture
    }

    /// Has `callback` called many times a second during long work. `Break` ends that work with [`Error::Cancelled`].
    pub fn on_progress(&mut self, callback: impl FnMut(Progress) -> ControlFlow<()> + Send + 'static) {
        self.on_progress = Some(Box::new(callback));
    }

    pub(crate) fn sites(&self) -> Sites<'_> {
        Sites(self.capture.sites())
    }

    fn start(&self) -> Machine {
        Machine::new(self.capture.info(), self.compiler.clone())
    }

    /// The frames, passes and debug groups. The first call reads the whole capture, without rasterising.
    pub fn outline(&mut self) -> Result<Arc<Outline>> {
        Ok(self.index()?.outline.clone())
    }

    /// Every framebuffer with its attachments and status.
    pub fn tree(&mut self, call: CallIndex) -> Result<Tree> {
        let machine = self.state_after(call)?;
        let ids = machine.framebuffers();
        let framebuffers = ids.iter().map(|&id| tree::node(&machine, &machine.judge(id), &ids, self.sites())).collect();
        Ok(Tree { call, frame: self.capture.frame_of(call), framebuffers })
    }

    /// One framebuffer, by its [`FramebufferNode::id`], against every completeness rule and every profile.
    pub fn completeness(&mut self, call: CallIndex, framebuffer: u32) -> Result<Completeness> {
        let machine = self.state_after(call)?;
        let id = machine.framebuffers().into_iter().find(|id| id.0 == framebuffer);
        let id = id.ok_or_else(|| Error::NotFound(format!("that framebuffer does not exist after call {call}")))?;
        Ok(tree::completeness(&machine, &machine.judge(id), self.sites()))
    }

    /// The current context's state and shaders.
    pub fn state(&mut self, call: CallIndex) -> Result<StateView> {
        let mut machine = self.state_after(call)?;
        Ok(state::view(&mut machine, self.sites()))
    }

    /// An image as the replay has it.
    pub fn picture(&mut self, call: CallIndex, image: ImageRef) -> Result<Picture> {
        let state = self.state_after(call)?;
        let storage = state.objects.images.get(image.id).filter(|storage| image.layer < storage.pixels.layers());
        let storage = storage.ok_or_else(|| Error::NotFound(format!("that image does not exist after call {call}")))?;
        let needs = storage.needs.into_iter().chain(state.entangled).min();
        let machine = self.seek(CallIndex(call.0 + 1), needs.map(|needs| self.widened(needs, call, image.id)))?;
        let storage = &machine.objects.images[image.id];
        if storage.pixels.is_too_large() {
            return Err(Error::NotFound(format!(
                "{} takes over 2 GiB, and is not replayed",
                machine.objects.image_title(image.id)
            )));
        }
        let mut picture = Picture::new(
            machine.picture_title(image),
            storage.pixels.clone(),
            image.layer,
            image.aspect,
            machine.marks.clone(),
        );
        picture.restored = storage.restored.is_some();
        Ok(picture)
    }

    /// The driver's snapshot of an image, if one was taken between the last write up to `call` and the next.
    pub fn recorded(&mut self, call: CallIndex, image: ImageRef) -> Result<Option<Picture>> {
        let (index, machine) = (self.index()?, self.state_after(call)?);
        let Some(storage) = machine.objects.images.get(image.id) else { return Ok(None) };
        let written = storage.written.map(|stamp| stamp.call);
        let Some((_, recorded)) =
            index.snapshots.iter().find(|(after, recorded)| recorded.image == image && *after == written)
        else {
            return Ok(None);
        };
        Ok(Some(Picture::new(
            machine.picture_title(image),
            Arc::new(recorded.load()?),
            0,
            image.aspect,
            Default::default(),
        )))
    }

    /// Everything that wrote a pixel, or tried to. With `follow`, the trails of the texels that those writes read.
    pub fn history(&mut self, call: CallIndex, image: ImageRef, pixel: [u32; 2], follow: bool) -> Result<Trail> {
        crate::history::trail(self, call, image, pixel, follow)
    }

    /// Applies every rule to the whole capture.
    pub fn check(&mut self, options: &CheckOptions) -> Result<Diagnosis> {
        if let Some(unknown) = options.allow.iter().find(|name| crate::rule(name).is_none()) {
            return Err(Error::NotFound(format!("there is no rule named {unknown}")));
        }
        let (mut machine, capture) = (self.start(), self.capture.clone());
        let mut diagnoser = Diagnoser::new(options, capture.info().errors_recorded, capture.sites().to_vec());
        self.advance(&mut machine, CallIndex(capture.len()), &mut diagnoser, "checking")?;
        Ok(diagnoser.finish(&machine, &capture))
    }

    /// Executes every call in full. With a tolerance, in 255ths, it compares each result with the driver's.
    pub fn replay(&mut self, verify: Option<u32>) -> Result<ReplayReport> {
        let Some(tolerance) = verify else {
            let machine = self.replay_all()?;
            return Ok(self.report(&machine, ReplayReport::default()));
        };
        let (mut machine, mut verifier) = (self.start(), Verifier::new(tolerance, self.capture.info().errors_recorded));
        machine.follows_driver_errors = false;
        self.advance(&mut machine, CallIndex(self.capture.len()), &mut verifier, "verifying")?;
        Ok(self.report(&machine, verifier.finish()?))
    }

    fn report(&self, machine: &Machine, report: ReplayReport) -> ReplayReport {
        let (calls, frames) = (self.capture.len(), self.capture.frame_ends().len() as u64);
        ReplayReport { calls, frames, unsupported: machine.unsupported.clone(), ..report }
    }
}
