//! Sets uniforms.

use fbscope_formats::{Call, Location, Op};
use fbscope_glsl::{BaseType, UniformType};

use super::Effect;
use crate::gl::{Machine, Result};

pub fn handle<'a>(machine: &mut Machine, op: &Op<'a>, _: &'a Call) -> Result<Effect<'a>> {
    let Op::Uniform { program, location, count, columns, rows, transpose, values } = *op else {
        return Ok(Effect::Elsewhere);
    };
    let context = &machine.context;
    let id = match program {
        Some(name) => Some(machine.program_named(name.0)?),
        None => context.program.value.or_else(|| context.active_programs.get(&context.pipeline).copied()),
    };
    let Some(program) = id.map(|id| &mut machine.objects.programs[id]) else { return Ok(Effect::Unjudged) };
    let slot = match location {
        Location::Number(location) => program.locations.get(&location).copied(),
        Location::Name(name) => program.slot(name),
    };
    let Some((slot, uniform)) =
        slot.and_then(|slot| Some((slot, program.executable()?.program.uniforms.get(slot.uniform)?)))
    else {
        return Ok(Effect::Unjudged);
    };
    let (columns, rows, ty) = (usize::from(columns), usize::from(rows), uniform.ty);
    let by_hand = matches!(location, Location::Name(_));
    let fits_type = match ty {
        UniformType::Value(BaseType::Float) => values.is_float() || by_hand,
        UniformType::Value(BaseType::Bool) => true,
        _ => !values.is_float(),
    };
    if !fits_type || (uniform.columns as usize, uniform.rows as usize) != (columns, rows) {
        return Ok(Effect::Unjudged);
    }
    let size = columns * rows;
    let elements = uniform.array_length.unwrap_or(1).saturating_sub(slot.element).min(count.max(0) as u32) as usize;
    let first = uniform.offset as usize + slot.element as usize * size;
    let Some(words) = program.words.get_mut(first..first + elements * size) else { return Ok(Effect::Unjudged) };
    for (index, word) in words.iter_mut().enumerate() {
        let source = if transpose { index / size * size + index % rows * columns + index % size / rows } else { index };
        *word = match ty {
            UniformType::Value(BaseType::Float) => values.f32(source).to_bits(),
            UniformType::Value(BaseType::Bool) => u32::from(values.f64(source) != 0.0),
            _ => values.u32(source),
        };
    }
    if !matches!(ty, UniformType::Value(_)) {
        machine.pipeline = None;
    }
    Ok(Effect::Unjudged)
}
