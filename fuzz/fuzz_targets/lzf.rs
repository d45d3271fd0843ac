//! Fuzzes the LZF decoder (filter 32000).

#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| h5img_fuzz::decode_chunk(Some(32000), data));
