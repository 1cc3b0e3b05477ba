//! The demo and the lessons.

use fbscope_inspector::Start;

use crate::window::Window;

#[test]
fn the_empty_window_offers_the_demo() {
    let mut window = Window::new(Start::Welcome);
    window.click("Open the demo");
    window.sees("Cause");
    window.sees("Where it came from");
}

#[test]
fn a_lesson_is_stepped_through_and_its_exercise_mended() {
    let mut window = Window::new(Start::Lesson(&fbscope_lessons::all()[0]));
    window.sees("Introduction");
    window.click("Next step →");
    window.click("Next step →");
    window.sees("Step 2 of");
    window.click("← Previous step");
    window.sees("Step 1 of");

    window.click("Exercise");
    window.sees("Not mended yet");
    window.click("Try this fix");
    window.click("Keep the fix");
    window.sees("Mended");
}
