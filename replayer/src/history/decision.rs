//! Says which state decided a fragment's fate, and which calls set it.

use fbscope_raster::{Fragment, SampleRecord};

use crate::gl::{Attached, Enum, Job, Machine, Setting, Stamp};
use crate::model::{Aspect, Outcome};
use crate::session::state::{describe, mask_letters};

/// One fragment of a job at an attachment.
#[derive(Clone, Copy)]
pub struct Situation<'a, 'b> {
    pub machine: &'a Machine,
    pub job: &'a Job<'b>,
    pub fragment: &'a Fragment,
    pub attached: &'a Attached,
    /// The draw buffer that reaches the attachment.
    pub output: Option<usize>,
    /// The last call of this pass that wrote the pixel's depth.
    pub depth_writer: Option<Stamp>,
    /// The last call before this job that wrote any of the depth image.
    pub earlier_writer: Option<Stamp>,
}

/// None for a fragment that simply replaced the value.
pub fn decide(
    situation: &Situation<'_, '_>,
    outcome: Outcome,
    record: &SampleRecord,
) -> Option<(String, Vec<Option<Stamp>>)> {
    use Setting::*;
    let Situation { machine, job, fragment, .. } = *situation;
    let (render, value) = (&machine.context.render, |setting| describe(machine, setting));
    let comparison = record.decision.map_or_else(String::new, |test| {
        let [incoming, against] = distinct([test.incoming, test.against]);
        format!("{incoming} {} {against}", test.func)
    });
    let framebuffer = &machine.objects.framebuffers[job.target()?.id];
    let (text, settings): (String, &[Setting]) = match outcome {
        Outcome::Incomplete => {
            let violation = job.target()?.violations.first()?;
            let causes = violation.causes.iter().take(3).copied().map(Some).collect();
            return Some((format!("{} is incomplete: {}", framebuffer.title(), violation.detail), causes));
        }
        Outcome::NotRouted => {
            let buffers: Vec<_> = framebuffer.draw_buffers.value.iter().map(|&buffer| Enum(buffer).short()).collect();
            let text = format!(
                "{} is not among the draw buffers: {}",
                framebuffer.point_name(situation.attached.point),
                buffers.join(", ")
            );
            return Some((text, vec![framebuffer.draw_buffers.by]));
        }
        Outcome::DepthTest => {
            let writer = match (situation.depth_writer, situation.earlier_writer) {
                (Some(writer), _) => format!("; depth written by call {}", writer.call),
                (None, Some(_)) => "; depth written before this pass".into(),
                (None, None) => "; depth never written".into(),
            };
            return Some((
                format!("{comparison} failed{writer}"),
                vec![render.by(DepthTest), render.by(DepthFunc), situation.depth_writer],
            ));
        }
        Outcome::Discard => return Some(("the fragment shader discarded it".into(), vec![machine.context.program.by])),
        Outcome::Culled if render.state.rasterizer_discard => ("rasterizer discard is on".into(), &[RasterizerDiscard]),
        Outcome::Culled => {
            let side = if fragment.front_facing { "front" } else { "back" };
            (
                format!("a {side} face, with {} culled and {} in front", value(CullFace), value(FrontFace)),
                &[CullTest, CullFace, FrontFace],
            )
        }
        Outcome::Clipped => {
            ("beyond the near or far plane, a clip plane or the viewport".into(), &[ClipDistances, Viewport])
        }
        Outcome::Scissor => (format!("outside the scissor box, {}", value(ScissorBox)), &[ScissorTest, ScissorBox]),
        Outcome::AlphaTest => (format!("alpha {comparison} failed"), &[AlphaTest, AlphaFunc]),
        Outcome::Coverage => ("a sample mask, coverage value or stipple left no sample".into(), &[Coverage]),
        Outcome::StencilTest => (format!("reference {comparison} failed"), &[StencilTest, StencilFunc, StencilOp]),
        Outcome::Masked | Outcome::Written => write_state(situation, outcome)?,
    };
    Some((text, settings.iter().map(|&setting| render.by(setting)).collect()))
}

/// The state that kept a fragment which passed every test from simply replacing the value.
fn write_state(situation: &Situation<'_, '_>, outcome: Outcome) -> Option<(String, &'static [Setting])> {
    use Setting::*;
    let Situation { machine, job, attached, output, .. } = *situation;
    let (state, draws) = (&machine.context.render.state, job.pipeline().is_some());
    let buffer = &state.colors[output.unwrap_or(0)];
    Some(match (attached.point.aspect(), outcome) {
        _ if matches!(job, Job::Blit(_)) => return None,
        (Aspect::Depth, Outcome::Masked) if draws && !state.depth.enabled => {
            ("the depth test is off, so depth is not written".into(), &[DepthTest])
        }
        (Aspect::Depth, Outcome::Masked) => ("the depth mask is off".into(), &[DepthMask]),
        (Aspect::Stencil, Outcome::Masked) if draws && !state.stencil.enabled => {
            ("the stencil test is off, so stencil is not written".into(), &[StencilTest])
        }
        (Aspect::Stencil, _) if draws || outcome == Outcome::Masked => (
            format!("{}; write mask {}", describe(machine, StencilOp), describe(machine, StencilMask)),
            &[StencilOp, StencilMask],
        ),
        (Aspect::Color, _) if buffer.mask != [true; 4] => {
            (format!("the colour mask is {}", mask_letters(buffer.mask)), &[ColorMask])
        }
        (Aspect::Color, Outcome::Masked) => ("the shader has no output for this draw buffer".into(), &[]),
        (Aspect::Color, _) if draws && state.logic_op_enabled => {
            (format!("combined by {}", state.logic_op), &[LogicOp])
        }
        (Aspect::Color, _) if draws && buffer.blend => (
            format!("blended by {}({}, {})", buffer.rgb.equation, buffer.rgb.source, buffer.rgb.destination),
            &[Blend, BlendFunc],
        ),
        _ => return None,
    })
}

/// Two numbers with as few decimals as tell them apart: none for whole numbers, and otherwise at least two.
fn distinct(numbers: [f64; 2]) -> [String; 2] {
    let least = if numbers.iter().all(|number| number.fract() == 0.0) { 0 } else { 2 };
    let written = |decimals: usize| numbers.map(|number| format!("{number:.decimals$}"));
    (least..10).map(written).find(|[first, second]| first != second).unwrap_or_else(|| written(least))
}
