//! Records what the program writes through mapped buffers.

use std::ops::Range;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use fbscope_registry::gl;
use fbscope_wire::{Kind, Messages};

use crate::arguments::Call;
use crate::driver::{answer, get};
use crate::memory;
use crate::process::lock;

/// Persistent mappings are compared with their last known contents in blocks of this size.
const BLOCK: usize = 256;

const BINDINGS: [(u32, u32); 15] = [
    (gl::ARRAY_BUFFER, gl::ARRAY_BUFFER_BINDING),
    (gl::ELEMENT_ARRAY_BUFFER, gl::ELEMENT_ARRAY_BUFFER_BINDING),
    (gl::PIXEL_PACK_BUFFER, gl::PIXEL_PACK_BUFFER_BINDING),
    (gl::PIXEL_UNPACK_BUFFER, gl::PIXEL_UNPACK_BUFFER_BINDING),
    (gl::UNIFORM_BUFFER, gl::UNIFORM_BUFFER_BINDING),
    (gl::TEXTURE_BUFFER, gl::TEXTURE_BUFFER_BINDING),
    (gl::TRANSFORM_FEEDBACK_BUFFER, gl::TRANSFORM_FEEDBACK_BUFFER_BINDING),
    (gl::COPY_READ_BUFFER, gl::COPY_READ_BUFFER_BINDING),
    (gl::COPY_WRITE_BUFFER, gl::COPY_WRITE_BUFFER_BINDING),
    (gl::DRAW_INDIRECT_BUFFER, gl::DRAW_INDIRECT_BUFFER_BINDING),
    (gl::DISPATCH_INDIRECT_BUFFER, gl::DISPATCH_INDIRECT_BUFFER_BINDING),
    (gl::SHADER_STORAGE_BUFFER, gl::SHADER_STORAGE_BUFFER_BINDING),
    (gl::ATOMIC_COUNTER_BUFFER, gl::ATOMIC_COUNTER_BUFFER_BINDING),
    (gl::QUERY_BUFFER, gl::QUERY_BUFFER_BINDING),
    (gl::PARAMETER_BUFFER, gl::PARAMETER_BUFFER_BINDING),
];

/// How GL learns of writes.
enum Delivery {
    AtUnmap,
    AtFlush,
    /// With no call at all, so this copy is kept to find them.
    Unannounced(Vec<u8>),
}

struct Mapping {
    buffer: u32,
    offset: usize,
    address: usize,
    length: usize,
    delivery: Delivery,
}

impl Mapping {
    fn contents<'a>(&self) -> &'a [u8] {
        // SAFETY: a mapping is forgotten before any call that ends it.
        unsafe { memory::slice(self.address, self.length) }
    }

    fn record(&self, out: &mut Messages, range: Range<usize>) {
        if let Some(bytes) = self.contents().get(range.clone()).filter(|bytes| bytes.len() <= memory::LARGEST_DATA) {
            out.message(Kind::BufferWrite, |out| {
                _ = out.u32(self.buffer).u64((self.offset + range.start) as u64).data(bytes)
            });
        }
    }

    fn record_changes(&mut self, out: &mut Messages) {
        let contents = self.contents();
        let Delivery::Unannounced(known) = &mut self.delivery else { return };
        let mut changed: Vec<Range<usize>> = Vec::new();
        for (start, (now, known)) in (0..).step_by(BLOCK).zip(contents.chunks(BLOCK).zip(known.chunks_mut(BLOCK))) {
            if now != known {
                known.copy_from_slice(now);
                match changed.last_mut() {
                    Some(last) if last.end == start => last.end += now.len(),
                    _ => changed.push(start..start + now.len()),
                }
            }
        }
        changed.into_iter().for_each(|range| self.record(out, range));
    }
}

/// The buffers that are mapped for writing.
#[derive(Default)]
pub struct Mappings {
    open: Mutex<Vec<Mapping>>,
    /// Spares every draw the lock in programs with no such mapping.
    has_had_unannounced: AtomicBool,
}

fn buffer_of(call: &Call) -> Option<u32> {
    call.u32("buffer").or_else(|| BINDINGS.iter().find(|row| Some(row.0) == call.u32("target")).map(|row| get(row.1)))
}

fn buffer_size(call: &Call) -> usize {
    answer::<u32>(|out| match call.u32("buffer") {
        Some(name) if call.function.is_ext() => real!(glGetNamedBufferParameterivEXT(name, gl::BUFFER_SIZE, out)),
        Some(name) => real!(glGetNamedBufferParameteriv(name, gl::BUFFER_SIZE, out)),
        None => real!(glGetBufferParameteriv(call.u32("target").unwrap_or(0), gl::BUFFER_SIZE, out)),
    }) as usize
}

impl Mappings {
    pub fn map(&self, call: &Call) {
        let access = match (call.size("length"), call.u32("access").unwrap_or(0)) {
            (Some(_), bits) => bits,
            (None, gl::READ_ONLY) => gl::MAP_READ_BIT,
            (None, _) => gl::MAP_WRITE_BIT,
        };
        let Some(buffer) = buffer_of(call).filter(|_| call.result != 0 && access & gl::MAP_WRITE_BIT != 0) else {
            return;
        };
        let (offset, length) =
            (call.size("offset").unwrap_or(0), call.size("length").unwrap_or_else(|| buffer_size(call)));
        let mut mapping =
            Mapping { buffer, offset, address: call.result as usize, length, delivery: Delivery::AtUnmap };
        if access & (gl::MAP_FLUSH_EXPLICIT_BIT | gl::MAP_COHERENT_BIT) == gl::MAP_FLUSH_EXPLICIT_BIT {
            mapping.delivery = Delivery::AtFlush;
        } else if access & gl::MAP_PERSISTENT_BIT != 0 {
            mapping.delivery = Delivery::Unannounced(mapping.contents().to_vec());
            self.has_had_unannounced.store(true, Relaxed);
        }
        lock(&self.open).push(mapping);
    }

    /// Before a call that may read buffers.
    #[inline]
    pub fn record_changes(&self, out: &mut Messages) {
        if self.has_had_unannounced.load(Relaxed) {
            lock(&self.open).iter_mut().for_each(|mapping| mapping.record_changes(out));
        }
    }

    pub fn flush(&self, out: &mut Messages, call: &Call) {
        let (buffer, start) = (buffer_of(call), call.size("offset").unwrap_or(0));
        let open = lock(&self.open);
        if let Some(mapping) =
            open.iter().find(|it| Some(it.buffer) == buffer && matches!(it.delivery, Delivery::AtFlush))
        {
            mapping.record(out, start..start.saturating_add(call.size("length").unwrap_or(0)));
        }
    }

    /// Before `glUnmapBuffer`, and before `glBufferData`, which unmaps a buffer unless its storage is immutable.
    pub fn unmap(&self, out: &mut Messages, call: &Call) {
        let mut open = lock(&self.open);
        if open.is_empty() {
            return;
        }
        let (buffer, is_unmap) = (buffer_of(call), call.stem().starts_with("Unmap"));
        let ends = |it: &mut Mapping| {
            Some(it.buffer) == buffer && (is_unmap || !matches!(it.delivery, Delivery::Unannounced(_)))
        };
        for mut mapping in open.extract_if(.., ends) {
            match mapping.delivery {
                Delivery::AtUnmap if is_unmap => mapping.record(out, 0..mapping.length),
                _ => mapping.record_changes(out),
            }
        }
    }

    pub fn delete(&self, out: &mut Messages, call: &Call) {
        let mut open = lock(&self.open);
        if !open.is_empty() {
            let names = memory::numbers(call.words[1] as usize, call.size("n").unwrap_or(0), size_of::<u32>());
            open.extract_if(.., |it| names.contains(&it.buffer.into())).for_each(|mut it| it.record_changes(out));
        }
    }
}
