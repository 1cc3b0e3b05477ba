//! Defines evaluators, and draws with them.

use std::ops::RangeInclusive;
use std::sync::Arc;

use fbscope_formats::{Call, Numbers, Op, gl};
use glam::Vec4;

use super::Effect;
use crate::gl::legacy::{Evaluators, Grid, Map};
use crate::gl::{Enum, Machine, Result, ensure, rejection};

const MAX_ORDER: i32 = 30;
/// The most points of one mesh.
const MAX_POINTS: i64 = 1 << 18;

/// A map along one direction: its domain, the numbers from one point to the next, and its points.
struct Axis([f32; 2], i32, i32);

pub fn handle<'a>(machine: &mut Machine, op: &Op<'a>, call: &'a Call) -> Result<Effect<'a>> {
    let evaluators = &mut machine.context.legacy.evaluators;
    let (curve, [across, up]) = (evaluators.curve_grid, evaluators.surface_grid);
    // The forms that take doubles differ in nothing else.
    let real = |position: usize| call.args.get(position).map_or(0.0, |value| value.as_f64() as f32);
    let grid = |steps, first: usize| Grid { steps, ends: [real(first), real(first + 1)] };
    match *op {
        Op::Map1f(target, _, _, stride, order, points) | Op::Map1d(target, _, _, stride, order, points) => {
            define(evaluators, target, [Axis([real(1), real(2)], stride, order), Axis([0.0, 1.0], 4, 1)], points)?;
        }
        Op::Map2f(target, _, _, u_stride, u_order, _, _, v_stride, v_order, points)
        | Op::Map2d(target, _, _, u_stride, u_order, _, _, v_stride, v_order, points) => {
            let axes = [Axis([real(1), real(2)], u_stride, u_order), Axis([real(5), real(6)], v_stride, v_order)];
            define(evaluators, target, axes, points)?;
        }
        Op::MapGrid1f(steps, ..) | Op::MapGrid1d(steps, ..) => evaluators.curve_grid = grid(steps, 1),
        Op::MapGrid2f(u, _, _, v, ..) | Op::MapGrid2d(u, _, _, v, ..) => {
            evaluators.surface_grid = [grid(u, 1), grid(v, 4)]
        }
        Op::EvalCoord1f(_) | Op::EvalCoord1d(_) => machine.evaluate(false, [real(0), 0.0]),
        Op::EvalCoord1fv(place) | Op::EvalCoord1dv(place) => machine.evaluate(false, place.floats()),
        Op::EvalCoord2f(..) | Op::EvalCoord2d(..) => machine.evaluate(true, [real(0), real(1)]),
        Op::EvalCoord2fv(place) | Op::EvalCoord2dv(place) => machine.evaluate(true, place.floats()),
        Op::EvalPoint1(step) => machine.evaluate(false, [curve.at(step), 0.0]),
        Op::EvalPoint2(column, row) => machine.evaluate(true, [across.at(column), up.at(row)]),
        Op::EvalMesh1(mode, first, last) => return machine.mesh(call, mode, false, first..=last, 0..=0),
        Op::EvalMesh2(mode, left, right, bottom, top) => {
            return machine.mesh(call, mode, true, left..=right, bottom..=top);
        }
        _ => return Ok(Effect::Elsewhere),
    }
    Ok(Effect::Unjudged)
}

fn define(evaluators: &mut Evaluators, target: u32, axes: [Axis; 2], numbers: Numbers<'_>) -> Result {
    let place = Evaluators::place_of(target).ok_or_else(|| rejection!(INVALID_ENUM, "{} is no map", Enum(target)))?;
    let components = Evaluators::components(place);
    for &Axis([first, last], stride, order) in &axes {
        ensure!(first != last, INVALID_VALUE, "the domain begins and ends at {first}");
        ensure!((1..=MAX_ORDER).contains(&order), INVALID_VALUE, "order {order} is not 1 to {MAX_ORDER}");
        ensure!(
            stride >= components as i32,
            INVALID_VALUE,
            "stride {stride} is less than a point's {components} values"
        );
    }
    let point = |first: usize| {
        Vec4::from_array(std::array::from_fn(|at| if at < components { numbers.f32(first + at) } else { Vec4::W[at] }))
    };
    let [u, v] =
        axes.each_ref().map(|&Axis(_, stride, order)| (0..order as usize).map(move |step| step * stride as usize));
    let points = u.map(|row| v.clone().map(|column| point(row + column)).collect()).collect();
    evaluators.maps[place] = Some(Arc::new(Map { domains: axes.map(|axis| axis.0), points }));
    Ok(())
}

impl Machine {
    /// Adds a vertex, and leaves the current values as they were.
    fn evaluate(&mut self, of_surface: bool, place: [f32; 2]) {
        let (current, materials) = (self.context.current, self.context.legacy.lighting.materials);
        for (location, value) in self.context.legacy.evaluators.evaluate(of_surface, place) {
            self.set_attribute(location as usize, value.to_array().map(f32::to_bits));
        }
        (self.context.current, self.context.legacy.lighting.materials) = (current, materials);
    }

    fn mesh<'a>(
        &mut self,
        call: &Call,
        mode: u32,
        of_surface: bool,
        columns: RangeInclusive<i32>,
        rows: RangeInclusive<i32>,
    ) -> Result<Effect<'a>> {
        let (primitive, pieces): (u32, &[&[[i32; 2]]]) = match mode {
            gl::POINT => (gl::POINTS, &[&[[0, 0]]]),
            gl::LINE => (gl::LINES, &[&[[0, 0], [1, 0]], &[[0, 0], [0, 1]]]),
            gl::FILL if of_surface => (gl::TRIANGLES, &[&[[0, 0], [0, 1], [1, 0], [1, 0], [0, 1], [1, 1]]]),
            _ => return Err(rejection!(INVALID_ENUM, "{} is no way to draw this mesh", Enum(mode))),
        };
        let length = |range: &RangeInclusive<i32>| (i64::from(*range.end()) - i64::from(*range.start()) + 1).max(0);
        if length(&columns).max(1).saturating_mul(length(&rows).max(1)) > MAX_POINTS {
            self.note_unsupported("meshes of over 262144 points");
            return Ok(Effect::Unjudged);
        }
        let evaluators = &self.context.legacy.evaluators;
        let [across, up] = if of_surface { evaluators.surface_grid } else { [evaluators.curve_grid; 2] };
        self.begin(primitive);
        for (row, column) in rows.clone().flat_map(|row| columns.clone().map(move |column| (row, column))) {
            let fits = |&[right, above]: &[i32; 2]| {
                (right == 0 || column < *columns.end()) && (above == 0 || row < *rows.end())
            };
            for [right, above] in pieces.iter().filter(|piece| piece.iter().all(fits)).copied().flatten() {
                self.evaluate(of_surface, [across.at(column + right), up.at(row + above)]);
            }
        }
        self.end(call)
    }
}
