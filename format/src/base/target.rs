//! What depends on where the code runs: its memory and its vector instructions.

/// Whether there is memory for buffers that are sized for speed.
pub const HAS_ROOM: bool = cfg!(any(feature = "std", target_family = "wasm"));

/// The best vector instructions that the processor has or, without `std`, that the build assumes.
#[cfg(any(feature = "lz4", not(target_os = "none")))]
pub(crate) fn vector_level() -> fearless_simd::Level {
    fearless_simd::Level::try_detect().unwrap_or(fearless_simd::Level::baseline())
}
