//! Runs the recorder, and tells the user what happens. All of that goes to stderr: stdout is the program's.

use std::error::Error;
use std::fmt::Display;
use std::io::{self, Write};
use std::path::Path;

use fbscope_capture::{Client, Notice, Options, Recording, Settings, Snapshots, record};
use fbscope_formats::{Capture, Ending, Info, Writer, escape};

use super::Arguments;

/// A closed stderr must not end the recording.
fn say(message: impl Display) {
    _ = writeln!(io::stderr(), "fbscope: {}", escape(&message.to_string()));
}

impl Client for Arguments {
    fn start(&self, path: &Path, info: &Info) -> fbscope_formats::Result<Box<dyn Recording>> {
        Ok(Box::new(Writer::create_in_place(path, info)?))
    }

    fn notice(&self, notice: Notice) {
        match notice {
            Notice::NotCapturable { reason } => say(format!("cannot capture {}: {reason}", self.command[0].display())),
            Notice::RecordingFailed(error) => say(format!("{error}; recording has stopped, and the program runs on")),
            Notice::KeptPrevious(path) => say(format!("the previous capture is kept as {}", path.display())),
            Notice::WaitingForDescendants => say("waiting for what the program left running; Ctrl-C stops"),
            Notice::Marked { frame } if !self.quiet => say(format!("marked frame {frame}")),
            Notice::Marked { .. } => {}
        }
    }
}

fn summarise(path: &Path) {
    match Capture::open(path) {
        Ok(capture) => {
            if let Some(in_flight) = &capture.info().in_flight {
                say(format!("the program ended inside {}, called from {}", in_flight.call, in_flight.site));
            }
            say(format!("wrote {}: {} calls, {} frames", path.display(), capture.len(), capture.frame_ends().len()));
        }
        Err(error) => say(error),
    }
}

/// Records the program, and gives its exit status.
pub fn run(arguments: &Arguments) -> Result<u8, Box<dyn Error + Send + Sync>> {
    let Arguments { output, command, .. } = arguments;
    if output.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("ron")) {
        return Err("`run` writes a .fbcap: turn that into a .ron with `fbscope convert`".into());
    }
    let snapshots = match arguments.snapshots {
        super::Snapshots::Auto => Snapshots::Auto,
        super::Snapshots::All => Snapshots::All,
        super::Snapshots::None => Snapshots::None,
    };
    let settings = Settings { snapshots, frames: 0..u64::MAX, key_frame_interval: 0 };
    let options =
        Options { program: command[0].clone(), arguments: command[1..].to_vec(), output: output.clone(), settings };
    let outcome = record(&options, arguments)?;
    if outcome.captures.is_empty() {
        say(format!("no capture was written: {} made no GL context through GLX or EGL", command[0].display()));
    } else if !arguments.quiet {
        outcome.captures.iter().for_each(|path| summarise(path));
    }
    Ok(match outcome.ending {
        Ending::Exited(status) => status as u8,
        Ending::Killed(signal) => 128 + signal as u8,
    })
}
