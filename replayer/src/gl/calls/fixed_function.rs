//! Matrices, lighting, fog and texture environments.

use fbscope_formats::{Call, Numbers, Op, gl};
use glam::{Mat4, Vec3, Vec4};

use super::Effect;
use super::arguments::Arguments;
use crate::gl::legacy::matrices::{MatrixOp, frustum, orthographic, rotation};
use crate::gl::{Enum, Machine, Result, rejection};

pub fn handle_matrices<'a>(machine: &mut Machine, op: &Op<'a>, call: &'a Call) -> Result<Effect<'a>> {
    use MatrixOp::{Load, Multiply};
    let matrix = |values: Numbers<'_>| Mat4::from_cols_array(&values.floats());
    let vector = |values: Numbers<'_>| Vec3::from_array(values.floats());
    let change = match *op {
        Op::MatrixMode(mode) => return machine.context.legacy.matrices.set_mode(mode).map(|()| Effect::Unjudged),
        Op::PushMatrix | Op::MatrixPushEXT(_) => MatrixOp::Push,
        Op::PopMatrix | Op::MatrixPopEXT(_) => MatrixOp::Pop,
        Op::LoadIdentity | Op::MatrixLoadIdentityEXT(_) => Load(Mat4::IDENTITY),
        Op::LoadMatrix(values) | Op::MatrixLoadEXT(_, values) => Load(matrix(values)),
        Op::LoadTransposeMatrix(values) | Op::MatrixLoadTransposeEXT(_, values) => Load(matrix(values).transpose()),
        Op::MultMatrix(values) | Op::MatrixMultEXT(_, values) => Multiply(matrix(values)),
        Op::MultTransposeMatrix(values) | Op::MatrixMultTransposeEXT(_, values) => Multiply(matrix(values).transpose()),
        Op::Translate(values) | Op::MatrixTranslateEXT(_, values) => Multiply(Mat4::from_translation(vector(values))),
        Op::Scale(values) | Op::MatrixScaleEXT(_, values) => Multiply(Mat4::from_scale(vector(values))),
        Op::Rotate(values) | Op::MatrixRotateEXT(_, values) => {
            let [degrees, x, y, z] = values.floats();
            Multiply(rotation(degrees, Vec3::new(x, y, z)))
        }
        Op::Ortho(left, right, bottom, top, near, far) | Op::MatrixOrthoEXT(_, left, right, bottom, top, near, far) => {
            Multiply(orthographic([left, right, bottom, top, near, far])?)
        }
        Op::Frustum(left, right, bottom, top, near, far)
        | Op::MatrixFrustumEXT(_, left, right, bottom, top, near, far) => {
            Multiply(frustum([left, right, bottom, top, near, far])?)
        }
        _ => return Ok(Effect::Elsewhere),
    };
    let context = &mut *machine.context;
    let mode = Arguments(call).get("mode").unwrap_or(context.legacy.matrices.mode);
    context.legacy.matrices.apply(mode, context.active_unit, change)?;
    // A prepared pipeline holds the clip planes as the projection moves them.
    if mode == gl::PROJECTION && context.render.state.clip_distances != 0 {
        machine.pipeline = None;
    }
    Ok(Effect::Unjudged)
}

pub fn handle<'a>(machine: &mut Machine, op: &Op<'a>, _: &'a Call) -> Result<Effect<'a>> {
    if let Op::Material(..) = op {
        machine.keep_materials();
    }
    let unit = match *op {
        Op::MultiTexEnvEXT(unit, ..) | Op::MultiTexGenEXT(unit, ..) => machine.unit_named(unit)?,
        _ => machine.context.active_unit,
    };
    let context = &mut *machine.context;
    let (legacy, point) = (&mut *context.legacy, &mut context.render.state.point);
    let model_view = legacy.matrices.model_view.top;
    match *op {
        Op::Material(face, name, values) => legacy.lighting.set_material(face, name, values)?,
        Op::Light(light, name, values) => legacy.lighting.set_light(light, name, values, model_view)?,
        Op::LightModel(name, values) => legacy.lighting.set_model(name, values)?,
        Op::ColorMaterial(face, mode) => legacy.lighting.set_color_material(face, mode)?,
        Op::Fog(name, values) => legacy.fog.set(name, values)?,
        Op::TexEnv(_, gl::COORD_REPLACE, values) | Op::MultiTexEnvEXT(_, _, gl::COORD_REPLACE, values) => {
            let bit = 1u32.unbounded_shl(unit as u32);
            point.coord_replace =
                if values.u32(0) != 0 { point.coord_replace | bit } else { point.coord_replace & !bit };
        }
        Op::TexEnv(_, name, values) | Op::MultiTexEnvEXT(_, _, name, values) => {
            legacy.units.get_mut(unit).map_or(Ok(()), |unit| unit.set_environment(name, values))?;
        }
        Op::TexGen(coordinate, name, values) | Op::MultiTexGenEXT(_, coordinate, name, values) => {
            legacy
                .units
                .get_mut(unit)
                .map_or(Ok(()), |unit| unit.set_generation(coordinate, name, values, model_view))?;
        }
        Op::ClipPlane(plane, equation) => {
            let own = legacy.clip_planes.get_mut(plane.wrapping_sub(gl::CLIP_PLANE0) as usize);
            let own = own.ok_or_else(|| rejection!(INVALID_ENUM, "{} is no clip plane", Enum(plane)))?;
            *own = model_view.inverse().transpose() * Vec4::from_array(equation.floats());
        }
        Op::PointParameter(name, values) => match name {
            gl::POINT_SIZE_MIN => legacy.point_size_range[0] = values.f32(0),
            gl::POINT_SIZE_MAX => legacy.point_size_range[1] = values.f32(0),
            gl::POINT_DISTANCE_ATTENUATION => legacy.point_attenuation = Vec3::from_array(values.floats()),
            gl::POINT_SPRITE_COORD_ORIGIN => point.origin_lower_left = values.u32(0) == gl::LOWER_LEFT,
            _ => {}
        },
        Op::RenderMode(mode, _) => context.selecting = mode != gl::RENDER,
        _ => return Ok(Effect::Elsewhere),
    }
    Ok(Effect::Unjudged)
}
