//! The steps that go through the host: textures, images, buffers and emitted vertices.

use std::array;

use super::code::{Call, Code};
use super::lanes::lanes_of;
use super::{Lanes, Mask, Registers};
use crate::host::{Buffer, Fetch, Host, ImageAccess, ImageOp, Lod, Sample, TextureInfo, TextureRequest};
use crate::ir::{Access, Read, Request, TextureKind, texture_operand};

/// The lanes that reach a step.
#[derive(Clone, Copy)]
pub struct Active {
    pub mask: Mask,
    /// Those that may have side effects.
    pub real: Mask,
    pub width: usize,
}

fn word_at(bytes: &[u8], offset: u32) -> Option<u32> {
    Some(u32::from_le_bytes(*bytes.get(offset as usize..)?.first_chunk()?))
}

fn info_field(info: TextureInfo, field: u8) -> u32 {
    let [width, height, depth] = info.size;
    [width, height, depth, info.levels, info.samples][usize::from(field)] as u32
}

/// One lane's read. Anything out of range gives zero.
#[inline]
pub fn read(read: Read, which: u32, at: u32, code: &Code, words: &[u32], host: &dyn Host) -> u32 {
    let (index, limits) = (which as usize, &code.limits);
    let word = match read {
        Read::Word => words.get(which.wrapping_add(at) as usize).copied(),
        Read::Table => code.table.get(which.wrapping_add(at) as usize).copied(),
        Read::Block if index < limits.uniform_blocks => word_at(host.uniform_block(index), at),
        Read::TextureInfo(field) if index < limits.samplers => {
            Some(info_field(host.texture_info(index, at as i32), field))
        }
        Read::ImageInfo(field) if index < limits.images => Some(info_field(host.image_info(index), field)),
        _ => None,
    };
    word.unwrap_or(0)
}

pub fn call(
    call: &Call,
    code: &Code,
    registers: &mut Registers,
    lanes: Active,
    host: &mut dyn Host,
    results: &mut [Lanes; 4],
) {
    let operand = |at: usize, lane: usize| call.operands.get(at).map_or(0, |&at| registers.0[at as usize].0[lane]);
    let reached = |access: Access| lanes_of(if access == Access::Load { lanes.mask } else { lanes.real });
    match call.request {
        Request::Texture { .. } => texture(call, code, &registers.0, lanes, host, results),
        Request::Image(access) => {
            *results = [Lanes::ZERO; 4];
            for lane in reached(access).filter(|&lane| (operand(0, lane) as usize) < code.limits.images) {
                let texel = image(access, array::from_fn(|at| operand(at, lane)), host);
                results.iter_mut().zip(texel).for_each(|(result, word)| result.0[lane] = word);
            }
        }
        Request::Storage(access) | Request::Counter(access) => {
            results[0] = Lanes::ZERO;
            for lane in reached(access) {
                let [which, offset, value, compare] = array::from_fn(|at| operand(at, lane));
                let buffer = match call.request {
                    Request::Counter(_) => Buffer::AtomicCounters(which),
                    _ if (which as usize) < code.limits.storage_blocks => Buffer::Storage(which as usize),
                    _ => continue,
                };
                results[0].0[lane] = buffer_word(host.buffer(buffer), offset, access, value, compare).unwrap_or(0);
            }
        }
        Request::StorageSize => {
            for lane in lanes_of(lanes.mask) {
                let block = Some(operand(0, lane) as usize).filter(|&block| block < code.limits.storage_blocks);
                results[0].0[lane] = block.map_or(0, |block| host.buffer(Buffer::Storage(block)).len() as u32);
            }
        }
        Request::EmitVertex => {
            for (&from, &to) in call.operands.iter().zip(&code.emitted) {
                registers.0[to as usize] = registers.0[from as usize];
            }
            host.emit_vertex(registers, lanes.real);
        }
        Request::EndPrimitive => host.end_primitive(lanes.real),
    }
}

fn image(access: Access, [image, x, y, z, sample, data @ ..]: [u32; 9], host: &mut dyn Host) -> [u32; 4] {
    let op = match access {
        Access::Load => ImageOp::Load,
        Access::Store => ImageOp::Store(data),
        Access::Atomic(op) => ImageOp::Atomic { op, value: data[0], compare: data[1] },
    };
    host.image(&ImageAccess {
        image: image as usize,
        coords: [x, y, z].map(u32::cast_signed),
        sample: sample as i32,
        op,
    })
}

fn buffer_word(bytes: &mut [u8], offset: u32, access: Access, value: u32, compare: u32) -> Option<u32> {
    let word = bytes.get_mut(offset as usize..)?.first_chunk_mut()?;
    let old = u32::from_le_bytes(*word);
    match access {
        Access::Load => {}
        Access::Store => *word = value.to_le_bytes(),
        Access::Atomic(op) => *word = op.apply(old, value, compare).to_le_bytes(),
    }
    Some(old)
}

fn texture(
    call: &Call,
    code: &Code,
    registers: &[Lanes],
    lanes: Active,
    host: &mut dyn Host,
    results: &mut [Lanes; 4],
) {
    use texture_operand::{COMPARE, COORDS, DX, DY, LOD, OFFSET, SAMPLER};
    let Request::Texture { kind, offset, compare } = call.request else { return };
    let operand = |at: usize| &registers[call.operands[at] as usize];
    let three = |first: usize| [operand(first), operand(first + 1), operand(first + 2)];
    // The language requires an index into an array of samplers to be the same in every lane.
    let sampler = lanes_of(lanes.mask).next().map_or(usize::MAX, |lane| operand(SAMPLER).0[lane] as usize);
    if sampler >= code.limits.samplers {
        *results = [Lanes::ZERO; 4];
        return;
    }
    let texture = TextureRequest {
        sampler,
        coords: array::from_fn(|at| operand(COORDS + at)),
        offset: offset.then(|| three(OFFSET)),
        mask: lanes.mask,
        width: lanes.width,
        components: call.components,
    };
    let compare = compare.then(|| operand(COMPARE));
    let lod = match kind {
        TextureKind::Implicit => Lod::Implicit,
        TextureKind::Bias => Lod::Bias(operand(LOD)),
        TextureKind::Explicit => Lod::Explicit(operand(LOD)),
        TextureKind::Gradient => Lod::Gradient { dx: three(DX), dy: three(DY) },
        TextureKind::Fetch => return host.fetch(&Fetch { texture, level_or_sample: operand(LOD) }, results),
        TextureKind::Gather(component) => return host.gather(&texture, component.into(), compare, results),
        TextureKind::QueryLod => return host.query_lod(&texture, results),
    };
    host.sample(&Sample { texture, lod, compare }, results);
}
