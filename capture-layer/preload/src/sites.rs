//! Numbers the places that GL is called from. The recorder turns them into files and lines.

use std::ffi::{CStr, c_int, c_void};

use fbscope_wire::{Kind, Messages};
use rustc_hash::FxHashMap;

use crate::process::{Process, lock};

const STACK_DEPTH: usize = 8;
/// Room for the frames of this library, which come before the caller's.
const OWN_FRAMES: usize = 8;

/// A loaded executable or library.
pub struct Module {
    pub base: usize,
    /// Empty for the executable.
    path: Vec<u8>,
}

/// The module that holds an address. This is many times quicker than `dladdr`, which also looks for a symbol.
pub fn module_of(address: usize) -> Option<Module> {
    extern "C" fn visit(info: *mut libc::dl_phdr_info, _: usize, search: *mut c_void) -> c_int {
        // SAFETY: the loader passes a valid description, and `search` is the pair below.
        let (info, (address, found)) = unsafe { (&*info, &mut *search.cast::<(usize, Option<Module>)>()) };
        // SAFETY: the description has that many headers.
        let headers = unsafe { std::slice::from_raw_parts(info.dlpi_phdr, info.dlpi_phnum.into()) };
        let offset = (*address as u64).wrapping_sub(info.dlpi_addr);
        if headers.iter().any(|it| it.p_type == libc::PT_LOAD && offset.wrapping_sub(it.p_vaddr) < it.p_memsz) {
            // SAFETY: the name is terminated.
            let path = unsafe { CStr::from_ptr(info.dlpi_name) }.to_bytes().to_vec();
            *found = Some(Module { base: info.dlpi_addr as usize, path });
        }
        found.is_some().into()
    }
    let mut search = (address, None);
    // SAFETY: `search` outlives the iteration.
    unsafe { libc::dl_iterate_phdr(Some(visit), (&raw mut search).cast()) };
    search.1
}

/// The number of each stack that the recorder has been told of.
#[derive(Default)]
pub struct Sites(FxHashMap<Vec<usize>, u32>);

/// The site of these return addresses, innermost first.
pub fn site(process: &Process, stack: &[usize]) -> u32 {
    if let Some(site) = lock(&process.sites).0.get(stack) {
        return *site;
    }
    // The loader's lock is taken outside ours: a library's constructor may call GL while holding it.
    let mut out = Messages::default();
    out.message(Kind::Site, |out| {
        for (address, module) in stack.iter().map_while(|address| Some((address, module_of(*address)?))) {
            out.data(&absolute(module.path)).u64((address - module.base) as u64);
        }
    });
    let mut sites = lock(&process.sites);
    let next = sites.0.len() as u32 + 1;
    *sites.0.entry(stack.to_vec()).or_insert_with(|| {
        process.send(&mut out);
        next
    })
}

/// The recorder has another working folder than the program.
fn absolute(path: Vec<u8>) -> Vec<u8> {
    use std::os::unix::ffi::{OsStrExt, OsStringExt};
    match std::path::absolute(std::ffi::OsStr::from_bytes(&path)) {
        Ok(absolute) => absolute.into_os_string().into_vec(),
        Err(_) => path,
    }
}

/// The site of the current call with its callers.
pub fn site_with_callers(process: &Process, return_address: usize) -> u32 {
    let mut frames = [0usize; OWN_FRAMES + STACK_DEPTH];
    // SAFETY: the array has room for as many addresses as are asked for.
    let depth = unsafe { libc::backtrace(frames.as_mut_ptr().cast(), frames.len() as c_int) };
    let frames = &frames[..depth.max(0) as usize];
    match frames.iter().position(|frame| *frame == return_address) {
        Some(first) => site(process, &frames[first..frames.len().min(first + STACK_DEPTH)]),
        None => site(process, &[return_address]),
    }
}
