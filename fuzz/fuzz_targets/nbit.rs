//! Fuzzes the N-bit decoder (filter 5).

#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| h5img_fuzz::decode_chunk(Some(5), data));
