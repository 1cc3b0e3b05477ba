//! Runs the recorder, and tells the user what happens. All of that goes to stderr: stdout is the program's.

use std::fmt::Display;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use fbscope_capture::{Client, Notice, Options, Recording, Settings, Snapshots, record};
use fbscope_formats::{Ending, Info, Writer};
use fbscope_replayer::{CheckOptions, Keep};

use super::Arguments;
use super::live::LiveChecker;
use super::recording::{Trimmed, Watched};
use crate::terminal::{self, BAD, BOLD, Terminal};
use crate::{Result, arguments, text};

/// While trimming, one frame in so many is snapshotted, so that no image needs more frames than that to be kept.
const KEY_FRAME_INTERVAL: u64 = 256;

fn say(message: impl Display) {
    terminal::say(BOLD, "fbscope", message);
}

struct FrontEnd<'a> {
    arguments: &'a Arguments,
    keep: Option<Keep>,
    has_seen_context: AtomicBool,
}

impl Client for FrontEnd<'_> {
    fn start(&self, path: &Path, info: &Info) -> fbscope_formats::Result<Box<dyn Recording>> {
        self.has_seen_context.store(true, Relaxed);
        let recording: Box<dyn Recording> = match self.keep.clone() {
            Some(keep) => Box::new(Trimmed::new(keep, path, info)?),
            None => Box::new(Writer::create_in_place(path, info)?),
        };
        Ok(if self.arguments.quiet { recording } else { Box::new(Watched(recording, LiveChecker::start(info))) })
    }

    fn notice(&self, notice: Notice) {
        match notice {
            Notice::NotCapturable { reason } => {
                say(format!("cannot capture {}: {reason}", self.arguments.command[0].display()))
            }
            Notice::RecordingFailed(error) => say(format!("recording has stopped: {error}")),
            Notice::KeptPrevious(path) => say(format!("the previous capture is kept as {}", path.display())),
            Notice::WaitingForDescendants => say("waiting for what the program left running; Ctrl-C stops"),
            Notice::Marked { frame } if !self.arguments.quiet => say(format!("marked frame {frame}")),
            Notice::Marked { .. } => {}
        }
    }
}

fn print_findings(path: &Path) -> Result<()> {
    say(format!("wrote {}", path.display()));
    let (mut session, progress) = arguments::session(path)?;
    if let Some(in_flight) = &session.capture().info().in_flight {
        say(format!("the program ended inside {}, called from {}", in_flight.call, in_flight.site));
    }
    let diagnosis = session.check(&CheckOptions::default())?;
    drop(progress);
    let mut out = Terminal::stderr();
    out.lines(text::finding::all(&diagnosis.findings, session.capture(), false))?;
    Ok(out.flush()?)
}

fn options(arguments: &Arguments, is_trimmed: bool) -> Options {
    let snapshots = match arguments.snapshots {
        super::Snapshots::Auto => Snapshots::Auto,
        super::Snapshots::All => Snapshots::All,
        super::Snapshots::None => Snapshots::None,
    };
    let frames = arguments.frames.clone().unwrap_or(0..u64::MAX);
    Options {
        program: arguments.command[0].clone(),
        arguments: arguments.command[1..].to_vec(),
        output: arguments.output.clone(),
        settings: Settings { snapshots, frames, key_frame_interval: if is_trimmed { KEY_FRAME_INTERVAL } else { 0 } },
    }
}

/// Records the program, and gives its exit status.
pub fn run(arguments: &Arguments) -> Result<u8> {
    if arguments.output.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("ron")) {
        return Err("`run` writes a .fbcap: turn that into a .ron with `fbscope convert`".into());
    }
    let keep = arguments.frames.clone().map(Keep::Frames).or(arguments.last.map(Keep::Last));
    let options = options(arguments, keep.is_some());
    let front_end = FrontEnd { arguments, keep, has_seen_context: AtomicBool::new(false) };
    let outcome = record(&options, &front_end)?;
    if !front_end.has_seen_context.into_inner() {
        say(format!("no capture was written: {} made no GL context through GLX or EGL", options.program.display()));
    }
    for path in outcome.captures.iter().filter(|_| !arguments.quiet) {
        print_findings(path).unwrap_or_else(|error| terminal::say(BAD, "error", error));
    }
    Ok(match outcome.ending {
        Ending::Exited(status) => status as u8,
        Ending::Killed(signal) => 128 + signal as u8,
    })
}
