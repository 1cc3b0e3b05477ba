//! A pixel's history: each pass that could have touched it is run again with an observer on it.
//!
//! Following works backwards through the capture, so that all the texels wanted of one image are traced in one rerun.

mod decision;
mod events;
mod recorder;
mod sources;
mod values;

use std::collections::BTreeMap;

use events::{Lead, Observed};
use fbscope_formats::CallIndex;
use recorder::{Recorder, Watched};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::model::{Aspect, ImageId, ImageRef, Outcome, TexelFetch, Trail, tidy};
use crate::session::{Index, Segment};
use crate::{Error, Result, Session};

/// The most trails that following gives.
const MAX_TRAILS: usize = 10_000;
/// The most texels followed from those of one image at one moment, so that a wide fan leaves room to reach its origin.
const MAX_WIDTH: usize = 1024;
/// The most images that following goes back through.
const MAX_DEPTH: u32 = 32;
/// The most earlier passes searched for the last write before a frame.
const MAX_EARLIER: usize = 64;

/// A trail whose sources are still indices of other nodes.
struct Node {
    trail: Trail,
    depth: u32,
    /// Its share in the first pixel, as far as weights tell.
    share: f32,
    /// For each event.
    sources: Vec<Vec<usize>>,
}

/// A texel that an event read, and that has no node yet.
struct Candidate {
    node: usize,
    event: usize,
    texel: usize,
    lead: Lead,
}

struct Tracer<'a> {
    session: &'a mut Session,
    index: &'a Index,
    nodes: Vec<Node>,
    /// The nodes whose events are still to be found, by the moment and image that they share.
    waiting: BTreeMap<(CallIndex, ImageId), Vec<usize>>,
    /// Each texel that has a node, with the last call that could have written it.
    known: FxHashSet<(Watched, CallIndex)>,
}

pub fn trail(session: &mut Session, call: CallIndex, image: ImageRef, pixel: [u32; 2], follow: bool) -> Result<Trail> {
    let (index, [x, y]) = (session.index()?, pixel);
    let picture = session.picture(call, image)?;
    if x >= picture.width || y >= picture.height {
        return Err(Error::NotFound(format!(
            "pixel {x},{y} lies outside {}, which is {}×{}",
            picture.title, picture.width, picture.height
        )));
    }
    let value = picture.value(x, y, None).map(tidy)[..if image.aspect == Aspect::Color { 4 } else { 1 }].to_vec();
    let (undefined, title) = (picture.why_undefined(x, y), picture.title);
    let trail =
        Trail { pixel, image, title, until: call, value, undefined, weight: None, events: Vec::new(), stopped: None };
    let waiting = BTreeMap::from([((call, image.id), vec![0])]);
    let nodes = vec![Node { trail, depth: 0, share: 1.0, sources: Vec::new() }];
    let mut tracer = Tracer { session, index: &index, nodes, waiting, known: FxHashSet::default() };
    while let Some(((until, id), batch)) = tracer.waiting.pop_last() {
        let mut candidates = Vec::new();
        for (&node, events) in batch.iter().zip(tracer.observe(id, until, &batch)?) {
            tracer.adopt(node, events, &mut candidates);
        }
        if follow {
            tracer.follow(candidates);
        }
    }
    Ok(tracer.assemble())
}

impl Tracer<'_> {
    fn segments(&self, image: ImageId, until: CallIndex) -> &[Segment] {
        let all = self.index.segments.get(&image).map_or(&[][..], Vec::as_slice);
        &all[..all.partition_point(|segment| segment.first <= until)]
    }

    /// The events of the frame on each node's texel, after the last earlier write where the frame builds on that.
    fn observe(&mut self, image: ImageId, until: CallIndex, batch: &[usize]) -> Result<Vec<Vec<Observed>>> {
        let watched: Vec<_> =
            batch.iter().map(|&node| (self.nodes[node].trail.image, self.nodes[node].trail.pixel)).collect();
        let capture = self.session.capture();
        let start = capture.frame_calls(capture.frame_of(until)).map_or(until, |calls| calls.start);
        let segments = self.segments(image, until).to_vec();
        let (earlier, within) = segments.split_at(segments.partition_point(|segment| segment.first < start));
        let mut events: Vec<Vec<Observed>> = watched.iter().map(|_| Vec::new()).collect();
        for segment in within {
            events.iter_mut().zip(self.rerun(segment, until, &watched)?).for_each(|(all, more)| all.extend(more));
        }
        let mut wanting: Vec<_> =
            (0..watched.len()).filter(|&at| !events[at].first().is_some_and(|first| first.overwrites)).collect();
        for segment in earlier.iter().rev().take(MAX_EARLIER) {
            if wanting.is_empty() {
                break;
            }
            let mut found =
                self.rerun(segment, until, &wanting.iter().map(|&at| watched[at]).collect::<Vec<_>>())?.into_iter();
            wanting.retain(|&at| {
                let write = found
                    .next()
                    .and_then(|all| all.into_iter().rfind(|observed| observed.event.outcome == Outcome::Written));
                write.map(|write| events[at].insert(0, write)).is_none()
            });
        }
        for at in wanting.into_iter().filter(|_| earlier.len() > MAX_EARLIER) {
            self.nodes[batch[at]].trail.stopped =
                Some(format!("none of the {MAX_EARLIER} passes before this frame wrote it"));
        }
        Ok(events)
    }

    fn rerun(&mut self, segment: &Segment, until: CallIndex, watched: &[Watched]) -> Result<Vec<Vec<Observed>>> {
        let mut machine = self.session.seek(segment.first, segment.needs)?;
        let capture = self.session.capture().clone();
        let mut recorder = Recorder::new(watched, &capture, segment.entangled);
        let end = CallIndex(segment.last.min(until).0 + 1);
        self.session.advance(&mut machine, end, &mut recorder, "tracing")?;
        Ok(recorder.finish())
    }

    fn adopt(&mut self, node: usize, events: Vec<Observed>, candidates: &mut Vec<Candidate>) {
        for (place, Observed { event, leads, .. }) in events.into_iter().enumerate() {
            // A texel is worth following if it reached the pixel, or made the fragment drop out.
            if matches!(event.outcome, Outcome::Written | Outcome::Discard | Outcome::AlphaTest) {
                let candidate = |(texel, lead)| Candidate { node, event: place, texel, lead };
                candidates.extend(leads.into_iter().enumerate().map(candidate));
            }
            self.nodes[node].trail.events.push(event);
            self.nodes[node].sources.push(Vec::new());
        }
    }

    fn texel(&self, candidate: &Candidate) -> &TexelFetch {
        &self.nodes[candidate.node].trail.events[candidate.event].texels[candidate.texel]
    }

    /// Equal for the readings of a texel between which nothing can have written it.
    fn identity(&self, candidate: &Candidate) -> (Watched, CallIndex) {
        let (texel, until) = (self.texel(candidate), candidate.lead.until);
        let last_write = self.segments(texel.image.id, until).last().map_or(CallIndex(0), |last| last.last.min(until));
        ((texel.image, texel.pixel), last_write)
    }

    fn share(&self, candidate: &Candidate) -> f32 {
        self.nodes[candidate.node].share * self.texel(candidate).weight
    }

    /// Gives a node to each texel that has none, or to the weightiest where they are too many.
    fn follow(&mut self, mut candidates: Vec<Candidate>) {
        // A texel hangs under the reader that it matters most to. Among equals, every reader gets one before any a second.
        candidates.sort_by(|a, b| self.share(b).total_cmp(&self.share(a)).then(a.texel.cmp(&b.texel)));
        let mut seen = FxHashSet::default();
        candidates.retain(|each| !self.known.contains(&self.identity(each)) && seen.insert(self.identity(each)));
        let room = MAX_WIDTH.min(MAX_TRAILS.saturating_sub(self.nodes.len()));
        if candidates.len() > room {
            let count = candidates.len();

            for left in candidates.split_off(room) {
                self.nodes[left.node].trail.stopped = Some(if room < MAX_WIDTH {
                    format!("following stops at {MAX_TRAILS} texels")
                } else {
                    format!("following keeps the weightiest {MAX_WIDTH} of the {count} texels read at this step")
                });
            }
        }
        candidates.sort_by_key(|each| (each.node, each.event, each.texel));
        candidates.into_iter().for_each(|candidate| self.add_source(candidate));
    }

    fn add_source(&mut self, candidate: Candidate) {
        let (depth, share, place) = (self.nodes[candidate.node].depth + 1, self.share(&candidate), self.nodes.len());
        if depth > MAX_DEPTH {
            self.nodes[candidate.node].trail.stopped = Some(format!("following stops {MAX_DEPTH} images back"));
            return;
        }
        self.known.insert(self.identity(&candidate));
        let TexelFetch { image, title, pixel, weight, value } = self.texel(&candidate).clone();
        let (Lead { until, undefined }, weight) = (candidate.lead, Some(weight));
        let trail = Trail { pixel, image, title, until, value, undefined, weight, events: Vec::new(), stopped: None };
        self.waiting.entry((until, image.id)).or_default().push(place);
        self.nodes[candidate.node].sources[candidate.event].push(place);
        self.nodes.push(Node { trail, depth, share, sources: Vec::new() });
    }

    /// Puts each trail into its event. A source always comes later in the list than the node that read it.
    fn assemble(self) -> Trail {
        let mut done = FxHashMap::default();
        for (at, Node { mut trail, sources, .. }) in self.nodes.into_iter().enumerate().rev() {
            for (event, sources) in trail.events.iter_mut().zip(sources) {
                event.sources = sources.iter().filter_map(|source| done.remove(source)).collect();
            }
            done.insert(at, trail);
        }
        done.remove(&0).expect("the first node is nobody's source")
    }
}
