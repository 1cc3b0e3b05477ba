//! Reads and writes files off the UI thread. A file is replaced whole or not at all.

use std::fs::File;
use std::io::{Cursor, Write};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, channel};

use egui::Context;
use fbscope_formats::{Capture, Omit};
use fbscope_replayer::Picture;
use image::{DynamicImage, ImageFormat, Rgba32FImage, RgbaImage};

use crate::document::{Origin, Version};

/// Work on a thread of its own, which wakes the window when it is done.
pub struct Task<T>(Receiver<T>);

impl<T: Send + 'static> Task<T> {
    pub fn spawn(ctx: &Context, work: impl FnOnce() -> T + Send + 'static) -> Self {
        let ((sender, receiver), ctx) = (channel(), ctx.clone());
        std::thread::spawn(move || {
            _ = sender.send(work());
            ctx.request_repaint();
        });
        Self(receiver)
    }

    pub fn poll(&self) -> Option<T> {
        self.0.try_recv().ok()
    }
}

pub enum Done {
    Opened(Origin, Capture),
    Reloaded(PathBuf, Capture),
    /// With its version, if it was the capture that was saved.
    Saved(PathBuf, Option<Version>),
    Failed(String),
}

fn attempt<E: ToString>(ctx: &Context, work: impl FnOnce() -> Result<Done, E> + Send + 'static) -> Task<Done> {
    Task::spawn(ctx, || work().unwrap_or_else(|error| Done::Failed(error.to_string())))
}

pub fn open(origin: Origin, ctx: &Context) -> Task<Done> {
    attempt(ctx, || origin.read().map(|capture| Done::Opened(origin, capture)))
}

pub fn reload(path: PathBuf, ctx: &Context) -> Task<Done> {
    attempt(ctx, || Capture::open(&path).map(|capture| Done::Reloaded(path, capture)))
}

/// An edited capture is saved without the driver's pictures, which are of other calls.
pub fn save_capture(capture: Capture, version: Version, path: PathBuf, ctx: &Context) -> Task<Done> {
    let omit = Omit { pictures: version.edits > 0, ..Omit::default() };
    attempt(ctx, move || capture.save(&path, omit).map(|()| Done::Saved(path, Some(version))))
}

pub fn save_picture(picture: Picture, path: PathBuf, ctx: &Context) -> Task<Done> {
    attempt(ctx, move || match write_picture(&picture, &path) {
        Ok(()) => Ok(Done::Saved(path, None)),
        Err(why) => Err(format!("cannot write {}: {why}", path.display())),
    })
}

fn write_picture(picture: &Picture, path: &Path) -> Result<(), Box<dyn std::error::Error>> {
    let (width, height, format) = (picture.width, picture.height, ImageFormat::from_path(path).ok());
    let (image, format): (Option<DynamicImage>, _) = match format {
        Some(format @ ImageFormat::Png) => {
            (RgbaImage::from_raw(width, height, picture.to_rgba8()).map(Into::into), format)
        }
        Some(format @ ImageFormat::OpenExr) => {
            (Rgba32FImage::from_raw(width, height, picture.to_rgba32f()).map(Into::into), format)
        }
        _ => return Err("a picture's name must end in .png or .exr".into()),
    };
    let mut bytes = Cursor::new(Vec::new());
    image.ok_or("the picture has no pixels")?.write_to(&mut bytes, format)?;
    let folder = path.parent().filter(|folder| *folder != "").unwrap_or(Path::new("."));
    let mut file = tempfile::Builder::new().prefix(".fbscope-").make_in(folder, |path| File::create_new(path))?;
    file.write_all(bytes.get_ref())?;
    Ok(file.persist(path).map(drop)?)
}
