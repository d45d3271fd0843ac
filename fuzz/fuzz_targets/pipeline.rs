//! Fuzzes deflate, shuffle and Fletcher-32, and any filters in any order.

#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| h5img_fuzz::decode_chunk(None, data));
