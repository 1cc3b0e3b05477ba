//! Edits of the open capture, with undo and redo.

use fbscope_formats::{CallIndex, Capture};
use fbscope_replayer::{Edit, Finding, Result, edit};

use super::Document;
use crate::replay::Replay;

/// One edit, as the user makes it.
pub enum Change {
    Edit(Edit),
    Switch(CallIndex),
    ShaderText(CallIndex, String),
    Fix(Box<Finding>),
}

/// A finding's fix on trial.
pub struct Trial {
    pub finding: Finding,
    /// The capture without the fix.
    pub before: Replay,
}

/// What sets one state of the capture apart.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Version {
    number: u64,
    /// How many edits lie between it and the file.
    pub edits: usize,
}

/// The states of the capture before and after the present one.
#[derive(Default)]
pub struct Revisions {
    past: Vec<(Version, Capture)>,
    future: Vec<(Version, Capture)>,
    present: Version,
    newest: u64,
    saved: Version,
}

impl Revisions {
    pub fn present(&self) -> Version {
        self.present
    }

    pub fn can_undo(&self) -> bool {
        !self.past.is_empty()
    }

    pub fn can_redo(&self) -> bool {
        !self.future.is_empty()
    }

    pub fn is_saved(&self) -> bool {
        self.present.edits == 0 || self.present == self.saved
    }

    pub fn mark_saved(&mut self, version: Version) {
        self.saved = version;
    }
}

/// The number that a call has once the edits are made.
fn moved(call: CallIndex, edits: &[Edit]) -> CallIndex {
    let comes_earlier = |edit: &&Edit| match edit {
        Edit::Replace { .. } => false,
        Edit::InsertBefore { call: at, .. } => *at <= call,
        Edit::InsertAfter { call: at, .. } => *at < call,
    };
    CallIndex(call.0 + edits.iter().filter(comes_earlier).count() as u64)
}

impl Document {
    /// Shows another state of the capture, and gives the replay of the old one.
    fn show(&mut self, capture: Capture, ctx: &egui::Context) -> Replay {
        self.trial = None;
        self.navigation.adapt_to(&capture);
        std::mem::replace(&mut self.replay, Replay::new(capture, ctx))
    }

    fn advance(&mut self, capture: Capture, edits: usize, ctx: &egui::Context) -> Replay {
        let revisions = &mut self.revisions;
        revisions.past.push((revisions.present, self.replay.capture().clone()));
        revisions.future.clear();
        revisions.newest += 1;
        revisions.present = Version { number: revisions.newest, edits };
        self.show(capture, ctx)
    }

    pub fn change(&mut self, change: Change, ctx: &egui::Context) -> Result<()> {
        let (old, selected) = (self.replay.capture(), self.navigation.view.call);
        let (capture, call) = match &change {
            Change::Edit(one @ Edit::InsertAfter { call, .. }) => {
                (edit::apply(old, std::slice::from_ref(one))?, CallIndex(call.0 + 1))
            }
            Change::Edit(one) => (edit::apply(old, std::slice::from_ref(one))?, selected),
            Change::Switch(call) => (edit::switch(old, *call)?, selected),
            Change::ShaderText(call, text) => (edit::set_shader_text(old, *call, text)?, selected),
            Change::Fix(finding) => (edit::apply(old, &finding.edits)?, moved(selected, &finding.edits)),
        };
        self.navigation.view.call = call;
        let before = self.advance(capture, self.revisions.present.edits + 1, ctx);
        if let Change::Fix(finding) = change {
            self.trial = Some(Trial { finding: *finding, before });
        }
        Ok(())
    }

    /// Shows the file as it is now. Undo brings back what was shown before, edits included.
    pub fn reload(&mut self, capture: Capture, ctx: &egui::Context) {
        self.advance(capture, 0, ctx);
    }

    pub fn undo(&mut self, ctx: &egui::Context) {
        let Some((version, capture)) = self.revisions.past.pop() else { return };
        let left = (std::mem::replace(&mut self.revisions.present, version), self.show(capture, ctx).capture().clone());
        self.revisions.future.push(left);
    }

    pub fn redo(&mut self, ctx: &egui::Context) {
        let Some((version, capture)) = self.revisions.future.pop() else { return };
        let left = (std::mem::replace(&mut self.revisions.present, version), self.show(capture, ctx).capture().clone());
        self.revisions.past.push(left);
    }
}
