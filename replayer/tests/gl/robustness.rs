//! No call, with any arguments, makes the replayer panic.

use fbscope_formats::{Call, Function, Role, Shape, Value};
use fbscope_replayer::DEFAULT_TOLERANCE;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::*;

const NUMBERS: &[i64] = &[0, 1, 2, 4, 8, 9, 255, -1, i32::MAX as i64, i32::MIN as i64];

fn scene() -> Vec<Call> {
    let depth = renderbuffer(1, "GL_DEPTH_STENCIL_ATTACHMENT", "GL_DEPTH24_STENCIL8", 0, 8);
    let program = fragment_program("uniform vec4 tint; void main() { gl_FragColor = tint; }");
    let calls = format!(
        r#"{TARGET} {depth} glClear(GL_COLOR_BUFFER_BIT), glBindBuffer(GL_ARRAY_BUFFER, 1),
        glBufferData(GL_ARRAY_BUFFER, 24, [-1, -1, 3, -1, -1, 3], GL_STATIC_DRAW), glVertexAttribPointer(0, 2, GL_FLOAT, false, 0, 0),
        glEnableVertexAttribArray(0), {program} glUniform4f("tint", 1, 0, 0, 1), glDrawArrays(GL_TRIANGLES, 0, 3), glUseProgram(0),
        glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, [1, 2, 3, 4]), glGenerateMipmap(GL_TEXTURE_2D),
        glCopyTexSubImage2D(GL_TEXTURE_2D, 1, 0, 0, 0, 0, 4, 4), glReadPixels(0, 0, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, [1, 2, 3, 4]),
        glBlitNamedFramebuffer(1, 0, 0, 0, 8, 8, 0, 0, 8, 8, GL_COLOR_BUFFER_BIT, GL_LINEAR), {SHOW}"#
    );
    capture(&calls).chunks().flat_map(|chunk| chunk.unwrap().calls.to_vec()).collect()
}

/// A call whose arguments are those of the scene's parameters of the same name, or else telling numbers.
fn random_call(function: Function, scene: &[Call], choices: &[prop::sample::Index]) -> Call {
    let argument = |(param, choice): (&fbscope_formats::Param, &prop::sample::Index)| {
        let known: Vec<_> = scene.iter().filter_map(|call| call.arg(param.name)).collect();
        let number = Value::Int(*choice.get(NUMBERS));
        match param.shape {
            _ if !known.is_empty() && choice.index(97) % 4 > 0 => (*choice.get(&known)).clone(),
            Shape::Scalar => Value::from_bits(param.scalar, number.to_bits(param.scalar)),
            _ => Value::array(param.scalar, vec![number; choice.index(17)]),
        }
    };
    Call {
        context: scene[0].context,
        ..Call::new(function, function.params().iter().zip(choices.iter().cycle()).map(argument))
    }
}

fn ask_everything(calls: Vec<Call>) -> fbscope_replayer::Result<()> {
    let mut session = Session::new(Capture::from_calls(capture("").info().clone(), Vec::new(), calls));
    session.check(&CheckOptions { profiles: Profile::ALL.to_vec(), allow: Vec::new() })?;
    session.replay(Some(DEFAULT_TOLERANCE))?;
    let Ok(place) = session.locate(&Where::default()) else { return Ok(()) };
    session.tree(place.call)?;
    session.state(place.call)?;
    session.history(place.call, place.image, [0, 0], true).map(drop)
}

proptest! {
    #![proptest_config(Config { cases: 200, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Config::default() })]

    #[test]
    fn any_calls_get_an_answer(insertions in prop::collection::vec(any::<[prop::sample::Index; 9]>(), 1..40)) {
        let functions: Vec<_> = Function::all().filter(|function| function.role() != Role::Untyped && function.canonical() == *function).collect();
        let (scene, mut calls) = (scene(), scene());
        for [place, which, reuse, choices @ ..] in insertions {
            let function = if reuse.index(3) == 0 { which.get(&scene).function } else { *which.get(&functions) };
            calls.insert(place.index(calls.len()), random_call(function, &scene, &choices));
        }
        prop_assert!(ask_everything(calls).is_ok());
    }
}
