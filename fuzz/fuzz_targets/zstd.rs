//! Fuzzes the Zstandard decoder (filter 32015).

#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| h5img_fuzz::decode_chunk(Some(32015), data));
