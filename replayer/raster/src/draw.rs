//! One draw, from its vertices to its fragments.

use std::cell::RefCell;

use fbscope_glsl::{Batch, GeometryLayout, Kernel, Program};

use crate::fragment::{Canvas, Plan, Scene};
use crate::host::{Effects, Resources, Writable, lend};
use crate::lanes::LANES;
use crate::primitive::{self, Setup, Shapes, Views};
use crate::sample::Trace;
use crate::vertex::{
    Assembled, Emitter, GeometryInput, GeometryStage, Primitive, Record, Stream, VertexStage, Vertices, assemble,
    edge_flag,
};
use crate::workers::{self, BENCH, Bench, Shelf};
use crate::{Draw, Mode, Observer, PolygonMode, Report, Targets};

/// The most elements over all instances, and the most words of shaded vertices at once.
const MAX_ELEMENTS: u64 = 1 << 27;
const MAX_VERTEX_WORDS: usize = 1 << 28;
const MAX_INVOCATIONS: u32 = 128;
/// Instances are taken together until they have this many elements.
const GROUP_ELEMENTS: usize = 1 << 15;
/// The vertices, and the primitives, that a thread takes at a time.
const VERTEX_RUN: usize = 16 * LANES;
const PRIMITIVE_RUN: usize = 1024;
/// The runs of primitives that are set up before any is drawn.
const RUNS_AT_ONCE: usize = 16;

/// The buffers between stages, kept from one draw to the next.
#[derive(Default)]
struct Buffers {
    stream: Stream,
    words: Vec<u32>,
    primitives: Vec<Primitive>,
    runs: Vec<Shapes>,
}

thread_local! {
    static BUFFERS: Shelf<Buffers> = const { RefCell::new(None) };
}

struct Pipeline<'a> {
    draw: &'a Draw<'a>,
    plan: &'a Plan<'a>,
    views: Views,
    layers: u32,
    /// Of the last stage before rasterisation.
    record: &'a Record,
    canvas: Canvas<'a>,
    effects: Option<&'a mut dyn Effects>,
    runs: &'a mut Vec<Shapes>,
}

/// Draws primitives.
pub fn draw(draw: &Draw<'_>, targets: &mut Targets<'_, '_>, observer: Option<&mut Observer>) -> Report {
    let program = draw.shading.program;
    let plan = Plan::new(draw.state, Some(&draw.shading), None, targets, observer.as_deref());
    let too_large = || Report { too_large: true, ..Report::default() };
    let mut report = workers::borrow(&BUFFERS, |Buffers { stream, words, primitives, runs }| {
        let Some(kernel) = &program.vertex else { return Report::default() };
        let record = Record::new(program, program.geometry.as_ref().unwrap_or(kernel), draw.state);
        let fits = stream.read(draw.elements)
            && stream.elements() as u64 * u64::from(draw.instances) <= MAX_ELEMENTS
            && stream.vertices.len().max(GROUP_ELEMENTS) * kernel.outputs.len() <= MAX_VERTEX_WORDS;
        let mut writable = Writable { program, storage: &mut targets.storage, images: Vec::new() };
        let keep = |image| writable.images.extend((!program.images.is_empty()).then_some(image));
        let Some(canvas) = fits.then(|| Canvas::new(&plan, targets.images, keep)).flatten() else { return too_large() };
        let effects = uses_storage(program).then_some(&mut writable as &mut dyn Effects);
        let views = primitive::views(draw.state, plan.area, record.viewport.is_some());
        let mut pipeline =
            Pipeline { draw, plan: &plan, views, layers: targets.layers, record: &record, canvas, effects, runs };
        let group = (GROUP_ELEMENTS / stream.elements().max(1)).max(1) as u32;
        for first in (0..if stream.vertices.is_empty() { 0 } else { draw.instances }).step_by(group as usize) {
            if !pipeline.canvas.report.ran_away {
                pipeline.draw_instances(
                    kernel,
                    stream,
                    first..first + group.min(draw.instances - first),
                    words,
                    primitives,
                );
            }
        }
        pipeline.canvas.finish(observer)
    });
    report.levels_read.resize(program.samplers.len(), 0);
    report
}

fn uses_storage(program: &Program) -> bool {
    !(program.images.is_empty() && program.storage_blocks.is_empty() && program.atomic_counter_bindings.is_empty())
}

/// Runs a shader other than the fragment shader on this thread.
fn with_machine(
    plan: &Plan<'_>,
    kernel: &Kernel,
    mut effects: Option<&mut dyn Effects>,
    emitter: Option<&mut Emitter>,
    work: impl FnOnce(&mut fbscope_glsl::Machine, &mut Resources<'_>),
) -> Report {
    let Some(shading) = plan.shading else { return Report::default() };
    workers::borrow(&BENCH, |Bench { machine, workspace, .. }| {
        let (units, uniform_blocks) = (&plan.units, shading.uniform_blocks);
        let mut host = Resources {
            units,
            uniform_blocks,
            workspace,
            trace: Trace::default(),
            effects: lend(&mut effects),
            emitter,
        };
        machine.prepare(kernel, shading.words, &host);
        work(machine, &mut host);
        host.trace.report
    })
}

impl Pipeline<'_> {
    fn draw_instances(
        &mut self,
        kernel: &Kernel,
        stream: &Stream,
        instances: std::ops::Range<u32>,
        words: &mut Vec<u32>,
        primitives: &mut Vec<Primitive>,
    ) {
        let (draw, program) = (self.draw, self.draw.shading.program);
        let geometry = program.geometry.as_ref().zip(program.geometry_layout);
        let plain = geometry.map(|_| Record::plain(kernel));
        let record = plain.as_ref().unwrap_or(self.record);
        let stage = VertexStage { draw, kernel, record, vertices: &stream.vertices, first_instance: instances.start };
        let per_instance = stream.vertices.len() * record.words;
        words.resize(words.len().max(instances.len() * per_instance), 0);
        self.shade_vertices(&stage, &mut words[..instances.len() * per_instance]);

        let outlined = [draw.state.polygon.front_mode, draw.state.polygon.back_mode] != [PolygonMode::Fill; 2];
        let flags =
            draw.edge_flags.filter(|_| outlined && matches!(draw.mode, Mode::Triangles | Mode::Quads | Mode::Polygon));
        let (mut invocations, mut emitter) = (
            Vec::new(),
            geometry.map(|(kernel, layout)| Emitter::new(kernel, Record::new(program, kernel, draw.state), layout)),
        );
        primitives.clear();
        for (place, instance) in instances.enumerate() {
            let (offset, mut id) = (|slot: u32| (place * per_instance + slot as usize * record.words) as u32, 0);
            let mut emit = |assembled: Assembled| {
                if let (Some((kernel, layout)), Some(emitter)) = (geometry, &mut emitter) {
                    let vertices = assembled.vertices.map(offset);
                    invocations.extend(invocation_numbers(layout).map(|invocation| GeometryInput {
                        vertices,
                        id,
                        instance,
                        invocation,
                    }));
                    if invocations.len() >= VERTEX_RUN {
                        self.run_geometry(&GeometryStage { kernel, vertices: words }, emitter, &mut invocations);
                    }
                } else {
                    let (corners, count) = assembled.corners();
                    let flagged = |corner: usize| {
                        flags.is_none_or(|flags| edge_flag(&flags, stream.vertices[corners[corner] as usize]))
                    };
                    let edges = assembled.edges
                        & (u8::from(flagged(0)) | u8::from(flagged(1)) << 1 | u8::from(flagged(2)) << 2);
                    let (provoking, continues) = (offset(assembled.provoking), assembled.continues);
                    primitives.push(Primitive {
                        corners: corners.map(offset),
                        count,
                        provoking,
                        edges,
                        continues,
                        id,
                        instance,
                    });
                    if primitives.len() == PRIMITIVE_RUN * RUNS_AT_ONCE {
                        self.rasterise(words, primitives);
                    }
                }
                id += u32::from(assembled.completes);
            };
            stream.runs().for_each(|run| assemble(draw.mode, run, draw.state.first_vertex_provokes, &mut emit));
        }
        match (geometry, &mut emitter) {
            (Some((kernel, _)), Some(emitter)) => {
                self.run_geometry(&GeometryStage { kernel, vertices: words }, emitter, &mut invocations)
            }
            _ => self.rasterise(words, primitives),
        }
    }

    fn shade_vertices(&mut self, stage: &VertexStage<'_>, words: &mut [u32]) {
        let (plan, run) = (self.plan, VERTEX_RUN * stage.record.words);
        if words.len() <= 2 * run || self.effects.is_some() {
            let report = with_machine(plan, stage.kernel, lend(&mut self.effects), None, |machine, host| {
                stage.shade(words, 0, machine, host)
            });
            return self.canvas.report.merge(&report);
        }
        let reports = workers::share(words.chunks_mut(run).enumerate().collect(), &|runs| {
            with_machine(plan, stage.kernel, None, None, |machine, host| {
                for (number, words) in runs {
                    if !host.trace.report.ran_away {
                        stage.shade(words, number * VERTEX_RUN, machine, host);
                    }
                }
            })
        });
        reports.iter().for_each(|report| self.canvas.report.merge(report));
    }

    /// Runs and empties `invocations`, and draws what they emit.
    fn run_geometry(&mut self, stage: &GeometryStage<'_>, emitter: &mut Emitter, invocations: &mut Vec<GeometryInput>) {
        let (draw, mut words, mut primitives) = (self.draw, Vec::new(), Vec::new());
        let stopped = self.canvas.report.ran_away;
        let report = with_machine(self.plan, stage.kernel, lend(&mut self.effects), Some(emitter), |machine, host| {
            for batch in invocations.chunks(LANES).filter(|_| !stopped) {
                stage.load(&mut machine.registers, batch);
                host.trace.begin(Batch::first(batch.len()).live, 0);
                host.trace.report.ran_away =
                    machine.run(stage.kernel, draw.shading.words, Batch::first(batch.len()), host).is_err();
                let Some(emitter) = host.emitter.as_mut().filter(|_| !host.trace.report.ran_away) else { break };
                emitter.drain(batch, draw.state.first_vertex_provokes, &mut words, &mut primitives);
            }
        });
        self.canvas.report.merge(&report);
        invocations.clear();
        self.rasterise(&words, &mut primitives);
    }

    /// Draws and empties `primitives`.
    fn rasterise(&mut self, words: &[u32], primitives: &mut Vec<Primitive>) {
        let (plan, state, vertices) = (self.plan, self.draw.state, Vertices { record: self.record, words });
        self.canvas.report.primitives += primitives.len() as u64;
        if (state.rasterizer_discard && plan.watch().is_none()) || self.canvas.report.ran_away {
            return primitives.clear();
        }
        let (views, multisampled) = (&self.views[..], plan.samples.separate);
        let setup = Setup {
            state,
            vertices,
            views,
            multisampled,
            layers: self.layers,
            depth_step: plan.depth_step(),
            watched: plan.watch(),
        };
        let set_up = |run: &mut Shapes, primitives: &[Primitive]| {
            run.clear();
            primitives.iter().for_each(|primitive| setup.add(run, primitive));
        };
        // A stipple counts on from one line to the next, so those are set up in order.
        let count = if state.line.stipple { 1 } else { primitives.len().div_ceil(PRIMITIVE_RUN).max(1) };
        self.runs.resize_with(self.runs.len().max(count), Shapes::default);
        if count == 1 {
            set_up(&mut self.runs[0], primitives);
        } else {
            let tasks = self.runs.iter_mut().zip(primitives.chunks(PRIMITIVE_RUN)).collect();
            workers::share(tasks, &|tasks| tasks.for_each(|(run, primitives)| set_up(run, primitives)));
        }
        self.canvas.paint(Scene { plan, views, vertices }, &self.runs[..count], lend(&mut self.effects));
        primitives.clear();
    }
}

fn invocation_numbers(layout: GeometryLayout) -> std::ops::Range<u32> {
    0..layout.invocations.clamp(1, MAX_INVOCATIONS)
}
