//! The entry points, and the System V calling convention of x86-64. All that depends on the processor is here.

use std::arch::naked_asm;
use std::ffi::c_void;
use std::{array, mem};

use fbscope_registry::{Function, Param, Shape};
use fbscope_wire::MOST_ARGUMENTS;

include!(concat!(env!("OUT_DIR"), "/stubs.rs"));

/// Stubs with this index or above have no name of their own, and are handed out at run time.
pub const FIRST_SPARE: usize = Function::COUNT + WATCHED.len();
pub const STUBS: usize = FIRST_SPARE + 4096;
const STUB_BYTES: usize = 16;
const STACK_WORDS: usize = MOST_ARGUMENTS - 6;

/// The version of the C library's `dlsym` on this processor.
pub const DLSYM_VERSION: &std::ffi::CStr = c"GLIBC_2.2.5";

/// A call's arguments where the caller left them.
#[repr(C)]
pub struct Registers {
    pub integers: [u64; 6],
    floats: [f64; 8],
    frame_pointer: u64,
    pub return_address: usize,
}

/// Both registers that a function may return a value in.
#[repr(C)]
#[derive(Clone, Copy, Default)]
pub struct Returned {
    pub integer: u64,
    pub float: f64,
}

/// Arguments that the convention passes on the stack.
#[repr(C)]
struct Spilled([u64; STACK_WORDS]);

/// A call as it arrived at a stub.
pub struct Incoming<'a> {
    pub registers: &'a mut Registers,
    stack: *const u64,
}

impl Incoming<'_> {
    fn stack_word(&self, index: usize) -> u64 {
        // SAFETY: these words are the call's arguments or, past them, the live frames of its callers.
        unsafe { self.stack.add(index).read_volatile() }
    }

    /// Puts the bits of each of `params` in `words`, and says how many came from the stack.
    #[inline]
    pub fn read(&self, params: &[Param], words: &mut [u64; MOST_ARGUMENTS]) -> usize {
        let (mut integers, mut floats) = (self.registers.integers.iter(), self.registers.floats.iter());
        let mut spilled = 0;
        for (param, word) in params.iter().zip(words) {
            let is_float = param.shape == Shape::Scalar && param.scalar.is_float();
            let in_register =
                if is_float { floats.next().map(|float| float.to_bits()) } else { integers.next().copied() };
            *word = in_register.unwrap_or_else(|| {
                spilled += 1;
                self.stack_word(spilled - 1)
            });
        }
        spilled
    }

    /// Makes the same call to `target`, with `spilled` words from the stack, or as many as any function has.
    #[inline(always)]
    pub fn forward(&self, target: usize, spilled: Option<usize>) -> Returned {
        match spilled {
            _ if target == 0 => Returned::default(),
            Some(0) => self.call(target, 0u64),
            _ => {
                let count = spilled.unwrap_or(STACK_WORDS);
                self.call(
                    target,
                    Spilled(array::from_fn(|index| if index < count { self.stack_word(index) } else { 0 })),
                )
            }
        }
    }

    /// With every register taken, `stack` goes on the stack.
    #[inline(always)]
    fn call<S>(&self, target: usize, stack: S) -> Returned {
        #[rustfmt::skip]
        type Any<S> = unsafe extern "C-unwind" fn(
            u64, u64, u64, u64, u64, u64, f64, f64, f64, f64, f64, f64, f64, f64, S,
        ) -> Returned;
        let Registers { integers: i, floats: f, .. } = &*self.registers;
        // SAFETY: every argument is where the program put it, and a C function ignores those it does not take.
        unsafe {
            let target = mem::transmute::<usize, Any<S>>(target);
            target(i[0], i[1], i[2], i[3], i[4], i[5], f[0], f[1], f[2], f[3], f[4], f[5], f[6], f[7], stack)
        }
    }
}

/// Calls a function that takes only integers and pointers, ten at most.
///
/// # Safety
/// `target` must be zero or such a function, and `arguments` must be valid for it.
#[inline(always)]
pub unsafe fn call_with_words(target: usize, arguments: &[u64]) -> u64 {
    type Any = unsafe extern "C-unwind" fn(u64, u64, u64, u64, u64, u64, u64, u64, u64, u64) -> u64;
    let w: [u64; 10] = array::from_fn(|index| arguments.get(index).copied().unwrap_or(0));
    // SAFETY: the caller's promise; a C function ignores the arguments that it does not take.
    unsafe {
        let target = mem::transmute::<usize, Option<Any>>(target);
        target.map_or(0, |target| target(w[0], w[1], w[2], w[3], w[4], w[5], w[6], w[7], w[8], w[9]))
    }
}

extern "C-unwind" fn entered(registers: &mut Registers, index: usize, stack: *const u64) -> Returned {
    crate::dispatch::dispatch(index, Incoming { registers, stack })
}

/// Saves the argument registers as `Registers`. The stub's index is in `r11`.
#[unsafe(naked)]
extern "C" fn enter() {
    naked_asm!(
        ".cfi_startproc",
        "push rbp",
        ".cfi_def_cfa_offset 16",
        ".cfi_offset rbp, -16",
        "mov rbp, rsp",
        ".cfi_def_cfa_register rbp",
        "sub rsp, 112",
        "mov [rsp], rdi; mov [rsp + 8], rsi; mov [rsp + 16], rdx",
        "mov [rsp + 24], rcx; mov [rsp + 32], r8; mov [rsp + 40], r9",
        "movsd [rsp + 48], xmm0; movsd [rsp + 56], xmm1; movsd [rsp + 64], xmm2; movsd [rsp + 72], xmm3",
        "movsd [rsp + 80], xmm4; movsd [rsp + 88], xmm5; movsd [rsp + 96], xmm6; movsd [rsp + 104], xmm7",
        "mov rdi, rsp",
        "mov esi, r11d",
        "lea rdx, [rbp + 16]",
        "call {entered}",
        "leave",
        ".cfi_def_cfa rsp, 8",
        "ret",
        ".cfi_endproc",
        entered = sym entered,
    )
}

/// One stub for every index, each `STUB_BYTES` long. Unlike an exported name, nothing can interpose these.
#[unsafe(naked)]
extern "C" fn table() {
    naked_asm!(
        ".set .Lindex, 0",
        ".rept {stubs}",
        "endbr64",
        ".byte 0x41, 0xBB; .long .Lindex", // mov r11d, index
        ".byte 0xE9; .long {enter} - . - 4", // jmp enter, never in its short form
        "int3",
        ".set .Lindex, .Lindex + 1",
        ".endr",
        stubs = const STUBS,
        enter = sym enter,
    )
}

/// The address of the stub with this index.
pub fn address(index: usize) -> usize {
    table as *const () as usize + index * STUB_BYTES
}

/// What `dlsym` should do: jump to `next`, or if that is zero return `symbol`.
#[repr(C)]
pub struct Lookup {
    pub next: usize,
    pub symbol: usize,
}

/// Jumps to the real `dlsym` rather than calling it, since `RTLD_NEXT` depends on the return address.
#[unsafe(naked)]
#[unsafe(no_mangle)]
extern "C" fn dlsym(handle: *mut c_void, name: *const c_void) -> *mut c_void {
    naked_asm!(
        ".cfi_startproc",
        "push rdi; push rsi; push rsi",
        ".cfi_def_cfa_offset 32",
        "call {look_up}",
        "pop rsi; pop rsi; pop rdi",
        ".cfi_def_cfa_offset 8",
        "test rax, rax",
        "jz 2f",
        "jmp rax",
        "2: mov rax, rdx",
        "ret",
        ".cfi_endproc",
        look_up = sym crate::linking::look_up,
    )
}
