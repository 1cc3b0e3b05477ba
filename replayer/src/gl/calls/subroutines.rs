//! Chooses subroutines, by the indices and locations that the program asked the driver for.

use fbscope_formats::{Call, Numbers, Op, gl};
use fbscope_glsl::Stage;

use super::Effect;
use crate::gl::objects::Program;
use crate::gl::pipeline::stage_bit;
use crate::gl::{Machine, Result};

/// Each kind of shader that is executed, with its interfaces of subroutines and of subroutine uniforms.
const STAGES: [(u32, Stage, u32, u32); 3] = [
    (gl::VERTEX_SHADER, Stage::Vertex, gl::VERTEX_SUBROUTINE, gl::VERTEX_SUBROUTINE_UNIFORM),
    (gl::GEOMETRY_SHADER, Stage::Geometry, gl::GEOMETRY_SUBROUTINE, gl::GEOMETRY_SUBROUTINE_UNIFORM),
    (gl::FRAGMENT_SHADER, Stage::Fragment, gl::FRAGMENT_SUBROUTINE, gl::FRAGMENT_SUBROUTINE_UNIFORM),
];

pub fn handle<'a>(machine: &mut Machine, op: &Op<'a>, call: &'a Call) -> Result<Effect<'a>> {
    let row = |kind: u32| STAGES.into_iter().find(|row| row.0 == kind);
    let (program, key, name) = match *op {
        Op::GetSubroutineIndex(program, kind, name, Some(index)) if let Some(row) = row(kind) => {
            (program, (row.2, index), name)
        }
        Op::GetSubroutineUniformLocation(program, kind, name, Some(location)) if let Some(row) = row(kind) => {
            (program, (row.3, location as u32), name)
        }
        Op::UniformSubroutinesuiv(kind, _, indices) => {
            for (stages, id) in machine.programs_in_use().into_iter().filter(|_| call.extras().error.is_none()) {
                if let Some(row) = row(kind).filter(|row| stages & stage_bit(row.1) != 0) {
                    choose(&mut machine.objects.programs[id], row, indices);
                }
            }
            return Ok(Effect::Unjudged);
        }
        _ => return Ok(Effect::Elsewhere),
    };
    if let Ok(id) = machine.program_named(program.0) {
        machine.objects.programs[id].block_names.insert(key, name.into());
    }
    Ok(Effect::Unjudged)
}

/// What the program neither asked for nor laid out is numbered in the order of its declaration.
fn choose(program: &mut Program, (_, stage, functions, uniforms): (u32, Stage, u32, u32), indices: Numbers<'_>) {
    let Some(executable) = program.executable().cloned() else { return };
    let asked = |interface: u32, name: &str| {
        let is_it = |(key, known): &(&(u32, u32), &String)| key.0 == interface && known.trim_end_matches("[0]") == name;
        program.block_names.iter().filter(is_it).map(|(key, _)| key.1).min()
    };
    let subroutines: Vec<_> = executable.program.subroutines.iter().filter(|it| it.stage == stage).collect();
    let place_of = |index: u32| {
        let known = subroutines.iter().position(|it| it.index.or_else(|| asked(functions, &it.name)) == Some(index));
        known.map_or(index, |place| place as u32)
    };
    let mut next = 0;
    for uniform in executable.program.subroutine_uniforms.iter().filter(|it| it.stage == stage) {
        let first = uniform.location.or_else(|| asked(uniforms, &uniform.name)).unwrap_or(next);
        for (location, word) in (first as usize..).zip(uniform.words.clone()) {
            program.words[word as usize] = place_of(indices.u32(location));
        }
        next = first.saturating_add(uniform.words.len() as u32);
    }
}
