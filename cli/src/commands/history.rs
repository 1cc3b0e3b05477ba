//! `fbscope history`: everything that wrote a pixel, or tried to.

use crate::arguments::{self, Format, Location, Reading};
use crate::terminal::Terminal;
use crate::{FINE, Result, text};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    reading: Reading,
    /// In GL's coordinates: 0,0 is the bottom left
    #[arg(long, value_name = "X,Y", value_parser = pixel, allow_hyphen_values = true)]
    pixel: [u32; 2],
    /// Also give the history of each texel that was sampled, copied, resolved or averaged
    #[arg(long)]
    follow: bool,
    #[command(flatten)]
    location: Location,
}

fn pixel(text: &str) -> std::result::Result<[u32; 2], &'static str> {
    let parsed = text.split_once(',').and_then(|(x, y)| Some([x.trim().parse().ok()?, y.trim().parse().ok()?]));
    parsed.ok_or("a pixel is two whole numbers from 0, such as 32,16")
}

pub fn run(arguments: &Arguments, out: &mut Terminal) -> Result<u8> {
    let (mut session, progress) = arguments::session(&arguments.reading.file)?;
    let place = session.locate(&arguments.location.to_where())?;
    let trail = session.history(place.call, place.image, arguments.pixel, arguments.follow)?;
    drop(progress);
    match arguments.reading.format {
        Format::Json => out.json(&trail)?,
        Format::Text => out.lines(text::trail::lines(&trail))?,
    }
    Ok(FINE)
}
