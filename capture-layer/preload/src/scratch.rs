//! The framebuffers and renderbuffer that snapshots work with.
//!
//! Making them uses up names, and the program would then get other names than without the layer. So they are kept
//! empty between snapshots, and are given to the program when it next asks for names.

use fbscope_registry::gl;

use crate::arguments::Call;
use crate::driver::answer;
use crate::stubs::Registers;

/// The names of empty objects, in the order that the driver gave them.
#[derive(Default)]
pub struct Scratch {
    framebuffers: Vec<u32>,
    renderbuffers: Vec<u32>,
}

impl Scratch {
    /// The name of the first or second framebuffer.
    pub fn framebuffer(&mut self, which: usize) -> u32 {
        while self.framebuffers.len() <= which {
            self.framebuffers.push(answer(|out| real!(glGenFramebuffers(1, out))));
        }
        self.framebuffers[which]
    }

    pub fn renderbuffer(&mut self) -> u32 {
        if self.renderbuffers.is_empty() {
            self.renderbuffers.push(answer(|out| real!(glGenRenderbuffers(1, out))));
        }
        self.renderbuffers[0]
    }

    fn names_for(&mut self, call: &Call) -> &mut Vec<u32> {
        if call.stem().contains("Framebuffer") { &mut self.framebuffers } else { &mut self.renderbuffers }
    }

    /// Before `glGen*` and `glCreate*`: fills in the first names, and leaves the rest to the driver.
    pub fn hand_over(&mut self, call: &Call, registers: &mut Registers) {
        let (names, wanted) = (self.names_for(call), call.size("n").filter(|_| call.words[1] != 0).unwrap_or(0));
        for name in names.drain(..wanted.min(names.len())) {
            // SAFETY: the program gave room for `wanted` names.
            unsafe { (registers.integers[1] as *mut u32).write_unaligned(name) };
            registers.integers[0] -= 1;
            registers.integers[1] += size_of::<u32>() as u64;
        }
    }

    /// Before a bind, by which a program may take a name that it chose itself.
    pub fn note_bind(&mut self, call: &Call) {
        if !self.framebuffers.is_empty() {
            self.names_for(call).retain(|name| *name != call.words[1] as u32);
        }
    }
}

/// Empties an attachment point of the framebuffer bound to `target`.
pub fn detach(target: u32, point: u32) {
    real!(glFramebufferRenderbuffer(target, point, gl::RENDERBUFFER, 0));
}
