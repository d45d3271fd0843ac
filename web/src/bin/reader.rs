//! The main module: the library of this package, linked.
//!
//! It is a crate of its own because the last crate's optimisation level is that of the whole link. See `build`.

#![no_std]
#![no_main]

extern crate h5img_web;
