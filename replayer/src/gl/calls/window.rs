//! Contexts, surfaces and swaps.

use std::sync::Arc;

use fbscope_formats::{Call, ContextId, Op, Role, Surface, SurfaceId, gl};
use fbscope_pixel::{Bits, Format};
use fbscope_raster::Rect;

use super::Effect;
use crate::device::Device;
use crate::gl::context::ShareGroup;
use crate::gl::objects::{Attachment, Framebuffer, FramebufferId, Object, Owner, Renderbuffer};
use crate::gl::{Context, Job, Machine, Reason, Result, Set, Setting};
use crate::model::AttachmentPoint;

use super::images::Shape;

/// The most contexts that a capture may keep alive.
const MAX_CONTEXTS: usize = 1024;

pub fn handle<'a>(machine: &mut Machine, op: &Op<'a>, call: &'a Call) -> Result<Effect<'a>> {
    match *op {
        Op::CreateContext { context, share } if context.0 != 0 && context != machine.context.id => {
            let made = machine.new_context(context, share);
            machine.parked.insert(context, made);
        }
        Op::DestroyContext(context) => machine.destroy_context(context),
        Op::MakeCurrent { context: Some(_), draw, read } if machine.context.id.0 != 0 => {
            if let Some(driver) = &call.extras().driver {
                machine.adopt(Device::of(driver));
            }
            machine.attach_surfaces(draw, read);
        }
        Op::SwapBuffers(surface) => {
            let current =
                Some(machine.context.defaults[0]).filter(|&id| machine.objects.framebuffers[id].surface.is_some());
            if let Some(window) = machine.windows.get(&surface).copied().or(current) {
                return Ok(Effect::Job(Job::Present(window)));
            }
        }
        Op::CreateContext { .. } | Op::MakeCurrent { .. } => {}
        _ => return Ok(Effect::Elsewhere),
    }
    Ok(Effect::Unjudged)
}

impl Machine {
    fn new_context(&mut self, id: ContextId, share: Option<ContextId>) -> Box<Context> {
        let shared = self.contexts().find(|context| Some(context.id) == share).map(|context| context.group);
        let group = shared.unwrap_or_else(|| {
            self.groups.push(ShareGroup::default());
            self.groups.len() - 1
        });
        if self.parked.len() >= MAX_CONTEXTS
            && let Some(oldest) = self.parked.keys().copied().filter(|id| id.0 != 0).min()
        {
            self.note_unsupported("more than 1024 contexts at once");
            self.destroy_context(oldest);
        }
        let device = Arc::new(Device::assumed(self.assumed.0));
        let mut context = Box::new(Context::new(id, group, device, &mut self.objects, Some(self.now)));
        context.render.state.framebuffer_srgb = context.device.is_es();
        context
    }

    /// A context that is current stays usable, as in the window systems.
    fn destroy_context(&mut self, id: ContextId) {
        self.teardown.get_or_insert(self.now.call);
        let Some(context) = self.parked.remove(&id) else { return };
        if self.contexts().all(|other| other.group != context.group) {
            self.groups[context.group] = ShareGroup::default();
        }
    }

    /// Makes the context of a call the current one. Calls written by hand get a context and a window unasked.
    pub(in crate::gl) fn switch_context(&mut self, call: &Call) {
        let known = self.parked.remove(&call.context);
        let is_implied = known.is_none() && call.function.role() != Role::MakeCurrent;
        let next = known.unwrap_or_else(|| self.new_context(call.context, None));
        let previous = std::mem::replace(&mut self.context, next);
        self.parked.insert(previous.id, previous);
        self.restructure();
        if is_implied && call.context.0 != 0 {
            let surface = Some(SurfaceId(call.context.0));
            self.attach_surfaces(surface, surface);
        }
    }

    fn adopt(&mut self, device: Device) {
        self.context.render.state.framebuffer_srgb = device.is_es();
        self.context.device = Arc::new(device);
        self.restructure();
    }

    /// Takes note of where the driver puts the samples of a framebuffer object with so many.
    pub(in crate::gl) fn learn_sample_positions(&mut self, positions: &[[f32; 2]]) {
        if !positions.is_empty() {
            let driver = &mut Arc::make_mut(&mut self.context.device).driver;
            driver.sample_positions.insert(positions.len() as u32, positions.to_vec());
        }
    }

    fn attach_surfaces(&mut self, draw: Option<SurfaceId>, read: Option<SurfaceId>) {
        let windows =
            [draw, read.or(draw)].map(|surface| surface.map_or(self.context.surfaceless, |id| self.window(id)));
        let context = &mut self.context;
        for (binding, window) in [&mut context.draw_framebuffer, &mut context.read_framebuffer].into_iter().zip(windows)
        {
            if self.objects.framebuffers[binding.value].is_default() {
                *binding = Set::new(window, self.now);
            }
        }
        context.defaults = windows;
        self.objects.framebuffers[context.surfaceless].first_bound = Some(self.now);
        let window = &mut self.objects.framebuffers[windows[0]];
        let Some(surface) = window.surface else { return };
        if window.draw_buffers.by.is_none() && context.device.is_es() {
            (window.draw_buffers.value, window.read_buffer.value) = (vec![gl::BACK], gl::BACK);
        }
        if !std::mem::replace(&mut context.has_had_surface, true) {
            let (render, whole) = (&mut context.render, Rect::sized(surface.width, surface.height));
            render.state.viewport.set_rect(whole);
            render.state.scissor = whole;
            render.setters[Setting::Viewport as usize] = None;
        }
    }

    /// A surface's framebuffer. One that the capture never describes is the usual double-buffered window.
    fn window(&mut self, id: SurfaceId) -> FramebufferId {
        if !self.windows.contains_key(&id) {
            let (width, height) = self.assumed.1;
            let usual = Surface { id, width, height, red: 8, green: 8, blue: 8, alpha: 8, ..Surface::default() };
            self.describe_surface(&Surface {
                depth: 24,
                stencil: 8,
                accum: 16,
                double_buffered: true,
                is_window: true,
                ..usual
            });
        }
        self.windows[&id]
    }

    /// Makes a surface's framebuffer, or gives it a new size.
    pub(in crate::gl) fn describe_surface(&mut self, surface: &Surface) {
        let id = *self.windows.entry(surface.id).or_insert_with(|| {
            let mut window = Framebuffer::new(0.into(), self.context.id, None);
            let buffer = if surface.double_buffered || !surface.is_window { gl::BACK } else { gl::FRONT };
            (window.draw_buffers.value, window.read_buffer.value) = (vec![buffer], buffer);
            self.objects.framebuffers.insert(window)
        });
        if self.objects.framebuffers[id].surface.replace(*surface) == Some(*surface) {
            return;
        }
        let Surface { red, green, blue, alpha, depth, stencil, .. } = *surface;
        let bits = Bits { red, green, blue, alpha, depth, stencil, ..Bits::default() };
        let color = match (surface.srgb, alpha) {
            (true, 0) => gl::SRGB8,
            (true, _) => gl::SRGB8_ALPHA8,
            (false, 0) => gl::RGB8,
            (false, _) => gl::RGBA8,
        };
        let (color_title, front) =
            (if surface.double_buffered { "the back buffer" } else { "the window's colour buffer" }, 1);
        let mut buffers = vec![(color, color_title, vec![AttachmentPoint::Color(0)])];
        buffers
            .extend(surface.double_buffered.then(|| (color, "the front buffer", vec![AttachmentPoint::Color(front)])));
        let (depth_point, stencil_point) = (AttachmentPoint::Depth, AttachmentPoint::Stencil);
        buffers.extend(match (depth, stencil) {
            (0, 0) => None,
            (0, _) => Some((gl::STENCIL_INDEX8, "the window's stencil buffer", vec![stencil_point])),
            (..=16, 0) => Some((gl::DEPTH_COMPONENT16, "the window's depth buffer", vec![depth_point])),
            (_, 0) => Some((gl::DEPTH_COMPONENT24, "the window's depth buffer", vec![depth_point])),
            _ => {
                Some((gl::DEPTH24_STENCIL8, "the window's depth and stencil buffer", vec![depth_point, stencil_point]))
            }
        });
        self.objects.framebuffers[id].attachments.clear();
        self.objects.framebuffers[id].accumulation = None;
        for (format, title, points) in buffers {
            let Some(format) = Format::from_gl(format) else { continue };
            let object = self.window_buffer(format.with_granted(bits), title, surface);
            self.objects.framebuffers[id]
                .attachments
                .extend(points.into_iter().map(|point| (point, Attachment::of(object, None))));
        }
        self.restructure();
    }

    pub(super) fn window_buffer(&mut self, format: Format, title: &'static str, surface: &Surface) -> Object {
        let id = self.objects.renderbuffers.insert(Renderbuffer {
            of_window: Some(title),
            exists: true,
            ..Renderbuffer::default()
        });
        let limit = self.device().limit(gl::MAX_RENDERBUFFER_SIZE);
        let size = [surface.width, surface.height, 1].map(|side| side.clamp(1, limit.max(1)));
        let samples =
            if surface.samples > 1 && format.gl() != gl::RGBA16_SNORM { u32::from(surface.samples).min(32) } else { 0 };
        let shape = Shape { samples, requested_samples: samples, ..Shape::plain(format, format.gl(), size) };
        let mut level = self.new_image(Owner { object: Object::Renderbuffer(id), level: 0 }, shape, Reason::NewWindow);
        level.allocated = None;
        self.objects.renderbuffers[id].storage = Some(level);
        self.released += size[0] as usize * size[1] as usize * 4;
        Object::Renderbuffer(id)
    }
}
