//! What is left: calls that change no picture, and calls that the replayer names as unsupported.

use fbscope_formats::{Call, Op, Role};

use super::Effect;
use crate::gl::{Machine, Reason, Result};

/// The beginnings, after `gl`, of the functions that only ask, wait, hint, or prepare for something unsupported.
const HARMLESS: &[&str] = &[
    "Get",
    "Is",
    "Are",
    "Hint",
    "Flush",
    "Finish",
    "Debug",
    "InsertEventMarker",
    "StringMarker",
    "FrameTerminator",
    "ObjectPtrLabel",
    "FenceSync",
    "ClientWaitSync",
    "WaitSync",
    "DeleteSync",
    "GenFences",
    "SetFence",
    "TestFence",
    "DeleteFences",
    "MemoryBarrier",
    "BlendBarrier",
    "FramebufferFetchBarrier",
    "Validate",
    "ReleaseShaderCompiler",
    "MaxShaderCompilerThreads",
    "PrioritizeTextures",
    "LockArrays",
    "UnlockArrays",
    "ClearIndex",
    "IndexMask",
    "InitNames",
    "LoadName",
    "PushName",
    "PopName",
    "PassThrough",
    "SelectBuffer",
    "FeedbackBuffer",
    "PatchParameter",
    "PrimitiveBoundingBox",
    "GenTransformFeedbacks",
    "CreateTransformFeedbacks",
    "DeleteTransformFeedbacks",
    "BindTransformFeedback",
    "TransformFeedbackVaryings",
    "TransformFeedbackBuffer",
    "DepthBounds",
];

pub fn handle<'a>(machine: &mut Machine, op: &Op<'a>, call: &'a Call) -> Result<Effect<'a>> {
    let name = match call.function.role() {
        Role::Unknown => call.args.first().map_or("", |name| name.as_text()),
        _ => call.function.name(),
    };
    let is_harmless = HARMLESS.iter().any(|start| name.strip_prefix("gl").is_some_and(|rest| rest.starts_with(start)));
    match op {
        _ if is_harmless || call.extras().error.is_some() => {}
        Op::BeginTransformFeedback(_) | Op::ResumeTransformFeedback => machine.context.transform_feedback = true,
        Op::EndTransformFeedback | Op::PauseTransformFeedback => machine.context.transform_feedback = false,
        Op::DispatchCompute(..) | Op::DispatchComputeIndirect(_) => {
            machine.note_unsupported(name);
            machine.taint_storage();
            for level in machine.storable_levels() {
                machine.mark_region(Reason::Unsupported, level.image, level.region());
            }
        }
        _ => {
            machine.note_unsupported(&name.escape_debug().take(64).collect::<String>());
            if name.contains("Draw") {
                let setup = machine.setup(machine.context.draw_framebuffer.value);
                for level in setup.attached.iter().filter_map(|attached| attached.image()) {
                    machine.mark_region(Reason::Unsupported, level.image, level.region());
                }
            }
        }
    }
    Ok(Effect::Unjudged)
}
