//! What the layer knows about a context, and what it tells the recorder of the driver.

use std::cell::{RefCell, UnsafeCell};
use std::collections::BTreeSet;
use std::sync::{Arc, LazyLock, Mutex};

use fbscope_registry::{enum_names, enum_value, gl, value_count};
use fbscope_wire::{Kind, Messages};

use crate::client_arrays::ClientArrays;
use crate::driver::{self, clear_errors, get, is_enabled};
use crate::images::Images;
use crate::mappings::Mappings;
use crate::passes::Pass;
use crate::scratch::Scratch;
use crate::surfaces::Surface;

/// Constant state whose name does not start with `GL_MAX_` or `GL_MIN_`.
const OTHER_LIMITS: [u32; 13] = [
    gl::SUBPIXEL_BITS,
    gl::VIEWPORT_SUBPIXEL_BITS,
    gl::VIEWPORT_BOUNDS_RANGE,
    gl::ALIASED_POINT_SIZE_RANGE,
    gl::ALIASED_LINE_WIDTH_RANGE,
    gl::SMOOTH_POINT_SIZE_RANGE,
    gl::SMOOTH_LINE_WIDTH_RANGE,
    gl::UNIFORM_BUFFER_OFFSET_ALIGNMENT,
    gl::SHADER_STORAGE_BUFFER_OFFSET_ALIGNMENT,
    gl::TEXTURE_BUFFER_OFFSET_ALIGNMENT,
    gl::LAYER_PROVOKING_VERTEX,
    gl::QUADS_FOLLOW_PROVOKING_VERTEX_CONVENTION,
    gl::CONTEXT_FLAGS,
];

static LIMITS: LazyLock<BTreeSet<u32>> = LazyLock::new(|| {
    let is_limit = |name: &&str| {
        (name.starts_with("GL_MAX_") || name.starts_with("GL_MIN_")) && name.len() > "GL_MAX_EXT".len() + 1
    };
    enum_names().filter(is_limit).filter_map(enum_value).chain(OTHER_LIMITS).collect()
});

/// The kind of a context, numbered as the recorder expects.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Api {
    #[default]
    Compatibility,
    Core,
    Es,
}

/// What contexts that share objects have in common.
#[derive(Default)]
pub struct Shared {
    pub mappings: Mappings,
    pub images: Mutex<Images>,
}

#[derive(Default)]
pub struct Context {
    pub id: u32,
    pub api: Api,
    /// Zero until the context is first made current.
    pub version: (u32, u32),
    pub shared: Arc<Shared>,
    pub draw_surface: Option<Surface>,
    pub client_arrays: ClientArrays,
    pub pass: Pass,
    pub scratch: RefCell<Scratch>,
    /// The error that the layer took from the driver, and that the program has yet to ask for.
    pub latched_error: Option<u32>,
    pub is_in_begin: bool,
    /// Whether calls are compiled into a display list, as the layer's own would be.
    pub is_in_list: bool,
    has_debug_output: bool,
}

/// A context, which passes between threads.
#[derive(Clone)]
pub struct ContextCell(Arc<Confined>);

struct Confined(UnsafeCell<Context>);

// SAFETY: only the thread on which a context is current looks inside, and the window system allows one such thread.
unsafe impl Sync for Confined {}

impl ContextCell {
    pub fn new(context: Context) -> Self {
        Self(Arc::new(Confined(UnsafeCell::new(context))))
    }

    /// The context, which must be current on this thread. A lock here would add a fifth to the cost of a call.
    #[inline]
    pub fn current(&mut self) -> &mut Context {
        // SAFETY: see `Confined`; a thread has one cell for its current context.
        unsafe { &mut *self.0.0.get() }
    }
}

impl Context {
    pub fn new(id: u32, shared: Arc<Shared>) -> Self {
        Self { id, shared, ..Self::default() }
    }

    /// The error of the call just made. Asking is itself an error between `glBegin` and `glEnd`.
    #[inline]
    pub fn latch_error(&mut self) -> u32 {
        let error = if self.is_in_begin { gl::NO_ERROR } else { driver::take_error() };
        if error != gl::NO_ERROR {
            self.latched_error.get_or_insert(error);
        }
        error
    }

    /// What the program's `glGetError` returns, given what the driver's did.
    pub fn hand_back_error(&mut self, from_driver: u32) -> u32 {
        if self.is_in_begin && from_driver == gl::NO_ERROR {
            return gl::NO_ERROR;
        }
        // An answer after `glBegin` means that `glBegin` failed.
        self.is_in_begin = false;
        self.latched_error.take().unwrap_or(from_driver)
    }

    /// Runs calls of the layer's own so that their errors reach neither `glGetError` nor the debug output.
    pub fn quietly<T>(&self, work: impl FnOnce() -> T) -> T {
        let is_heard = self.has_debug_output && !self.is_in_list && is_enabled(gl::DEBUG_OUTPUT);
        if is_heard {
            real!(glDisable(gl::DEBUG_OUTPUT));
        }
        let result = work();
        clear_errors();
        if is_heard {
            real!(glEnable(gl::DEBUG_OUTPUT));
        }
        result
    }

    /// Whether this is desktop GL of at least one version, or ES of at least the other.
    pub fn is_at_least(&self, desktop: (u32, u32), es: (u32, u32)) -> bool {
        self.version >= if self.api == Api::Es { es } else { desktop }
    }

    /// Learns and records what the driver says of itself. The context must be current.
    pub fn describe(&mut self, out: &mut Messages) {
        let string = |name| driver::string(real!(glGetString(name)));
        let version = String::from_utf8_lossy(string(gl::VERSION));
        let mut numbers = version.split(|next: char| !next.is_ascii_digit()).filter_map(|digits| digits.parse().ok());
        self.version = (numbers.next().unwrap_or(1), numbers.next().unwrap_or(0));
        let extensions: Vec<&[u8]> = if self.version >= (3, 0) {
            (0..get(gl::NUM_EXTENSIONS))
                .map(|index| driver::string(real!(glGetStringi(gl::EXTENSIONS, index))))
                .collect()
        } else {
            string(gl::EXTENSIONS).split(|byte| *byte == b' ').collect()
        };
        let has = |name: &str| extensions.contains(&name.as_bytes());
        self.api = match self.version {
            _ if version.starts_with("OpenGL ES") => Api::Es,
            (..3, _) | (3, 0) => Api::Compatibility,
            (3, 1) if has("GL_ARB_compatibility") => Api::Compatibility,
            (3, 1) => Api::Core,
            _ if get(gl::CONTEXT_PROFILE_MASK) & gl::CONTEXT_CORE_PROFILE_BIT != 0 => Api::Core,
            _ => Api::Compatibility,
        };
        self.has_debug_output = has("GL_KHR_debug") || self.is_at_least((4, 3), (3, 2));
        self.quietly(|| {
            out.message(Kind::Driver, |out| {
                out.u32s([self.api as u32, self.version.0, self.version.1]);
                for name in [gl::VENDOR, gl::RENDERER, gl::VERSION, gl::SHADING_LANGUAGE_VERSION] {
                    out.data(string(name));
                }
                out.data(&extensions.join(&b' '));
                clear_errors();
                LIMITS.iter().for_each(|pname| record_limit(out, *pname));
            });
        });
    }
}

/// Floats hold fractions, and integers hold large values exactly.
fn record_limit(out: &mut Messages, pname: u32) {
    let (mut floats, mut integers) = ([f32::NAN; 16], [0i32; 16]);
    real!(glGetFloatv(pname, floats.as_mut_ptr()));
    if clear_errors() || floats[0].is_nan() {
        return;
    }
    real!(glGetIntegerv(pname, integers.as_mut_ptr()));
    out.u32(pname).u32(value_count(pname) as u32);
    for (float, integer) in floats.into_iter().zip(integers).take(value_count(pname)) {
        out.u64(if integer as f32 == float { f64::from(integer) } else { f64::from(float) }.to_bits());
    }
}
