//! What `check` finds.

use fbscope_formats::CallIndex;
use serde::Serialize;

use super::{CallSite, FramebufferNode, Unsupported};
use crate::Profile;

/// What to check a capture against.
#[derive(Clone, Debug, Default)]
pub struct CheckOptions {
    /// Kinds of device whose verdicts are added to that of the capture's own driver.
    pub profiles: Vec<Profile>,
    /// Names of rules to leave out.
    pub allow: Vec<String>,
}

/// The result of a check.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Diagnosis {
    /// Errors, then warnings, then notes; each kind in the order seen.
    pub findings: Vec<Finding>,
    /// Each distinct framebuffer set-up that was used or asked about, against the chosen profiles.
    pub matrix: Vec<MatrixRow>,
    pub unsupported: Vec<Unsupported>,
}

/// How much a finding matters. Notes leave the exit status 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Severity {
    Error,
    Warning,
    Note,
}

impl Severity {
    /// `error`, `warning` or `note`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Error => "error",
            Self::Warning => "warning",
            Self::Note => "note",
        }
    }
}

/// One fault, with its repeats and consequences folded in.
#[derive(Clone, Debug, Serialize)]
pub struct Finding {
    pub rule: &'static str,
    pub severity: Severity,
    pub message: String,
    pub fix: String,
    /// How many calls showed it.
    pub count: u64,
    /// How many of those GL refused.
    pub refused: u64,
    pub status: Option<&'static str>,
    pub error: Option<&'static str>,
    /// Empty for the capture's own driver.
    pub profiles: Vec<&'static str>,
    pub seen: CallSite,
    /// The frame of `seen`.
    pub frame: u64,
    /// The debug groups open at `seen`, outermost first.
    pub groups: Vec<String>,
    /// The likeliest first, three at most.
    pub causes: Vec<CallSite>,
    /// The framebuffer concerned as it stood, with the attachments at fault marked.
    pub framebuffer: Option<FramebufferNode>,
    /// The fix as changes to the capture, where it can be put that way.
    pub edits: Vec<Edit>,
}

/// A change to a capture. `text` is one call as a `.ron` file writes it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[serde(tag = "action", rename_all = "kebab-case")]
pub enum Edit {
    Replace { call: CallIndex, text: String },
    InsertBefore { call: CallIndex, text: String },
    InsertAfter { call: CallIndex, text: String },
}

/// A framebuffer set-up with each profile's verdict.
#[derive(Clone, Debug, Serialize)]
pub struct MatrixRow {
    pub framebuffer: FramebufferNode,
    /// Its attachments in a line, such as `RGBA8 + DEPTH24_STENCIL8, 640×480`.
    pub setup: String,
    pub seen: CallSite,
    pub verdicts: Vec<Verdict>,
}

/// What one profile makes of a set-up.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Verdict {
    pub profile: &'static str,
    pub complete: bool,
    pub status: &'static str,
    /// The rules broken, and a sentence on each.
    pub rules: Vec<&'static str>,
    pub reasons: Vec<String>,
    /// What it depends on where it is complete: an extension, a later version, the driver's choice.
    pub conditions: Vec<String>,
}

/// A rule's own description.
#[derive(Clone, Debug, Serialize)]
pub struct RuleInfo {
    pub name: &'static str,
    /// The severity it has when its whole condition holds.
    pub severity: Severity,
    /// The first paragraph of `text`, on one line.
    pub summary: String,
    /// Markdown: meaning, reason, a faulty and a corrected example, and the specification's section.
    pub text: String,
}
