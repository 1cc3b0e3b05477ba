//! The replayer and the trimmer. The input chooses one of the captures in `$CAPTURES`, and edits its calls.
#![no_main]

use std::sync::LazyLock;

use fbscope_formats::{Call, Capture, Function, Param, Role, Shape, Sink, Site, Value, enum_names, enum_value};
use fbscope_replayer::{CheckOptions, DEFAULT_TOLERANCE, Session, trim};

const NUMBERS: [i64; 16] = [0, 1, 2, 3, 4, 5, 8, 31, 64, 65, 255, 1024, -1, -70, i32::MAX as i64, i32::MIN as i64];

static CAPTURES: LazyLock<Vec<Capture>> = LazyLock::new(|| {
    let folder = std::fs::read_dir(std::env::var("CAPTURES").expect("`fuzz/run` sets CAPTURES")).expect("it exists");
    let mut paths: Vec<_> = folder.flatten().map(|entry| entry.path()).collect();
    paths.sort();
    paths.iter().flat_map(Capture::open).collect()
});
static FUNCTIONS: LazyLock<Vec<Function>> =
    LazyLock::new(|| Function::all().filter(|it| it.role() != Role::Untyped && it.canonical() == *it).collect());
static ENUMS: LazyLock<Vec<u32>> = LazyLock::new(|| enum_names().filter_map(enum_value).collect());

struct Choices<'a>(std::slice::Iter<'a, u8>);

impl Choices<'_> {
    fn below(&mut self, count: usize) -> usize {
        let bytes = self.0.by_ref().take(if count > 256 { 2 } else { 1 });
        bytes.fold(0, |number, byte| number << 8 | usize::from(*byte)) % count.max(1)
    }

    /// A telling number, any enum, or a value that the capture has for a parameter of this name.
    fn value(&mut self, param: &Param, calls: &[Call]) -> Value {
        let known: Vec<&Value> = calls.iter().filter_map(|call| call.arg(param.name)).collect();
        let number = match self.below(4) {
            0 | 1 if !known.is_empty() => return known[self.below(known.len())].clone(),
            2 => ENUMS[self.below(ENUMS.len())].into(),
            _ => NUMBERS[self.below(NUMBERS.len())],
        };
        match param.shape {
            Shape::Scalar => Value::from_bits(param.scalar, Value::Int(number).to_bits(param.scalar)),
            _ => Value::array(param.scalar, vec![Value::Int(number); self.below(20)]),
        }
    }

    fn edit(&mut self, calls: &mut Vec<Call>) {
        let at = self.below(calls.len());
        let params = calls[at].function.params();
        match self.below(5) {
            0 if calls.len() > 1 => _ = calls.remove(at),
            1 => calls.insert(at, calls[self.below(calls.len())].clone()),
            2 => {
                let function = FUNCTIONS[self.below(FUNCTIONS.len())];
                let call = Call::new(function, function.params().iter().map(|param| self.value(param, calls)));
                calls.insert(at, Call { context: calls[at].context, ..call });
            }
            _ if params.is_empty() => {}
            _ => {
                let position = self.below(params.len());
                calls[at].args[position] = self.value(&params[position], calls);
            }
        }
    }
}

struct Discard;

impl Sink for Discard {
    fn site(&mut self, _: &Site) -> fbscope_formats::Result<()> {
        Ok(())
    }

    fn call(&mut self, _: &Call) -> fbscope_formats::Result<()> {
        Ok(())
    }
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let mut choices = Choices(input.iter());
    let base = &CAPTURES[choices.below(CAPTURES.len())];
    let mut calls: Vec<Call> = base.chunks().flatten().flat_map(|chunk| chunk.calls.to_vec()).collect();
    while choices.0.len() > 0 {
        choices.edit(&mut calls);
    }
    let capture = Capture::from_calls(base.info().clone(), Vec::new(), calls);
    _ = trim(&capture, 1..2, &mut Discard);
    let mut session = Session::new(capture);
    _ = session.check(&CheckOptions::default());
    _ = session.replay(Some(DEFAULT_TOLERANCE));
});
