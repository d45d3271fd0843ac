//! Fuzzes the szip decoder (filter 4).

#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| h5img_fuzz::decode_chunk(Some(4), data));
