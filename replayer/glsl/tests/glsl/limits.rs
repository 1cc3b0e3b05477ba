//! Faulty and excessive shaders.

use fbscope_glsl::ErrorKind;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;

fn error(source: &str) -> Error {
    try_program(&[(Stage::Fragment, source)]).unwrap_err()
}

#[test]
fn errors_name_their_line_and_cause() {
    let cases = [
        ("float a = b;", "`b` is not declared"),
        ("vec3 a = vec2(1);", "expected vec3, found vec2"),
        ("vec2(1) + vec3(1);", "`+` does not take vec2 and vec3"),
        ("reflect(1.0);", "there is no function `reflect(float)`"),
        ("const int a = 1; a = 2;", "assignment to something that is read-only"),
        ("float a = ;", "expected an expression, found `;`"),
        ("main();", "`main` calls itself"),
    ];
    for (statement, message) in cases {
        let found = error(&format!("#line 90\nvoid main() {{\n{statement}\n}}"));
        assert_eq!((found.kind, found.line, &*found.message), (ErrorKind::Invalid, 3, message));
    }
}

#[test]
fn excess_is_refused() {
    let doubling = |each: fn(u32) -> String| (1..40).map(each).collect::<String>();
    let sources = [
        format!("void main() {{ {}1; }}", "(".repeat(100_000)),
        format!("void main() {}", "{".repeat(100_000)),
        format!("void main() {{ vec2(1){}; }}", ".x".repeat(100_000)),
        "void main() { float a[2000000000]; }".into(),
        format!("{}M39", doubling(|n| format!("#define M{n} M{0} M{0}\n", n - 1))),
        format!(
            "void f0() {{}} {} void main() {{ f39(); }}",
            doubling(|n| format!("void f{n}() {{ f{0}(); f{0}(); }}", n - 1))
        ),
        format!(
            "struct S0 {{ int a; }}; {} void main() {{}}",
            doubling(|n| format!("struct S{n} {{ S{} a, b; }};", n - 1))
        ),
        format!(
            "void f0() {{}} {} void main() {{ f999(); }}",
            (1..1000).map(|n| format!("void f{n}() {{ f{}(); }}", n - 1)).collect::<String>()
        ),
    ];
    for source in sources {
        assert_eq!(error(&source).kind, ErrorKind::Unsupported, "{:.60}", source);
    }
}

#[test]
fn long_sums_and_deep_loop_nests_are_not_excess() {
    check("", &format!("return 0{};", " + i".repeat(5000)), |i| 5000 * i);
    let nest = "for (int k = 0; k < 16; k++) ".repeat(16);
    check("", &format!("float r = x; if (i > 99) {nest} r = exp(r); return r;"), |i| i);
}

#[test]
fn a_loop_that_never_ends_is_stopped() {
    for body in ["float r = 0; while (r >= 0) r += x; return r;", "for (;;) {} return 0;"] {
        assert_eq!(run(&function("", body), Machine::default(), Batch::first(4), &mut NoResources), Err(Runaway));
    }
}

const SEED_SHADER: &str = "#define A ( 2 ) \n uniform sampler2D t [ A ] ; in float x ; out vec4 c ; \
    struct S { mat2 m ; int n [ 3 ] ; } ; buffer B { S s [ ] ; } ; float g ( inout vec2 v ) { v . yx += 1 ; return x ; } \
    void main ( ) { S a = s [ 1 ] ; vec2 v = a . m [ 1 ] ; for ( int i = 0 ; i < x ; i ++ ) { switch ( i ) { case 1 : \
    continue ; default : a . n [ i ] = int ( g ( v ) ) ; } } c = x > 1 ? texture ( t [ 1 ] , v * a . m ) : vec4 ( a . n [ 2 ] ) ; }";

proptest! {
    #![proptest_config(ProptestConfig { cases: 4000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn a_damaged_shader_runs_or_is_refused_with_a_reason(edits in prop::collection::vec(any::<(usize, usize)>(), 0..3)) {
        let mut words: Vec<_> = SEED_SHADER.split(' ').collect();
        let count = words.len();
        edits.iter().for_each(|&(to, from)| words[to % count] = words[from % count]);
        match try_program(&[(Stage::Fragment, &words.join(" "))]) {
            Ok(program) => {
                let outcome = run(&program, Machine::default(), Batch::first(8), &mut NoResources);
                prop_assert!(matches!(outcome, Ok((_, 0)) | Err(Runaway)));
            }
            Err(error) => prop_assert!(!edits.is_empty() && !error.message.is_empty()),
        }
    }
}
