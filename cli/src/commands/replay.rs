//! `fbscope replay`: executes every call, and with `--verify` compares with the driver's results.

use std::path::PathBuf;

use fbscope_replayer::{Compared, DEFAULT_TOLERANCE, ReplayReport, Where};

use crate::arguments::{self, Format, Reading};
use crate::picture::PictureFile;
use crate::terminal::{BAD, DIM, DOUBTFUL, GOOD, Line, Terminal, counted, plain, styled};
use crate::{FINE, FOUND, Result, text};

const SHOWN_MISMATCHES: usize = 20;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    reading: Reading,
    /// Compare statuses, errors, queries and pictures with the driver's
    #[arg(long)]
    verify: bool,
    /// A pixel differs when a channel is off by more than N/255
    #[arg(long, value_name = "N", default_value_t = DEFAULT_TOLERANCE, value_parser = clap::value_parser!(u32).range(..=255), requires = "verify")]
    tolerance: u32,
    /// Save the last picture, as `export` would by default
    #[arg(short, long, value_name = "LAST.png")]
    output: Option<PathBuf>,
}

fn verdict(report: &ReplayReport) -> Vec<Line> {
    let Compared { statuses, errors, queries, images, pixels } = report.compared;
    if statuses + errors + queries + images == 0 {
        return vec![styled(DOUBTFUL, "nothing was compared").plain(": the capture holds no results from a driver")];
    }
    let counts = [(statuses, "status"), (errors, "error"), (queries, "query"), (images, "image")];
    let compared = counts.map(|(count, noun)| counted(count, noun)).join(", ");
    let pixels = format!(" ({}; {} undefined and left out)", counted(pixels, "pixel"), report.undefined_pixels);
    let outcome = match report.mismatches.len() {
        0 => styled(GOOD, "everything matches the driver"),
        count if count > SHOWN_MISMATCHES => {
            styled(BAD, counted(count, "mismatch")).plain("; `--format json` lists them all")
        }
        count => styled(BAD, counted(count, "mismatch")),
    };
    vec![plain(format!("compared {compared}")).styled(DIM, pixels), outcome]
}

pub fn run(arguments: &Arguments, out: &mut Terminal) -> Result<u8> {
    let Reading { file, format } = &arguments.reading;
    let (mut session, progress) = arguments::session(file)?;
    let output = arguments.output.as_ref().map(|path| PictureFile::create(path, &[file])).transpose()?;
    let report = session.replay(arguments.verify.then_some(arguments.tolerance))?;
    let mut save = |output: PictureFile| {
        let place = session.locate(&Where::default())?;
        output.finish(&session.picture(place.call, place.image)?)
    };
    let saved = output.map(&mut save).transpose();
    drop(progress);
    if *format == Format::Json {
        out.json(&report)?;
    } else {
        for mismatch in report.mismatches.iter().take(SHOWN_MISMATCHES) {
            let function = session.capture().call(mismatch.call).map_or("", |call| call.function.name());
            out.line(
                styled(BAD, "mismatch").plain(format!(": {function}, call {}: {}", mismatch.call, mismatch.detail)),
            )?;
        }
        out.lines(text::unsupported(&report.unsupported))?;
        out.line(plain(format!("replayed {} in {}", counted(report.calls, "call"), counted(report.frames, "frame"))))?;
        out.lines(if arguments.verify { verdict(&report) } else { Vec::new() })?;
    }
    saved.map(|_| if report.mismatches.is_empty() { FINE } else { FOUND })
}
