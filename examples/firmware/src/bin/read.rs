//! Reads a region of frame.h5 from a card, and sends its samples to a port as region.raw.

#![no_std]
#![no_main]

use firmware::{Card, Port};
use h5img::format::ByteSink;
use h5img::{File, Image, Rect, Result};

const WIDTH: usize = 48;
const HEIGHT: usize = 32;

#[cortex_m_rt::entry]
fn main() -> ! {
    firmware::run(read)
}

fn read() -> Result<()> {
    let file = File::new(Card::open(c"frame.h5")?)?;
    let frame = Image::open(&file, "/frame")?.frame(0)?;
    let mut samples = [0; WIDTH * HEIGHT];
    frame.read_bytes(Rect::new(300, 200, WIDTH as u64, HEIGHT as u64), &mut samples)?;
    Port::create(c"region.raw")?.write_bytes(&samples)
}
