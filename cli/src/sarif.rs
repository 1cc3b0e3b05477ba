//! Findings as SARIF 2.1.0, for code scanning services and editors.

use fbscope_replayer::{CallSite, Finding, RuleInfo};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::{Value, json};

use crate::text::site::short_path;

const ENCODED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_');

fn uri(path: &str) -> String {
    let path = short_path(path).replace('\\', "/");
    format!("{}{}", if path.starts_with('/') { "file://" } else { "" }, utf8_percent_encode(&path, ENCODED))
}

/// Without debug information, the place is the capture itself.
fn location(site: &CallSite, capture: &str) -> Value {
    let mut physical = json!({"artifactLocation": {"uri": uri(site.file.as_deref().unwrap_or(capture))}});
    if let Some(line) = site.line.filter(|&line| line > 0 && site.file.is_some()) {
        physical["region"] = json!({"startLine": line});
    }
    let mut location =
        json!({"physicalLocation": physical, "message": {"text": format!("{}, call {}", site.function, site.call)}});
    if let Some(symbol) = &site.symbol {
        location["logicalLocations"] = json!([{"name": symbol, "kind": "function"}]);
    }
    location
}

fn result(finding: &Finding, capture: &str) -> Value {
    let cause = |(id, site)| {
        let mut location = location(site, capture);
        location["id"] = json!(id);
        location
    };
    json!({
        "ruleId": finding.rule,
        "level": finding.severity,
        "message": {"text": format!("{}\nFix: {}", finding.message, finding.fix)},
        "locations": [location(&finding.seen, capture)],
        "relatedLocations": finding.causes.iter().enumerate().map(cause).collect::<Vec<_>>(),
        "occurrenceCount": finding.count.max(1),
        "properties": {"status": finding.status, "error": finding.error, "profiles": finding.profiles, "frame": finding.frame},
    })
}

pub fn log(findings: &[Finding], rules: &[RuleInfo], capture: &str) -> Value {
    let rule = |rule: &RuleInfo| {
        json!({
            "id": rule.name,
            "shortDescription": {"text": rule.summary},
            "help": {"text": rule.text, "markdown": rule.text},
            "defaultConfiguration": {"level": rule.severity},
        })
    };
    let driver = json!({"name": "fbscope", "version": env!("CARGO_PKG_VERSION"), "rules": rules.iter().map(rule).collect::<Vec<_>>()});
    let results: Vec<_> = findings.iter().map(|finding| result(finding, capture)).collect();
    json!({
        "$schema": "https://json.schemastore.org/sarif-2.1.0.json",
        "version": "2.1.0",
        "runs": [{"tool": {"driver": driver}, "results": results}],
    })
}
