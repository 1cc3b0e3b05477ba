//! The rules, one to a file. A rule's opening comment is the text that `fbscope explain` prints.
//!
//! A completeness rule is a function of a framebuffer. Any other follows the replay as a [`Watcher`].

mod allocation;
mod attachment_layer_out_of_range;
mod attachment_no_storage;
mod attachment_not_renderable;
mod attachment_size_differs;
mod attachment_texture_incomplete;
mod attachment_too_large;
mod blit_buffer_ignored;
mod blit_overlap;
mod call_rejected;
mod clear_type_mismatch;
mod cropping;
mod deleted_attachment;
mod dimension_mismatch;
mod draw_buffer_missing;
mod duplicate_attachment;
mod feedback_loop;
mod format_mismatch;
mod framebuffer_churn;
mod framebuffer_leak;
mod framebuffer_not_shared;
mod layered_mismatch;
mod masked_blit;
mod masked_clear;
mod missing_attachment;
mod no_default_framebuffer;
mod output_not_routed;
mod output_not_written;
mod read_buffer_missing;
mod sample_mismatch;
mod sampled_texture_incomplete;
mod stale_mipmaps;
mod stale_resolve;
mod streaks;
mod test_without_buffer;
mod undefined_contents;
mod unsupported_combination;
mod unused_samples;
mod viewport_mismatch;
mod violation;

pub(crate) use unsupported_combination::{adopt as adopt_unsupported, explain as explain_unsupported, is_ordinary};
pub(crate) use violation::{Change, Violation};

use crate::diagnosis::Watcher;
use crate::gl::FramebufferView;
use crate::model::{RuleInfo, Severity};

type Check = fn(FramebufferView<'_>) -> Option<Violation>;

/// In the order in which drivers test them, so that the first broken one gives the usual status.
static COMPLETENESS: &[(&Rule, Check)] = &[
    (&no_default_framebuffer::RULE, no_default_framebuffer::check),
    (&attachment_no_storage::RULE, attachment_no_storage::check),
    (&attachment_not_renderable::RULE, attachment_not_renderable::check),
    (&attachment_layer_out_of_range::RULE, attachment_layer_out_of_range::check),
    (&attachment_too_large::RULE, attachment_too_large::check),
    (&attachment_texture_incomplete::RULE, attachment_texture_incomplete::check),
    (&missing_attachment::RULE, missing_attachment::check),
    (&dimension_mismatch::RULE, dimension_mismatch::check),
    (&format_mismatch::RULE, format_mismatch::check),
    (&sample_mismatch::RULE, sample_mismatch::check),
    (&layered_mismatch::RULE, layered_mismatch::check),
    (&draw_buffer_missing::RULE, draw_buffer_missing::check),
    (&read_buffer_missing::RULE, read_buffer_missing::check),
    (&unsupported_combination::RULE, unsupported_combination::check),
];

type MakeWatcher = fn() -> Box<dyn Watcher>;

static WATCHERS: &[(&Rule, MakeWatcher)] = &[
    (&call_rejected::RULE, fresh::<call_rejected::Watch>),
    (&feedback_loop::RULE, || Box::new(feedback_loop::check)),
    (&blit_overlap::RULE, || Box::new(blit_overlap::check)),
    (&clear_type_mismatch::RULE, || Box::new(clear_type_mismatch::check)),
    (&duplicate_attachment::RULE, || Box::new(duplicate_attachment::check)),
    (&framebuffer_not_shared::RULE, fresh::<framebuffer_not_shared::Watch>),
    (&deleted_attachment::RULE, || Box::new(deleted_attachment::check)),
    (&sampled_texture_incomplete::RULE, || Box::new(sampled_texture_incomplete::check)),
    (&undefined_contents::RULE, fresh::<undefined_contents::Watch>),
    (&output_not_written::RULE, fresh::<output_not_written::Watch>),
    (&output_not_routed::RULE, fresh::<output_not_routed::Watch>),
    (&stale_mipmaps::RULE, fresh::<stale_mipmaps::Watch>),
    (&stale_resolve::RULE, fresh::<stale_resolve::Watch>),
    (&viewport_mismatch::RULE, fresh::<viewport_mismatch::Watch>),
    (&test_without_buffer::RULE, fresh::<test_without_buffer::Watch>),
    (&masked_clear::RULE, fresh::<masked_clear::Watch>),
    (&masked_blit::RULE, fresh::<masked_blit::Watch>),
    (&blit_buffer_ignored::RULE, || Box::new(blit_buffer_ignored::check)),
    (&attachment_size_differs::RULE, fresh::<attachment_size_differs::Watch>),
    (&framebuffer_churn::RULE, fresh::<framebuffer_churn::Watch>),
    (&framebuffer_leak::RULE, fresh::<framebuffer_leak::Watch>),
];

fn fresh<W: Watcher + Default + 'static>() -> Box<dyn Watcher> {
    Box::<W>::default()
}

#[derive(Debug)]
pub(crate) struct Rule {
    pub name: &'static str,
    pub severity: Severity,
    /// The rule's own file.
    source: &'static str,
}

impl Rule {
    const fn error(name: &'static str, source: &'static str) -> Self {
        Self { name, severity: Severity::Error, source }
    }

    const fn warning(name: &'static str, source: &'static str) -> Self {
        Self { name, severity: Severity::Warning, source }
    }

    fn lines(&self) -> impl Iterator<Item = &'static str> {
        self.source
            .lines()
            .map_while(|line| line.strip_prefix("//!"))
            .map(|line| line.strip_prefix(' ').unwrap_or(line))
    }

    pub fn summary(&self) -> String {
        self.lines().take_while(|line| !line.is_empty()).collect::<Vec<_>>().join(" ")
    }

    fn info(&self) -> RuleInfo {
        RuleInfo {
            name: self.name,
            severity: self.severity,
            summary: self.summary(),
            text: self.lines().collect::<Vec<_>>().join("\n"),
        }
    }
}

pub(crate) fn completeness_rules() -> impl Iterator<Item = &'static Rule> {
    COMPLETENESS.iter().map(|(rule, _)| *rule)
}

/// Every completeness rule that a framebuffer breaks. A window breaks none.
pub(crate) fn violations(view: FramebufferView<'_>) -> Vec<Violation> {
    let rules = if view.framebuffer.is_default() { &COMPLETENESS[..1] } else { COMPLETENESS };
    let found = rules.iter().filter_map(|(_, check)| check(view));
    // What an extension would allow is, on the capture's own driver that lacks it, simply not allowed.
    found.map(|violation| if view.device.profile.is_none() { violation.lifted_by(None) } else { violation }).collect()
}

pub(crate) fn watchers() -> Vec<Box<dyn Watcher>> {
    WATCHERS.iter().map(|(_, make)| make()).collect()
}

/// Every rule: errors, then warnings.
pub fn rules() -> Vec<RuleInfo> {
    completeness_rules().chain(WATCHERS.iter().map(|(rule, _)| *rule)).map(Rule::info).collect()
}

/// The rule of this name.
pub fn rule(name: &str) -> Option<RuleInfo> {
    rules().into_iter().find(|rule| rule.name == name)
}
