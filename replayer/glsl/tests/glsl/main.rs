//! Tests of the language through the crate's interface.

mod control_flow;
mod expressions;
mod limits;
mod linking;
mod resources;

use fbscope_glsl::{
    Batch, Bindings, Error, Host, Input, LANES, Machine, Mask, NoResources, Options, Output, Program, Runaway, Stage,
    compile, link,
};

fn try_program(sources: &[(Stage, &str)]) -> Result<Program, Error> {
    let shaders = sources.iter().map(|(stage, source)| compile(*stage, source, &Options::default()));
    let shaders = shaders.collect::<Result<Vec<_>, _>>()?;
    link(&shaders.iter().collect::<Vec<_>>(), &Bindings::default())
}

fn fragment(source: &str) -> Program {
    try_program(&[(Stage::Fragment, source)]).unwrap_or_else(|error| panic!("{error}\n{source}"))
}

/// Runs the fragment kernel with every input set to its lane's number. Returns red, and the lanes discarded.
fn run(
    program: &Program,
    mut machine: Machine,
    batch: Batch,
    host: &mut dyn Host,
) -> Result<([f32; LANES], Mask), Runaway> {
    let kernel = program.fragment.as_ref().unwrap();
    machine.prepare(kernel, &program.initial_words, host);
    for &(input, register) in &kernel.inputs {
        assert!(matches!(input, Input::Varying(_) | Input::Stored { .. }));
        *machine.registers[register].floats_mut() = std::array::from_fn(|lane| lane as f32);
    }
    let discarded = machine.run(kernel, &program.initial_words, batch, host)?;
    let red = kernel.output(Output::Color { location: 0, index: 0, component: 0 });
    Ok((red.map_or([0.0; LANES], |red| *machine.registers[red].floats()), discarded))
}

/// A shader whose `float f(int i)` has the given body, `i` and `x` being the lane.
fn function(globals: &str, body: &str) -> Program {
    let main = "out float red; void main() { red = f(int(x)); }";
    fragment(&format!("#version 460\nin float x;\n{globals}\nfloat f(int i) {{ {body} }}\n{main}"))
}

fn lanes_with(program: &Program, host: &mut dyn Host) -> [f32; LANES] {
    run(program, Machine::default(), Batch::first(LANES), host).unwrap().0
}

#[track_caller]
fn check(globals: &str, body: &str, expected: impl Fn(i32) -> i32) {
    let expected: [f32; LANES] = std::array::from_fn(|lane| expected(lane as i32) as f32);
    assert_eq!(lanes_with(&function(globals, body), &mut NoResources), expected, "{body}");
}
