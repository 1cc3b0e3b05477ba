//! The whole state of GL at one call, and the step to the next.

use std::sync::Arc;

use fbscope_formats::{Api, Call, CallIndex, ContextId, FrameCounter, Function, Info, SiteId, SurfaceId, gl};
use fbscope_raster::{Image, Mark};
use rustc_hash::{FxHashMap, FxHashSet};

use super::calls::Effect;
use super::context::ShareGroup;
use super::marks::Marks;
use super::objects::{FramebufferId, Object, Objects};
use super::{Compiler, Context, Job, Pipeline, Reason, Rejection, Setup, Stamp};
use crate::device::Device;
use crate::model::{AttachmentPoint, ImageId, Unsupported};

/// How a call ended.
#[derive(Clone, Debug)]
pub enum Outcome {
    Done,
    /// The replayer does not model its errors.
    Unjudged,
    Rejected(Box<Rejection>),
    Answered(Answer),
}

/// The replayer's own result of a query.
#[derive(Clone, Debug)]
pub enum Answer {
    Status(Arc<Setup>),
    Value(i64),
    /// Samples or primitives, on which rasterisers may differ a little.
    Count(u64),
    Bytes(Vec<u8>),
}

/// Something that a call did which matters to diagnosis, though it touches no texel.
#[derive(Clone, Debug)]
pub enum Notice {
    FramebufferMade(FramebufferId),
    FramebufferDeleted(FramebufferId),
    /// The storage of a render target was allocated anew.
    Reallocated {
        object: super::objects::Object,
        /// The old width and height, then the new.
        sizes: [[u32; 2]; 2],
    },
    /// A framebuffer got a new image in place of one that was deleted.
    Replaced {
        framebuffer: FramebufferId,
        allocated: Option<Stamp>,
        deleted: Stamp,
    },
    /// A framebuffer of another context was named.
    Foreign(FramebufferId),
    /// The specification refuses the call, and this driver lets it pass.
    Tolerated(Box<Rejection>),
}

/// Follows a replay, and decides which jobs are executed.
pub trait Listener {
    /// Must pass the job to [`Machine::run`] or [`Machine::skip`].
    fn job(&mut self, machine: &mut Machine, job: &Job<'_>);

    /// Called after each call of the capture.
    fn called(&mut self, _machine: &mut Machine, _call: &Call, _outcome: &Outcome) {}
}

/// Every context and object. A clone is a checkpoint: it shares images and objects until one side writes.
#[derive(Clone)]
pub struct Machine {
    pub objects: Objects,
    /// The context of the latest call.
    pub context: Box<Context>,
    pub(super) parked: FxHashMap<ContextId, Box<Context>>,
    pub(super) groups: Vec<ShareGroup>,
    pub(super) windows: FxHashMap<SurfaceId, FramebufferId>,
    /// The call being executed, or else the latest.
    pub now: Stamp,
    pub next: CallIndex,
    /// The frame of `now`.
    pub frame: u64,
    pub(super) frames: FrameCounter,
    pub(super) setups: FxHashMap<FramebufferId, Arc<Setup>>,
    /// The signatures of the set-ups that the driver calls unsupported.
    pub(super) refused_setups: FxHashSet<u64>,
    pub(super) pipeline: Option<Arc<Pipeline>>,
    pub(super) compiler: Arc<Compiler>,
    pub marks: Marks,
    pub unsupported: Vec<Unsupported>,
    pub notices: Vec<Notice>,
    /// The framebuffer last drawn to, and its first colour buffer that was.
    pub last_drawn: Option<(FramebufferId, AttachmentPoint)>,
    /// The frame in which that was.
    pub last_drawn_frame: Option<u64>,
    /// The first call since then that deleted a texture, a renderbuffer, a framebuffer or a context.
    pub teardown: Option<CallIndex>,
    /// Rasterising has fed a buffer or a condition, so from this call on any image may depend on any draw.
    pub entangled: Option<CallIndex>,
    /// A rough measure of the rasterising done so far, in samples.
    pub work: u64,
    /// Some job has written a stencil buffer.
    pub(super) uses_stencil: bool,
    /// Back buffers that have been swapped, and become undefined once a job looks at them.
    pub(super) swapped: Vec<(ImageId, Stamp)>,
    /// Bytes of images and buffers that were let go since the last sweep.
    pub(super) released: usize,
    pub(super) objects_after_sweep: usize,
    /// The display list entries that the current call has executed.
    pub(super) list_steps: u32,
    pub(super) assumed: (Api, (u32, u32)),
    /// Calls that the driver refused change nothing, even where the replayer knows no reason.
    pub follows_driver_errors: bool,
    /// Jobs are made even for an incomplete framebuffer, to learn where they would have landed.
    pub(super) ignores_completeness: bool,
}

const DEFAULT_WINDOW: (u32, u32) = (256, 256);

impl Machine {
    pub fn new(info: &Info, compiler: Arc<Compiler>) -> Self {
        let api = info.api.unwrap_or_default();
        let mut objects = Objects::default();
        let context = Context::new(ContextId(0), 0, Arc::new(Device::assumed(api)), &mut objects, None);
        let function = Function::all().next().expect("the registry has functions");
        Self {
            objects,
            context: Box::new(context),
            parked: FxHashMap::default(),
            groups: vec![ShareGroup::default()],
            windows: FxHashMap::default(),
            now: Stamp { call: CallIndex(0), site: SiteId(0), function },
            next: CallIndex(0),
            frame: 0,
            frames: FrameCounter::default(),
            setups: FxHashMap::default(),
            refused_setups: FxHashSet::default(),
            pipeline: None,
            compiler,
            marks: Marks::default(),
            unsupported: Vec::new(),
            notices: Vec::new(),
            last_drawn: None,
            last_drawn_frame: None,
            teardown: None,
            entangled: None,
            work: 0,
            uses_stencil: false,
            swapped: Vec::new(),
            released: 0,
            objects_after_sweep: 0,
            list_steps: 0,
            assumed: (api, info.window.unwrap_or(DEFAULT_WINDOW)),
            follows_driver_errors: true,
            ignores_completeness: false,
        }
    }

    /// Executes the next call.
    pub fn step(&mut self, call: &Call, listener: &mut dyn Listener) {
        self.now = Stamp::of(self.next, call);
        self.next.0 += 1;
        self.frame = self.frames.frame();
        self.frames.ends_frame(call.function);
        self.notices.clear();
        if call.context != self.context.id {
            self.switch_context(call);
        }
        if let Some(extras) = &call.extras {
            self.sweep_if_due();
            self.learn_sample_positions(&extras.sample_positions);
            extras.surfaces.iter().for_each(|surface| self.describe_surface(surface));
            extras.buffer_writes.iter().for_each(|(name, offset, bytes)| self.write_mapped(*name, *offset, bytes));
        }
        if self.context.recording.is_some() && self.record(call) {
            return listener.called(self, call, &Outcome::Unjudged);
        }
        self.execute(call, listener, 0);
    }

    /// Executes a call of the capture, or of a display list nested `depth` deep.
    pub(super) fn execute(&mut self, call: &Call, listener: &mut dyn Listener, depth: u32) {
        let ends_in_error = self.has_error_within_primitive();
        let effect = match call.extras.as_ref().and_then(|extras| extras.error) {
            Some(error) if self.follows_driver_errors || error == gl::OUT_OF_MEMORY => self.refuse(call, error),
            _ => self.dispatch(call),
        };
        let outcome = match effect {
            Ok(Effect::Done) => Outcome::Done,
            Ok(Effect::Unjudged | Effect::Elsewhere) => Outcome::Unjudged,
            Ok(Effect::Answer(answer)) => Outcome::Answered(answer),
            Ok(Effect::Job(job)) => {
                self.forget_swapped();
                listener.job(self, &job);
                if let Some(mipmaps) = self.automatic_mipmaps(&job) {
                    listener.job(self, &mipmaps);
                }
                if ends_in_error { Outcome::Unjudged } else { Outcome::Done }
            }
            Ok(Effect::Lists(lists)) => {
                self.call_lists(&lists, listener, depth);
                Outcome::Unjudged
            }
            Ok(Effect::Instead(other)) => {
                self.execute(&other, listener, depth + 1);
                Outcome::Unjudged
            }
            Err(rejection) => Outcome::Rejected(rejection),
        };
        if let Some(id) = self.refused_target(call, &outcome) {
            self.note_drawn(id, AttachmentPoint::Color(0));
        }
        if depth == 0 {
            call.extras().starting_images.iter().for_each(|image| self.start_from(image));
            listener.called(self, call, &outcome);
        }
    }

    pub(super) fn note_drawn(&mut self, framebuffer: FramebufferId, point: AttachmentPoint) {
        (self.last_drawn, self.last_drawn_frame, self.teardown) = (Some((framebuffer, point)), Some(self.frame), None);
    }

    pub fn device(&self) -> &Device {
        &self.context.device
    }

    pub(super) fn names(&self) -> &ShareGroup {
        &self.groups[self.context.group]
    }

    pub(super) fn names_mut(&mut self) -> &mut ShareGroup {
        &mut self.groups[self.context.group]
    }

    /// The current context, then the others.
    pub fn contexts(&self) -> impl Iterator<Item = &Context> {
        [&self.context].into_iter().chain(self.parked.values()).map(Box::as_ref)
    }

    /// The framebuffers that have a name and have been bound, and the windows; oldest first.
    pub fn framebuffers(&self) -> Vec<FramebufferId> {
        let shared = self.groups.iter().flat_map(|group| group.framebuffers.values());
        let named = shared.chain(self.contexts().flat_map(|context| context.framebuffers.values()));
        let mut ids: Vec<_> =
            named.copied().filter(|&id| self.objects.framebuffers[id].first_bound.is_some()).collect();
        ids.extend(self.windows.values());
        ids.extend((self.context.id.0 != 0).then_some(self.context.defaults[0]));
        ids.sort_by_key(|&id| (!self.objects.framebuffers[id].is_default(), id));
        ids.dedup();
        ids
    }

    /// The object that has taken over a deleted one's name.
    pub fn successor(&self, object: Object) -> Option<Object> {
        match object {
            Object::Texture(id) => {
                self.names().textures.get(&self.objects.textures[id].name.0).copied().map(Object::Texture)
            }
            Object::Renderbuffer(id) => self
                .names()
                .renderbuffers
                .get(&self.objects.renderbuffers[id].name.0)
                .copied()
                .map(Object::Renderbuffer),
        }
    }

    /// The texels of an image, for writing.
    pub fn pixels_mut(&mut self, image: ImageId) -> &mut Image {
        Arc::make_mut(&mut self.objects.images[image].pixels)
    }

    /// The mark for texels of an image that the current call leaves undefined.
    pub fn mark_for(&mut self, reason: Reason, image: ImageId) -> Mark {
        self.mark_by(self.now, reason, image)
    }

    pub(super) fn mark_by(&mut self, call: Stamp, reason: Reason, image: ImageId) -> Mark {
        if self.objects.images[image].cleared_channels != [false; 4] {
            self.objects.images[image].cleared_channels = [false; 4];
        }
        let owner = self.objects.images[image].owner;
        self.marks.mark(reason, call, owner, || self.objects.image_title(image))
    }

    /// Counts something that the current call needs and the replayer does not execute.
    pub(super) fn note_unsupported(&mut self, what: &str) {
        match self.unsupported.iter_mut().find(|known| known.what == what) {
            Some(known) => known.count += 1,
            None => self.unsupported.push(Unsupported { what: what.into(), count: 1, call: self.now.call }),
        }
    }
}
