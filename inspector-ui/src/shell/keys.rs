//! The keyboard.

use egui::{Context, Key, Modifiers};

use crate::document::{Action, Scene, Step, View};

/// Each way of stepping, with its name and its keys back and forward.
pub const STEPS: [(Step, &str, [Key; 2]); 5] = [
    (Step::Call, "call", [Key::ArrowUp, Key::ArrowDown]),
    (Step::Draw, "draw", [Key::ArrowLeft, Key::ArrowRight]),
    (Step::Pass, "pass", [Key::PageUp, Key::PageDown]),
    (Step::Frame, "frame", [Key::Comma, Key::Period]),
    (Step::Finding, "finding", [Key::P, Key::N]),
];

const NUDGES: [(Key, [i32; 2]); 4] =
    [(Key::ArrowLeft, [-1, 0]), (Key::ArrowRight, [1, 0]), (Key::ArrowDown, [0, -1]), (Key::ArrowUp, [0, 1])];

/// Keys with more modifiers are read first, since egui lets a key match with Shift or Alt to spare.
pub fn read(ctx: &Context, scene: Option<&Scene>, act: &dyn Fn(Action)) {
    let on = |modifiers, key, action| {
        if ctx.input_mut(|input| input.consume_key(modifiers, key)) {
            act(action);
        }
    };
    on(Modifiers::COMMAND, Key::O, Action::AskToOpen);
    on(Modifiers::COMMAND, Key::S, Action::AskToSave);
    on(Modifiers::COMMAND, Key::W, Action::Close);
    on(Modifiers::COMMAND, Key::Q, Action::Quit);
    let Some(scene) = scene.filter(|_| !ctx.egui_wants_keyboard_input()) else { return };
    on(Modifiers::COMMAND | Modifiers::SHIFT, Key::Z, Action::Redo);
    on(Modifiers::COMMAND, Key::Z, Action::Undo);
    for (key, button, forward) in
        [(Key::ArrowLeft, egui::PointerButton::Extra1, false), (Key::ArrowRight, egui::PointerButton::Extra2, true)]
    {
        on(Modifiers::ALT, key, Action::Retrace { forward });
        if ctx.input(|input| input.pointer.button_pressed(button)) {
            act(Action::Retrace { forward });
        }
    }
    for (key, [right, up]) in NUDGES {
        let pixel = scene.view.pixel.map(|[x, y]| [x.saturating_add_signed(right), y.saturating_add_signed(up)]);
        on(Modifiers::SHIFT, key, Action::Shift(View { pixel, ..scene.view }));
    }
    // A slow repaint may hold several presses of one key.
    for (step, _, keys) in STEPS {
        for (key, forward) in keys.into_iter().zip([false, true]) {
            let presses = ctx.input_mut(|input| input.count_and_consume_key(Modifiers::NONE, key));
            (0..presses).for_each(|_| act(Action::Step { step, forward }));
        }
    }
}
