//! The one path that every call takes.

use std::cell::Cell;
use std::ptr;
use std::sync::atomic::Ordering::Relaxed;

use fbscope_registry::{Function, Role, gl};
use fbscope_wire::{InFlightSlot, Kind, Messages, Tag};
use rustc_hash::FxHashMap;

use crate::arguments::Call;
use crate::context::{Context, ContextCell};
use crate::effect::{Effect, Handling};
use crate::process::Process;
use crate::stubs::{Incoming, Returned, WATCHED};
use crate::{driver, encode, images, interface, linking, pack_buffer, sites, window_system};

// Neither has a destructor, so both still work in exit handlers.
thread_local! {
    static THREAD: Cell<*mut Thread> = const { Cell::new(ptr::null_mut()) };
    static IS_IN_DRIVER: Cell<bool> = const { Cell::new(false) };
}

/// Where one thread's calls go.
pub struct Output {
    pub process: &'static Process,
    /// What is recorded beside the current call.
    pub messages: Messages,
    slot: &'static InFlightSlot,
    sites: FxHashMap<usize, u32>,
}

impl Output {
    #[inline]
    pub fn site(&mut self, return_address: usize) -> u32 {
        *self.sites.entry(return_address).or_insert_with(|| sites::site(self.process, &[return_address]))
    }

    /// Calls the driver, leaving word of the call in case it never returns.
    #[inline]
    pub fn in_flight(&self, call: &Call, site: u32, run: impl FnOnce() -> Returned) -> Returned {
        for (shared, word) in self.slot.arguments.iter().zip(&call.words).take(call.function.params().len()) {
            shared.store(*word, Relaxed);
        }
        self.slot.site.store(site, Relaxed);
        self.slot.function.store(call.function.index() as u32 + 1, Relaxed);
        let returned = run();
        self.slot.function.store(0, Relaxed);
        returned
    }

    pub fn send(&mut self) {
        self.process.send(&mut self.messages);
    }
}

pub struct Thread {
    pub output: Output,
    pub context: Option<ContextCell>,
}

/// Whether this thread is inside a GL call. Calls made from there, by the driver or a callback, are not recorded.
pub fn is_in_driver() -> bool {
    IS_IN_DRIVER.get()
}

pub fn forget_thread() {
    THREAD.set(ptr::null_mut());
}

/// Leaves the driver even when a callback throws an exception.
struct Entered;

impl Drop for Entered {
    fn drop(&mut self) {
        IS_IN_DRIVER.set(false);
    }
}

impl Entered {
    #[inline]
    fn thread(&mut self, process: &'static Process) -> &mut Thread {
        if THREAD.get().is_null() {
            let (messages, sites) = Default::default();
            let output = Output { process, messages, slot: process.new_slot(), sites };
            THREAD.set(Box::into_raw(Box::new(Thread { output, context: None })));
        }
        // SAFETY: the state is leaked and this thread's alone, and a thread has one `Entered` at a time.
        unsafe { &mut *THREAD.get() }
    }
}

/// Handles a call of the stub with this index.
#[inline]
pub fn dispatch(stub: usize, incoming: Incoming) -> Returned {
    if IS_IN_DRIVER.replace(true) {
        return incoming.forward(linking::target(stub), None);
    }
    let mut entered = Entered;
    let (target, spare) = (linking::target(stub), linking::spare(stub));
    let index = spare.map_or(Some(stub), |spare| spare.like);
    let function = index.and_then(Function::from_index);
    let process = match function.map(Function::role) {
        Some(Role::CreateContext) => Process::connect(),
        _ => Process::current(),
    };
    let thread = process.map(|process| entered.thread(process));
    match (function, thread) {
        (Some(function), Some(thread)) if matches!(function.role(), Role::Typed | Role::Untyped) => {
            gl_call(thread, function, target, incoming)
        }
        (Some(function), Some(thread)) => window_system::recorded(thread, function, target, &incoming),
        (None, thread) if let Some(index) = index => {
            window_system::watched(thread, WATCHED[index - Function::COUNT], target, &incoming)
        }
        (None, Some(thread)) if let Some(spare) = spare => unknown_call(thread, &spare.name, target, &incoming),
        _ => incoming.forward(target, None),
    }
}

fn unknown_call(thread: &mut Thread, name: &str, target: usize, incoming: &Incoming) -> Returned {
    let returned = incoming.forward(target, None);
    let Thread { output, context } = thread;
    let (id, error) =
        context.as_mut().map(ContextCell::current).map_or((0, 0), |context| (context.id, context.latch_error()));
    let site = output.site(incoming.registers.return_address);
    let function = Function::named("glUnknown").map_or(0, Function::index) as u32;
    output.messages.message(Kind::Unencoded, |_| {});
    output
        .messages
        .message(Kind::Call, |out| _ = out.u32s([function, site, id, error]).tag(Tag::Text).data(name.as_bytes()));
    output.send();
    returned
}

#[inline]
fn gl_call(thread: &mut Thread, function: Function, target: usize, incoming: Incoming) -> Returned {
    let Thread { output, context } = thread;
    let mut call = Call::new(function);
    let spilled = Some(incoming.read(function.params(), &mut call.words));
    let Handling { effect, records_stack } = Handling::of(function);
    let context = context.as_mut().map(ContextCell::current);
    if output.process.is_closed() {
        let returned = incoming.forward(target, spilled);
        let latched = context.filter(|_| effect == Effect::GetError).and_then(|context| context.latched_error.take());
        return latched.map_or(returned, |error| Returned { integer: error.into(), ..returned });
    }
    let from = incoming.registers.return_address;
    let site = if records_stack { sites::site_with_callers(output.process, from) } else { output.site(from) };
    let Some(context) = context else {
        let returned = incoming.forward(target, spilled);
        encode::call(&mut output.messages, &call, site, None);
        output.send();
        return returned;
    };
    if effect != Effect::None && !context.is_in_begin {
        before(output, context, effect, &call);
        if effect == Effect::Generate {
            context.scratch.get_mut().hand_over(&call, incoming.registers);
        }
    }
    // A binary has no source. Drivers may refuse any, whereupon programs compile their shaders again.
    let blank = (effect == Effect::ProgramBinary).then(|| vec![0u8; call.size("length").unwrap_or(0)]);
    if let Some(blank) = &blank {
        incoming.registers.integers[2] = blank.as_ptr() as u64;
    }
    let mut returned = output.in_flight(&call, site, || incoming.forward(target, spilled));
    match effect {
        Effect::GetError => returned.integer = context.hand_back_error(returned.integer as u32).into(),
        Effect::Begin => context.is_in_begin = true,
        Effect::End => context.is_in_begin = false,
        _ => {}
    }
    call.result = if function.result().is_some_and(|it| it.scalar.is_float()) {
        returned.float.to_bits()
    } else {
        returned.integer
    };
    call.error = context.latch_error();
    if effect != Effect::None || call.error != gl::NO_ERROR {
        after(output, context, effect, &call);
    }
    encode::call(&mut output.messages, &call, site, Some(context));
    let has_drawn = matches!(effect, Effect::DrawArrays | Effect::Draw | Effect::End | Effect::Clear | Effect::Blit);
    if has_drawn && call.error == gl::NO_ERROR && !context.is_in_begin {
        context.note_drawing(output, effect, &call);
    } else {
        output.send();
    }
    if effect == Effect::Finish {
        output.process.frames.finish();
    }
    returned
}

/// Records what the call is about to change or read.
fn before(output: &mut Output, context: &mut Context, effect: Effect, call: &Call) {
    let ends_pass = match effect {
        Effect::BindFramebuffer => call.u32("target") != Some(gl::READ_FRAMEBUFFER),
        Effect::Clear => call.function.position("framebuffer").is_some(),
        Effect::Flush => !output.process.frames.has_swapped(),
        Effect::Attach
        | Effect::Allocate
        | Effect::DeleteImages
        | Effect::Blit
        | Effect::EndPass
        | Effect::ReadPixels
        | Effect::Finish => true,
        _ => false,
    };
    if ends_pass {
        context.end_pass(output);
    }
    let out = &mut output.messages;
    match effect {
        Effect::DrawArrays | Effect::Draw | Effect::Begin | Effect::ReadBuffers | Effect::Allocate => {
            context.shared.mappings.record_changes(out);
        }
        Effect::FlushMapping => context.shared.mappings.flush(out, call),
        Effect::Unmap => context.shared.mappings.unmap(out, call),
        Effect::DeleteBuffers => context.shared.mappings.delete(out, call),
        Effect::BindFramebuffer | Effect::BindRenderbuffer => context.scratch.get_mut().note_bind(call),
        Effect::Viewport => context.note_viewport(output, call),
        _ => {}
    }
    if effect == Effect::Begin {
        // `glArrayElement` needs the arrays, and nothing can be asked until `glEnd`.
        context.refresh_client_arrays();
    }
}

/// Records what the driver made of the call.
fn after(output: &mut Output, context: &mut Context, effect: Effect, call: &Call) {
    let (out, frames) = (&mut output.messages, &output.process.frames);
    let is_unsupported = |target| real!(glCheckFramebufferStatus(target)) as u32 == gl::FRAMEBUFFER_UNSUPPORTED;
    let is_read = || call.stem().starts_with("Read") || call.stem().starts_with("Copy");
    let uses_unsupported = || match effect {
        Effect::Blit => is_unsupported(gl::FRAMEBUFFER) || is_unsupported(gl::READ_FRAMEBUFFER),
        _ => is_unsupported(if is_read() { gl::READ_FRAMEBUFFER } else { gl::FRAMEBUFFER }),
    };
    if (call.error == gl::INVALID_FRAMEBUFFER_OPERATION && context.quietly(uses_unsupported))
        || (effect == Effect::CheckStatus && call.result as u32 == gl::FRAMEBUFFER_UNSUPPORTED)
    {
        out.message(Kind::UnsupportedFramebuffer, |_| {});
    }
    match effect {
        Effect::ArrayElement => context.record_client_arrays(out, call),
        _ if context.is_in_begin => {}
        Effect::DrawArrays => context.record_client_arrays(out, call),
        _ if call.error != gl::NO_ERROR => {}
        Effect::NewList => context.is_in_list = true,
        Effect::EndList => context.is_in_list = false,
        Effect::ArrayPointer => context.client_arrays.note_pointer(driver::get(gl::ARRAY_BUFFER_BINDING) == 0),
        Effect::ArrayState => context.client_arrays.note_change(),
        Effect::Attach => context.pass.forget_set_ups(),
        Effect::Allocate => {
            context.pass.forget_set_ups();
            images::note_allocation(out, context, call);
        }
        Effect::DeleteImages => images::note_deletion(context, call),
        Effect::Link | Effect::ProgramBinary => {
            let program = call.u32("program").unwrap_or(call.result as u32);
            context.quietly(|| interface::record(out, program));
        }
        Effect::ReadPixels | Effect::ReadTexture => context.quietly(|| pack_buffer::record(out, context, frames, call)),
        Effect::Map => context.shared.mappings.map(call),
        _ => {}
    }
}
