//! What a command did, apart from changing its targets.

use smallvec::SmallVec;

use crate::{Mark, Rect};

/// How a marked texel was read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Reading {
    /// Through this entry of `Program::samplers`.
    Sampled(usize),
    /// By blending or a logic op in this draw buffer.
    Blended(usize),
    DepthTested,
    StencilTested,
    /// By a blit, a copy or downsampling.
    Copied,
}

/// A mark that a command came across.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct MarkRead {
    pub mark: Mark,
    pub how: Reading,
}

/// What a command did.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Report {
    /// The samples that passed every test; for a clear or blit, the samples in its cropped rectangle.
    pub samples_passed: u64,
    pub failed_depth: u64,
    pub failed_stencil: u64,
    /// The primitives that reached clipping.
    pub primitives: u64,
    /// For each of `Program::samplers`: bit n is set if entry n of its levels was read.
    pub levels_read: SmallVec<[u32; 8]>,
    /// Around the primitives not culled, within the viewport, before the scissor and the render area crop them.
    pub bounds: Rect,
    /// In order, each once.
    pub marks_read: Vec<MarkRead>,
    /// The marks left on texels that were written. In order, each once.
    pub marks_written: Vec<Mark>,
    /// A shader was stopped, and the rest of the draw left out.
    pub ran_away: bool,
    /// The command, or an image that it writes, is beyond this crate's bounds, and was left out.
    pub too_large: bool,
}

impl Report {
    pub(crate) fn note_read(&mut self, mark: u16, how: Reading) {
        if let Some(mark) = Mark::from_bits(mark) {
            insert(&mut self.marks_read, MarkRead { mark, how });
        }
    }

    pub(crate) fn note_written(&mut self, mark: u16) {
        if let Some(mark) = Mark::from_bits(mark) {
            insert(&mut self.marks_written, mark);
        }
    }

    /// Adds what another command, or another part of this one, did.
    pub fn merge(&mut self, other: &Self) {
        self.samples_passed += other.samples_passed;
        self.failed_depth += other.failed_depth;
        self.failed_stencil += other.failed_stencil;
        self.primitives += other.primitives;
        self.levels_read.resize(self.levels_read.len().max(other.levels_read.len()), 0);
        self.levels_read.iter_mut().zip(&other.levels_read).for_each(|(own, levels)| *own |= levels);
        self.bounds = self.bounds.union(other.bounds);
        other.marks_read.iter().for_each(|&read| insert(&mut self.marks_read, read));
        other.marks_written.iter().for_each(|&mark| insert(&mut self.marks_written, mark));
        self.ran_away |= other.ran_away;
        self.too_large |= other.too_large;
    }
}

/// Adds an item to a sorted set.
pub(crate) fn insert<T: Ord>(set: &mut Vec<T>, item: T) {
    if let Err(place) = set.binary_search(&item) {
        set.insert(place, item);
    }
}
