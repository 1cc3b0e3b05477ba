//! Buffer names, bindings and contents.

use std::ops::Range;
use std::sync::Arc;

use fbscope_formats::{BufferName, Call, Op, Pointer, gl, limits};
use fbscope_pixel::Format;

use super::Effect;
use super::arguments::{Arguments, listed};
use crate::gl::objects::{Buffer, BufferId, BufferRange};
use crate::gl::{Answer, Enum, Machine, Result, ensure, natural, rejection};

pub fn handle<'a>(machine: &mut Machine, op: &Op<'a>, call: &'a Call) -> Result<Effect<'a>> {
    use Op::*;
    match *op {
        BindBuffer(target, name) => machine.bind_buffer(target, name.0),
        BindBufferBase(target, index, name) => machine.bind_buffer_range(target, index, name.0, 0, -1),
        BindBufferRange(target, index, name, offset, size) => {
            machine.bind_buffer_range(target, index, name.0, offset, size)
        }
        BindBuffersBase(target, first, count, names) => {
            for index in 0..natural(count, "count")?.min(1024) {
                machine.bind_buffer_range(target, first.saturating_add(index), names.u32(index as usize), 0, -1);
            }
        }
        BindBuffersRange(target, first, count, names, offsets, sizes) => {
            for index in 0..natural(count, "count")?.min(1024) as usize {
                machine.bind_buffer_range(
                    target,
                    first.saturating_add(index as u32),
                    names.u32(index),
                    offsets.i64(index),
                    sizes.i64(index),
                );
            }
        }
        GenBuffers(count, names) | CreateBuffers(count, names) => {
            for name in listed(count, names)? {
                machine.buffer_named(name);
            }
        }
        DeleteBuffers(count, names) => listed(count, names)?.for_each(|name| machine.delete_buffer(name)),
        BufferData(_, size, data, _) | NamedBufferData(_, size, data, _) | NamedBufferDataEXT(_, size, data, _) => {
            machine.allocate_buffer(call, size, data, false)?;
        }
        BufferStorage(_, size, data, _)
        | NamedBufferStorage(_, size, data, _)
        | NamedBufferStorageEXT(_, size, data, _) => {
            machine.allocate_buffer(call, size, data, true)?;
        }
        BufferSubData(_, offset, size, data)
        | NamedBufferSubData(_, offset, size, data)
        | NamedBufferSubDataEXT(_, offset, size, data) => {
            let id = machine.buffer_argument(call)?;
            let range = machine.buffer_part(id, offset, size)?;
            machine.store(id, range, data);
        }
        CopyBufferSubData(read, write, from, to, size) => {
            machine.copy_buffer(machine.bound_buffer(read)?, machine.bound_buffer(write)?, from, to, size)?;
        }
        CopyNamedBufferSubData(read, write, from, to, size)
        | NamedCopyBufferSubDataEXT(read, write, from, to, size) => {
            if let (Some(read), Some(write)) = (machine.buffer_named(read.0), machine.buffer_named(write.0)) {
                machine.copy_buffer(read, write, from, to, size)?;
            }
        }
        ClearBufferData(..)
        | ClearBufferSubData(..)
        | ClearNamedBufferData(..)
        | ClearNamedBufferSubData(..)
        | ClearNamedBufferDataEXT(..)
        | ClearNamedBufferSubDataEXT(..) => machine.clear_buffer_data(call)?,
        GetBufferSubData(_, offset, size, _)
        | GetNamedBufferSubData(_, offset, size, _)
        | GetNamedBufferSubDataEXT(_, offset, size, _) => {
            let id = machine.buffer_argument(call)?;
            let (range, buffer) = (machine.buffer_part(id, offset, size)?, &machine.objects.buffers[id]);
            if !buffer.uncertain && !buffer.holds_pixels && call.extras().error.is_none() {
                return Ok(Effect::Answer(Answer::Bytes(buffer.data[range].to_vec())));
            }
        }
        // What the program writes through a mapping comes with the calls that follow.
        MapBuffer(..)
        | MapBufferRange(..)
        | MapNamedBuffer(..)
        | MapNamedBufferEXT(..)
        | MapNamedBufferRange(..)
        | MapNamedBufferRangeEXT(..)
        | UnmapBuffer(..)
        | UnmapNamedBuffer(..)
        | UnmapNamedBufferEXT(..)
        | FlushMappedBufferRange(..)
        | FlushMappedNamedBufferRange(..)
        | FlushMappedNamedBufferRangeEXT(..)
        | InvalidateBufferData(..)
        | InvalidateBufferSubData(..) => {}
        _ => return Ok(Effect::Elsewhere),
    }
    Ok(Effect::Unjudged)
}

impl Machine {
    /// The buffer of this name, made if need be; None for name 0.
    pub(super) fn buffer_named(&mut self, name: u32) -> Option<BufferId> {
        let names = &mut self.groups[self.context.group].buffers;
        (name != 0).then(|| *names.entry(name).or_insert_with(|| self.objects.buffers.insert(Buffer::default())))
    }

    fn bind_buffer(&mut self, target: u32, name: u32) {
        match (target, self.buffer_named(name)) {
            (gl::ELEMENT_ARRAY_BUFFER, id) => self.objects.vertex_arrays[self.context.vertex_array].elements = id,
            (_, Some(id)) => _ = self.context.buffers.insert(target, id),
            (_, None) => _ = self.context.buffers.remove(&target),
        }
    }

    fn bind_buffer_range(&mut self, target: u32, index: u32, name: u32, offset: i64, size: i64) {
        self.bind_buffer(target, name);
        match self.buffer_named(name) {
            Some(buffer) => self
                .context
                .indexed_buffers
                .insert((target, index), BufferRange { buffer, offset: offset as usize, size: size as usize }),
            None => self.context.indexed_buffers.remove(&(target, index)),
        };
        self.pipeline = None;
    }

    fn delete_buffer(&mut self, name: u32) {
        let Some(id) = self.names_mut().buffers.remove(&name) else { return };
        self.context.buffers.retain(|_, bound| *bound != id);
        self.context.indexed_buffers.retain(|_, range| range.buffer != id);
        self.objects.vertex_arrays[self.context.vertex_array].unbind(id);
        self.released += self.objects.buffers[id].data.len();
        self.pipeline = None;
    }

    pub(super) fn bound_buffer(&self, target: u32) -> Result<BufferId> {
        let bound = match target {
            gl::ELEMENT_ARRAY_BUFFER => self.objects.vertex_arrays[self.context.vertex_array].elements,
            _ => self.context.buffers.get(&target).copied(),
        };
        bound.ok_or_else(|| rejection!(INVALID_OPERATION, "no buffer is bound to {}", Enum(target)))
    }

    fn buffer_argument(&mut self, call: &Call) -> Result<BufferId> {
        match Arguments(call).get("buffer") {
            Some(name) => self.buffer_named(name).ok_or_else(|| rejection!(INVALID_OPERATION, "there is no buffer 0")),
            None => self.bound_buffer(Arguments(call).unsigned("target")),
        }
    }

    fn buffer_part(&self, id: BufferId, offset: i64, size: i64) -> Result<Range<usize>> {
        let length = self.objects.buffers[id].data.len();
        let fits = offset >= 0 && size >= 0 && offset.saturating_add(size) <= length as i64;
        ensure!(fits, INVALID_VALUE, "{size} bytes from offset {offset} lie outside the buffer's {length}");
        Ok(offset as usize..(offset + size) as usize)
    }

    fn allocate_buffer(&mut self, call: &Call, size: i64, data: Pointer<'_>, immutable: bool) -> Result {
        let id = self.buffer_argument(call)?;
        ensure!(size >= 0, INVALID_VALUE, "the size is {size}, below 0");
        ensure!(!self.objects.buffers[id].immutable, INVALID_OPERATION, "the buffer's storage is immutable");
        if size > limits::DATA_BYTES as i64 {
            self.note_unsupported("buffers of over 1 GiB");
            return Ok(());
        }
        self.objects.buffers[id] = Buffer { data: Arc::new(vec![0; size as usize]), immutable, ..Buffer::default() };
        self.store(id, 0..size as usize, data);
        Ok(())
    }

    fn store(&mut self, id: BufferId, range: Range<usize>, data: Pointer<'_>) {
        let buffer = &mut self.objects.buffers[id];
        match data {
            Pointer::Bytes(bytes) => {
                let length = bytes.len().min(range.len());
                Arc::make_mut(&mut buffer.data)[range][..length].copy_from_slice(&bytes[..length]);
            }
            Pointer::Offset(_) if !range.is_empty() => {
                buffer.uncertain = true;
                self.note_unsupported("buffer data that the capture does not hold");
            }
            _ => {}
        }
    }

    pub(in crate::gl) fn write_mapped(&mut self, name: BufferName, offset: u64, bytes: &[u8]) {
        if let Some(&id) = self.names().buffers.get(&name.0) {
            let range = BufferRange { buffer: id, offset: offset as usize, size: bytes.len() }
                .within(self.objects.buffers[id].data.len());
            self.store(id, range, Pointer::Bytes(bytes));
        }
    }

    fn copy_buffer(&mut self, read: BufferId, write: BufferId, from: i64, to: i64, size: i64) -> Result {
        let (from, to) = (self.buffer_part(read, from, size)?, self.buffer_part(write, to, size)?);
        let source = &self.objects.buffers[read];
        let (bytes, uncertain, holds_pixels) = (source.data[from].to_vec(), source.uncertain, source.holds_pixels);
        self.store(write, to, Pointer::Bytes(&bytes));
        self.objects.buffers[write].uncertain |= uncertain;
        self.objects.buffers[write].holds_pixels |= holds_pixels;
        Ok(())
    }

    fn clear_buffer_data(&mut self, call: &Call) -> Result {
        let (id, arguments) = (self.buffer_argument(call)?, Arguments(call));
        let size =
            if arguments.has("size") { arguments.wide("size") } else { self.objects.buffers[id].data.len() as i64 };
        let (range, client) = (self.buffer_part(id, arguments.wide("offset"), size)?, arguments.client_format()?);
        let requested = arguments.unsigned("internalformat");
        let format = Format::from_gl(requested)
            .ok_or_else(|| rejection!(INVALID_ENUM, "{} is no internal format", Enum(requested)))?;
        let mut element = [0; 16];
        if let Pointer::Bytes(bytes) = arguments.pointer()
            && bytes.len() >= client.pixel_bytes()
        {
            format
                .layout()
                .encode(client.unpack(bytes).convert(client.component_type(), format.component_type()), &mut element);
        }
        let element = &element[..(format.texel_bits() as usize / 8).clamp(1, 16)];
        let bytes = &mut Arc::make_mut(&mut self.objects.buffers[id].data)[range];
        bytes.iter_mut().zip(element.iter().cycle()).for_each(|(byte, value)| *byte = *value);
        Ok(())
    }
}
