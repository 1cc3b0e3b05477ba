//! For `undefined-contents`: finds the draws that sample unwritten texels and make no use of them.
//!
//! The rasteriser marks every fragment that sampled a marked texel. But a shader may give it no weight, as a temporal
//! filter does with its history in the first frame. Such a draw is tried again with other values in those texels.

use fbscope_pixel::Texel;
use fbscope_raster::{Aspect, Image, Location, Mark, Reading, Report};
use rustc_hash::FxHashMap;

use crate::diagnosis::Scene;
use crate::gl::{Job, Machine, Reason};
use crate::model::ImageId;

/// A trial copies the draw's targets, so only the first few draws that could sample an image get one.
const TRIALS_PER_IMAGE: u32 = 2;
const MAX_IMAGES: usize = 32;

#[derive(Default)]
pub struct UnusedSamples {
    trials: FxHashMap<ImageId, u32>,
    /// The machine before the draw at hand, with the marked pictures that the draw can sample.
    saved: Option<(Machine, Vec<(ImageId, Aspect)>)>,
}

impl UnusedSamples {
    pub fn before(&mut self, scene: &Scene<'_>, job: &Job<'_>) {
        self.saved = None;
        if !scene.rasterises || !matches!(job, Job::Draw(_)) || self.trials.len() >= MAX_IMAGES {
            return;
        }
        let mut marked = job.sources();
        marked.retain(|source| {
            scene.machine.objects.images[source.id].pixels.has_marks() && {
                let trials = self.trials.entry(source.id).or_default();
                *trials = trials.saturating_add(1);
                *trials <= TRIALS_PER_IMAGE
            }
        });
        if !marked.is_empty() {
            let pictures = marked.iter().map(|source| (source.id, source.aspect.raster())).collect();
            self.saved = Some((scene.machine.clone(), pictures));
        }
    }

    /// Takes the marks off what the draw wrote, if it would have written the same whatever the texels held.
    pub fn after(&mut self, scene: &mut Scene<'_>, job: &Job<'_>, report: &Report) {
        let Some((mut trial, pictures)) = self.saved.take() else { return };
        let mut changed = Vec::new();
        for read in report.marks_read.iter().filter(|read| matches!(read.how, Reading::Sampled(_))) {
            let origin = trial.marks.origin(read.mark).filter(|origin| origin.reason == Reason::Allocated);
            let is_own = |(image, _): &&(ImageId, Aspect)| {
                origin.is_some_and(|origin| origin.owner == trial.objects.images[*image].owner)
            };
            if let Some(&(image, aspect)) = pictures.iter().find(is_own) {
                whiten(trial.pixels_mut(image), aspect, read.mark);
                changed.push(read.mark);
            }
        }
        if changed.is_empty() {
            return;
        }
        trial.run(job, None);
        let mut written = Vec::new();
        job.each_written(|image| written.push(image));
        let is_same = |&image: &ImageId| {
            let [real, other] = [&*scene.machine, &trial].map(|machine| &machine.objects.images[image].pixels);
            locations(real).all(|at| real.texel(at) == other.texel(at))
        };
        if written.iter().all(is_same) {
            for image in written {
                changed.iter().for_each(|&mark| scene.machine.pixels_mut(image).erase_mark(mark));
            }
        }
    }
}

/// Puts ones in the texels with this mark, which replay has as zeros.
fn whiten(image: &mut Image, aspect: Aspect, mark: Mark) {
    for at in locations(image) {
        if image.mark_at(aspect, at) == Some(mark) {
            image.set_texel(at, Texel::from_floats([1.0; 4]));
        }
    }
}

fn locations(image: &Image) -> impl Iterator<Item = Location> + use<> {
    let (width, height, samples) = (image.width(), image.height(), image.samples().max(1));
    let layers = if image.is_too_large() { 0 } else { image.layers() };
    let rows = (0..layers).flat_map(move |layer| (0..height).map(move |y| (y, layer)));
    let texels = rows.flat_map(move |(y, layer)| (0..width).map(move |x| (x, y, layer)));
    texels.flat_map(move |(x, y, layer)| (0..samples).map(move |sample| Location { x, y, layer, sample }))
}
