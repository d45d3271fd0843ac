//! Fuzzes the reader of JPEG, and the decoder behind it.

#![no_main]

use h5img::format::Escaped;
use h5img::formats::Input;
use h5img::{Limits, rows};
use h5img_fuzz::Metered;

const MEMORY: u64 = 4 << 20;

/// The decoder allocates for itself, so this holds our estimate of its needs to the truth.
#[global_allocator]
static HEAP: Metered = Metered::new(2 * MEMORY as usize);

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let Ok(mut input) = Input::new(std::io::Cursor::new(data), &Limits::new().with_max_memory(MEMORY)) else {
        return;
    };
    if !data.starts_with(b"\xff\xd8\xff") {
        return;
    }
    let outcome = input.for_each_picture(|picture| {
        let mut pixels = Vec::new();
        rows::copy(picture, &mut pixels)?;
        assert_eq!(pixels.len() as u64, picture.layout().row_bytes() as u64 * picture.layout().height());
        Ok(())
    });
    assert!(!outcome.is_err_and(|error| error.to_string().contains(Escaped::escapes)));
});
