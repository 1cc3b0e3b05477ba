//! Where frames end.

use std::sync::LazyLock;

use crate::{Function, Role};

static FINISH: LazyLock<Option<Function>> = LazyLock::new(|| Function::named("glFinish"));

/// Counts the frames in a stream of calls. A frame ends at a swap, and at `glFinish` until the first swap.
#[derive(Clone, Debug)]
pub struct FrameCounter {
    frame: u64,
    /// `glFinish`, while it still ends frames.
    finish: Option<Function>,
}

impl Default for FrameCounter {
    fn default() -> Self {
        Self { frame: 0, finish: *FINISH }
    }
}

impl FrameCounter {
    /// Notes the next call, and says whether it is the last of its frame.
    #[inline]
    pub fn ends_frame(&mut self, function: Function) -> bool {
        if function.role() == Role::SwapBuffers {
            self.finish = None;
        } else if self.finish != Some(function) {
            return false;
        }
        self.frame += 1;
        true
    }

    /// The frame that the next call belongs to.
    pub fn frame(&self) -> u64 {
        self.frame
    }
}
