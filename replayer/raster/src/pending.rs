//! Entry points whose pipeline has yet to land.

use crate::{Blit, Clear, Draw, Observer, PixelRectangle, Report, Targets};

/// Draws primitives.
pub fn draw(_: &Draw<'_>, _: &mut Targets<'_, '_>, _: Option<&mut Observer>) -> Report {
    Report::default()
}

/// Draws a rectangle of pixels.
pub fn draw_pixels(_: &PixelRectangle<'_>, _: &mut Targets<'_, '_>, _: Option<&mut Observer>) -> Report {
    Report::default()
}

/// Clears buffers.
pub fn clear(_: &Clear<'_>, _: &mut Targets<'_, '_>, _: Option<&mut Observer>) -> Report {
    Report::default()
}

/// Copies a rectangle of one aspect to the targets.
pub fn blit(_: &Blit<'_>, _: &mut Targets<'_, '_>, _: Option<&mut Observer>) -> Report {
    Report::default()
}
