//! Fuzzes the Blosc2 decoder (filter 32026): frames, arrays and their chunks.

#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| h5img_fuzz::decode_chunk(Some(32026), data));
