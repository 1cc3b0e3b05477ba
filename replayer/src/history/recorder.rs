//! Turns what each job does to the watched texels into events.

use fbscope_formats::{Call, Capture, Op};
use fbscope_pixel::Texel;
use fbscope_raster::{Location, Observer, Pixel, Rect, SampleRecord, Values};

use super::decision::{Situation, decide};
use super::sources::{Read, reads, transferred};
use super::values::{mean, stored_samples, value_of};
use crate::gl::jobs::spanned;
use crate::gl::{self, Attached, Job, Listener, Machine, Stamp};
use crate::model::*;

/// The most events kept for one texel in one pass.
const MAX_EVENTS: usize = 10_000;

pub type Watched = (ImageRef, [u32; 2]);

pub struct Observed {
    pub event: Event,
    /// The value that it leaves does not depend on the one before.
    pub overwrites: bool,
    /// For each of the event's texels, why it is undefined, if it is.
    pub undefined: Vec<Option<String>>,
}

pub struct Recorder<'a> {
    watched: &'a [Watched],
    sites: Sites<'a>,
    events: Vec<Vec<Observed>>,
    /// For each watched texel, the last call that wrote the depth beside it.
    depth_writers: Vec<Option<Stamp>>,
    /// The call being run was refused, and is only rehearsed to learn where it would have landed.
    refused: bool,
}

impl<'a> Recorder<'a> {
    pub fn new(watched: &'a [Watched], capture: &'a Capture) -> Self {
        let events = watched.iter().map(|_| Vec::new()).collect();
        Self {
            watched,
            sites: Sites(capture.sites()),
            events,
            depth_writers: vec![None; watched.len()],
            refused: false,
        }
    }

    pub fn finish(self) -> Vec<Vec<Observed>> {
        self.events
    }

    /// An event that writes the texel's present value over itself.
    fn plain(&self, machine: &Machine, kind: EventKind, watched: Watched, reads: Vec<Read>) -> Observed {
        let value = value_of(machine, watched);
        let fetch = |read: &Read| {
            let (title, value) = (machine.picture_title(read.image), value_of(machine, (read.image, read.pixel)));
            TexelFetch { image: read.image, title, pixel: read.pixel, weight: read.weight, value }
        };
        let why_undefined = |Read { image, pixel: [x, y], .. }: &Read| {
            let mark = machine.objects.images[image.id]
                .pixels
                .mark_at(image.aspect.raster(), Location::new(*x, *y, image.layer))?;
            Some(machine.marks.origin(mark)?.describe())
        };
        let event = Event {
            site: self.sites.of(machine.now),
            frame: machine.frame,
            kind,
            primitive: None,
            outcome: Outcome::Written,
            before: value.clone(),
            shaded: None,
            after: value,
            decision: None,
            depth: None,
            stencil: None,
            samples: Vec::new(),
            fragment: None,
            texels: reads.iter().map(fetch).collect(),
            sources: Vec::new(),
        };
        Observed { event, overwrites: true, undefined: reads.iter().map(why_undefined).collect() }
    }

    /// A job that writes images without a framebuffer.
    fn transfer(&mut self, machine: &mut Machine, job: &Job<'_>) {
        let before: Vec<_> = self.watched.iter().map(|&watched| value_of(machine, watched)).collect();
        let mut touches = false;
        job.each_written(|image| touches |= self.watched.iter().any(|watched| watched.0.id == image));
        if !touches && !matches!(job, Job::Upload(_)) {
            return machine.skip(job);
        }
        machine.run(job, None);
        for (at, (&watched, before)) in self.watched.iter().zip(before).enumerate() {
            if let Some((kind, reads)) = transferred(machine, job, watched) {
                let mut observed = self.plain(machine, kind, watched, reads);
                observed.event.shaded = (kind != EventKind::Invalidate).then(|| observed.event.after.clone());
                observed.event.before = before;
                self.events[at].push(observed);
            }
        }
    }

    fn render(&mut self, machine: &mut Machine, job: &Job<'_>, setup: &gl::Setup) {
        let mut aimed = Vec::new();
        for (at, &(image, [x, y])) in self.watched.iter().enumerate() {
            let holders = || setup.attached.iter().filter(|attached| attached.holds(image));
            let is_routed = |attached: &&Attached| setup.routed().any(|(_, routed)| routed.point == attached.point);
            let Some(attached) = holders().find(is_routed).or(holders().next()) else { continue };
            if job.pipeline().is_some() || job.changes(attached) {
                let layer = image.layer - attached.reference().map_or(0, |first| first.layer);
                aimed.push((at, attached, Pixel { x: x as i32, y: y as i32, layer }));
            }
        }
        let mut observer =
            Observer { pixels: aimed.iter().map(|aim| aim.2).collect(), only: true, fragments: Vec::new() };
        // A job may change what a later one of the pass reads, so one with nothing to watch still runs, unless it draws.
        let depth_writer =
            setup.at(AttachmentPoint::Depth).and_then(|depth| machine.objects.images[depth.level?.image].written);
        match (job, aimed.first()) {
            (Job::Draw(_), None) => return machine.skip(job),
            (Job::Blit(blit), Some((_, attached, _))) => {
                for aspect in Aspect::ALL {
                    machine.blit_aspect(blit, aspect, (aspect == attached.point.aspect()).then_some(&mut observer));
                }
            }
            _ => _ = machine.run(job, Some(&mut observer)),
        }
        for (at, attached, pixel) in aimed {
            for fragment in observer
                .fragments
                .iter()
                .filter(|fragment| fragment.pixel == pixel)
                .take(MAX_EVENTS.saturating_sub(self.events[at].len()))
            {
                let output = setup
                    .routed()
                    .find(|(_, routed)| routed.point == attached.point)
                    .map(|(output, _)| output as usize);
                let situation = Situation {
                    machine,
                    job,
                    fragment,
                    attached,
                    output,
                    depth_writer: self.depth_writers[at],
                    earlier_writer: depth_writer,
                };
                let observed = self.fragment_event(&situation, self.watched[at]);
                self.events[at].push(observed);
                if fragment.samples.iter().any(|sample| sample.written.depth) {
                    self.depth_writers[at] = Some(machine.now);
                }
            }
        }
    }

    fn fragment_event(&self, situation: &Situation<'_, '_>, watched: Watched) -> Observed {
        let Situation { machine, job, fragment, attached, output, .. } = *situation;
        let kind = match job {
            Job::Clear(_) => EventKind::Clear,
            Job::Blit(blit) if blit.source.samples > 0 && blit.target.samples == 0 => EventKind::Resolve,
            Job::Blit(_) => EventKind::Blit,
            Job::Pixels(pixels) if !pixels.copied().is_empty() => EventKind::Copy,
            _ => EventKind::Draw,
        };
        let aspect = watched.0.aspect;
        let mut observed = self.plain(machine, kind, watched, reads(job, aspect, &fragment.texels));
        let Some(format) = attached.level.map(|level| level.format) else { return observed };
        let event = &mut observed.event;
        let pick = |values: &Values| {
            let texel = match aspect {
                Aspect::Color => values.colors[output?],
                Aspect::Depth => values.depth.map(|depth| Texel::from_depth_stencil(depth, 0)),
                Aspect::Stencil => values.stencil.map(|stencil| Texel::from_depth_stencil(0.0, stencil)),
            };
            texel.map(|texel| numbers(texel, format, aspect))
        };
        // Samples that this primitive does not cover stay as the last event left them, or as they are now.
        let mut samples = match self
            .events
            .iter()
            .zip(self.watched)
            .find(|(_, own)| **own == watched)
            .and_then(|(events, _)| events.last())
        {
            Some(last) if !last.event.samples.is_empty() && last.event.site.call == machine.now.call => {
                last.event.samples.clone()
            }
            _ => stored_samples(machine, watched)
                .into_iter()
                .map(|value| SampleEvent { outcome: Outcome::Coverage, before: value.clone(), after: value })
                .collect(),
        };
        for sample in &mut samples {
            (sample.outcome, sample.before) = (Outcome::Coverage, sample.after.clone());
        }
        for record in &fragment.samples {
            let Some(sample) = samples.get_mut(record.sample as usize) else { continue };
            sample.outcome = if self.refused { Outcome::Incomplete } else { outcome_of(record, aspect, output) };
            sample.before = pick(&record.before).unwrap_or_else(|| sample.before.clone());
            sample.after = pick(&record.after).filter(|_| !self.refused).unwrap_or_else(|| sample.before.clone());
        }
        let Some(furthest) = fragment.samples.iter().max_by_key(|record| record.outcome) else { return observed };
        event.outcome = if self.refused { Outcome::Incomplete } else { outcome_of(furthest, aspect, output) };
        event.before = mean(samples.iter().map(|sample| &sample.before), format, aspect);
        event.after = mean(samples.iter().map(|sample| &sample.after), format, aspect);
        event.shaded = pick(&furthest.shaded);
        event.depth = furthest
            .before
            .depth
            .zip(furthest.after.depth)
            .map(|(before, after)| [before, after].map(|depth| tidy(depth.into())));
        event.stencil = furthest.before.stencil.zip(furthest.after.stencil).map(Into::into);
        let covers_all = samples.iter().all(|sample| sample.outcome == Outcome::Written);
        event.samples = if samples.len() > 1 { samples } else { Vec::new() };
        if let Job::Draw(_) = job {
            (event.primitive, event.fragment) = (Some(fragment.primitive), Some(describe(fragment, furthest)));
        }
        let decision = decide(situation, event.outcome, furthest);
        observed.overwrites = covers_all && decision.is_none();
        event.decision = decision.map(|(text, set_by)| Decision { text, set_by: self.sites.of_each(set_by) });
        observed
    }
}

impl Listener for Recorder<'_> {
    fn job(&mut self, machine: &mut Machine, job: &Job<'_>) {
        match job.target() {
            Some(setup) => self.render(machine, job, setup),
            None => self.transfer(machine, job),
        }
    }

    fn called(&mut self, machine: &mut Machine, call: &Call, outcome: &gl::Outcome) {
        let Some(id) = machine.refused_target(call, outcome).filter(|_| !self.refused) else { return };
        let setup = machine.setup(id);
        let counts: Vec<_> = self.events.iter().map(Vec::len).collect();
        self.refused = true;
        let rehearsed = machine.rehearse_refused(call, self);
        self.refused = false;
        // A blit says where it aimed even if its source has no image. Of another call that cannot be run, nothing does.
        let (kind, aim) = match call.op() {
            Op::BlitFramebuffer(.., x0, y0, x1, y1, _, _) | Op::BlitNamedFramebuffer(.., x0, y0, x1, y1, _, _) => {
                (EventKind::Blit, spanned([x0, y0, x1, y1]))
            }
            _ if rehearsed => return,
            _ => (EventKind::Draw, Rect::new(0, 0, i32::MAX, i32::MAX)),
        };
        for (at, &watched) in self.watched.iter().enumerate() {
            let (image, [x, y]) = watched;
            let is_target = setup.attached.iter().any(|attached| attached.holds(image));
            if self.events[at].len() == counts[at] && is_target && aim.contains(x as i32, y as i32) {
                let mut observed = self.plain(machine, kind, watched, Vec::new());
                (observed.event.outcome, observed.overwrites) = (Outcome::Incomplete, false);
                self.events[at].push(observed);
            }
        }
    }
}

fn outcome_of(record: &SampleRecord, aspect: Aspect, output: Option<usize>) -> Outcome {
    use fbscope_raster::Outcome as Stage;
    let is_written = match aspect {
        Aspect::Color => output.is_some_and(|output| record.written.colors[output]),
        Aspect::Depth => record.written.depth,
        Aspect::Stencil => record.written.stencil,
    };
    match record.outcome {
        Stage::Culled => Outcome::Culled,
        Stage::Clipped => Outcome::Clipped,
        Stage::Scissor => Outcome::Scissor,
        Stage::Discard => Outcome::Discard,
        Stage::AlphaTest => Outcome::AlphaTest,
        Stage::Coverage => Outcome::Coverage,
        Stage::StencilTest => Outcome::StencilTest,
        Stage::DepthTest => Outcome::DepthTest,
        _ if is_written => Outcome::Written,
        _ if aspect == Aspect::Color && output.is_none() => Outcome::NotRouted,
        _ => Outcome::Masked,
    }
}

fn describe(fragment: &fbscope_raster::Fragment, record: &SampleRecord) -> Fragment {
    let input = |input: &fbscope_raster::FragmentInput| NamedValue {
        name: input.name.clone(),
        value: input.values.iter().flatten().copied().map(tidy).collect(),
    };
    let depth = record.shaded.depth.or(fragment.vertices.first().map(|vertex| vertex[2])).unwrap_or(0.0);
    Fragment {
        instance: fragment.instance,
        front_facing: fragment.front_facing,
        depth: tidy(depth.into()),
        vertices: fragment.vertices.clone(),
        inputs: fragment.inputs.iter().map(input).collect(),
    }
}
