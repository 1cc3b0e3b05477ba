//! Times the questions that the inspector asks of a capture, for `scripts/bench`. Prints seconds as JSON.

use std::error::Error;
use std::time::Instant;

use fbscope_formats::{CallIndex, Capture};
use fbscope_replayer::{Moment, Picture, Place, Session, Where};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const SEEKS: u64 = 20;

fn timed<T>(work: impl FnOnce() -> Result<T>) -> Result<(T, f64)> {
    let start = Instant::now();
    Ok((work()?, start.elapsed().as_secs_f64()))
}

fn look(session: &mut Session, moment: Moment) -> Result<(Place, Picture)> {
    let place = session.locate(&Where { moment, ..Where::default() })?;
    let picture = session.picture(place.call, place.image)?;
    Ok((place, picture))
}

fn main() -> Result<()> {
    let [_, question, file] = &std::env::args().collect::<Vec<_>>()[..] else {
        return Err("usage: latency seek|history FILE".into());
    };
    let open = || Capture::open(file).map(Session::new);
    let (_, replay) = timed(|| Ok(open()?.replay(None)?))?;
    let (mut session, first) = timed(|| {
        let mut session = open()?;
        look(&mut session, Moment::EndOfFrame(0))?;
        Ok(session)
    })?;
    session.outline()?;
    if question == "seek" {
        let (calls, mut seek) = (session.capture().len(), 0f64);
        // Steps of seven twentieths jump both ways, and reach every twentieth of the capture.
        for call in (0..SEEKS).map(|step| CallIndex(calls * (step * 7 % SEEKS + 1) / SEEKS - 1)) {
            seek = seek.max(timed(|| look(&mut session, Moment::Call(call)))?.1);
        }
        println!(r#"{{"replay": {replay}, "first": {first}, "seek": {seek}}}"#);
    } else {
        let (place, picture) = look(&mut session, Moment::LastDrawn)?;
        let mut click = |eighths: u32, follow| {
            let pixel = [picture.width, picture.height].map(|side| side * eighths / 8);
            timed(|| Ok(session.history(place.call, place.image, pixel, follow)?)).map(|(_, seconds)| seconds)
        };
        let (first, plain, follow) = (click(3, false)?, click(5, false)?, click(4, true)?);
        println!(r#"{{"replay": {replay}, "first": {first}, "plain": {plain}, "follow": {follow}}}"#);
    }
    Ok(())
}
