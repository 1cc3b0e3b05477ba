//! The `.ron` reader.
#![no_main]

mod reading;

libfuzzer_sys::fuzz_target!(|input: &[u8]| reading::read_everything(input.to_vec()));
