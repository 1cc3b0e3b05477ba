//! The sizes and formats of windows and pbuffers. Windows change size with no call to GL.

use std::ffi::{CStr, c_void};
use std::sync::LazyLock;

use fbscope_registry::gl;
use fbscope_wire::{Kind, Messages};

use crate::arguments::Call;
use crate::context::{Api, Context};
use crate::dispatch::Output;
use crate::driver::{answer, get};
use crate::linking;
use crate::stubs::call_with_words;

const EGL_HEIGHT: u32 = 0x3056;
const EGL_WIDTH: u32 = 0x3057;
const GLX_WIDTH: u32 = 0x801D;
const GLX_HEIGHT: u32 = 0x801E;

/// How to ask for a surface's size.
#[derive(Clone, Copy)]
pub enum Native {
    Egl(u64),
    GlxPbuffer(u64),
    /// A window or pixmap of X11.
    Drawable(u64),
}

#[derive(Clone, Copy, Default)]
pub struct Format {
    colors: [u32; 4],
    pub depth: u32,
    pub stencil: u32,
    accum: u32,
    samples: u32,
    pub is_double_buffered: bool,
    is_srgb: bool,
}

impl Format {
    /// The internal format that a multisampled window's colours are resolved into.
    pub fn color_format(&self) -> u32 {
        match (self.colors, self.is_srgb) {
            ([8, .., 0], true) => gl::SRGB8,
            (_, true) => gl::SRGB8_ALPHA8,
            ([..=6, ..], _) => gl::RGB565,
            ([10, ..], _) => gl::RGB10_A2,
            ([.., 0], _) => gl::RGB8,
            _ => gl::RGBA8,
        }
    }
}

#[derive(Clone)]
pub struct Surface {
    pub id: u32,
    pub width: u32,
    pub height: u32,
    pub format: Format,
    pub is_window: bool,
    display: u64,
    native: Native,
    /// Viewport sizes that were no sign of a resize in this frame.
    tried_viewports: Vec<[u32; 2]>,
    /// Whether its buffers can have taken up a new size. Those that EGL made current last until their first swap.
    can_resize: bool,
}

impl Surface {
    pub fn new(id: u32, display: u64, native: Native, is_window: bool, format: Format) -> Self {
        let (tried_viewports, can_resize) = (Vec::new(), is_window && !matches!(native, Native::Egl(_)));
        let mut surface =
            Self { id, width: 0, height: 0, format, is_window, display, native, tried_viewports, can_resize };
        surface.measure();
        surface
    }

    /// Asks for the size again, and says whether it has changed.
    fn measure(&mut self) -> bool {
        let display = self.display;
        let size = match self.native {
            Native::Egl(it) => {
                Some([EGL_WIDTH, EGL_HEIGHT].map(|name| answer(|out| real!(eglQuerySurface(display, it, name, out)))))
            }
            Native::GlxPbuffer(it) => {
                Some([GLX_WIDTH, GLX_HEIGHT].map(|name| answer(|out| real!(glXQueryDrawable(display, it, name, out)))))
            }
            Native::Drawable(it) => drawable_size(display, it),
        };
        let Some([width, height]) = size.filter(|size| *size != [0, 0] && *size != [self.width, self.height]) else {
            return false;
        };
        (self.width, self.height) = (width, height);
        true
    }

    pub fn record(&self, out: &mut Messages) {
        let Format { colors, depth, stencil, accum, samples, is_double_buffered, is_srgb } = self.format;
        out.message(Kind::Surface, |out| {
            out.u32s([self.id, self.width, self.height]).u32s(colors).u32s([depth, stencil, accum, samples]);
            out.u32s([is_double_buffered, is_srgb, self.is_window].map(u32::from));
        });
    }
}

/// Asks through XCB, since an error from Xlib would go to the program's handler, which by default exits.
fn drawable_size(display: u64, drawable: u64) -> Option<[u32; 2]> {
    static FUNCTIONS: LazyLock<[usize; 3]> = LazyLock::new(|| {
        // SAFETY: the name is terminated.
        let library = unsafe { libc::dlopen(c"libX11-xcb.so.1".as_ptr(), libc::RTLD_LAZY) };
        // SAFETY: as above.
        let xcb = unsafe { libc::dlopen(c"libxcb.so.1".as_ptr(), libc::RTLD_LAZY) };
        let wanted: [(_, &CStr); 3] =
            [(library, c"XGetXCBConnection"), (xcb, c"xcb_get_geometry"), (xcb, c"xcb_get_geometry_reply")];
        wanted.map(|(library, name)| if library.is_null() { 0 } else { linking::symbol(library, name) })
    });
    let [connection_of, request, reply_to] = Some(*FUNCTIONS).filter(|functions| !functions.contains(&0))?;
    let mut error: *mut c_void = std::ptr::null_mut();
    // SAFETY: these are the functions' arguments. A reply has its width at byte 16; it and the error are ours to free.
    unsafe {
        let connection = call_with_words(connection_of, &[display]);
        let cookie = call_with_words(request, &[connection, drawable]);
        let reply = call_with_words(reply_to, &[connection, cookie, (&raw mut error) as u64]) as *mut u16;
        let size = (!reply.is_null()).then(|| [*reply.add(8), *reply.add(9)].map(u32::from));
        libc::free(reply.cast());
        libc::free(error);
        size
    }
}

impl Context {
    /// The format of the current draw surface.
    pub fn surface_format(&self) -> Format {
        self.quietly(|| {
            let bound = get(gl::FRAMEBUFFER_BINDING);
            if bound != 0 {
                real!(glBindFramebuffer(gl::DRAW_FRAMEBUFFER, 0));
            }
            let format = self.default_framebuffer_format();
            if bound != 0 {
                real!(glBindFramebuffer(gl::DRAW_FRAMEBUFFER, bound));
            }
            format
        })
    }

    fn default_framebuffer_format(&self) -> Format {
        let is_double_buffered = self.api == Api::Es || get(gl::DOUBLEBUFFER) != 0;
        let color = match self.api {
            Api::Es => gl::BACK,
            _ if is_double_buffered => gl::BACK_LEFT,
            _ => gl::FRONT_LEFT,
        };
        let parameter = |point, pname| {
            answer(|out| real!(glGetFramebufferAttachmentParameteriv(gl::FRAMEBUFFER, point, pname, out)))
        };
        let bits = |legacy, point, pname| if self.api == Api::Core { parameter(point, pname) } else { get(legacy) };
        Format {
            colors: [0, 1, 2, 3].map(|it| bits(gl::RED_BITS + it, color, gl::FRAMEBUFFER_ATTACHMENT_RED_SIZE + it)),
            depth: bits(gl::DEPTH_BITS, gl::DEPTH, gl::FRAMEBUFFER_ATTACHMENT_DEPTH_SIZE),
            stencil: bits(gl::STENCIL_BITS, gl::STENCIL, gl::FRAMEBUFFER_ATTACHMENT_STENCIL_SIZE),
            accum: if self.api == Api::Compatibility { get(gl::ACCUM_RED_BITS) } else { 0 },
            samples: get(gl::SAMPLES),
            is_double_buffered,
            is_srgb: parameter(color, gl::FRAMEBUFFER_ATTACHMENT_COLOR_ENCODING) == gl::SRGB,
        }
    }

    /// After a swap, when drivers take up a new size.
    pub fn note_swap(&mut self, out: &mut Messages) {
        if let Some(surface) = self.draw_surface.as_mut().filter(|surface| surface.is_window) {
            surface.tried_viewports.clear();
            surface.can_resize = true;
            if surface.measure() {
                surface.record(out);
            }
        }
    }

    /// Before `glViewport`. One that does not fit the window is how programs answer a resize.
    pub fn note_viewport(&mut self, output: &mut Output, call: &Call) {
        const MOST_TRIES_IN_FRAME: usize = 4;
        let size = [call.words[2] as u32, call.words[3] as u32];
        let is_sign = |it: &&Surface| {
            let tried = &it.tried_viewports;
            it.can_resize
                && size != [it.width, it.height]
                && !tried.contains(&size)
                && tried.len() < MOST_TRIES_IN_FRAME
        };
        let Some(mut surface) = self.draw_surface.as_ref().filter(is_sign).cloned() else { return };
        if self.quietly(|| get(gl::FRAMEBUFFER_BINDING)) != 0 {
            return;
        }
        surface.tried_viewports.push(size);
        if surface.measure() {
            self.end_pass(output);
            surface.record(&mut output.messages);
        }
        self.draw_surface = Some(surface);
    }
}
