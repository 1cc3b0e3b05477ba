//! The importer of apitrace traces. The input is tried both as a file and as the plain stream within one.
#![no_main]

mod reading;

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    reading::read_everything(input.to_vec());
    reading::read_everything(zstd::bulk::compress(input, -5).expect("anything can be compressed"));
});
