//! What the main module of the npm package exports. Only `package/` calls it, and checks the arguments first.
//!
//! Descriptions and errors cross as JSON. Counts cross as `f64`, which JavaScript's numbers are.

#![no_std]
#![deny(missing_docs, clippy::unwrap_used, clippy::expect_used, clippy::panic, clippy::indexing_slicing)]

extern crate alloc;

mod calibration;
mod decoding;
mod file;
mod image;
mod opening;
mod picture;
mod runtime;
mod source;
mod tree;
mod wire;

use runtime::{Outcome, text_of};
