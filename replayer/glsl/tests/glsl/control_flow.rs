//! Branches, loops and calls in which lanes go different ways.

use super::*;

#[test]
fn branches_and_early_returns() {
    let body = "int r = 1; if (i < 10) { if (i == 3) return -1; r = 2; } else if (i > 50) return i; return r * 7;";
    check("", body, |i| match i {
        3 => -1,
        ..10 => 14,
        51.. => i,
        _ => 7,
    });
}

#[test]
fn loops_end_separately_in_each_lane() {
    let body =
        "int s = 0; for (int k = 0; k < i; k++) { if (k % 2 == 0) continue; if (k > 40) break; s += k; } return s;";
    check("", body, |i| (0..i.min(41)).filter(|k| k % 2 == 1).sum());
    check("", "int n = 0; while (i-- > 5) n++; return n * 100 + i;", |i| (i - 5).max(0) * 100 + i.min(5) - 1);
    check("", "int n = 0; do { n += 2; if (n < 5) continue; n++; } while (n < i); return n;", |i| match i {
        ..=2 => 2,
        _ => (4..).step_by(3).find(|&n| n >= i).unwrap(),
    });
}

#[test]
fn an_unrolled_loop_keeps_its_exits() {
    check("", "int k; for (k = 0; k < 4; k++) if (k == i) break; return k;", |i| i.min(4));
}

#[test]
fn loop_variables_change_together() {
    let body = "int a = 1, b = 2; for (int k = 0; k < i; k++) { int t = a; a = b; b = t; } return a * 10 + b;";
    check("", body, |i| if i % 2 == 0 { 12 } else { 21 });
}

#[test]
fn return_leaves_nested_loops() {
    let body =
        "for (int a = 0; a < 99; a++) for (int b = 0; b <= a; b++) if (a * b >= i) return a * 100 + b; return -1;";
    check("", body, |i| (0..).find_map(|a| (0..=a).find(|b| a * b >= i).map(|b| a * 100 + b)).unwrap());
}

#[test]
fn switch_falls_through() {
    let body = "int r = 0; switch (i) { case 1: r += 1; case 2: r += 10; break; default: r += 100; case 5: r += 1000; }
        return r;";
    check("", body, |i| [1100, 11, 10, 1100, 1100, 1000].get(i as usize).copied().unwrap_or(1100));
}

#[test]
fn short_circuits_skip_side_effects() {
    check(
        "int n; bool bump() { return ++n > 0; }",
        "i > 5 && bump(); i > 9 || bump(); i == 7 ? n++ : 0; return n;",
        |i| i32::from(i > 5) + i32::from(i <= 9) + i32::from(i == 7),
    );
}

#[test]
fn parameters_are_copied_in_and_out() {
    let globals = "void g(int a, out int b, inout ivec2 c) { a++; b = a; c *= 2; } void g(float a) {}";
    check(globals, "int b; ivec3 v = ivec3(1, 2, i); g(i, b, v.zx); return i + b + v.x + v.z;", |i| 4 * i + 3);
}

#[test]
fn discarded_lanes_are_reported_and_leave_loops() {
    let program = function("", "while (i > 59) discard; return x;");
    let (red, discarded) = run(&program, Machine::default(), Batch::first(62), &mut NoResources).unwrap();
    assert_eq!((red[59], discarded), (59.0, 0b11 << 60));
    assert!(program.fragment_info.discards);
}
