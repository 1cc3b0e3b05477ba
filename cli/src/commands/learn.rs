//! `fbscope learn`: the course on render-to-texture.

use fbscope_formats::Capture;

use crate::terminal::{BOLD, DIM, Terminal, plain, styled, table};
use crate::{FINE, Result, window};

#[derive(clap::Args)]
pub struct Arguments {
    /// A lesson's number or name; without one, the inspector offers them all
    lesson: Option<String>,
    /// Print the lessons instead
    #[arg(long, conflicts_with = "lesson")]
    list: bool,
}

fn list(out: &mut Terminal) -> Result<()> {
    let mut rows = Vec::new();
    for (number, lesson) in (1..).zip(fbscope_lessons::all()) {
        let text = Capture::from_named_ron(lesson.name, lesson.text)?.info().lesson.clone().unwrap_or_default();
        rows.push(vec![styled(DIM, format!("{number:>2}")), styled(BOLD, lesson.name), plain(text.title)]);
    }
    Ok(out.lines(table(rows))?)
}

pub fn run(arguments: &Arguments, out: &mut Terminal) -> Result<u8> {
    match &arguments.lesson {
        None if arguments.list => list(out)?,
        None => window::open(None)?,
        Some(name) => {
            let unknown = || format!("there is no lesson {name}: `fbscope learn --list` gives their numbers and names");
            window::lesson(fbscope_lessons::find(name).ok_or_else(unknown)?)?;
        }
    }
    Ok(FINE)
}
