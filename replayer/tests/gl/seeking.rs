//! A picture is the same whichever way the replay came to it.

use std::ops::ControlFlow;

use fbscope_replayer::{Error, Moment};

use crate::*;

/// Frames that each add a little red to texture 1 and show it; every third clears the texture first.
fn accumulating(frames: usize) -> String {
    let frame = |number: usize| {
        let clear = if number.is_multiple_of(3) { "glClear(GL_COLOR_BUFFER_BIT)," } else { "" };
        format!(
            "glBindFramebuffer(GL_FRAMEBUFFER, 1), {clear} glEnable(GL_BLEND), glColor3f(0.2, 0, 0), {COVER} glDisable(GL_BLEND), {SHOW}"
        )
    };
    format!("{TARGET} glBlendFunc(GL_ONE, GL_ONE), {}", (0..frames).map(frame).collect::<String>())
}

#[test]
fn seeking_in_any_order_rasterises_all_that_a_picture_needs() {
    let mut session = session(&accumulating(8));
    for frame in [5, 1, 7, 0, 4, 4, 6, 2] {
        let place = session.locate(&Where { moment: Moment::EndOfFrame(frame), ..Where::default() }).unwrap();
        let red = session.picture(place.call, place.image).unwrap().value(4, 4, None)[0];
        assert_eq!((red * 5.0).round() as u64, frame % 3 + 1, "frame {frame}");
    }
}

#[test]
fn the_outline_says_which_pass_wrote_what_a_pass_reads() {
    let outline = session(&accumulating(2)).outline().unwrap();
    let passes: Vec<_> =
        outline.passes.iter().map(|pass| (pass.title.as_str(), pass.frame, pass.sources.as_slice())).collect();
    assert_eq!(
        passes,
        [("framebuffer 1", 0, &[][..]), ("the window", 0, &[0]), ("framebuffer 1", 1, &[]), ("the window", 1, &[2])]
    );
}

#[test]
fn the_last_picture_is_the_one_before_the_program_cleans_up() {
    let calls = format!("{TARGET} {COVER} glDeleteFramebuffers(1, [1]), glDeleteTextures(1, [1]),");
    assert_eq!(pixel(&calls, 0, 0), [255; 4]);
}

#[test]
fn long_work_can_be_cancelled_and_asked_for_again() {
    let mut session = session(&accumulating(300));
    session.on_progress(|_| ControlFlow::Break(()));
    assert!(matches!(session.outline(), Err(Error::Cancelled)));
    session.on_progress(|_| ControlFlow::Continue(()));
    assert_eq!(session.outline().unwrap().passes.len(), 600);
}
