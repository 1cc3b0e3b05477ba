//! Buffers and queries.

use std::ops::Range;
use std::sync::Arc;

use super::BufferId;

#[derive(Clone, Debug, Default)]
pub struct Buffer {
    pub data: Arc<Vec<u8>>,
    pub immutable: bool,
    /// Something that the replayer did not execute, or whose result is undefined, has written to it.
    pub uncertain: bool,
    /// Pixels were read into it, and those may differ from the driver's by their rounding.
    pub holds_pixels: bool,
}

/// The part of a buffer that is bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BufferRange {
    pub buffer: BufferId,
    pub offset: usize,
    /// `usize::MAX` for all that follows the offset.
    pub size: usize,
}

impl BufferRange {
    /// The range, cut to a buffer of this length.
    pub fn within(self, length: usize) -> Range<usize> {
        self.offset.min(length)..self.offset.saturating_add(self.size).min(length)
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Query {
    pub target: u32,
    pub count: u64,
    /// Every draw that it spans was executed, and on defined values.
    pub known: bool,
}
