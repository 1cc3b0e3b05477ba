//! Learns from the replayer, run without rasterising, which images each call reads and writes.

use fbscope_formats::{Call, Info};
use fbscope_raster::{Rect, Region, State};
use rustc_hash::FxHashMap;

use smallvec::SmallVec;

use super::entry::{Entry, Paint, Reads, Slot, Stroke};
use crate::gl::objects::Level;
use crate::gl::{Attached, Job, Listener, Machine, Outcome};
use crate::model::{Aspect, ImageId};

/// An image that has been built up over this many frames is cheaper to keep as a snapshot than as its passes.
const LONG_HISTORY: u32 = 2;

/// How an image came to be.
#[derive(Clone, Copy)]
struct History {
    /// The longest chain of frames, each using what an earlier one drew, that leads to it.
    frames: u32,
    last_drawn: u64,
}

pub struct Painter {
    machine: Machine,
    histories: FxHashMap<(ImageId, Aspect), History>,
}

impl Painter {
    pub fn new(info: &Info) -> Self {
        Self { machine: Machine::new(info, Default::default()), histories: FxHashMap::default() }
    }

    pub fn images(&self) -> Vec<ImageId> {
        self.machine.objects.images.iter().map(|(id, _)| id).collect()
    }

    pub fn forget_freed(&mut self) {
        self.histories.retain(|(image, _), _| self.machine.objects.images.get(*image).is_some());
    }

    pub fn follow(&mut self, entry: &mut Entry) {
        let mut watcher = Watcher::default();
        self.machine.step(&entry.call, &mut watcher);
        entry.is_refused |= watcher.is_rejected;
        if let Some(paint) = &watcher.paint
            && watcher.reads_state
        {
            entry.reads = Reads::Everything;
            self.extend_histories(paint, entry.frame);
        }
        if watcher.is_masked_draw {
            // Diagnosis tells a mask left over from drawing from one meant for a clear, so the last such draw stays.
            entry.sets = Some(Slot { object: None, key: u64::MAX - u64::from(entry.call.context.0) });
        }
        entry.paint = watcher.paint;

        let Entry { call, cargo, .. } = entry;
        let snapshots = call.extras().snapshots.iter().map(|snapshot| (snapshot, false));
        for (snapshot, is_input) in snapshots.chain(call.extras().starting_images.iter().map(|image| (image, true))) {
            let Some(image) = self.machine.recorded(snapshot).map(|recorded| recorded.image) else { continue };
            let cargo = cargo.get_or_insert_default();
            let is_long = self.histories.get(&(image.id, image.aspect)).is_some_and(|it| it.frames >= LONG_HISTORY);
            if is_input || (is_long && !snapshot.resolved) {
                cargo.pictures.push((image, snapshot.clone()));
            }
            cargo.shown.extend((!is_input).then_some(image.id));
        }
    }

    fn extend_histories(&mut self, paint: &Paint, frame: u64) {
        let length =
            |key| self.histories.get(&key).map_or(0, |it| it.frames.saturating_add((it.last_drawn < frame).into()));
        let sources = paint.sources.iter().flat_map(|image| Aspect::ALL.map(|aspect| length((*image, aspect))));
        let inherited = sources.max().unwrap_or(0);
        let has_one_layer =
            |stroke: &Stroke| self.machine.objects.images.get(stroke.image).is_some_and(|it| it.pixels.layers() == 1);
        let own = |stroke: &Stroke| {
            if stroke.covers && has_one_layer(stroke) { 0 } else { length((stroke.image, stroke.aspect)) }
        };
        let lengths: SmallVec<[u32; 4]> = paint.strokes.iter().map(|stroke| own(stroke).max(inherited)).collect();
        for (stroke, frames) in paint.strokes.iter().zip(lengths) {
            self.histories.insert((stroke.image, stroke.aspect), History { frames, last_drawn: frame });
        }
    }
}

#[derive(Default)]
struct Watcher {
    paint: Option<Box<Paint>>,
    reads_state: bool,
    is_masked_draw: bool,
    is_rejected: bool,
}

impl Listener for Watcher {
    fn job(&mut self, machine: &mut Machine, job: &Job<'_>) {
        if !matches!(job, Job::Present(_)) {
            let paint = self.paint.get_or_insert_default();
            paint.sources.extend(job.sources().iter().map(|source| source.id).chain(tested(job)));
            paint.sources.dedup();
            add_strokes(machine, job, paint);
            self.reads_state |= !matches!(job, Job::Upload(_));
        }
        self.is_masked_draw |= job.pipeline().is_some_and(|pipeline| is_masked(&pipeline.state));
        machine.skip(job);
    }

    fn called(&mut self, _: &mut Machine, _: &Call, outcome: &Outcome) {
        self.is_rejected = matches!(outcome, Outcome::Rejected(_));
    }
}

/// The depth and stencil images that decide which fragments of a draw pass.
fn tested<'a>(job: &'a Job<'_>) -> impl Iterator<Item = ImageId> + 'a {
    job.pipeline().into_iter().flat_map(|pipeline| {
        let is_tested = |attached: &&Attached| match attached.point.aspect() {
            Aspect::Color => false,
            Aspect::Depth => pipeline.state.depth.enabled,
            Aspect::Stencil => pipeline.state.stencil.enabled,
        };
        pipeline.setup.attached.iter().filter(is_tested).filter_map(|attached| Some(attached.image()?.image))
    })
}

fn is_masked(state: &State) -> bool {
    let masks_color = state.colors.iter().any(|color| color.mask != [true; 4]);
    state.scissor_test || masks_color || !state.depth.write || state.stencil.front.write_mask & 0xFF != 0xFF
}

fn covers(rect: Rect, level: &Level) -> bool {
    rect.intersect(level.region().rect) == level.region().rect
}

fn add_strokes(machine: &Machine, job: &Job<'_>, paint: &mut Paint) {
    let mut add = |level: &Level, region: Region, is_whole: bool| {
        let has = |aspect: &Aspect| machine.objects.images[level.image].pixels.has(aspect.raster());
        let layers = region.layer..region.layer.saturating_add(region.layers);
        let stroke = |aspect| Stroke { image: level.image, aspect, layers: layers.clone(), covers: is_whole };
        paint.strokes.extend(Aspect::ALL.into_iter().filter(has).map(stroke));
    };
    match job {
        // An upload to a depth and stencil image may hold only one of them.
        Job::Upload(it) => {
            add(&it.level, it.region, covers(it.region.rect, &it.level) && it.level.format.base().is_color())
        }
        Job::Copy(copy) => {
            let is_whole = copy.to == [0; 3]
                && copy.accumulates.is_none_or(|[_, old, _]| old == 0.0)
                && copy.target.layers == 1
                && copy.target.format.base().is_color();
            let size = Rect { x: 0, y: 0, ..copy.from.rect };
            add(&copy.target, copy.target.region(), is_whole && covers(size, &copy.target));
        }
        Job::Mipmap(mipmap) => mipmap.levels.iter().skip(1).for_each(|level| add(level, level.region(), true)),
        Job::Discard(_, parts) => paint.strokes.extend(parts.iter().map(|(image, aspect, region)| {
            let pixels = &machine.objects.images[*image].pixels;
            let layers = region.layer..region.layer.saturating_add(region.layers);
            Stroke { image: *image, aspect: *aspect, layers, covers: region.rect == pixels.region().rect }
        })),
        _ => {
            let attached = job.target().into_iter().flat_map(|setup| &setup.attached);
            paint.strokes.extend(attached.filter(|attached| job.changes(attached)).filter_map(|attached| {
                let first = attached.reference()?;
                let layers = first.layer..first.layer.saturating_add(attached.layers());
                Some(Stroke {
                    image: first.id,
                    aspect: first.aspect,
                    layers,
                    covers: replaces(machine, job, attached)?,
                })
            }));
        }
    }
}

/// Whether a clear or blit leaves nothing of an attachment. That cannot be known of a draw without rasterising it.
fn replaces(machine: &Machine, job: &Job<'_>, attached: &Attached) -> Option<bool> {
    let (state, setup, level) = (&machine.context.render.state, job.target()?, attached.image()?);
    let area = Rect::sized(setup.width, setup.height);
    let area = state.active_scissor().map_or(area, |scissor| scissor.intersect(area));
    Some(match job {
        Job::Clear(_) => {
            let is_unmasked = match attached.point.aspect() {
                Aspect::Color => state.colors.iter().all(|color| color.mask == [true; 4]),
                Aspect::Depth => state.depth.write,
                Aspect::Stencil => state.stencil.front.write_mask & 0xFF == 0xFF,
            };
            is_unmasked && !state.rasterizer_discard && covers(area, level)
        }
        Job::Blit(blit) => {
            let (from, source) = (blit.source_rect(), Rect::sized(blit.source.width, blit.source.height));
            attached.layers() == 1
                && from.intersect(source) == from
                && covers(blit.target_rect().intersect(area), level)
        }
        _ => false,
    })
}
