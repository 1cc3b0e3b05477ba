//! `fbscope explain`: a rule's own text.

use fbscope_replayer::{RuleInfo, rules};

use crate::arguments::Format;
use crate::terminal::{BOLD, DIM, Line, Terminal, plain, styled, table};
use crate::{FINE, Result};

#[derive(clap::Args)]
pub struct Arguments {
    /// Such as sample-mismatch; without one, the rules are listed
    rule: Option<String>,
    /// How to print the result
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
}

/// The rule of that name, or an error that suggests the nearest.
pub fn rule(name: &str) -> Result<RuleInfo> {
    let likeness = |rule: &RuleInfo| strsim::sorensen_dice(name, rule.name);
    fbscope_replayer::rule(name).ok_or_else(|| {
        match rules().iter().filter(|rule| likeness(rule) > 0.4).max_by(|a, b| likeness(a).total_cmp(&likeness(b))) {
            Some(nearest) => format!("there is no rule `{name}`: did you mean `{}`?", nearest.name).into(),
            None => format!("there is no rule `{name}`: `fbscope explain` lists them").into(),
        }
    })
}

/// Markdown's headings in bold, and its code indented.
fn markdown(text: &str) -> Vec<Line> {
    let mut in_code = false;
    let line = |line: &str| {
        let is_fence = line.starts_with("```");
        in_code ^= is_fence;
        (!is_fence).then(|| match line.strip_prefix('#') {
            _ if in_code => plain(format!("    {line}")),
            Some(heading) => styled(BOLD, heading.trim_start_matches(['#', ' '])),
            None => plain(line),
        })
    };
    text.lines().filter_map(line).collect()
}

pub fn run(arguments: &Arguments, out: &mut Terminal) -> Result<u8> {
    match (arguments.rule.as_deref().map(rule).transpose()?, arguments.format) {
        (Some(rule), Format::Json) => out.json(&rule)?,
        (None, Format::Json) => out.json(&serde_json::json!({"rules": rules()}))?,
        (Some(rule), Format::Text) => {
            out.lines([styled(BOLD, rule.name).styled(DIM, format!(" ({})", rule.severity.name())), Line::default()])?;
            out.lines(markdown(&rule.text))?;
        }
        (None, Format::Text) => {
            let row = |rule: &RuleInfo| {
                vec![styled(BOLD, rule.name), styled(DIM, rule.severity.name()), plain(&rule.summary)]
            };
            out.lines(table(rules().iter().map(row).collect()))?;
        }
    }
    Ok(FINE)
}
