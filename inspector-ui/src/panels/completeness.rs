//! One framebuffer against every completeness rule, and against each kind of device.

use egui::{RichText, Ui};
use fbscope_replayer::{ChecklistItem, Profile, Verdict};

use super::site;
use crate::document::Scene;
use crate::replay::questions::Checklist;
use crate::theme::{self, palette};
use crate::widgets::{awaited, chip, mark, scrolled, sentence};

/// From this width on, the profiles stand beside the rules.
const TWO_COLUMNS: f32 = 640.0;

pub fn show(ui: &mut Ui, scene: &Scene) {
    let Some(focus) = awaited(ui, scene.focus()) else { return };
    let Some(framebuffer) = focus.framebuffer() else {
        ui.weak("There is no framebuffer at this call.");
        return;
    };
    let colors = palette(ui);
    ui.strong(format!("{} after call {}", sentence(&framebuffer.title), focus.tree.call));
    ui.label(RichText::new(framebuffer.status).small().color(if framebuffer.complete {
        colors.good
    } else {
        colors.bad
    }));
    let question = Checklist { call: focus.tree.call, framebuffer: framebuffer.id };
    let Some(completeness) = awaited(ui, scene.replay.ask_steadily(question)) else { return };
    let rules = |ui: &mut Ui| {
        let (passed, broken): (Vec<_>, Vec<_>) = completeness.checklist.iter().partition(|item| item.passed);
        broken.into_iter().chain(passed).for_each(|item| rule(ui, scene, item));
    };
    scrolled(ui, |ui| {
        if ui.available_width() >= TWO_COLUMNS {
            return ui.columns(2, |columns| {
                rules(&mut columns[0]);
                profiles(&mut columns[1], &completeness.profiles);
            });
        }
        ui.horizontal_wrapped(|ui| completeness.profiles.iter().for_each(|verdict| profile_chip(ui, verdict)));
        rules(ui);
        ui.separator();
        profiles(ui, &completeness.profiles);
    });
}

fn rule(ui: &mut Ui, scene: &Scene, item: &ChecklistItem) {
    ui.spacing_mut().interact_size.y = theme::MARK_SIZE;
    ui.horizontal_top(|ui| {
        mark(ui, item.passed);
        ui.horizontal_wrapped(|ui| {
            let name = RichText::new(item.rule);
            ui.label(if item.passed { name } else { name.color(palette(ui).bad) }).on_hover_text(&item.summary);
            let detail = RichText::new(&item.detail);
            ui.label(if item.passed { detail.weak() } else { detail });
            item.causes.iter().for_each(|cause| site::cite(ui, scene, cause));
        });
    });
}

fn explanation(verdict: &Verdict) -> String {
    match (verdict.complete, &verdict.conditions[..]) {
        (false, _) => verdict.reasons.join("; "),
        (true, []) => "complete".into(),
        (true, conditions) => format!("complete on a condition: {}", conditions.join("; ")),
    }
}

fn profile_chip(ui: &mut Ui, verdict: &Verdict) {
    let colors = palette(ui);
    let (sign, color) = match verdict.complete {
        false => ("× ", colors.bad),
        true if verdict.conditions.is_empty() => ("", colors.good),
        true => ("? ", colors.warning),
    };
    let title = verdict.profile.parse().map_or(verdict.profile, Profile::title);
    chip(ui, &format!("{sign}{}", verdict.profile), color).on_hover_text(format!("{title}: {}", explanation(verdict)));
}

/// The profiles that reach the same verdict share one explanation.
fn profiles(ui: &mut Ui, verdicts: &[Verdict]) {
    ui.strong("On other devices");
    let explanations: Vec<_> = verdicts.iter().map(explanation).collect();
    for (position, text) in explanations.iter().enumerate() {
        if explanations[..position].contains(text) {
            continue;
        }
        ui.horizontal_wrapped(|ui| {
            let alike = verdicts.iter().zip(&explanations).filter(|(_, other)| *other == text);
            alike.for_each(|(verdict, _)| profile_chip(ui, verdict));
            ui.label(text);
        });
    }
}
