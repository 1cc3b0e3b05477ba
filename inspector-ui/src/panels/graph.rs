//! The frame as a graph: which pass wrote the images that each pass reads.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use egui::{Painter, Pos2, Rect, Sense, Shape, Stroke, Ui, Vec2, pos2, vec2};
use fbscope_replayer::Outline;

use super::strip::{Card, selected_pass};
use crate::document::Scene;
use crate::theme::{self, GRAPH_GAP, GRAPH_NODE, palette};
use crate::widgets::{awaited, has_changed};

/// A frame with more passes shows this many around the selected one.
const MOST_PASSES: usize = 400;
const TRACKS: usize = 5;
const ARROWHEAD: f32 = 8.0;
/// How far the graph shrinks and grows to fit its panel.
const SCALES: [f32; 2] = [0.75, 1.5];

struct Edge {
    from: usize,
    to: usize,
    /// The later pass samples or copies the image; otherwise it draws on over it.
    reads: bool,
}

/// Passes by their index in the outline.
#[derive(Default)]
struct Graph {
    edges: Vec<Edge>,
    /// Each pass's place across, and its rank: it stands to the right of every pass that it depends on.
    places: BTreeMap<usize, [usize; 2]>,
}

impl Graph {
    fn new(outline: &Outline, passes: Range<usize>) -> Self {
        let (mut graph, mut last_writers, mut widths) = (Self::default(), BTreeMap::new(), BTreeMap::new());
        let mut place = |rank: usize| [*widths.entry(rank).and_modify(|width| *width += 1).or_insert(0), rank];
        for to in passes {
            let pass = &outline.passes[to];
            let read: BTreeSet<_> = pass.sources.iter().copied().filter(|&from| from != to).collect();
            let drawn_over: BTreeSet<_> =
                pass.writes.iter().filter_map(|it| last_writers.insert(it.image, to)).collect();
            let mut rank = 0;
            for &from in read.union(&drawn_over).filter(|&&from| from != to) {
                rank = rank.max(graph.places.entry(from).or_insert_with(|| place(0))[1] + 1);
                graph.edges.push(Edge { from, to, reads: read.contains(&from) });
            }
            graph.places.insert(to, place(rank));
        }
        graph
    }

    fn offset(&self, pass: usize) -> Vec2 {
        let [across, rank] = self.places[&pass];
        vec2(rank as f32, across as f32) * (GRAPH_NODE + GRAPH_GAP)
    }
}

/// The way from one pass to another. An edge that skips a rank runs in the gap under its source's row, where no pass is.
fn route(from: Rect, to: Rect, gap: Vec2, source: usize) -> Vec<Pos2> {
    let (start, end) = (from.right_center(), to.left_center() - vec2(ARROWHEAD, 0.0));
    // Edges from different passes keep to different tracks.
    let track = (source % TRACKS + 1) as f32 / (TRACKS + 1) as f32;
    let (leave, arrive) = (start.x + (gap.x - ARROWHEAD) * track, end.x - (gap.x - ARROWHEAD) * (1.0 - track));
    if end.x - start.x < from.width() {
        return vec![start, pos2(leave, start.y), pos2(leave, end.y), end];
    }
    let under = from.bottom() + gap.y * track;
    vec![start, pos2(leave, start.y), pos2(leave, under), pos2(arrive, under), pos2(arrive, end.y), end]
}

fn arrow(painter: &Painter, mut route: Vec<Pos2>, stroke: Stroke, is_solid: bool) {
    route.dedup();
    let Some(&end) = route.last().filter(|_| Rect::from_points(&route).intersects(painter.clip_rect())) else { return };
    if is_solid {
        painter.add(Shape::line(route, stroke));
    } else {
        painter.extend(Shape::dashed_line(&route, stroke, 4.0, 4.0));
    }
    let head = [vec2(ARROWHEAD, 0.0), vec2(0.0, ARROWHEAD / 2.0), vec2(0.0, -ARROWHEAD / 2.0)];
    painter.add(Shape::convex_polygon(head.map(|corner| end + corner).to_vec(), stroke.color, Stroke::NONE));
}

pub fn show(ui: &mut Ui, scene: &Scene) {
    let Some(outline) = awaited(ui, scene.outline()) else { return };
    let frame = scene.frame();
    let all = outline.frames.get(frame as usize).map_or(0..0, |frame| frame.passes.clone());
    let selected = selected_pass(scene, &outline);
    let first =
        selected.unwrap_or(0).saturating_sub(MOST_PASSES / 2).min(all.end.saturating_sub(MOST_PASSES)).max(all.start);
    let passes = first..all.end.min(first + MOST_PASSES);
    let part = if passes == all { String::new() } else { format!(", {} of {} passes", passes.len(), all.len()) };
    ui.weak(format!("Frame {frame}{part}. A solid arrow: reads its image. Dashed: draws on over it."));
    let graph = Graph::new(&outline, passes);
    let extent = graph.places.keys().fold(Vec2::ZERO, |extent, &pass| extent.max(graph.offset(pass) + GRAPH_NODE));
    let scale = (ui.available_size() / (extent + GRAPH_GAP)).min_elem().clamp(SCALES[0], SCALES[1]);
    egui::ScrollArea::both().auto_shrink(false).show(ui, |ui| {
        let (whole, _) = ui.allocate_exact_size(((extent + GRAPH_GAP) * scale).floor(), Sense::hover());
        let rect = |pass| Rect::from_min_size(whole.min + graph.offset(pass) * scale, GRAPH_NODE * scale);
        let (near, far): (Vec<_>, Vec<_>) =
            graph.edges.iter().partition(|edge| selected.is_some_and(|pass| [edge.from, edge.to].contains(&pass)));
        for (edges, stroke) in [(far, Stroke::new(1.0, palette(ui).dim)), (near, Stroke::new(2.0, palette(ui).accent))]
        {
            for edge in edges {
                let route = route(rect(edge.from), rect(edge.to), GRAPH_GAP * scale, edge.from);
                arrow(ui.painter(), route, stroke, edge.reads);
            }
        }
        if let Some(pass) = selected.filter(|_| has_changed(ui, "selected pass", selected)) {
            ui.scroll_to_rect_animation(rect(pass).expand(GRAPH_GAP.y), None, egui::style::ScrollAnimation::none());
        }
        for &pass in graph.places.keys().filter(|&&pass| ui.is_rect_visible(rect(pass))) {
            Card::of_pass(scene, &outline, pass).show(ui, scene, rect(pass));
            let earlier = outline.passes[pass].frame;
            if earlier != frame {
                let (at, text) = (rect(pass).min + Vec2::splat(theme::GAP), format!("frame {earlier}"));
                let galley = ui.painter().layout_no_wrap(text, theme::SMALL, palette(ui).warning);
                ui.painter().rect_filled(Rect::from_min_size(at, galley.size()).expand(2.0), 2, palette(ui).panel);
                ui.painter().galley(at, galley, palette(ui).warning);
            }
        }
    });
}
