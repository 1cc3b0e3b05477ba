//! Runs the vertex shader, 64 vertices at a time.

use fbscope_glsl::{Batch, Input, Kernel, Machine};

use super::Record;
use super::fetch::{Numbers, fetch};
use crate::host::Resources;
use crate::lanes::{self, LANES};
use crate::{AttributeSource, Draw, Elements};

const MISSING: AttributeSource<'_> = AttributeSource::Current([0, 0, 0, 1f32.to_bits()]);

/// The vertices of some instances, one instance after another.
pub struct VertexStage<'a> {
    pub draw: &'a Draw<'a>,
    pub kernel: &'a Kernel,
    pub record: &'a Record,
    /// The vertices of one instance; not empty.
    pub vertices: &'a [u32],
    pub first_instance: u32,
}

impl VertexStage<'_> {
    /// Fills `out` with records, from that of vertex `first` on. The machine is prepared.
    pub fn shade(&self, out: &mut [u32], first: usize, machine: &mut Machine, host: &mut Resources<'_>) {
        let (mut instance, mut place) =
            (self.first_instance + (first / self.vertices.len()) as u32, first % self.vertices.len());
        let (mut vertices, mut instances) = ([0; LANES], [0; LANES]);
        for records in out.chunks_mut(LANES * self.record.words) {
            let count = records.len() / self.record.words;
            for lane in 0..count {
                (vertices[lane], instances[lane]) = (self.vertices[place], instance);
                place += 1;
                if place == self.vertices.len() {
                    (place, instance) = (0, instance.wrapping_add(1));
                }
            }
            let numbers = Numbers {
                vertices: &vertices[..count],
                instances: &instances[..count],
                base_instance: self.draw.base_instance,
            };
            self.load(machine, &numbers);
            let batch = Batch::first(count);
            host.trace.begin(batch.live, 0);
            if machine.run(self.kernel, self.draw.shading.words, batch, host).is_err() {
                host.trace.report.ran_away = true;
                return;
            }
            self.record.store(records, self.kernel, &machine.registers, 0);
        }
    }

    fn load(&self, machine: &mut Machine, numbers: &Numbers<'_>) {
        let count = numbers.vertices.len();
        for &(input, register) in &self.kernel.inputs {
            let out = &mut machine.registers[register];
            match (input, self.draw.elements) {
                (Input::Attribute { location, component }, _) => {
                    let bound = self.draw.inputs.iter().find(|input| input.location == location);
                    fetch(out, bound.map_or(&MISSING, |input| &input.source), usize::from(component % 4), numbers);
                }
                (Input::VertexId, _) => out.0[..count].copy_from_slice(numbers.vertices),
                (Input::InstanceId, _) => out.0[..count].copy_from_slice(numbers.instances),
                (Input::BaseVertex, Elements::Indexed { base_vertex, .. }) => {
                    lanes::fill(out, base_vertex.cast_unsigned())
                }
                (Input::BaseInstance, _) => lanes::fill(out, self.draw.base_instance),
                (Input::DrawId, _) => lanes::fill(out, self.draw.draw_id),
                _ => lanes::fill(out, 0),
            }
        }
    }
}
