//! Records the pixels that a read leaves in a pack buffer, which the program may never look at.

use fbscope_registry::{Shape, gl};
use fbscope_wire::{Kind, Messages};

use crate::arguments::Call;
use crate::context::{Api, Context};
use crate::driver::{clear_errors, get};
use crate::passes::Frames;
use crate::{lengths, memory};

/// After a read of pixels that the driver accepted.
pub fn record(out: &mut Messages, context: &Context, frames: &Frames, call: &Call) {
    if get(gl::PIXEL_PACK_BUFFER_BINDING) == 0 || !frames.wants_packed_read() {
        return;
    }
    let mut params = call.function.params().iter().zip(&call.words);
    let Some((param, &offset)) = params.find(|(param, _)| param.shape == Shape::Memory) else { return };
    let length = lengths::pixel_bytes(context, call, param).unwrap_or(0);
    if length == 0 || length > memory::LARGEST_DATA || out.bytes.try_reserve(length).is_err() {
        return;
    }
    let before = out.bytes.len();
    clear_errors();
    out.message(Kind::PackedPixels, |out| out.counted(|out| copy(&mut out.bytes, context.api, offset, length)));
    if clear_errors() {
        out.bytes.truncate(before);
    }
}

/// Adds part of the bound pack buffer to `bytes`. ES can only map it, and refuses that if the program has it mapped.
fn copy(bytes: &mut Vec<u8>, api: Api, offset: u64, length: usize) {
    if api != Api::Es {
        let start = bytes.len();
        bytes.resize(start + length, 0);
        real!(glGetBufferSubData(gl::PIXEL_PACK_BUFFER, offset, length, bytes[start..].as_mut_ptr()));
        return;
    }
    let address = real!(glMapBufferRange(gl::PIXEL_PACK_BUFFER, offset, length, gl::MAP_READ_BIT)) as usize;
    if address != 0 {
        memory::copy_accepted(bytes, address, length);
        real!(glUnmapBuffer(gl::PIXEL_PACK_BUFFER));
    }
}
