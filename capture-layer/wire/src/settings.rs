//! What the recorder asks of the preload library.

use std::ops::Range;

/// When attachments are read back from the driver.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Snapshots {
    /// In the first three frames, in frames with a new kind of framebuffer, and in marked frames.
    #[default]
    Auto,
    /// After every pass and blit.
    All,
    /// Only in marked frames.
    None,
}

/// What the recorder asks of the preload library.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Settings {
    pub snapshots: Snapshots,
    /// The frames to which `snapshots` applies.
    pub frames: Range<u64>,
    /// Every so many frames, one is snapshotted so that a trimmer can forget those before it. Zero is never.
    pub key_frame_interval: u64,
}

impl Settings {
    pub fn to_text(&self) -> String {
        format!("{} {} {} {}", self.snapshots as u8, self.frames.start, self.frames.end, self.key_frame_interval)
    }

    pub fn from_text(text: &str) -> Option<Self> {
        let mut numbers = text.split(' ').map_while(|word| word.parse::<u64>().ok());
        Some(Self {
            snapshots: *[Snapshots::Auto, Snapshots::All, Snapshots::None].get(numbers.next()? as usize)?,
            frames: numbers.next()?..numbers.next()?,
            key_frame_interval: numbers.next()?,
        })
    }
}
