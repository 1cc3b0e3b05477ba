//! Finds the named values that differ between two drivers, framebuffers or states.

use std::collections::{BTreeMap, BTreeSet};

use fbscope_formats::{Capture, Driver, enum_name};

use super::Contrast;
use crate::Result;
use crate::model::{AttachmentNode, CallSite, FramebufferNode, Pass, StateView};

/// The words that an object's number follows.
const OBJECTS: [&str; 9] =
    ["texture", "renderbuffer", "framebuffer", "buffer", "program", "shader", "sampler", "array", "query"];
const SHOWN_EXTENSIONS: usize = 8;

/// Values by name, each with the call that set it.
type Facts = BTreeMap<String, (String, Option<CallSite>)>;

/// The text without the numbers of objects, which differ between runs.
fn anonymous(text: &str) -> String {
    let previous = [""].into_iter().chain(text.split(' '));
    let word = |(previous, word): (&str, &str)| match OBJECTS.contains(&previous) {
        true => word.trim_start_matches(|c: char| c.is_ascii_digit()).to_owned(),
        false => word.to_owned(),
    };
    previous.zip(text.split(' ')).map(word).collect::<Vec<_>>().join(" ")
}

fn differing(facts: [Facts; 2]) -> Vec<Contrast> {
    let contrast = |name: &String| {
        let [a, b] = facts.each_ref().map(|side| side.get(name).cloned().unwrap_or_else(|| ("none".into(), None)));
        (anonymous(&a.0) != anonymous(&b.0)).then(|| Contrast {
            what: name.clone(),
            values: [a.0, b.0],
            sites: [a.1, b.1],
        })
    };
    facts.iter().flat_map(Facts::keys).collect::<BTreeSet<_>>().into_iter().filter_map(contrast).collect()
}

/// The driver of the last context made in the first chunk that describes one: earlier ones are often probes.
fn driver(capture: &Capture) -> Result<Option<Driver>> {
    for chunk in capture.chunks() {
        if let Some(driver) = chunk?.iter().filter_map(|(_, call)| call.extras().driver.as_deref()).last() {
            return Ok(Some(driver.clone()));
        }
    }
    Ok(None)
}

pub fn drivers(captures: [&Capture; 2]) -> Result<Vec<Contrast>> {
    let (Some(a), Some(b)) = (driver(captures[0])?, driver(captures[1])?) else { return Ok(Vec::new()) };
    // What an imported trace does not know of its driver is no difference.
    let facts = |own: &Driver, other: &Driver| -> Facts {
        let texts = [
            ("vendor", &own.vendor, &other.vendor),
            ("renderer", &own.renderer, &other.renderer),
            ("version", &own.version_string, &other.version_string),
        ];
        let texts = texts
            .into_iter()
            .filter(|text| !text.1.is_empty() && !text.2.is_empty())
            .map(|text| (text.0.to_owned(), text.1.clone()));
        let limits =
            own.limits.iter().filter(|limit| other.limits.contains_key(limit.0)).filter_map(|(&name, values)| {
                Some((enum_name(name)?.to_owned(), values.iter().map(f64::to_string).collect::<Vec<_>>().join(", ")))
            });
        let is_own = |name: &&String| !other.extensions.is_empty() && !other.extensions.contains(name);
        let mut extensions: Vec<_> = own.extensions.iter().filter(is_own).cloned().collect();
        if extensions.len() > SHOWN_EXTENSIONS {
            let rest = extensions.split_off(SHOWN_EXTENSIONS);
            extensions.push(format!("and {} more", rest.len()));
        }
        let extensions =
            (!extensions.is_empty()).then(|| ("extensions that the other lacks".to_owned(), extensions.join(", ")));
        texts.chain(limits).chain(extensions).map(|(name, value)| (name, (value, None))).collect()
    };
    Ok(differing([facts(&a, &b), facts(&b, &a)]))
}

pub fn attachments(nodes: &[Option<FramebufferNode>; 2]) -> Vec<Contrast> {
    let fact = |attachment: &AttachmentNode| {
        let value = attachment.image.as_ref().map_or(("no storage".into(), attachment.attached.clone()), |image| {
            let samples = if image.samples > 0 { format!(", {} samples", image.samples) } else { String::new() };
            (format!("{} {}×{}{samples}", image.format, image.width, image.height), image.allocated.clone())
        });
        (attachment.point_name.clone(), value)
    };
    differing(nodes.each_ref().map(|node| node.iter().flat_map(|node| &node.attachments).map(fact).collect()))
}

pub fn statuses(passes: [&Pass; 2], nodes: &[Option<FramebufferNode>; 2]) -> Contrast {
    let value = |side: usize| {
        let reasons = nodes[side].iter().flat_map(|node| &node.reasons);
        reasons.fold(passes[side].status.to_owned(), |text, reason| format!("{text}; {reason}"))
    };
    Contrast { what: "status".into(), values: [value(0), value(1)], sites: [None, None] }
}

pub fn states(views: &[StateView; 2]) -> Vec<Contrast> {
    let facts = |view: &StateView| {
        let items = view.groups.iter().flat_map(|group| group.items.iter().map(move |item| (group.name, item)));
        let items = items.filter(|(_, item)| item.name != "Context");
        items
            .map(|(group, item)| (format!("{group}: {}", item.name), (item.value.clone(), item.set_by.clone())))
            .collect()
    };
    let mut found = differing(views.each_ref().map(facts));
    for (a, b) in
        views[0].shaders.iter().zip(&views[1].shaders).filter(|pair| pair.0.set_by.is_some() && pair.1.set_by.is_some())
    {
        let lines = [a, b].map(|shader| shader.source.lines().map(str::trim).collect::<Vec<_>>());
        if let Some(at) = (0..lines[0].len().max(lines[1].len())).find(|&at| lines[0].get(at) != lines[1].get(at)) {
            let values = lines.map(|lines| lines.get(at).unwrap_or(&"the end").to_string());
            found.push(Contrast {
                what: format!("{}, line {}", a.title, at + 1),
                values,
                sites: [a.set_by.clone(), b.set_by.clone()],
            });
        }
    }
    found
}
