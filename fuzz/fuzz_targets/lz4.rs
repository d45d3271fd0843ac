//! Fuzzes the LZ4 decoder (filter 32004).

#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| h5img_fuzz::decode_chunk(Some(32004), data));
