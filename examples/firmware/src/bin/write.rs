//! Sends a camera's frame to a port as frame.h5, a row at a time.

#![no_std]
#![no_main]

use firmware::Port;
use h5img::{ImageSpec, Result, SampleType};

const WIDTH: usize = 640;
const HEIGHT: usize = 480;

#[cortex_m_rt::entry]
fn main() -> ! {
    firmware::run(write)
}

fn write() -> Result<()> {
    let spec = ImageSpec::gray(WIDTH as u64, HEIGHT as u64, SampleType::U8);
    let mut stream = spec.stream(Port::create(c"frame.h5")?, "/frame")?;
    for y in 0..HEIGHT {
        stream.write(&capture_row(y))?;
    }
    stream.finish().map(drop)
}

/// A test pattern in which no two rows are alike.
fn capture_row(y: usize) -> [u8; WIDTH] {
    core::array::from_fn(|x| ((x * y) / 64 + x + y) as u8)
}
