//! Fuzzes the bzip2 decoder (filter 307).

#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| h5img_fuzz::decode_chunk(Some(307), data));
