//! Tests of the files, through the public interface.

mod round_trip;

use fbscope_formats::{Call, Capture};

fn calls_of(capture: &Capture) -> Vec<Call> {
    capture.chunks().flat_map(|chunk| chunk.unwrap().calls.to_vec()).collect()
}
