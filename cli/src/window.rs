//! Opens the inspector, or says why it cannot be opened.

pub use build::{demo, is_available, lesson, open};

#[cfg(feature = "inspector")]
mod build {
    use std::path::PathBuf;

    use fbscope_formats::Capture;
    use fbscope_inspector::Start;
    pub use fbscope_inspector::has_display as is_available;
    use fbscope_lessons::Lesson;

    use crate::Result;

    const NO_DISPLAY: &str = "there is no display for the inspector: neither DISPLAY nor WAYLAND_DISPLAY is set. \
        `fbscope check` and `fbscope report` need none";

    fn show(start: Start) -> Result<()> {
        if !is_available() {
            return Err(NO_DISPLAY.into());
        }
        Ok(fbscope_inspector::run(start).map_err(|why| format!("cannot open the inspector's window: {why}"))?)
    }

    pub fn open(file: Option<(PathBuf, Capture)>) -> Result<()> {
        show(file.map_or(Start::Welcome, |(path, capture)| Start::File(path, capture)))
    }

    pub fn lesson(lesson: &'static Lesson) -> Result<()> {
        show(Start::Lesson(lesson))
    }

    pub fn demo() -> Result<()> {
        show(Start::Demo)
    }
}

#[cfg(not(feature = "inspector"))]
mod build {
    use std::path::PathBuf;

    use fbscope_formats::Capture;
    use fbscope_lessons::Lesson;

    use crate::Result;

    const NOT_BUILT: &str = "this fbscope was built without the inspector (`--no-default-features`). \
        `fbscope check` and `fbscope report` work without it";

    pub fn is_available() -> bool {
        false
    }

    pub fn open(_: Option<(PathBuf, Capture)>) -> Result<()> {
        Err(NOT_BUILT.into())
    }

    pub fn lesson(_: &'static Lesson) -> Result<()> {
        Err(NOT_BUILT.into())
    }

    pub fn demo() -> Result<()> {
        Err(NOT_BUILT.into())
    }
}
