//! Files that the first release wrote. They must never be written again: every release has to read them.

use fbscope_formats::{Capture, Ending, gl};

use crate::calls_of;

pub const FBCAP: &[u8] = include_bytes!("version_1.fbcap");
const RON: &[u8] = include_bytes!("version_1.ron");

#[test]
fn both_kinds_still_open_alike() {
    let [binary, text] = [FBCAP, RON].map(|bytes| Capture::from_bytes(bytes.to_vec()).unwrap());
    let calls = calls_of(&binary);
    assert_eq!((&calls, binary.sites(), binary.info()), (&calls_of(&text), text.sites(), text.info()));
    assert_eq!((calls.len(), binary.frame_ends().len(), binary.info().ending), (70, 2, Some(Ending::Exited(0))));

    let blit = calls.iter().find(|call| call.function.name() == "glBlitFramebuffer").unwrap();
    assert_eq!(binary.site(blit.site).file.as_deref(), Some("msaa_colour_plain_depth.c"));
    assert_eq!(*blit.extras().snapshots[0].data.load().unwrap(), [0, 255, 0, 255].repeat(64 * 64));
    assert_eq!(calls[1].extras().driver.as_ref().unwrap().limits[&gl::MAX_SAMPLES], [4.0]);
}
