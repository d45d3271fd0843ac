//! Fuzzes the Blosc decoder (filter 32001), with BloscLZ and Snappy.

#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| h5img_fuzz::decode_chunk(Some(32001), data));
