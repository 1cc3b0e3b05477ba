//! Turns the intermediate form into a kernel's code.

mod allocate;
mod optimise;

use crate::ir::{Function, Op, Request, TextureKind, Value};
use crate::kernel::{Kernel, Output};
use crate::machine::code::Limits;

/// Optimises a function and gives its values registers. A geometry stage passes its outputs to each `EmitVertex`.
pub fn generate(mut function: Function, outputs: &[(Output, Value)], emits: bool, limits: Limits) -> Kernel {
    let uses = optimise::run(&mut function, outputs.iter().map(|output| output.1));
    let ops = || function.body.iter().map(|value| function.instructions[value.index()].op);
    let side_effects = ops().any(|op| matches!(op, Op::Request(request) if request.writes_memory()));
    let needs_quads = ops().any(|op| match op {
        Op::Request(Request::Texture { kind, .. }) => {
            matches!(kind, TextureKind::Implicit | TextureKind::Bias | TextureKind::QueryLod)
        }
        op => matches!(op, Op::Derivative { .. }),
    });
    Kernel { side_effects, needs_quads, ..allocate::run(function, &uses, outputs, emits, limits) }
}
