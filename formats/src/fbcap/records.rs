//! Reads and checks single records.

use std::io::{Read, Seek, SeekFrom};
use std::sync::{Arc, Mutex, PoisonError};

use super::{HEADER_BYTES, RECORD_HEADER_BYTES, VERSION, kind};
use crate::data::{BlobSource, decompress};
use crate::{Error, Result, limits};

trait Source: Read + Seek + Send {}

impl<T: Read + Seek + Send> Source for T {}

/// The bytes of a `.fbcap`, in a file or in memory.
pub(crate) struct Records {
    source: Mutex<Box<dyn Source>>,
    pub(super) size: u64,
}

impl Records {
    pub fn new(mut source: impl Read + Seek + Send + 'static) -> Result<Self> {
        let size = source.seek(SeekFrom::End(0))?;
        let records = Self { source: Mutex::new(Box::new(source)), size };
        match u32::from_le_bytes(records.array(HEADER_BYTES - 4)?) {
            0 => Err(Error::damaged("its format version is 0")),
            found if found > VERSION => Err(Error::NewerVersion { found: found.into(), supported: VERSION.into() }),
            _ => Ok(records),
        }
    }

    fn bytes(&self, offset: u64, length: usize) -> Result<Vec<u8>> {
        if offset.saturating_add(length as u64) > self.size {
            return Err(Error::damaged("the file ends early"));
        }
        let mut source = self.source.lock().unwrap_or_else(PoisonError::into_inner);
        let mut bytes = vec![0; length];
        source.seek(SeekFrom::Start(offset))?;
        source.read_exact(&mut bytes)?;
        Ok(bytes)
    }

    pub(super) fn array<const N: usize>(&self, offset: u64) -> Result<[u8; N]> {
        let bytes = self.bytes(offset, N)?;
        Ok(std::array::from_fn(|index| bytes[index]))
    }

    /// The kind and the still compressed payload of the record at `offset`.
    pub(super) fn record(&self, offset: u64) -> Result<(u8, Vec<u8>)> {
        let [kind, a, b, c, d, checksum @ ..] = self.array::<RECORD_HEADER_BYTES>(offset)?;
        let length = u32::from_le_bytes([a, b, c, d]) as usize;
        limits::check("the size of a record", length as u64, zstd::zstd_safe::compress_bound(limits::DATA_BYTES))?;
        let payload = self.bytes(offset + RECORD_HEADER_BYTES as u64, length)?;
        if super::encode::checksum(kind, &payload).to_le_bytes() != checksum {
            return Err(Error::damaged(format!("the record at byte {offset} fails its checksum")));
        }
        Ok((kind, payload))
    }

    /// What the record at `offset` holds, which must be of the `wanted` kind and at most `limit` bytes.
    pub(super) fn contents(&self, offset: u64, wanted: u8, limit: usize) -> Result<Vec<u8>> {
        match self.record(offset)? {
            (kind, payload) if kind == wanted => decompress(&payload, limit),
            _ => Err(Error::damaged(format!("the record at byte {offset} is of the wrong kind"))),
        }
    }
}

impl BlobSource for Records {
    fn load(&self, offset: u64) -> Result<Arc<[u8]>> {
        Ok(self.contents(offset, kind::BLOB, limits::DATA_BYTES)?.into())
    }
}
