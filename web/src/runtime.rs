//! What each of the modules needs: memory, an end to a panic, and errors that JavaScript can read.

use alloc::string::{String, ToString};

use h5img::format::Reason;
use h5img::{Error, ErrorKind};
use serde::Serialize;
use serde_json::json;
use wasm_bindgen::JsValue;

#[global_allocator]
static ALLOCATOR: dlmalloc::GlobalDlmalloc = dlmalloc::GlobalDlmalloc;

/// It reads nothing of the panic, so the module needs no code to print one.
#[panic_handler]
fn trap(_: &core::panic::PanicInfo<'_>) -> ! {
    core::arch::wasm32::unreachable()
}

/// What an export returns.
pub type Outcome<T> = Result<T, Thrown>;

/// The JSON of `value`.
pub fn text_of(value: &impl Serialize) -> Outcome<String> {
    serde_json::to_string(value).map_err(|error| Error::new(ErrorKind::Unsupported, error.to_string()).into())
}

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
        let object = error.object().map(|path| path.to_text());
        let mut message = error.to_string();
        if matches!(error.reason(), Some(Reason::ExternalLink | Reason::OtherFile)) {
            message.push_str("; open it together with the files that it needs");
        }
        let fault = json!({"kind": kind, "message": message, "object": object, "offset": error.offset()});
        fault.to_string().into()
    }
}
