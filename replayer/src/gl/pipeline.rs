//! All that draws share until state changes: the program, its textures and blocks, and the fixed stages.

use std::ops::Range;
use std::sync::Arc;

use fbscope_formats::gl;
use fbscope_glsl::{Bindings, Block, Output, Stage};
use fbscope_pixel::ComponentType;
use fbscope_raster::State;

use super::compiler::Source;
use super::legacy::{FragmentKey, Surroundings, VertexKey};
use super::objects::{BufferRange, Executable, ProgramId, TextureTarget};
use super::{Enum, Machine, Setup, TextureUse};

pub struct Pipeline {
    pub setup: Arc<Setup>,
    /// None if there is nothing to run, or it cannot be run.
    pub executable: Option<Arc<Executable>>,
    /// The sources that stand for fixed function.
    pub fixed: Vec<Source>,
    /// What keeps the replayer from executing its draws.
    pub unsupported: Option<String>,
    uniforms: Uniforms,
    pub state: State,
    /// One for each of the program's samplers.
    pub textures: Vec<TextureUse>,
    pub uniform_blocks: Vec<Option<BufferRange>>,
    pub storage_blocks: Vec<Option<BufferRange>>,
    /// The attribute locations that it reads.
    pub locations: Vec<u32>,
    /// The active draw buffers that get no output, each with the index of its attachment.
    pub unwritten: Vec<(u32, usize)>,
}

/// Where the executable's uniform words come from.
enum Uniforms {
    /// It is this program's own.
    Own(ProgramId),
    /// It was linked from several parts. Each run of a program's words goes to an offset.
    Gathered(Vec<(ProgramId, Range<usize>, usize)>),
}

impl Pipeline {
    pub fn program(&self) -> Option<&fbscope_glsl::Program> {
        self.executable.as_ref().map(|executable| &executable.program)
    }
}

impl Machine {
    /// The pipeline for drawing into `setup` with the current state.
    pub fn pipeline(&mut self, setup: Arc<Setup>) -> Arc<Pipeline> {
        let pipeline = self.pipeline.take().filter(|kept| Arc::ptr_eq(&kept.setup, &setup));
        let pipeline = pipeline.unwrap_or_else(|| Arc::new(self.prepare(setup)));
        self.pipeline.insert(pipeline).clone()
    }

    /// The programs in use, each with the stage bits that it serves.
    pub fn programs_in_use(&self) -> Vec<(u32, ProgramId)> {
        match self.context.program.value {
            Some(program) => vec![(gl::ALL_SHADER_BITS, program)],
            None => self.context.pipelines.get(&self.context.pipeline).cloned().unwrap_or_default(),
        }
    }

    pub(super) fn prepare(&self, setup: Arc<Setup>) -> Pipeline {
        let (programs, state) = (self.programs_in_use(), self.effective_state(&setup));
        let (mut sources, bindings) = self.sources(&programs);
        let fixed = self.fixed_stages(&sources, &state);
        let own = self.context.program.value.filter(|_| fixed.is_empty());
        let linked = match own.and_then(|id| self.objects.programs[id].linked.as_ref()) {
            Some(linked) => Some(linked.executable.clone()),
            None if sources.is_empty() && fixed.is_empty() => None,
            None => {
                sources.extend(fixed.iter().cloned());
                Some(self.compiler.link(self.device(), sources, &bindings))
            }
        };
        let failure = linked.as_ref().and_then(|linked| linked.as_ref().err()).map(|why| format!("GLSL: {why}"));
        let executable = linked.and_then(Result::ok);
        let mut pipeline = Pipeline {
            uniforms: own.map_or_else(|| self.gather(executable.as_deref(), &programs), Uniforms::Own),
            unsupported: failure.or_else(|| self.unexecuted_state()),
            textures: Vec::new(),
            uniform_blocks: Vec::new(),
            storage_blocks: Vec::new(),
            locations: Vec::new(),
            unwritten: Vec::new(),
            setup,
            executable,
            fixed,
            state,
        };
        if let Some(executable) = pipeline.executable.clone() {
            self.bind_resources(&mut pipeline, &executable.program, &programs);
        }
        pipeline
    }

    fn sources(&self, programs: &[(u32, ProgramId)]) -> (Vec<Source>, Bindings) {
        let (mut sources, mut bindings) =
            (Vec::new(), Bindings { separate_stages: programs.len() > 1, ..Bindings::default() });
        for &(stages, id) in programs {
            let Some(linked) = &self.objects.programs[id].linked else { continue };
            let serving = linked.shaders.iter().filter(|shader| stages & stage_bit(shader.stage) != 0);
            sources.extend(serving.map(|shader| (shader.stage, shader.compiled.value.clone())));
            bindings.attributes.extend_from_slice(&linked.bindings.attributes);
            bindings.fragment_outputs.extend_from_slice(&linked.bindings.fragment_outputs);
        }
        (sources, bindings)
    }

    fn fixed_stages(&self, sources: &[Source], state: &State) -> Vec<Source> {
        let device = self.device();
        let has_fixed_function = device.is_compatibility() || (device.is_es() && !device.es(2, 0));
        let lacks = |stage| has_fixed_function && sources.iter().all(|source| source.0 != stage);
        let legacy = &self.context.legacy;
        let written = |stage, index| Some((stage, self.assembly_source(index)?.clone().ok()?));
        let vertex = lacks(Stage::Vertex)
            .then(|| written(Stage::Vertex, 0).unwrap_or_else(|| self.compiler.fixed_vertex(VertexKey::of(legacy))));
        let fragment = lacks(Stage::Fragment).then(|| {
            written(Stage::Fragment, 1).unwrap_or_else(|| {
                let textures = std::array::from_fn(|unit| self.fixed_texture(unit));
                self.compiler.fixed_fragment(FragmentKey::of(legacy, textures, state.clamp_fragment_color))
            })
        });
        vertex.into_iter().chain(fragment).collect()
    }

    /// The GLSL for a stage's assembly program, if that is enabled.
    fn assembly_source(&self, stage: usize) -> Option<&Result<Arc<str>, String>> {
        self.context.legacy.assembly[stage].enabled.then(|| self.assembly(stage)?.source.as_ref()).flatten()
    }

    fn unexecuted_state(&self) -> Option<String> {
        let untranslated = (0..2)
            .find_map(|stage| self.assembly_source(stage)?.as_ref().err())
            .map(|what| format!("an assembly program: {what}"));
        untranslated
            .or_else(|| self.context.render.unexecuted.first().map(|&name| format!("drawing with {}", Enum(name))))
    }

    /// The fixed stages' state, with what the API, the framebuffer and the program decide filled in.
    fn effective_state(&self, setup: &Setup) -> State {
        let (render, legacy, device) = (&self.context.render, &self.context.legacy, self.device());
        let mut state = render.state.clone();
        let is_fixed_point = |kind| matches!(kind, ComponentType::Unorm | ComponentType::Snorm);
        let formats = || setup.attached.iter().filter_map(|attached| Some(attached.level?.format));
        let all_fixed =
            formats().filter(|format| format.base().is_color()).all(|format| is_fixed_point(format.component_type()));
        let clamps = |mode| device.is_compatibility() && (mode == gl::TRUE || (mode == gl::FIXED_ONLY && all_fixed));
        let has_vertex_shader = self
            .context
            .program
            .value
            .and_then(|id| self.objects.programs[id].executable())
            .map_or(self.context.pipeline != 0, |executable| executable.program.vertex.is_some())
            || legacy.assembly[0].enabled;
        if render.two_side_stencil.enabled {
            state.stencil.back = render.two_side_stencil.back;
        }
        state.clamp_vertex_color = clamps(render.clamp_vertex);
        state.clamp_fragment_color = clamps(render.clamp_fragment);
        state.two_sided_color = if has_vertex_shader {
            render.program_two_side
        } else {
            legacy.lighting.enabled && legacy.lighting.two_sided
        };
        state.clip_planes = legacy.clip_planes.map(Into::into);
        state.point.size_range = device.range(gl::ALIASED_POINT_SIZE_RANGE).unwrap_or(state.point.size_range);
        state.point.sprite |= !device.is_compatibility();
        state.point.program_size = if has_vertex_shader { state.point.program_size || device.is_es() } else { true };
        state
    }

    fn gather(&self, executable: Option<&Executable>, programs: &[(u32, ProgramId)]) -> Uniforms {
        let mut runs = Vec::new();
        for uniform in executable.iter().flat_map(|executable| &executable.program.uniforms) {
            let size = |uniform: &fbscope_glsl::Uniform| {
                (uniform.array_length.unwrap_or(1) * uniform.columns * uniform.rows) as usize
            };
            for &(_, id) in programs.iter().filter(|(stages, _)| stages & stage_bit(uniform.stage) != 0) {
                let own = self.objects.programs[id].executable().and_then(|own| own.program.uniform(&uniform.name));
                if let Some(own) = own {
                    let first = own.offset as usize;
                    runs.push((id, first..first + size(own).min(size(uniform)), uniform.offset as usize));
                }
            }
        }
        Uniforms::Gathered(runs)
    }

    /// The default uniform block as a draw sees it. `scratch` holds it where it has to be put together.
    pub fn uniform_words<'a>(&'a self, pipeline: &Pipeline, scratch: &'a mut Vec<u32>) -> &'a [u32] {
        let Some(executable) = &pipeline.executable else { return &[] };
        match &pipeline.uniforms {
            Uniforms::Own(id) if executable.built_ins.is_empty() => return &self.objects.programs[*id].words,
            Uniforms::Own(id) => scratch.clone_from(&self.objects.programs[*id].words),
            Uniforms::Gathered(runs) => {
                scratch.clone_from(&executable.program.initial_words);
                for (id, run, offset) in runs {
                    scratch[*offset..][..run.len()].copy_from_slice(&self.objects.programs[*id].words[run.clone()]);
                }
            }
        }
        self.fill_built_ins(executable, pipeline.setup.samples, scratch);
        scratch
    }

    pub(super) fn fill_built_ins(&self, executable: &Executable, samples: u32, words: &mut [u32]) {
        let state = &self.context.render.state;
        let around = Surroundings {
            depth_range: [state.viewport.near, state.viewport.far],
            point_size: state.point.size,
            samples,
            locals: [0, 1].map(|stage| {
                self.assembly_source(stage)
                    .and_then(|_| self.assembly(stage))
                    .map_or(&[][..], |program| &program.locals)
            }),
        };
        executable.built_ins.iter().for_each(|built_in| built_in.fill(&self.context.legacy, &around, words));
    }

    fn bind_resources(&self, pipeline: &mut Pipeline, program: &fbscope_glsl::Program, parts: &[(u32, ProgramId)]) {
        let mut scratch = Vec::new();
        let words = self.uniform_words(pipeline, &mut scratch);
        let textures = program.samplers.iter().map(|slot| {
            let unit = words.get(slot.unit_word as usize).map_or(0, |&unit| unit as usize);
            self.texture_use(unit, TextureTarget::of_sampler(slot.ty), !slot.used_by.is_empty())
        });
        pipeline.textures = textures.collect();
        let bound = |interface, target, block: &Block| {
            let set = |&(_, id): &(u32, ProgramId)| {
                self.objects.programs[id].block_bindings.get(&(interface, block.name.clone()))
            };
            self.context
                .indexed_buffers
                .get(&(target, parts.iter().find_map(set).copied().unwrap_or(block.binding)))
                .copied()
        };
        pipeline.uniform_blocks =
            program.uniform_blocks.iter().map(|block| bound(gl::UNIFORM_BLOCK, gl::UNIFORM_BUFFER, block)).collect();
        pipeline.storage_blocks = program
            .storage_blocks
            .iter()
            .map(|block| bound(gl::SHADER_STORAGE_BLOCK, gl::SHADER_STORAGE_BUFFER, block))
            .collect();

        for (input, _) in program.vertex.iter().flat_map(|kernel| &kernel.inputs) {
            if let fbscope_glsl::Input::Attribute { location, .. } = input
                && !pipeline.locations.contains(location)
            {
                pipeline.locations.push(*location);
            }
        }
        let info = &program.fragment_info;
        let is_written =
            |output| info.broadcasts || info.outputs.iter().any(|known| known.location == output && known.written);
        let masked = |output: u32| pipeline.state.colors[output as usize].mask == [false; 4];
        pipeline.unwritten = pipeline
            .setup
            .routes
            .iter()
            .copied()
            .filter(|&(output, _)| !is_written(output) && !masked(output))
            .collect();
        // User clip planes are in eye space. A shader without `gl_ClipVertex` is clipped in clip space instead.
        let last = program.geometry.as_ref().or(program.vertex.as_ref());
        if pipeline.state.clip_distances != 0
            && last.is_some_and(|kernel| kernel.output(Output::ClipVertex(0)).is_none())
        {
            let to_clip = self.context.legacy.matrices.projection.top.inverse().transpose();
            pipeline.state.clip_planes = self.context.legacy.clip_planes.map(|plane| (to_clip * plane).into());
        }
    }
}

pub(super) fn stage_bit(stage: Stage) -> u32 {
    match stage {
        Stage::Vertex => gl::VERTEX_SHADER_BIT,
        Stage::TessControl => gl::TESS_CONTROL_SHADER_BIT,
        Stage::TessEvaluation => gl::TESS_EVALUATION_SHADER_BIT,
        Stage::Geometry => gl::GEOMETRY_SHADER_BIT,
        Stage::Fragment => gl::FRAGMENT_SHADER_BIT,
        Stage::Compute => 0,
    }
}
