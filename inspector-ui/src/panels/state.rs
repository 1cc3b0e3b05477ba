//! The context's state after the selected call, each piece with the call that set it.

use egui::{RichText, Ui};
use fbscope_replayer::StateItem;

use super::site;
use crate::document::Scene;
use crate::replay::questions::StateAfter;
use crate::theme::palette;
use crate::widgets::{awaited, link, scrolled};

/// The part of the panel's width that names take.
const NAME_SHARE: f32 = 0.36;

#[derive(Default)]
pub struct State {
    search: String,
    hides_initial: bool,
}

impl State {
    pub fn show(&mut self, ui: &mut Ui, scene: &Scene) {
        ui.horizontal(|ui| {
            ui.toggle_value(&mut self.hides_initial, "Only what was set");
            ui.add(egui::TextEdit::singleline(&mut self.search).hint_text("Search state").desired_width(f32::INFINITY));
        });
        let Some(state) = awaited(ui, scene.replay.ask_steadily(StateAfter(scene.view.call))) else { return };
        let search = self.search.to_lowercase();
        scrolled(ui, |ui| {
            for group in &state.groups {
                let is_listed = |item: &&StateItem| {
                    let is_found =
                        [group.name, &item.name, &item.value].iter().any(|it| it.to_lowercase().contains(&search));
                    is_found && (item.set_by.is_some() || !self.hides_initial)
                };
                let items: Vec<_> = group.items.iter().filter(is_listed).collect();
                if !items.is_empty() {
                    let header = egui::CollapsingHeader::new(RichText::new(group.name).strong()).default_open(true);
                    header.show(ui, |ui| items.into_iter().for_each(|item| row(ui, scene, item)));
                }
            }
        });
    }
}

fn row(ui: &mut Ui, scene: &Scene, item: &StateItem) {
    let name_width = ui.available_width() * NAME_SHARE;
    ui.spacing_mut().interact_size.y = 0.0;
    ui.horizontal_top(|ui| {
        ui.vertical(|ui| {
            ui.set_width(name_width);
            ui.weak(&item.name);
        });
        ui.horizontal_wrapped(|ui| {
            let is_new = item.set_by.as_ref().is_some_and(|site| site.call == scene.view.call);
            ui.colored_label(if is_new { palette(ui).warning } else { palette(ui).text }, &item.value);
            if let Some(image) = item.image
                && link(ui, "show").clicked()
            {
                scene.go_to_image(image);
            }
            if let Some(site) = &item.set_by {
                site::call_link(ui, scene, format!("call {}", site.call), site);
            }
        });
    });
}
