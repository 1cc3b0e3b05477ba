//! Validates the calls that draw from vertex arrays.

use fbscope_formats::{Call, Numbers, Op, Pointer, Scalar, gl};
use fbscope_raster::{IndexType, Mode};
use smallvec::{SmallVec, smallvec};

use super::Effect;
use super::arguments::{Arguments, offset_of};
use crate::gl::jobs::{Batch, DrawJob, Indices, Vertices};
use crate::gl::{Enum, Job, Machine, Pipeline, Result, ensure, known, natural, rejection};

type Batches<'a> = SmallVec<[Batch<'a>; 1]>;

/// The most draws that one multi-draw executes.
const MAX_BATCHES: u32 = 1 << 20;

pub fn handle<'a>(machine: &mut Machine, op: &Op<'a>, call: &'a Call) -> Result<Effect<'a>> {
    let Some((mode, batches)) = machine.batches(op, call)? else { return Ok(Effect::Elsewhere) };
    machine.draw(call, mode, Vertices::Arrays(&call.extras().client_memory), batches)
}

fn range(first: i32, count: i32, instances: i32, base_instance: u32) -> Result<Batch<'static>> {
    natural(first, "first")?;
    Ok(Batch {
        indices: None,
        first,
        count: natural(count, "count")?,
        instances: natural(instances, "the instance count")?,
        base_instance,
    })
}

fn check_geometry_input(pipeline: &Pipeline, mode: u32) -> Result {
    let Some(layout) = pipeline.program().and_then(|program| program.geometry_layout) else { return Ok(()) };
    let given = match mode {
        gl::POINTS => 1,
        gl::LINES..=gl::LINE_STRIP => 2,
        gl::LINES_ADJACENCY | gl::LINE_STRIP_ADJACENCY => 4,
        gl::TRIANGLES_ADJACENCY | gl::TRIANGLE_STRIP_ADJACENCY => 6,
        _ => 3,
    };
    let taken = layout.input.vertices();
    ensure!(
        given == taken,
        INVALID_OPERATION,
        "the geometry shader takes {taken} vertices at a time, and {} gives {given}",
        Enum(mode)
    );
    Ok(())
}

/// Two samplers of different types cannot share a texture unit.
fn check_samplers(pipeline: &Pipeline) -> Result {
    let slots = pipeline
        .program()
        .iter()
        .flat_map(|program| &program.samplers)
        .zip(&pipeline.textures)
        .filter(|(_, used)| used.reached)
        .collect::<Vec<_>>();
    for (index, (slot, used)) in slots.iter().enumerate() {
        if let Some((other, _)) =
            slots[..index].iter().find(|(other, its)| its.unit == used.unit && other.ty != slot.ty)
        {
            let rejection = rejection!(
                INVALID_OPERATION,
                "the samplers `{}` and `{}` are of different types, and both use texture unit {}",
                other.name,
                slot.name,
                used.unit
            );
            return Err(rejection.fix("give each its own unit with glUniform1i"));
        }
    }
    Ok(())
}

impl Machine {
    /// The mode and the batches of a draw call; None for any other call.
    pub(super) fn batches<'a>(&self, op: &Op<'a>, call: &'a Call) -> Result<Option<(u32, Batches<'a>)>> {
        use Op::*;
        let (mode, batch) = match *op {
            DrawArrays(mode, first, count) => (mode, range(first, count, 1, 0)?),
            DrawArraysInstanced(mode, first, count, instances) => (mode, range(first, count, instances, 0)?),
            DrawArraysInstancedBaseInstance(mode, first, count, instances, base) => {
                (mode, range(first, count, instances, base)?)
            }
            DrawElements(mode, count, ty, indices) | DrawRangeElements(mode, _, _, count, ty, indices) => {
                (mode, self.indexed(range(0, count, 1, 0)?, ty, indices, 0)?)
            }
            DrawElementsBaseVertex(mode, count, ty, indices, first)
            | DrawRangeElementsBaseVertex(mode, _, _, count, ty, indices, first) => {
                (mode, self.indexed(range(0, count, 1, 0)?, ty, indices, first)?)
            }
            DrawElementsInstanced(mode, count, ty, indices, instances) => {
                (mode, self.indexed(range(0, count, instances, 0)?, ty, indices, 0)?)
            }
            DrawElementsInstancedBaseVertex(mode, count, ty, indices, instances, first) => {
                (mode, self.indexed(range(0, count, instances, 0)?, ty, indices, first)?)
            }
            DrawElementsInstancedBaseInstance(mode, count, ty, indices, instances, base) => {
                (mode, self.indexed(range(0, count, instances, base)?, ty, indices, 0)?)
            }
            DrawElementsInstancedBaseVertexBaseInstance(mode, count, ty, indices, instances, first, base) => {
                (mode, self.indexed(range(0, count, instances, base)?, ty, indices, first)?)
            }
            _ => return self.multiple_batches(op, call),
        };
        Ok(Some((mode, smallvec![batch])))
    }

    fn multiple_batches<'a>(&self, op: &Op<'a>, call: &'a Call) -> Result<Option<(u32, Batches<'a>)>> {
        use Op::*;
        let each =
            |draws, counts: Numbers<'_>| natural(draws, "drawcount").map(|draws| 0..counts.len().min(draws as usize));
        let (mode, batches): (u32, Result<Batches<'a>>) = match *op {
            MultiDrawArrays(mode, firsts, counts, draws) => {
                (mode, each(draws, counts)?.map(|index| range(firsts.i32(index), counts.i32(index), 1, 0)).collect())
            }
            MultiDrawElements(mode, counts, ty, indices, draws) => (
                mode,
                each(draws, counts)?
                    .map(|index| self.indexed(range(0, counts.i32(index), 1, 0)?, ty, indices.get(index), 0))
                    .collect(),
            ),
            MultiDrawElementsBaseVertex(mode, counts, ty, indices, draws, firsts) => {
                let batch =
                    |index| self.indexed(range(0, counts.i32(index), 1, 0)?, ty, indices.get(index), firsts.i32(index));
                (mode, each(draws, counts)?.map(batch).collect())
            }
            DrawArraysIndirect(mode, ..)
            | DrawElementsIndirect(mode, ..)
            | MultiDrawArraysIndirect(mode, ..)
            | MultiDrawElementsIndirect(mode, ..)
            | MultiDrawArraysIndirectCount(mode, ..)
            | MultiDrawElementsIndirectCount(mode, ..) => (mode, self.indirect(Arguments(call))),
            _ => return Ok(None),
        };
        Ok(Some((mode, batches?)))
    }

    fn indexed<'a>(&self, batch: Batch<'a>, ty: u32, pointer: Pointer<'a>, base_vertex: i32) -> Result<Batch<'a>> {
        let indices = match (pointer, self.objects.vertex_arrays[self.context.vertex_array].elements) {
            (Pointer::Bytes(bytes), _) => Indices::Client(bytes),
            (_, Some(buffer)) => Indices::Buffer(buffer, offset_of(pointer)),
            (_, None) => Indices::Client(&[]),
        };
        Ok(Batch {
            indices: Some((known(IndexType::from_gl, ty, "index type")?, indices)),
            first: base_vertex,
            ..batch
        })
    }

    fn indirect<'a>(&self, arguments: Arguments<'a>) -> Result<Batches<'a>> {
        let bytes_at = |target, offset: usize| {
            self.bound_buffer(target).map(|id| self.objects.buffers[id].data.get(offset..).unwrap_or_default())
        };
        let commands = match arguments.pointer() {
            Pointer::Bytes(bytes) => bytes,
            pointer => bytes_at(gl::DRAW_INDIRECT_BUFFER, offset_of(pointer))?,
        };
        let draws = match arguments.get("maxdrawcount") {
            Some(most) => {
                Numbers::packed(Scalar::U32, bytes_at(gl::PARAMETER_BUFFER, arguments.wide("drawcount") as usize)?)
                    .u32(0)
                    .min(most)
            }
            None => natural(arguments.get("drawcount").map_or(1, |draws| draws as i32), "drawcount")?,
        };
        let ty = arguments.get("type");
        let size = if ty.is_some() { 20 } else { 16 };
        let stride = Some(arguments.unsigned("stride") as usize).filter(|&stride| stride > 0).unwrap_or(size);
        let batch = |index: u32| {
            let command = commands.get(index as usize * stride..).and_then(|rest| rest.get(..size));
            ensure!(command.is_some(), INVALID_OPERATION, "the draw's parameters lie past the end of their buffer");
            let words = Numbers::packed(Scalar::I32, command.unwrap_or_default());
            let [count, instances, first] = [0, 1, 2].map(|index| words.i32(index).max(0));
            let Some(ty) = ty else { return range(first, count, instances, words.u32(3)) };
            let offset = first as u64 * known(IndexType::from_gl, ty, "index type")?.bytes() as u64;
            self.indexed(range(0, count, instances, words.u32(4))?, ty, Pointer::Offset(offset), words.i32(3))
        };
        (0..draws.min(MAX_BATCHES)).map(batch).collect()
    }

    pub(super) fn draw<'a>(
        &mut self,
        call: &Call,
        mode: u32,
        vertices: Vertices<'a>,
        batches: Batches<'a>,
    ) -> Result<Effect<'a>> {
        let is_legacy = matches!(mode, gl::QUADS | gl::QUAD_STRIP | gl::POLYGON);
        let exists = mode <= gl::PATCHES && (!is_legacy || self.device().is_compatibility());
        ensure!(exists, INVALID_ENUM, "{} is no primitive mode of {}", Enum(mode), self.device().name());
        let pipeline = match &self.pipeline {
            Some(kept) if call.extras.is_none() && kept.setup.is_complete() => kept.clone(),
            _ => {
                let setup = self.complete(self.context.draw_framebuffer.value, call)?;
                self.pipeline(setup)
            }
        };
        let has_no_array = self.device().is_core() && self.context.vertex_array == self.context.vertex_arrays[&0];
        if has_no_array {
            let rejection = rejection!(INVALID_OPERATION, "a core profile draws only with a vertex array object bound");
            return Err(rejection.fix("make one with glGenVertexArrays, and bind it"));
        }
        // Which samplers are active is the driver's choice, and shows only in its answer.
        if call.extras().error == Some(gl::INVALID_OPERATION) {
            check_samplers(&pipeline)?;
        }
        check_geometry_input(&pipeline, mode)?;
        if self.context.transform_feedback {
            self.note_unsupported("transform feedback");
            self.taint_storage();
        }
        if call.extras().unencoded {
            self.note_unsupported("vertices that the capture does not hold");
        }
        if self.context.selecting || !self.condition_passes() {
            return Ok(Effect::Done);
        }
        Ok(Effect::Job(Job::Draw(DrawJob { pipeline, mode: Mode::from_gl(mode), vertices, batches })))
    }
}
