//! Folds sightings into findings: one fault is one finding, which absorbs its repeats and consequences.

use fbscope_formats::{Function, Site, SiteId};
use fbscope_raster::Mark;
use rustc_hash::FxHashMap;

use super::Sighting;
use crate::gl::{Machine, error_name, status_name};
use crate::model::{Finding, FramebufferNode, Severity, Sites};
use crate::session::tree;

/// The most findings of one rule; further ones count towards its last.
const MAX_PER_RULE: usize = 50;

/// What makes two sightings one fault: the rule, whether a profile judged it, what would lift it, and where its cause is.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Key(&'static str, bool, Option<String>, Place);

#[derive(Clone, PartialEq, Eq, Hash)]
enum Place {
    Site(SiteId, Function),
    /// The capture has no call sites.
    Message(String),
}

impl Key {
    fn of(sighting: &Sighting) -> Self {
        let violation = &sighting.violation;
        let cause = violation.causes.first().unwrap_or(&sighting.seen);
        let place = if cause.site.0 == 0 {
            Place::Message(violation.detail.clone())
        } else {
            Place::Site(cause.site, cause.function)
        };
        Self(violation.rule.name, sighting.profiles.is_empty(), violation.lifted_by.clone(), place)
    }
}

pub struct Draft {
    pub sighting: Sighting,
    node: Option<FramebufferNode>,
    count: u64,
    refused: u64,
    /// The call that it was last counted for.
    counted: u64,
}

pub struct Findings {
    allowed: Vec<String>,
    pub sites: Vec<Site>,
    drafts: Vec<Draft>,
    by_key: FxHashMap<Key, usize>,
    /// The drafts that the latest job added to.
    latest: Vec<usize>,
    watches: Vec<Sighting>,
    watch_ids: FxHashMap<(Key, SiteId), u16>,
}

impl Findings {
    pub fn new(allowed: Vec<String>, sites: Vec<Site>) -> Self {
        let (drafts, by_key, latest, watches, watch_ids) = Default::default();
        Self { allowed, sites, drafts, by_key, latest, watches, watch_ids }
    }

    pub fn begin_call(&mut self) {
        self.latest.clear();
    }

    pub fn repeat_latest(&mut self) {
        self.latest.iter().for_each(|&index| self.drafts[index].count += 1);
    }

    /// Returns the index of the draft that it went into.
    pub fn add(&mut self, machine: &Machine, sighting: Sighting) -> usize {
        let (key, call, refused) = (Key::of(&sighting), sighting.seen.call.0, sighting.refused);
        let of_rule =
            || self.drafts.iter().enumerate().filter(|(_, draft)| draft.sighting.violation.rule.name == key.0);
        let overflow = || of_rule().nth(MAX_PER_RULE - 1).map(|(index, _)| index);
        let same = || of_rule().find(|(_, draft)| is_one_fault(&draft.sighting, &sighting)).map(|(index, _)| index);
        let index = match self.by_key.get(&key).copied().or_else(same).or_else(overflow) {
            Some(index) => {
                self.merge(index, machine, sighting);
                index
            }
            None => {
                self.drafts.push(Draft {
                    node: self.node(machine, &sighting),
                    sighting,
                    count: 0,
                    refused: 0,
                    counted: u64::MAX,
                });
                *self.by_key.entry(key).or_insert(self.drafts.len() - 1)
            }
        };
        let draft = &mut self.drafts[index];
        if std::mem::replace(&mut draft.counted, call) != call {
            draft.count += 1;
            draft.refused += u64::from(refused);
            self.latest.push(index);
        }
        index
    }

    fn merge(&mut self, index: usize, machine: &Machine, sighting: Sighting) {
        if sighting.severity < self.drafts[index].sighting.severity {
            let node = self.node(machine, &sighting);
            self.drafts[index] = Draft { sighting, node, count: 0, refused: 0, counted: u64::MAX };
        } else if sighting.severity == self.drafts[index].sighting.severity {
            let own = &mut self.drafts[index].sighting;
            extend_set(&mut own.profiles, sighting.profiles);
            if own.explains.len() < 256 {
                extend_set(&mut own.explains, sighting.explains);
                extend_set(&mut own.violation.absorbs, sighting.violation.absorbs);
            }
        }
    }

    fn node(&self, machine: &Machine, sighting: &Sighting) -> Option<FramebufferNode> {
        let objects = &machine.objects;
        // A watch is raised later than it was set, when its framebuffer may be gone.
        let setup = sighting.setup.as_ref().filter(|setup| objects.framebuffers.get(setup.id).is_some())?;
        let mut setup = if sighting.seen == machine.now { setup.clone() } else { machine.judge(setup.id) };
        if sighting.violation.status != 0 {
            setup.violations = vec![sighting.violation.clone()];
        }
        let mut node = tree::node(machine, &setup, &[], Sites(&self.sites));
        node.attachments
            .iter_mut()
            .for_each(|attachment| attachment.at_fault = sighting.violation.points.contains(&attachment.point));
        Some(node)
    }

    /// Makes a note of an error that turns out to have been a probe.
    pub fn excuse(&mut self, index: usize) {
        self.drafts[index].sighting.severity = Severity::Note;
    }

    pub fn watch(&mut self, sighting: Sighting) -> Option<Mark> {
        let key = (Key::of(&sighting), sighting.seen.site);
        let id = match self.watch_ids.get(&key) {
            Some(&id) => id,
            None => *self
                .watch_ids
                .entry(key)
                .or_insert(u16::try_from(self.watches.len()).ok().filter(|&id| id < Mark::MAX_ID)?),
        };
        match self.watches.get_mut(usize::from(id)) {
            Some(watch) => *watch = sighting,
            None => self.watches.push(sighting),
        }
        Some(Mark::watch(id))
    }

    pub fn raise(&mut self, machine: &Machine, mark: Mark) {
        if let Some(sighting) = self.watches.get(usize::from(mark.id())).cloned() {
            self.add(machine, sighting);
        }
    }

    /// The drafts that are not allowed, nor the consequence of another.
    pub fn standing(&self) -> impl Iterator<Item = (usize, &Draft)> {
        let stands = |draft: &Draft| {
            let is_allowed = self.allowed.iter().any(|name| name == draft.sighting.violation.rule.name);
            !is_allowed
                && !self
                    .drafts
                    .iter()
                    .any(|other| !std::ptr::eq(other, draft) && absorbs(&other.sighting, &draft.sighting))
        };
        self.drafts.iter().enumerate().filter(move |(_, draft)| stands(draft))
    }

    pub fn finding(&self, Draft { sighting, node, count, refused, .. }: &Draft) -> Finding {
        let (violation, sites) = (&sighting.violation, Sites(&self.sites));
        let is_status = violation.status != 0;
        let title = node.as_ref().map_or("the framebuffer", |node| &node.title);
        let message = match (&violation.lifted_by, &sighting.profiles[..]) {
            (_, []) if !is_status => violation.detail.clone(),
            (_, profiles) if !is_status => format!("under {}, {}", profiles.join(", "), violation.detail),
            (Some(condition), profiles) => {
                format!("{title} needs {condition} under {}: {}", profiles.join(", "), violation.detail)
            }
            (None, []) => format!("{title} is incomplete: {}", violation.detail),
            (None, profiles) => format!("{title} is incomplete under {}: {}", profiles.join(", "), violation.detail),
        };
        let causes = if violation.causes.is_empty() { &[sighting.seen][..] } else { &violation.causes };
        Finding {
            rule: violation.rule.name,
            severity: sighting.severity,
            message,
            fix: violation.fix.clone(),
            count: *count,
            refused: *refused,
            status: (is_status && violation.lifted_by.is_none()).then(|| status_name(violation.status)),
            error: sighting.error.map(error_name),
            profiles: sighting.profiles.clone(),
            seen: sites.of(sighting.seen),
            frame: sighting.frame,
            groups: sighting.groups.clone(),
            causes: causes.iter().take(3).map(|&stamp| sites.of(stamp)).collect(),
            framebuffer: node.clone(),
            edits: Vec::new(),
        }
    }
}

fn extend_set<T: PartialEq>(set: &mut Vec<T>, more: Vec<T>) {
    for item in more {
        if !set.contains(&item) {
            set.push(item);
        }
    }
}

/// Whether two sightings of a rule are one fault although their keys differ.
fn is_one_fault(first: &Sighting, second: &Sighting) -> bool {
    let (one, other) = (&first.violation, &second.violation);
    let framebuffer = |sighting: &Sighting| sighting.setup.as_ref().map(|setup| setup.id);
    // Attaching the same images again, from another place, does not make a second fault.
    let is_repeated =
        framebuffer(first).is_some() && framebuffer(first) == framebuffer(second) && one.detail == other.detail;
    let has_same_cause = !one.causes.is_empty() && one.causes.first() == other.causes.first();
    let is_judged_alike = first.profiles.is_empty() == second.profiles.is_empty() && one.lifted_by == other.lifted_by;
    is_judged_alike && (has_same_cause || is_repeated && first.error.is_none())
}

/// Whether `second` is only a consequence of `first`.
fn absorbs(first: &Sighting, second: &Sighting) -> bool {
    let is_refusal = |sighting: &Sighting| sighting.error.is_some();
    // A probe absorbs the allocation that it tried, though it is only a note.
    if is_refusal(second) && first.violation.absorbs.contains(&second.seen) {
        return true;
    }
    if (first.severity == Severity::Note && second.severity != Severity::Note) || !first.profiles.is_empty() {
        return false;
    }
    // Binding a name that this context lacks makes an empty framebuffer.
    let explains_status = first.violation.status == 0
        && second.violation.status != 0
        && second.violation.causes.first().is_some_and(|cause| first.violation.absorbs.contains(cause));
    // What a refused call failed to attach or select is missing because of it.
    let follows_refusal = is_refusal(first)
        && second
            .violation
            .causes
            .first()
            .is_some_and(|cause| (cause.site, cause.function) == (first.seen.site, first.seen.function))
        && !is_refusal(second)
        && second.violation.absorbs.is_empty();
    let explains_contents = first.severity != Severity::Note
        && first.symptom_of.is_none()
        && (second.symptom_of.is_some_and(|object| first.explains.contains(&object))
            || second.is_orphan && first.violation.misses_image);
    explains_status || follows_refusal || explains_contents
}
