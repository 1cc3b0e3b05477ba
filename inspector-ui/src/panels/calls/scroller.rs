//! Scrolls by rows. egui's own scrolling counts in `f32` points, which are too coarse beyond a million rows.

use egui::{Rect, Role, Sense, Ui, WidgetInfo, pos2, vec2};

use crate::theme::{self, ROW_HEIGHT, palette};

const LEAST_HANDLE: f32 = 24.0;

#[derive(Default)]
pub struct Scroller {
    /// The row at the top edge, with the part of it that is above.
    top: f64,
    /// A row to bring into sight.
    wanted: Option<u64>,
}

impl Scroller {
    pub fn reveal(&mut self, row: u64) {
        self.wanted = Some(row);
    }

    /// Fills the rest of the panel, and has `row` draw each row that is in sight.
    pub fn show(&mut self, ui: &mut Ui, rows: u64, mut row: impl FnMut(&Ui, u64, Rect)) {
        let (whole, _) = ui.allocate_exact_size(ui.available_size(), Sense::hover());
        let (list, track) = whole.split_left_right_at_x(whole.right() - theme::SCROLL_BAR_WIDTH);
        let page = f64::from(list.height() / ROW_HEIGHT);
        if ui.rect_contains_pointer(whole) {
            self.top -= f64::from(ui.input(|input| input.smooth_scroll_delta().y) / ROW_HEIGHT);
        }
        if let Some(wanted) = self.wanted.take() {
            self.bring_into_sight(wanted as f64, page);
        }
        let lowest = (rows as f64 - page).max(0.0);
        self.top = self.top.clamp(0.0, lowest);
        if lowest > 0.0 {
            self.bar(ui, track, lowest, (page / rows as f64) as f32);
        }
        let mut clipped = ui.new_child(egui::UiBuilder::new().max_rect(list));
        clipped.shrink_clip_rect(list);
        for index in self.top as u64..rows.min((self.top + page).ceil() as u64) {
            let y = list.top() + (index as f64 - self.top) as f32 * ROW_HEIGHT;
            row(&clipped, index, Rect::from_min_size(pos2(list.left(), y), vec2(list.width(), ROW_HEIGHT)));
        }
    }

    /// A step just past the edge scrolls by as little; a jump puts the row in the middle.
    fn bring_into_sight(&mut self, row: f64, page: f64) {
        let nearest = self.top.min(row).max(row + 1.0 - page);
        self.top = if (nearest - self.top).abs() > 3.0 { (row - page / 2.0).round() } else { nearest };
    }

    fn bar(&mut self, ui: &Ui, track: Rect, lowest: f64, share: f32) {
        let response = ui.interact(track, ui.make_persistent_id("scroll bar"), Sense::click_and_drag());
        response.widget_info(|| WidgetInfo::labeled(Role::ScrollBar, true, "Scroll the calls"));
        let length = (track.height() * share).max(LEAST_HANDLE);
        let travel = (track.height() - length).max(1.0);
        if let Some(pointer) = response.interact_pointer_pos() {
            self.top = lowest * f64::from(((pointer.y - track.top() - length / 2.0) / travel).clamp(0.0, 1.0));
        }
        let top = pos2(track.left(), track.top() + travel * (self.top / lowest) as f32);
        let color = if response.hovered() || response.dragged() { palette(ui).dim } else { palette(ui).line };
        ui.painter().rect_filled(
            Rect::from_min_size(top, vec2(track.width(), length)).shrink(2.0),
            theme::RADIUS,
            color,
        );
    }
}
