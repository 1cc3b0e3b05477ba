//! Compares the replay's results with the driver's, and feeds none of the driver's in.

use fbscope_formats::{Call, CallIndex, Numbers, Op, Value, gl};
use fbscope_raster::Comparison;

use crate::Result;
use crate::gl::{Answer, Job, Listener, Machine, Outcome, Setup, error_name, status_name};
use crate::model::{Aspect, Mismatch, MismatchKind, ReplayReport, numbers};

/// After so many mismatches the rest are not listed.
const MAX_MISMATCHES: usize = 1000;

pub struct Verifier {
    tolerance: u32,
    errors_recorded: bool,
    report: ReplayReport,
    /// What the next `glGetError` must say, for captures that hold no other errors; None if that is not known.
    pending_error: Option<u32>,
    failure: Option<fbscope_formats::Error>,
}

impl Verifier {
    pub fn new(tolerance: u32, errors_recorded: bool) -> Self {
        Self {
            tolerance,
            errors_recorded,
            report: ReplayReport::default(),
            pending_error: Some(gl::NO_ERROR),
            failure: None,
        }
    }

    pub fn finish(self) -> Result<ReplayReport> {
        self.failure.map_or(Ok(self.report), |failure| Err(failure.into()))
    }

    fn mismatch(&mut self, call: CallIndex, kind: MismatchKind, detail: String) {
        if self.report.mismatches.len() < MAX_MISMATCHES {
            self.report.mismatches.push(Mismatch { call, kind, detail });
        }
    }

    fn image(
        &mut self,
        call: CallIndex,
        what: &str,
        comparison: Comparison,
        format: fbscope_pixel::Format,
        aspect: Aspect,
    ) {
        self.report.compared.images += 1;
        self.report.compared.pixels += comparison.compared;
        self.report.undefined_pixels += comparison.left_out;
        if let Some(first) = comparison.first.filter(|_| comparison.mismatches()) {
            let [own, other] = [first.own, first.other].map(|texel| numbers(texel, format, aspect));
            let detail = format!(
                "{what}: {} of {} pixels differ; the first, at {},{}, is {own:?} here and {other:?} on the driver",
                comparison.differing, comparison.compared, first.at.x, first.at.y
            );
            self.mismatch(call, MismatchKind::Image, detail);
        }
    }

    fn snapshots(&mut self, machine: &mut Machine, call: &Call) -> fbscope_formats::Result<()> {
        for snapshot in &call.extras().snapshots {
            let Some(recorded) = machine.recorded(snapshot) else {
                let (name, size) = (snapshot.framebuffer, format!("{}×{}", snapshot.width, snapshot.height));
                let detail = format!(
                    "the driver has a {size} image at {} of framebuffer {name}, and the replay has none",
                    crate::gl::Enum(snapshot.point)
                );
                self.mismatch(machine.now.call, MismatchKind::Image, detail);
                continue;
            };
            let (image, layer) = machine.plain_image(recorded.image, recorded.format);
            let comparison = image.compare_pixels(
                recorded.rect.in_layer(layer),
                &recorded.pixels,
                &snapshot.data.load()?,
                None,
                self.tolerance,
            );
            let written = machine.objects.images[recorded.image.id].written.unwrap_or(machine.now);
            self.image(written.call, &recorded.title, comparison, recorded.format, recorded.image.aspect);
        }
        Ok(())
    }

    fn error(&mut self, machine: &Machine, call: &Call, outcome: &Outcome) {
        let now = machine.now.call;
        let (own, why) = match outcome {
            Outcome::Rejected(rejection)
                if let Some(error) =
                    call.extras().error.filter(|&error| machine.also_earns(call, rejection, error)) =>
            {
                (error, String::new())
            }
            Outcome::Rejected(rejection) => (rejection.error, format!(" ({})", rejection.reason)),
            Outcome::Unjudged => return self.asked_error(now, call),
            _ => (gl::NO_ERROR, String::new()),
        };
        self.pending_error = self.pending_error.map(|pending| if pending == gl::NO_ERROR { own } else { pending });
        let Some(driver) = call.extras().error.or(self.errors_recorded.then_some(gl::NO_ERROR)) else { return };
        self.report.compared.errors += u64::from(own != gl::NO_ERROR || driver != gl::NO_ERROR);
        if own != driver {
            let detail = format!(
                "{} raises {}{why} here and {} on the driver",
                call.function.name(),
                error_name(own),
                error_name(driver)
            );
            self.mismatch(now, MismatchKind::Error, detail);
            self.pending_error = None;
        }
    }

    /// `glGetError`, or a call whose errors are not modelled.
    fn asked_error(&mut self, now: CallIndex, call: &Call) {
        if call.extras().error.is_some() {
            self.pending_error = None;
        }
        let Op::GetError(Some(driver)) = call.op() else { return };
        let Some(own) = self.pending_error.replace(gl::NO_ERROR) else { return };
        // With errors recorded each has been compared at its call. Without, the driver's may come from an unjudged call.
        if own == driver {
            self.report.compared.errors += 1;
        } else if !self.errors_recorded && own != gl::NO_ERROR {
            self.report.compared.errors += 1;
            self.mismatch(
                now,
                MismatchKind::Error,
                format!("glGetError gives {} here and {} on the driver", error_name(own), error_name(driver)),
            );
        }
    }

    fn status(&mut self, now: CallIndex, setup: &Setup, driver: u32) {
        self.report.compared.statuses += 1;
        // With several rules broken a driver may name any, and it may always call an incomplete framebuffer unsupported.
        let permitted = setup.status() == driver
            || setup.violations.iter().any(|violation| violation.status == driver)
            || (driver == gl::FRAMEBUFFER_UNSUPPORTED && !setup.is_complete());
        if !permitted {
            let why = setup.violations.first().map_or_else(String::new, |violation| format!(" ({})", violation.detail));
            let detail = format!(
                "the status is {}{why} here and {} on the driver",
                status_name(setup.status()),
                status_name(driver)
            );
            self.mismatch(now, MismatchKind::Status, detail);
        }
    }

    fn answer(&mut self, now: CallIndex, call: &Call, answer: &Answer) {
        let output = call.function.params().last().zip(call.args.get(call.function.params().len().wrapping_sub(1)));
        let (bytes, number) = match (call.result(), output) {
            _ if call.extras().error.is_some() => return,
            (Some(result), _) => (&[][..], result.as_i64()),
            (None, Some((param, Value::Bytes(bytes)))) if !bytes.is_empty() => {
                (&bytes[..], Numbers::packed(param.scalar, bytes).i64(0))
            }
            _ => return,
        };
        let is_boolean = call.function.name() == "glGetBooleanv";
        let difference = match *answer {
            Answer::Status(ref setup) => return self.status(now, setup, number as u32),
            Answer::Value(own) => {
                (own != number && !(is_boolean && number == 1)).then(|| format!("{own:#x} here and {number:#x}"))
            }
            // The same 1% as for images: rasterisers differ at the edges of primitives.
            Answer::Count(own) => (own.abs_diff(number as u64) > own / 100).then(|| format!("{own} here and {number}")),
            Answer::Bytes(ref own) => own
                .iter()
                .zip(bytes)
                .position(|(own, driver)| own != driver)
                .map(|at| format!("{} in byte {at} here and {}", own[at], bytes[at])),
        };
        self.report.compared.queries += 1;
        if let Some(difference) = difference {
            self.mismatch(now, MismatchKind::Query, format!("{call} gives {difference} on the driver"));
        }
    }
}

impl Listener for Verifier {
    fn job(&mut self, machine: &mut Machine, job: &Job<'_>) {
        machine.run(job, None);
        let Job::Read(read) = job else { return };
        match (machine.compare_read(read, self.tolerance), read.sources.first()) {
            (Ok(Some(comparison)), Some(&source)) => {
                let what = format!("{} of {}", machine.now.function.name(), machine.picture_title(source));
                self.image(machine.now.call, &what, comparison, read.level.format, source.aspect);
            }
            (Err(failure), _) => _ = self.failure.get_or_insert(failure),
            _ => {}
        }
    }

    fn called(&mut self, machine: &mut Machine, call: &Call, outcome: &Outcome) {
        self.error(machine, call, outcome);
        if let Outcome::Answered(answer) = outcome {
            self.answer(machine.now.call, call, answer);
        }
        if let Err(failure) = self.snapshots(machine, call) {
            self.failure.get_or_insert(failure);
        }
    }
}
