//! The keys that mark a frame. Neither is taken away from the program.

use std::time::{Duration, Instant};

use crate::system;

/// A program that reads its terminal has done so by then.
const LEFT_UNREAD: Duration = Duration::from_millis(100);

#[derive(Default)]
pub struct Keys {
    enter_since: Option<Instant>,
}

impl Keys {
    /// Whether a key was pressed since the last call.
    pub fn was_pressed(&mut self) -> bool {
        if !system::has_lone_keystroke() {
            self.enter_since = None;
        } else if self.enter_since.get_or_insert_with(Instant::now).elapsed() >= LEFT_UNREAD {
            system::discard_keystrokes();
            self.enter_since = None;
            return true;
        }
        false
    }
}
