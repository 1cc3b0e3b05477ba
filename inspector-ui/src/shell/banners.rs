//! Lines across the window for what must not be missed: a failure, a damaged file, something unsupported.

use egui::{Color32, Ui};
use fbscope_formats::CallIndex;
use fbscope_replayer::words::counted;

use crate::document::Scene;
use crate::replay::Answer;
use crate::theme::{self, palette};
use crate::widgets::{link, sentence};

const SHOWN_UNSUPPORTED: usize = 5;

/// How the last thing that the user asked for went.
pub enum Notice {
    Success(String),
    Failure(String),
}

fn banner(ui: &mut Ui, name: &str, color: Color32, text: &str, rest: impl FnOnce(&mut Ui)) {
    let frame = egui::Frame::new().fill(palette(ui).tint(color)).inner_margin(theme::GAP);
    egui::Panel::top(name).frame(frame).resizable(false).show(ui, |ui| {
        ui.horizontal_wrapped(|ui| {
            ui.colored_label(color, text);
            rest(ui);
        });
    });
}

pub fn show(ui: &mut Ui, notice: &mut Option<Notice>, scene: Option<&Scene>) {
    let colors = palette(ui);
    let shown = notice.as_ref().map(|notice| match notice {
        Notice::Success(text) => (colors.good, text.clone()),
        Notice::Failure(why) => (colors.bad, format!("Error: {why}")),
    });
    if let Some((color, text)) = shown {
        banner(ui, "notice", color, &text, |ui| _ = notice.take_if(|_| link(ui, "Dismiss").clicked()));
    }
    let Some(scene) = scene else { return };
    let info = scene.capture().info();
    if let Some(damage) = &info.damage {
        let text = format!(
            "This file is damaged, and only {} could be read: {damage}",
            counted(scene.capture().len(), "call")
        );
        banner(ui, "damage", colors.warning, &text, |_| ());
    }
    if let Some(call) = &info.in_flight {
        let ending = info.ending.map(|ending| format!(" ({ending})")).unwrap_or_default();
        banner(
            ui,
            "ending",
            colors.bad,
            &format!("The program ended{ending} inside {} at {}", call.call, call.site),
            |_| (),
        );
    }
    if let Answer::Failed(why) = scene.outline() {
        banner(ui, "unreadable", colors.bad, &sentence(&why), |_| ());
    }
    unsupported(ui, scene);
}

fn unsupported(ui: &mut Ui, scene: &Scene) {
    // The check rasterises, and so meets more than the outline does.
    let checked = scene.diagnosis().ready().map(|diagnosis| diagnosis.unsupported.clone());
    let list = checked.or_else(|| Some(scene.outline().ready()?.unsupported.clone())).unwrap_or_default();
    if list.is_empty() {
        return;
    }
    let text = "The replay does not execute these, and marks the images that they touch:";
    banner(ui, "unsupported", palette(ui).warning, text, |ui| {
        for item in list.iter().take(SHOWN_UNSUPPORTED) {
            let CallIndex(first) = item.call;
            if link(ui, &item.what)
                .on_hover_text(format!("{} from call {first}", counted(item.count, "time")))
                .clicked()
            {
                scene.go_to_call(item.call);
            }
        }
        if list.len() > SHOWN_UNSUPPORTED {
            ui.weak(format!("and {} more", list.len() - SHOWN_UNSUPPORTED));
        }
    });
}
