//! Finds the driver's functions, and hands the program stubs in their place.

use std::ffi::{CStr, CString, c_char, c_void};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, OnceLock};

use fbscope_registry::{Function, Role};

use crate::dispatch;
use crate::process::lock;
use crate::stubs::{self, FIRST_SPARE, Lookup, STUBS, WATCHED};

/// Where GL may be if it was opened with `RTLD_LOCAL`, which hides it from `RTLD_NEXT`.
const LIBRARIES: [&CStr; 6] =
    [c"libGL.so.1", c"libOpenGL.so.0", c"libGLX.so.0", c"libEGL.so.1", c"libGLESv2.so.2", c"libGLESv1_CM.so.1"];

/// The driver's function behind each stub; zero until it is known.
static TARGETS: [AtomicUsize; STUBS] = [const { AtomicUsize::new(0) }; STUBS];
static SPARES: [OnceLock<Spare>; STUBS - FIRST_SPARE] = [const { OnceLock::new() }; STUBS - FIRST_SPARE];

/// What a spare stub stands for: a function that the registry lacks, or a second implementation of one that it has.
pub struct Spare {
    pub name: Box<str>,
    /// The index of the stub of that name.
    pub like: Option<usize>,
}

pub fn spare(index: usize) -> Option<&'static Spare> {
    SPARES.get(index.checked_sub(FIRST_SPARE)?)?.get()
}

fn index_of(name: &str) -> Option<usize> {
    let recorded = Function::named(name).filter(|function| function.role() != Role::Unknown).map(Function::index);
    recorded.or_else(|| Some(Function::COUNT + WATCHED.iter().position(|watched| *watched == name)?))
}

fn real_dlsym() -> usize {
    static ADDRESS: AtomicUsize = AtomicUsize::new(0);
    if ADDRESS.load(Relaxed) == 0 {
        // SAFETY: both strings are terminated.
        let found = unsafe { libc::dlvsym(libc::RTLD_NEXT, c"dlsym".as_ptr(), stubs::DLSYM_VERSION.as_ptr()) };
        ADDRESS.store(found as usize, Relaxed);
    }
    ADDRESS.load(Relaxed)
}

/// The real `dlsym`, as seen from this library.
pub fn symbol(handle: *mut c_void, name: &CStr) -> usize {
    // SAFETY: these are the arguments of `dlsym`.
    unsafe { stubs::call_with_words(real_dlsym(), &[handle as u64, name.as_ptr() as u64]) as usize }
}

fn library_of(address: usize) -> Option<libc::Dl_info> {
    // SAFETY: `Dl_info` is plain data, which `dladdr` fills for any address.
    unsafe {
        let mut info = std::mem::zeroed();
        (libc::dladdr(address as *const c_void, &mut info) != 0).then_some(info)
    }
}

fn is_ours(address: usize) -> bool {
    static BASE: OnceLock<Option<usize>> = OnceLock::new();
    let base = |address| crate::sites::module_of(address).map(|module| module.base);
    base(address) == *BASE.get_or_init(|| base(stubs::address(0)))
}

/// Opens a library only if it is loaded already, and keeps it loaded for good: its addresses are remembered.
fn pin(path: *const c_char) -> *mut c_void {
    // SAFETY: callers pass a terminated string.
    unsafe { libc::dlopen(path, libc::RTLD_LAZY | libc::RTLD_NOLOAD | libc::RTLD_NODELETE) }
}

/// The driver's exported function of this name.
fn exported(name: &CStr) -> Option<usize> {
    let handles = LIBRARIES.iter().map(|library| pin(library.as_ptr())).filter(|handle| !handle.is_null());
    [libc::RTLD_NEXT].into_iter().chain(handles).map(|handle| symbol(handle, name)).find(|found| *found != 0)
}

/// The driver's function of this name, or zero.
#[cold]
pub fn find(name: &str) -> usize {
    let Ok(name) = CString::new(name) else { return 0 };
    let ask = |asker: &CStr| {
        // SAFETY: both askers take a name.
        let found = unsafe { stubs::call_with_words(exported(asker)?, &[name.as_ptr() as u64]) } as usize;
        Some(found).filter(|found| *found != 0 && !is_ours(*found))
    };
    let found = exported(&name).or_else(|| ask(c"glXGetProcAddressARB")).or_else(|| ask(c"eglGetProcAddress"));
    if let Some(library) = found.and_then(library_of) {
        pin(library.dli_fname);
    }
    // SAFETY: this only clears the message of a failed lookup, which is not the program's.
    unsafe { libc::dlerror() };
    found.unwrap_or(0)
}

/// The driver's function behind a stub, or zero if it has none.
#[inline]
pub fn target(index: usize) -> usize {
    if TARGETS[index].load(Relaxed) == 0 {
        let name =
            Function::from_index(index).map(Function::name).or_else(|| WATCHED.get(index - Function::COUNT).copied());
        TARGETS[index].store(name.map_or(0, find), Relaxed);
    }
    TARGETS[index].load(Relaxed)
}

/// The stub to give the program in place of `real`, the driver's function of this name.
pub fn stand_in(name: &str, real: usize) -> usize {
    static SPARES_USED: Mutex<usize> = Mutex::new(0);
    let like = index_of(name);
    let is_gl =
        name.strip_prefix("gl").is_some_and(|rest| rest.starts_with(|next: char| next.is_uppercase() && next != 'X'));
    if real == 0 || (like.is_none() && !is_gl) || is_ours(real) {
        return real;
    }
    let claim =
        |index: &usize| TARGETS[*index].compare_exchange(0, real, Relaxed, Relaxed).err().is_none_or(|had| had == real);
    let index = like.filter(claim).or_else(|| {
        let mut used = lock(&SPARES_USED);
        let is_same =
            |index: &usize| TARGETS[*index].load(Relaxed) == real && spare(*index).is_some_and(|it| *it.name == *name);
        (FIRST_SPARE..FIRST_SPARE + *used).find(is_same).or_else(|| {
            SPARES.get(*used)?.set(Spare { name: name.into(), like }).ok()?;
            *used += 1;
            Some(FIRST_SPARE + *used - 1).filter(claim)
        })
    });
    index.map_or(real, stubs::address)
}

/// Decides a call of `dlsym`. For other names than GL's it must not allocate: allocators call `dlsym` as they start.
pub extern "C" fn look_up(handle: *mut c_void, name: *const c_char) -> Lookup {
    let pass_on = Lookup { next: real_dlsym(), symbol: 0 };
    if handle == libc::RTLD_NEXT || name.is_null() {
        return pass_on;
    }
    // SAFETY: `dlsym` takes a terminated string.
    let name = unsafe { CStr::from_ptr(name) };
    let Some(text) = name.to_str().ok().filter(|text| index_of(text).is_some()) else { return pass_on };
    let mut found = symbol(handle, name);
    if found != 0 && is_ours(found) {
        // The global scope holds this library's exports, which must not seem to be there when the driver's are not.
        found = exported(name).unwrap_or_else(|| symbol(libc::RTLD_NEXT, name));
    } else if handle == libc::RTLD_DEFAULT {
        return pass_on;
    }
    if let Some(library) = library_of(found).filter(|_| !dispatch::is_in_driver()) {
        pin(library.dli_fname);
        found = stand_in(text, found);
    }
    Lookup { next: 0, symbol: found }
}
