//! The interpreter: runs a kernel on a batch of up to 64 lanes.

mod lanes;

pub use lanes::{LANES, Lanes, Mask, Registers};

use crate::host::Host;
use crate::kernel::Kernel;

/// The lanes of one run. For fragments, lanes 4k to 4k + 3 are a quad: (x, y), (x + 1, y), (x, y + 1), (x + 1, y + 1).
///
/// A run costs in proportion to its highest lane, in steps of 16.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Batch {
    /// The real vertices, primitives or fragments.
    pub live: Mask,
    /// Lanes that run only so that their quad has derivatives. They have no side effects.
    pub helpers: Mask,
}

impl Batch {
    /// The first `count` lanes, with no helpers.
    pub fn first(count: usize) -> Self {
        Self { live: if count >= LANES { Mask::MAX } else { (1 << count) - 1 }, helpers: 0 }
    }
}

/// A shader used up its step budget, and was stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("a shader loop that does not end")]
pub struct Runaway;

/// The working memory for running kernels. Keep one per stage and thread: it allocates only to grow.
#[derive(Clone, Debug, Default)]
pub struct Machine {
    /// Where the caller writes inputs and reads outputs, after [`Machine::prepare`].
    pub registers: Registers,
}

impl Machine {
    /// Starts a draw: sizes the registers and does the work that depends only on uniforms.
    ///
    /// `words` is the default uniform block, laid out like `Program::initial_words`.
    pub fn prepare(&mut self, _kernel: &Kernel, _words: &[u32], _host: &dyn Host) {}

    /// Runs the kernel last prepared, with the same words, and returns the lanes that it discarded.
    pub fn run(
        &mut self,
        _kernel: &Kernel,
        _words: &[u32],
        _batch: Batch,
        _host: &mut dyn Host,
    ) -> Result<Mask, Runaway> {
        Ok(0)
    }
}
