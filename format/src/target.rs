//! What depends on where the code runs: firmware is short of memory.

/// Whether there is memory for buffers that are sized for speed.
pub const HAS_ROOM: bool = cfg!(any(feature = "std", target_family = "wasm"));
