//! The most that a file may hold. Past these, readers refuse it.

use crate::{Error, Result};

/// One upload, snapshot or other piece of bulk data.
pub const DATA_BYTES: usize = 1 << 30;
/// All the data that one chunk's calls pass to GL.
pub const LOADED_BYTES: usize = 2 << 30;
/// All the data that the arguments in a `.ron` file unpack to.
pub const UNPACKED_BYTES: usize = 16 << 30;
/// One chunk of calls, or the index, decompressed.
pub const CHUNK_BYTES: usize = 64 << 20;
/// The description of the capture, of one call's extras, or of a batch of sites.
pub const METADATA_BYTES: usize = 4 << 20;
/// Values of one call.
pub const ARGUMENTS: usize = 32;
/// Calls in one chunk.
pub const CHUNK_CALLS: usize = 1 << 16;
/// Call sites in one capture, with their callers.
pub const SITES: usize = 1 << 22;
/// Frames in one capture.
pub const FRAMES: usize = 1 << 24;
/// Elements in an array of pointers or strings.
pub const LIST_ELEMENTS: usize = 1 << 20;
/// A `.ron` file.
pub const TEXT_BYTES: usize = 1 << 30;
/// Values in the calls of an apitrace trace that have begun and not returned, and names in its signatures.
pub const TRACE_VALUES: usize = 1 << 22;
/// Values within values.
pub const NESTING: usize = 32;

#[inline]
pub(crate) fn check(what: &'static str, found: u64, limit: usize) -> Result<()> {
    if found > limit as u64 { Err(Error::TooLarge { what, found, limit }) } else { Ok(()) }
}
