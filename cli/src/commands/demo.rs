//! `fbscope demo`: a tour on a built-in faulty capture, which needs no GL, GPU or display.

use fbscope_formats::Capture;
use fbscope_lessons::{DEMO, DEMO_PIXEL};
use fbscope_replayer::{CheckOptions, Session, Where};

use crate::terminal::{BOLD, DIM, DOUBTFUL, Line, Terminal, plain, say, styled};
use crate::{FINE, Result, text, window};

#[derive(clap::Args)]
pub struct Arguments {
    /// Only print, even if there is a display
    #[arg(long)]
    no_window: bool,
}

fn heading(command: &str, remark: &str) -> [Line; 2] {
    [styled(BOLD, format!("$ fbscope {command}")).styled(DIM, format!("   # {remark}")), Line::default()]
}

pub fn run(arguments: &Arguments, out: &mut Terminal) -> Result<u8> {
    let mut session = Session::new(Capture::from_named_ron("demo.ron", DEMO)?);
    let findings = session.check(&CheckOptions::default())?.findings;
    out.lines(heading("check demo.ron", "what is wrong with the built-in capture"))?;
    out.lines(text::finding::all(&findings, session.capture(), false))?;
    out.line(Line::default())?;

    let (place, [x, y]) = (session.locate(&Where::default())?, DEMO_PIXEL);
    out.lines(heading(&format!("history demo.ron --pixel {x},{y} --follow"), "how one pixel came about"))?;
    out.lines(text::trail::lines(&session.history(place.call, place.image, DEMO_PIXEL, true)?))?;
    out.lines([Line::default(), plain("To record a program of your own: ").styled(BOLD, "fbscope run -- PROGRAM")])?;
    out.flush()?;

    if !arguments.no_window
        && window::is_available()
        && let Err(why) = window::demo()
    {
        say(DOUBTFUL, "warning", why);
    }
    Ok(FINE)
}
