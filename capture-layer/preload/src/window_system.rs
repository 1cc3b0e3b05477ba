//! GLX and EGL: numbers their contexts and surfaces, and follows which are current.

use std::sync::Arc;

use fbscope_registry::{Function, Role};
use fbscope_wire::Kind;
use rustc_hash::FxHashMap;

use crate::arguments::Call;
use crate::context::{Context, ContextCell, Shared};
use crate::dispatch::Thread;
use crate::process::{Process, lock};
use crate::stubs::{Incoming, Returned};
use crate::surfaces::{Native, Surface};
use crate::{driver, linking};

#[derive(Clone)]
struct KnownContext {
    id: u32,
    shared: Arc<Shared>,
    state: ContextCell,
}

/// What the window system's handles stand for. A handle may be used again, but a number never is.
#[derive(Default)]
pub struct Handles {
    contexts: FxHashMap<u64, KnownContext>,
    surfaces: FxHashMap<u64, u32>,
    /// How to measure the surfaces that are not plain windows, and whether they are windows at all.
    natives: FxHashMap<u64, (Native, bool)>,
    contexts_made: u32,
    surfaces_made: u32,
}

impl Handles {
    fn add_context(&mut self, handle: u64, share: u64) -> KnownContext {
        self.contexts_made += 1;
        let (id, shared) =
            (self.contexts_made, self.contexts.get(&share).map(|it| it.shared.clone()).unwrap_or_default());
        let known = KnownContext { id, shared: shared.clone(), state: ContextCell::new(Context::new(id, shared)) };
        self.contexts.insert(handle, known.clone());
        known
    }

    fn context_id(&self, handle: u64) -> u32 {
        self.contexts.get(&handle).map_or(0, |known| known.id)
    }

    fn surface_id(&mut self, handle: u64) -> u32 {
        if handle == 0 {
            return 0;
        }
        *self.surfaces.entry(handle).or_insert_with(|| {
            self.surfaces_made += 1;
            self.surfaces_made
        })
    }
}

fn end_pass(thread: &mut Thread) {
    if let Some(context) = thread.context.as_mut().filter(|_| !thread.output.process.is_closed()) {
        context.current().end_pass(&mut thread.output);
    }
}

/// Handles a function that a capture holds. One that fails changes nothing, and is left out.
pub fn recorded(thread: &mut Thread, function: Function, target: usize, incoming: &Incoming) -> Returned {
    let (process, words) = (thread.output.process, incoming.registers.integers);
    let site = thread.output.site(incoming.registers.return_address);
    if function.role() != Role::CreateContext {
        end_pass(thread);
    }
    let returned = thread.output.in_flight(&Call::new(function), site, || incoming.forward(target, Some(0)));
    let ids = match function.role() {
        Role::CreateContext if returned.integer != 0 => {
            let takes_render_type = matches!(function.name(), "glXCreateNewContext" | "glXCreateContextWithConfigSGIX");
            let (share, mut handles) = (words[2 + usize::from(takes_render_type)], lock(&process.handles));
            vec![handles.add_context(returned.integer, share).id, handles.context_id(share)]
        }
        Role::DestroyContext if let Some(known) = lock(&process.handles).contexts.remove(&words[1]) => vec![known.id],
        Role::MakeCurrent if returned.integer as u32 != 0 => make_current(thread, function, words),
        Role::SwapBuffers => vec![lock(&process.handles).surface_id(words[1])],
        _ => return returned,
    };
    let Thread { output, context } = thread;
    let context = context.as_mut().map(ContextCell::current);
    output.messages.message(Kind::Call, |out| {
        out.u32s([function.index() as u32, site, context.as_ref().map_or(0, |context| context.id), 0]);
        ids.into_iter().for_each(|id| out.scalar(id.into()));
    });
    output.send();
    if function.role() == Role::SwapBuffers {
        process.frames.swap();
        // Asking EGL anything would clear the error of a failed swap.
        let has_swapped = !function.name().starts_with("egl") || returned.integer as u32 != 0;
        if let Some(context) = context.filter(|_| has_swapped && !process.is_closed()) {
            context.note_swap(&mut output.messages);
        }
    }
    returned
}

/// Gives the numbers of the context and of its draw and read surfaces.
fn make_current(thread: &mut Thread, function: Function, words: [u64; 6]) -> Vec<u32> {
    let [display, draw, read, handle] = match (function.name(), words) {
        // Releasing EGL's thread leaves a context of GLX current.
        ("eglReleaseThread", _) if thread.context.is_some() && real!(glXGetCurrentContext()) != 0 => {
            let current = real!(glXGetCurrentDrawable());
            [real!(glXGetCurrentDisplay()), current, current, real!(glXGetCurrentContext())]
        }
        ("eglReleaseThread", _) => [0; 4],
        ("glXMakeCurrent", [display, draw, context, ..]) => [display, draw, draw, context],
        (_, [display, draw, read, context, ..]) => [display, draw, read, context],
    };
    if handle == 0 {
        thread.context = None;
        return vec![0; 3];
    }
    let mut handles = lock(&thread.output.process.handles);
    let known = handles.contexts.get(&handle).cloned().unwrap_or_else(|| handles.add_context(handle, 0));
    let plain = if function.name() == "eglMakeCurrent" { Native::Egl } else { Native::Drawable };
    let surfaces =
        [draw, read].map(|it| (handles.surface_id(it), *handles.natives.get(&it).unwrap_or(&(plain(it), true))));
    drop(handles);

    let (context, out) = (thread.context.insert(known.state).current(), &mut thread.output.messages);
    if context.version == (0, 0) {
        context.describe(out);
    }
    let format = match &context.draw_surface {
        Some(surface) if surface.id == surfaces[0].0 => surface.format,
        _ => context.surface_format(),
    };
    let describe = |(id, (native, is_window))| (id != 0).then(|| Surface::new(id, display, native, is_window, format));
    context.draw_surface = describe(surfaces[0]);
    let other = if read == draw { None } else { describe(surfaces[1]) };
    context.draw_surface.iter().chain(&other).for_each(|surface| surface.record(out));
    vec![known.id, surfaces[0].0, surfaces[1].0]
}

/// Handles a function that is not recorded.
pub fn watched(thread: Option<&mut Thread>, name: &str, target: usize, incoming: &Incoming) -> Returned {
    let words = incoming.registers.integers;
    let is_destruction = name.contains("Destroy") || name == "eglTerminate";
    if let Some(thread) = thread.filter(|_| is_destruction) {
        end_pass(thread);
        let mut handles = lock(&thread.output.process.handles);
        if name != "eglTerminate" {
            handles.surfaces.remove(&words[1]);
            handles.natives.remove(&words[1]);
        }
    }
    let returned = incoming.forward(target, Some(0));
    let native = match name {
        _ if name.contains("GetProcAddress") => {
            let wanted = str::from_utf8(driver::string(words[0])).unwrap_or_default();
            return Returned { integer: linking::stand_in(wanted, returned.integer as usize) as u64, ..returned };
        }
        _ if is_destruction => return returned,
        "eglCreatePbufferSurface" => (Native::Egl(returned.integer), false),
        "glXCreatePbuffer" => (Native::GlxPbuffer(returned.integer), false),
        _ => (Native::Drawable(words[2]), name == "glXCreateWindow"),
    };
    if let Some(process) = Process::connect() {
        lock(&process.handles).natives.insert(returned.integer, native);
    }
    returned
}
