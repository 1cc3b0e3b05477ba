//! The layer's own calls to the driver, which are never recorded.

use std::ffi::{CStr, c_char};

use fbscope_registry::gl;

/// Calls the driver's function of this name with integers and pointers, and gives its integer result.
///
/// Its arguments must be valid for that function, as in C.
macro_rules! real {
    ($name:ident($($argument:expr),*)) => {{
        static ADDRESS: std::sync::OnceLock<usize> = std::sync::OnceLock::new();
        let address = *ADDRESS.get_or_init(|| $crate::linking::find(stringify!($name)));
        let words = [$($crate::driver::Word::word($argument)),*];
        // SAFETY: each use passes what the named function takes, with pointers to live memory of enough size.
        unsafe { $crate::stubs::call_with_words(address, &words) }
    }};
}

/// What fits in an integer register.
pub trait Word {
    fn word(self) -> u64;
}

macro_rules! words {
    ($($kind:ty),*) => {$(
        impl Word for $kind {
            fn word(self) -> u64 {
                self as u64
            }
        }
    )*};
}

words!(i32, u32, i64, u64, usize);

impl<T> Word for *const T {
    fn word(self) -> u64 {
        self as u64
    }
}

impl<T> Word for *mut T {
    fn word(self) -> u64 {
        self as u64
    }
}

/// What a query writes through its pointer, or zero if it fails.
pub fn answer<T: Default + Copy>(query: impl FnOnce(*mut T) -> u64) -> T {
    let mut values = [T::default(); 4];
    query(values.as_mut_ptr());
    values[0]
}

/// `glGetIntegerv`.
pub fn get(pname: u32) -> u32 {
    answer(|out| real!(glGetIntegerv(pname, out)))
}

/// `glGetIntegerv`, or `absent` if the context has no such state.
pub fn get_or(pname: u32, absent: u32) -> u32 {
    let mut value = absent;
    real!(glGetIntegerv(pname, &raw mut value));
    value
}

pub fn is_enabled(capability: u32) -> bool {
    real!(glIsEnabled(capability)) as u8 != 0
}

#[inline]
pub fn take_error() -> u32 {
    real!(glGetError()) as u32
}

/// Clears the error flags, and says whether any was set. A lost context reports errors for ever.
pub fn clear_errors() -> bool {
    (0..8).take_while(|_| take_error() != gl::NO_ERROR).count() > 0
}

/// The string that a call returned.
pub fn string(address: u64) -> &'static [u8] {
    // SAFETY: GL's strings are terminated, and outlive the call that the layer is handling.
    if address == 0 { &[] } else { unsafe { CStr::from_ptr(address as *const c_char) }.to_bytes() }
}
