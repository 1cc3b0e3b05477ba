//! The frames, or one frame's passes, as a strip of thumbnails with findings marked.

use std::ops::Range;

use egui::{Rect, Response, Role, Sense, Stroke, StrokeKind, Ui, WidgetInfo, pos2, vec2};
use fbscope_formats::CallIndex;
use fbscope_replayer::words::counted;
use fbscope_replayer::{ImageRef, Outline, Pass, PassKind, Severity};

use crate::document::{Scene, View};
use crate::replay::paint::Thumbnail;
use crate::theme::{self, palette};
use crate::widgets::{awaited, has_changed, paint_caption, paint_fitted, sentence};

const CAPTION_HEIGHT: f32 = 15.0;
const CARD_HEIGHTS: [f32; 2] = [70.0, 220.0];
const LEAST_CARD_WIDTH: f32 = 116.0;

/// A frame or a pass.
pub struct Card {
    title: String,
    detail: String,
    /// The call that a click selects.
    last: CallIndex,
    image: Option<(CallIndex, ImageRef)>,
    severity: Option<Severity>,
    is_selected: bool,
}

/// Such as `1 clear, 12 draws`.
pub fn work_of(pass: &Pass) -> String {
    let counts = [(pass.clears, "clear"), (pass.draws, "draw"), (pass.blits, "blit")];
    let counts: Vec<_> = counts.into_iter().filter(|it| it.0 > 0).map(|(count, noun)| counted(count, noun)).collect();
    match pass.kind {
        PassKind::Transfer => "transfer".into(),
        PassKind::Render if counts.is_empty() => "refused".into(),
        PassKind::Render => counts.join(", "),
    }
}

/// The pass that the selected call belongs to or prepares; after the frame's last pass, that one.
pub fn selected_pass(scene: &Scene, outline: &Outline) -> Option<usize> {
    let mut passes = outline.frames.get(scene.frame() as usize)?.passes.clone();
    let last = passes.clone().next_back();
    passes.find(|&index| outline.passes[index].last >= scene.view.call).or(last)
}

fn picture_of(pass: &Pass) -> Option<(CallIndex, ImageRef)> {
    pass.writes.first().map(|written| (pass.last, written.image))
}

impl Card {
    pub fn of_pass(scene: &Scene, outline: &Outline, index: usize) -> Self {
        let pass = &outline.passes[index];
        let after_previous = index.checked_sub(1).map_or(0, |previous| outline.passes[previous].last.0 + 1);
        let severity = scene.severity_within(CallIndex(after_previous), pass.last);
        Self {
            title: sentence(&pass.title),
            detail: pass.group.iter().cloned().chain([work_of(pass)]).collect::<Vec<_>>().join(": "),
            last: pass.last,
            image: picture_of(pass),
            severity: if pass.complete { severity } else { Some(Severity::Error) },
            is_selected: selected_pass(scene, outline) == Some(index),
        }
    }

    fn of_frame(scene: &Scene, outline: &Outline, index: usize) -> Self {
        let frame = &outline.frames[index];
        let passes = &outline.passes[frame.passes.clone()];
        let last_drawn = passes.iter().rfind(|pass| pass.kind == PassKind::Render);
        let is_complete = passes.iter().all(|pass| pass.complete);
        let info = scene.capture().info();
        let original = info.original_frames.get(index).map(|number| format!(", was {number}")).unwrap_or_default();
        let marked = if info.marked_frames.contains(&(index as u64)) { ", marked" } else { "" };
        Self {
            title: format!("Frame {index}{original}{marked}"),
            detail: counted(passes.len(), "pass"),
            last: last_drawn.map_or(frame.last, |pass| pass.last),
            image: last_drawn.and_then(picture_of),
            severity: if is_complete { scene.severity_within(frame.first, frame.last) } else { Some(Severity::Error) },
            is_selected: scene.frame() == index as u64,
        }
    }

    pub fn show(&self, ui: &Ui, scene: &Scene, rect: Rect) -> Response {
        let (colors, painter) = (palette(ui), ui.painter());
        let response = ui.interact(rect, ui.make_persistent_id((self.last, &self.title)), Sense::click());
        let name = format!("{}: {}", self.title, self.detail);
        response.widget_info(|| WidgetInfo::selected(Role::Button, true, self.is_selected, &name));
        let fill = if self.is_selected { colors.selection } else { colors.card };
        let outline = if self.is_selected || response.hovered() { colors.accent } else { colors.line };
        painter.rect(rect, theme::RADIUS, fill, Stroke::new(1.0, outline), StrokeKind::Inside);
        let inner = rect.shrink(4.0);
        let (picture, captions) = inner.split_top_bottom_at_y(inner.bottom() - 2.0 * CAPTION_HEIGHT);
        let (title, detail) = captions.split_top_bottom_at_fraction(0.5);
        let texture = self.image.and_then(|(call, image)| scene.replay.ask(Thumbnail { call, image }).ready());
        paint_fitted(ui, picture, texture.as_deref());
        paint_caption(painter, title, &self.title, colors.strong);
        paint_caption(painter, detail, &self.detail, if self.is_selected { colors.text } else { colors.dim });
        if let Some(severity) = self.severity {
            let centre = picture.right_top() + vec2(-9.0, 9.0);
            painter.circle(centre, 7.0, colors.severity(severity), Stroke::new(1.0, colors.panel));
            let sign = if severity == Severity::Note { "i" } else { "!" };
            painter.text(centre, egui::Align2::CENTER_CENTER, sign, theme::CODE, colors.panel);
        }
        if response.clicked() {
            scene.go(View { pixel: None, ..scene.view.following(self.last) });
        }
        response.on_hover_text(format!("{name}\nEnds at call {}", self.last))
    }
}

pub fn show_passes(ui: &mut Ui, scene: &Scene) {
    let Some(outline) = awaited(ui, scene.outline()) else { return };
    let passes = outline.frames.get(scene.frame() as usize).map_or(0..0, |frame| frame.passes.clone());
    if passes.is_empty() {
        ui.weak(format!("Frame {} draws nothing.", scene.frame()));
    }
    show(ui, scene, passes, selected_pass(scene, &outline), &|index| Card::of_pass(scene, &outline, index));
}

pub fn show_frames(ui: &mut Ui, scene: &Scene) {
    let Some(outline) = awaited(ui, scene.outline()) else { return };
    let (frames, selected) = (0..outline.frames.len(), Some(scene.frame() as usize));
    show(ui, scene, frames, selected, &|index| Card::of_frame(scene, &outline, index));
}

/// Makes only the cards that are in sight.
fn show(ui: &mut Ui, scene: &Scene, all: Range<usize>, selected: Option<usize>, card: &dyn Fn(usize) -> Card) {
    let height = (ui.available_height() - theme::GAP).clamp(CARD_HEIGHTS[0], CARD_HEIGHTS[1]);
    let size = vec2((height * 1.1).max(LEAST_CARD_WIDTH), height);
    let pitch = size.x + theme::GAP;
    ui.style_mut().always_scroll_the_only_direction = true;
    egui::ScrollArea::horizontal().auto_shrink(false).show_viewport(ui, |ui, in_sight| {
        let (whole, _) = ui.allocate_exact_size(vec2(pitch * all.len() as f32, height), Sense::hover());
        let rect = |index: usize| {
            Rect::from_min_size(pos2(whole.left() + pitch * (index - all.start) as f32, whole.top()), size)
        };
        let [first, last] = [in_sight.left(), in_sight.right()].map(|x| all.start + (x / pitch) as usize);
        for index in first..all.end.min(last + 1) {
            card(index).show(ui, scene, rect(index));
        }
        if let Some(index) = selected.filter(|_| has_changed(ui, "selected card", selected)) {
            ui.scroll_to_rect_animation(rect(index), None, egui::style::ScrollAnimation::none());
        }
    });
}
