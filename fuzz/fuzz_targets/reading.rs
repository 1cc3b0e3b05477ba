//! What the targets of the three readers share.

use fbscope_formats::Capture;

/// Opens a file and looks at all that is in it.
pub fn read_everything(bytes: Vec<u8>) {
    let Ok(capture) = Capture::from_bytes(bytes) else { return };
    for chunk in capture.chunks().take(16).flatten() {
        for call in chunk.calls.iter().take(1000) {
            let _ = (call.op(), call.to_string(), capture.site(call.site));
            call.extras().snapshots.iter().for_each(|snapshot| _ = snapshot.data.load());
        }
    }
}
