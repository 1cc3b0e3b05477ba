//! Current attributes, and the primitives between `glBegin` and `glEnd`.

use fbscope_formats::{Attribute, AttributeValue, Call, Op, gl};
use fbscope_glsl::attribute_location::{COLOR, FOG_COORD, GENERIC_COUNT, MULTI_TEX_COORD0, NORMAL, SECONDARY_COLOR};
use smallvec::smallvec;

use super::Effect;
use crate::gl::jobs::{Batch, Vertices, fetch_attribute};
use crate::gl::legacy::FIXED_UNITS;
use crate::gl::objects::{ATTRIBUTES, EDGE_FLAG};
use crate::gl::{Machine, Result, rejection};

/// A primitive that has begun.
#[derive(Clone)]
pub struct Immediate {
    mode: u32,
    /// The locations that the pipeline reads, then the edge flag's.
    columns: Vec<usize>,
    vertices: Vec<[u32; 4]>,
}

pub fn handle<'a>(machine: &mut Machine, op: &Op<'a>, call: &'a Call) -> Result<Effect<'a>> {
    match *op {
        Op::Attribute { which, value } => {
            let words = match value {
                AttributeValue::Float(values) => values.map(f32::to_bits),
                AttributeValue::Int(values) => values.map(i32::cast_unsigned),
                AttributeValue::Uint(values) => values,
            };
            match which {
                Attribute::RasterPos => machine.set_raster_position(words.map(f32::from_bits)),
                Attribute::WindowPos => machine.set_window_position(words.map(f32::from_bits)),
                _ => location_of(which).into_iter().for_each(|location| machine.set_attribute(location, words)),
            }
        }
        Op::Begin(mode) => machine.begin(mode),
        Op::End => return machine.end(call),
        Op::ArrayElement(index) => {
            for (location, value) in machine.array_element(index as u32, call) {
                machine.set_attribute(location, value);
            }
        }
        Op::Rect(corners) => {
            let [left, bottom, right, top] = corners.floats();
            machine.begin(gl::POLYGON);
            for [x, y] in [[left, bottom], [right, bottom], [right, top], [left, top]] {
                machine.set_attribute(0, [x, y, 0.0, 1.0].map(f32::to_bits));
            }
            return machine.end(call);
        }
        _ => return Ok(Effect::Elsewhere),
    }
    Ok(Effect::Unjudged)
}

fn location_of(attribute: Attribute) -> Option<usize> {
    let location = match attribute {
        Attribute::Vertex => 0,
        Attribute::Generic(index) if index < GENERIC_COUNT => index,
        Attribute::Normal => NORMAL,
        Attribute::Color => COLOR,
        Attribute::SecondaryColor => SECONDARY_COLOR,
        Attribute::FogCoord => FOG_COORD,
        Attribute::TexCoord(unit) if unit < FIXED_UNITS as u32 => MULTI_TEX_COORD0 + unit,
        Attribute::EdgeFlag => return Some(EDGE_FLAG),
        _ => return None,
    };
    Some(location as usize)
}

impl Machine {
    /// Sets a current value. Within a primitive, attribute 0 adds a vertex.
    pub(super) fn set_attribute(&mut self, location: usize, value: [u32; 4]) {
        let context = &mut *self.context;
        context.current[location] = value;
        if location == COLOR as usize {
            context.legacy.lighting.track_color(value.map(f32::from_bits).into());
        }
        if let (0, Some(immediate)) = (location, &mut context.immediate) {
            immediate.vertices.extend(immediate.columns.iter().map(|&column| context.current[column]));
        }
    }

    /// One element of each enabled array, with the position last.
    pub(super) fn array_element(&self, index: u32, call: &Call) -> Vec<(usize, [u32; 4])> {
        let array = &self.objects.vertex_arrays[self.context.vertex_array];
        let enabled = (0..ATTRIBUTES).rev().filter(|&location| array.source(location).is_some());
        enabled
            .map(|location| {
                (location, fetch_attribute(self.array_source(location, &call.extras().client_memory), index))
            })
            .collect()
    }

    /// The driver's errors from here to the end of the primitive are all recorded on `glEnd`, and judged there.
    fn begin(&mut self, mode: u32) {
        let setup = self.setup(self.context.draw_framebuffer.value);
        let columns =
            self.pipeline(setup).locations.iter().map(|&location| location as usize).chain([EDGE_FLAG]).collect();
        self.context.immediate = Some(Immediate { mode, columns, vertices: Vec::new() });
    }

    fn end<'a>(&mut self, call: &Call) -> Result<Effect<'a>> {
        let Immediate { mode, columns, vertices } =
            self.context.immediate.take().ok_or_else(|| rejection!(INVALID_OPERATION, "no primitive has begun"))?;
        let batch = Batch {
            indices: None,
            first: 0,
            count: (vertices.len() / columns.len()) as u32,
            instances: 1,
            base_instance: 0,
        };
        self.draw(call, mode, Vertices::Immediate(vertices), smallvec![batch])
    }
}
