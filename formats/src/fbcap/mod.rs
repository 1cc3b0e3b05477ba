//! The `.fbcap` file: a header, checksummed records of zstd data, and an index that can be rebuilt.
//!
//! `docs/formats.md` describes the bytes.

mod decode;
mod encode;
mod outline;
mod records;

pub(crate) use decode::decode_calls;
pub(crate) use encode::Encoder;
pub(crate) use outline::{Outline, outline};
pub(crate) use records::Records;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::{Error, Result, limits};

pub(crate) const MAGIC: &[u8] = b"\x89FBCAP\r\n";
const VERSION: u32 = 1;
const HEADER_BYTES: u64 = 12;
/// A record's kind, length and checksum.
const RECORD_HEADER_BYTES: usize = 9;
/// The index's offset, then the magic again.
const TRAILER_BYTES: u64 = 16;

/// The kinds of record.
mod kind {
    pub const INFO: u8 = b'I';
    pub const SITES: u8 = b'S';
    pub const BLOB: u8 = b'B';
    pub const CALLS: u8 = b'C';
    pub const INDEX: u8 = b'X';
}

/// The byte before each value.
mod tag {
    pub const NULL: u8 = 0;
    pub const INT: u8 = 1;
    pub const FLOAT: u8 = 2;
    pub const DOUBLE: u8 = 3;
    pub const TEXT: u8 = 4;
    pub const BYTES: u8 = 5;
    pub const LIST: u8 = 6;
}

/// Where the records are.
#[derive(Default, Serialize, Deserialize)]
struct Index {
    info: Option<u64>,
    sites: Vec<u64>,
    /// Each chunk's offset and number of calls.
    chunks: Vec<(u64, u32)>,
    frame_ends: Vec<u64>,
}

fn pack(value: &impl Serialize) -> Result<Vec<u8>> {
    rmp_serde::to_vec_named(value).map_err(|error| Error::damaged(error.to_string()))
}

fn unpack<T: DeserializeOwned>(bytes: &[u8]) -> Result<T> {
    let mut deserializer = rmp_serde::Deserializer::from_read_ref(bytes);
    deserializer.set_max_depth(limits::NESTING);
    T::deserialize(&mut deserializer).map_err(|error| Error::damaged(error.to_string()))
}
