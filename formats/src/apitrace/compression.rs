//! Undoes a trace's compression: Snappy, gzip, zstd or Brotli.

use std::io::{self, BufReader, Cursor, Read};

use crate::{Result, limits};

/// apitrace's own framing of Snappy: each block follows its length.
struct Snappy<R> {
    file: R,
    block: Cursor<Vec<u8>>,
}

impl<R: Read> Snappy<R> {
    /// Reads the next block, and says whether there was one.
    fn refill(&mut self) -> io::Result<bool> {
        let mut packed = Vec::new();
        self.file.by_ref().take(4).read_to_end(&mut packed)?;
        let length = match packed[..] {
            [] => return Ok(false),
            [a, b, c, d] => u32::from_le_bytes([a, b, c, d]),
            _ => return Err(io::ErrorKind::UnexpectedEof.into()),
        };
        packed.clear();
        self.file.by_ref().take(u64::from(length).min(limits::CHUNK_BYTES as u64)).read_to_end(&mut packed)?;
        if snap::raw::decompress_len(&packed)? > limits::CHUNK_BYTES {
            return Err(io::ErrorKind::InvalidData.into());
        }
        self.block =
            Cursor::new(snap::raw::Decoder::new().decompress_vec(&packed).or_else(|error| salvage(&packed, error))?);
        Ok(true)
    }
}

/// The start of a block that is cut off. A block holds a megabyte, which may well be the whole trace.
fn salvage(packed: &[u8], error: snap::Error) -> Result<Vec<u8>, snap::Error> {
    use snap::Error::{CopyRead, HeaderMismatch, Literal};
    let mut block = vec![0; snap::raw::decompress_len(packed)?];
    // The last element may be split anywhere; a literal says how much of it there is, and a copy is short.
    let split = match error {
        Literal { src_len, .. } => src_len as usize,
        HeaderMismatch { .. } | CopyRead { .. } => 0,
        _ => return Err(error),
    };
    for dropped in split..=split + 5 {
        let whole = &packed[..packed.len().saturating_sub(dropped)];
        if let Err(HeaderMismatch { got_len, .. }) = snap::raw::Decoder::new().decompress(whole, &mut block) {
            block.truncate(got_len as usize);
            // No event starts so, which tells the reader that the trace is not whole even if it ends between calls.
            block.push(u8::MAX);
            return Ok(block);
        }
    }
    Err(error)
}

impl<R: Read> Read for Snappy<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        loop {
            match self.block.read(out)? {
                0 if !out.is_empty() && self.refill()? => {}
                count => return Ok(count),
            }
        }
    }
}

/// The trace's plain bytes, and whether the file named its compression. Brotli has no magic number.
pub(super) fn open<'a>(mut file: impl Read + 'a) -> Result<(BufReader<Box<dyn Read + 'a>>, bool)> {
    let mut magic = Vec::new();
    file.by_ref().take(4).read_to_end(&mut magic)?;
    let mut file = BufReader::new(Cursor::new(magic.clone()).chain(file));
    let stream: Box<dyn Read> = match magic[..] {
        [b'a', b't', ..] => {
            file.read_exact(&mut [0; 2])?;
            Box::new(Snappy { file, block: Cursor::default() })
        }
        [0x1F, 0x8B, ..] => Box::new(flate2::bufread::MultiGzDecoder::new(file)),
        [0x28, 0xB5, 0x2F, 0xFD] => Box::new(zstd::Decoder::with_buffer(file)?),
        _ => return Ok((BufReader::new(Box::new(brotli_decompressor::Decompressor::new(file, 1 << 16))), false)),
    };
    Ok((BufReader::with_capacity(1 << 16, stream), true))
}
