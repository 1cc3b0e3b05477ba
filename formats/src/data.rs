//! Bulk data: in memory, or left in the file until it is needed.

use std::fmt;
use std::ops::Deref;
use std::sync::Arc;

use base64::prelude::{BASE64_STANDARD, Engine};
use serde::{Deserialize, Deserializer, Serialize, Serializer, de, ser};

use crate::{Error, Result, limits};

/// Shared bytes in memory.
#[derive(Clone, Default, PartialEq, Eq)]
pub struct Bytes(pub Arc<[u8]>);

impl Deref for Bytes {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.0
    }
}

impl From<&[u8]> for Bytes {
    fn from(bytes: &[u8]) -> Self {
        Self(bytes.into())
    }
}

impl fmt::Debug for Bytes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "<{} bytes>", self.len())
    }
}

/// Somewhere that blobs can be read from.
pub(crate) trait BlobSource: Send + Sync {
    fn load(&self, offset: u64) -> Result<Arc<[u8]>>;
}

/// Bytes that may still be in their file.
#[derive(Clone)]
pub struct Blob(Place);

#[derive(Clone)]
enum Place {
    Memory(Bytes),
    File(Arc<dyn BlobSource>, u64),
}

impl Blob {
    pub(crate) fn in_file(source: Arc<dyn BlobSource>, offset: u64) -> Self {
        Self(Place::File(source, offset))
    }

    pub(crate) fn held_bytes(&self) -> usize {
        if let Place::Memory(bytes) = &self.0 { bytes.len() } else { 0 }
    }

    /// The bytes, read and decompressed if need be.
    pub fn load(&self) -> Result<Arc<[u8]>> {
        match &self.0 {
            Place::Memory(bytes) => Ok(bytes.0.clone()),
            Place::File(source, offset) => source.load(*offset),
        }
    }
}

impl From<Bytes> for Blob {
    fn from(bytes: Bytes) -> Self {
        Self(Place::Memory(bytes))
    }
}

impl Default for Blob {
    fn default() -> Self {
        Bytes::default().into()
    }
}

impl PartialEq for Blob {
    fn eq(&self, other: &Self) -> bool {
        matches!((self.load(), other.load()), (Ok(first), Ok(second)) if first == second)
    }
}

impl fmt::Debug for Blob {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("<blob>")
    }
}

/// Decompresses zstd data, allocating only as much as it really holds and at most `limit` bytes.
pub(crate) fn decompress(packed: &[u8], limit: usize) -> Result<Vec<u8>> {
    let damaged = |_| Error::damaged("compressed data is corrupt");
    let stated = zstd::zstd_safe::get_frame_content_size(packed).ok().flatten();
    let size = stated.ok_or_else(|| Error::damaged("compressed data does not state its size"))?;
    limits::check("the size of a piece of data", size, limit)?;
    zstd::bulk::decompress(packed, size as usize).map_err(damaged)
}

/// Bytes as text: base64 of zstd.
pub(crate) fn to_text(bytes: &[u8]) -> Result<String> {
    Ok(BASE64_STANDARD.encode(zstd::bulk::compress(bytes, zstd::DEFAULT_COMPRESSION_LEVEL)?))
}

pub(crate) fn from_text(text: &str) -> Result<Bytes> {
    let packed = BASE64_STANDARD.decode(text).map_err(|_| Error::damaged("packed data is not base64"))?;
    Ok(Bytes(decompress(&packed, limits::DATA_BYTES)?.into()))
}

// Text holds bulk data in place. A `.fbcap` stores it apart, once for each content, so there serde sees nothing.

impl Serialize for Bytes {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        Blob::from(self.clone()).serialize(serializer)
    }
}

impl Serialize for Blob {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if !serializer.is_human_readable() {
            return serializer.serialize_unit();
        }
        serializer.serialize_str(&self.load().and_then(|bytes| to_text(&bytes)).map_err(ser::Error::custom)?)
    }
}

impl<'de> Deserialize<'de> for Bytes {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        if !deserializer.is_human_readable() {
            return <()>::deserialize(deserializer).map(|()| Self::default());
        }
        from_text(&String::deserialize(deserializer)?).map_err(de::Error::custom)
    }
}

impl<'de> Deserialize<'de> for Blob {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Bytes::deserialize(deserializer).map(Self::from)
    }
}
