//! The inspector window. It knows no GL: all that it shows is the replayer's plain data.
//!
//! `shell` is the window around a capture, `document` is the open capture with the user's place in it, `replay` answers
//! questions about it off the UI thread, and each of `panels` draws some of those answers.

mod document;
mod panels;
mod replay;
mod shell;
mod syntax;
mod theme;
mod widgets;

use std::path::PathBuf;

use fbscope_formats::Capture;
use fbscope_lessons::Lesson;
pub use shell::Inspector;

/// What the window shows first.
#[non_exhaustive]
pub enum Start {
    /// The page that offers the demo, the lessons and recent files.
    Welcome,
    /// A capture, with the file that it was read from.
    File(PathBuf, Capture),
    Demo,
    Lesson(&'static Lesson),
}

/// Whether the environment names a display.
pub fn has_display() -> bool {
    let is_set = |name| std::env::var_os(name).is_some_and(|value| !value.is_empty());
    ["DISPLAY", "WAYLAND_DISPLAY", "WAYLAND_SOCKET"].into_iter().any(is_set)
}

/// Opens the window and returns when it is closed. An error says why it could not be opened.
pub fn run(start: Start) -> Result<(), String> {
    let viewport = egui::ViewportBuilder::default()
        .with_app_id("fbscope")
        .with_icon(eframe::icon_data::from_png_bytes(include_bytes!("../icon.png")).unwrap_or_default())
        .with_inner_size(theme::WINDOW_SIZE)
        .with_min_inner_size(theme::LEAST_WINDOW_SIZE);
    let options = eframe::NativeOptions { viewport, ..Default::default() };
    eframe::run_native("fbscope", options, Box::new(|creation| Ok(Box::new(Inspector::new(creation, start)))))
        .map_err(|error| reason(&error))
}

/// The window system's own words, without the place in winit's source that they come wrapped in.
fn reason(error: &eframe::Error) -> String {
    let text = error.to_string();
    let unwrapped = text.split_once("os error at ").and_then(|(_, rest)| rest.split_once(": "));
    unwrapped.map_or(text.as_str(), |(_, reason)| reason).to_owned()
}
