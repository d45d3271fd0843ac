//! Fuzzes the bitshuffle decoder (filter 32008).

#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| h5img_fuzz::decode_chunk(Some(32008), data));
