//! The module that writes, which a browser fetches only when it is needed.
//!
//! It shares files with the library of this package, since to link that would bring along all its exports.

#![no_std]
#![no_main]
#![deny(clippy::unwrap_used, clippy::expect_used, clippy::panic, clippy::indexing_slicing)]

extern crate alloc;

#[path = "../../decoding.rs"]
mod decoding;
#[path = "../../opening.rs"]
mod opening;
mod pnm;
#[path = "../../runtime.rs"]
mod runtime;
#[path = "../../source.rs"]
mod source;
#[path = "../../wire.rs"]
mod wire;
mod write;
