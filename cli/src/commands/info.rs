//! `fbscope info`: program, driver, size and private matter.

use crate::arguments::{self, Format, Reading};
use crate::summary::Summary;
use crate::terminal::{BOLD, DIM, Line, Terminal, plain, styled, table};
use crate::{FINE, Result};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    reading: Reading,
}

fn lines(rows: Vec<(&str, String)>) -> Vec<Line> {
    table(rows.into_iter().map(|(name, value)| vec![styled(BOLD, name), plain(value)]).collect())
}

pub fn run(Arguments { reading }: &Arguments, out: &mut Terminal) -> Result<u8> {
    let summary = Summary::of(&arguments::open(&reading.file)?, &reading.file)?;
    if reading.format == Format::Json {
        out.json(&summary)?;
        return Ok(FINE);
    }
    out.lines(lines(summary.rows()))?;
    out.lines([Line::default(), plain("Before you share it, it holds:")])?;
    out.lines(lines(summary.private_rows()).into_iter().map(|line| plain("  ").then(line)))?;
    out.line(styled(
        DIM,
        "`fbscope convert --redact` drops the command line and folder names; `--strip` the snapshots.",
    ))?;
    Ok(FINE)
}
