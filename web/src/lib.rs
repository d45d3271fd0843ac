//! The WebAssembly module inside the npm package. Only `package/` calls it, and checks the arguments first.
//!
//! Descriptions and errors cross as JSON. Counts cross as `f64`, which JavaScript's numbers are.

#![no_std]
#![deny(missing_docs, clippy::unwrap_used, clippy::expect_used, clippy::panic, clippy::indexing_slicing)]

extern crate alloc;

mod describe;
mod file;
mod image;
mod json;
mod source;
mod write;

use alloc::string::{String, ToString};

use h5img::{Error, ErrorKind};
use wasm_bindgen::JsValue;

use json::object;

#[global_allocator]
static ALLOCATOR: dlmalloc::GlobalDlmalloc = dlmalloc::GlobalDlmalloc;

/// Since it reads nothing of the panic, every panic's message and location drop out of the module.
#[panic_handler]
fn trap(_: &core::panic::PanicInfo<'_>) -> ! {
    core::arch::wasm32::unreachable()
}

/// What an export returns.
type Outcome<T> = Result<T, Thrown>;

/// An error on its way to JavaScript.
pub struct Thrown(Error);

impl From<Error> for Thrown {
    fn from(error: Error) -> Self {
        Self(error)
    }
}

impl From<Thrown> for JsValue {
    fn from(Thrown(error): Thrown) -> Self {
        let kind = match error.kind() {
            ErrorKind::Io => "io",
            ErrorKind::WrongFormat => "wrong-format",
            ErrorKind::Truncated => "truncated",
            ErrorKind::Checksum => "checksum",
            ErrorKind::Damaged => "damaged",
            ErrorKind::Unsupported => "unsupported",
            ErrorKind::Limit => "limit",
            ErrorKind::NotFound => "not-found",
            ErrorKind::AlreadyExists => "already-exists",
            _ => "invalid-request",
        };
        let fault = object! {
            "kind": kind, "message": error.to_string(), "object": error.object(), "offset": error.offset()
        };
        String::from(fault).into()
    }
}
