//! Fuzzes the scale-offset decoder (filter 6).

#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| h5img_fuzz::decode_chunk(Some(6), data));
