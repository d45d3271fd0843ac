//! Renders the two images of packed.h5, and every frame of its exchange group, into the one stream all.pnm.

#![no_std]
#![no_main]

use firmware::{Card, Port};
use h5img::exchange::Exchange;
use h5img::rows::{self, RowSource};
use h5img::{File, Frame, Image, RenderOptions, Result, pnm};

#[cortex_m_rt::entry]
fn main() -> ! {
    firmware::run(unpack)
}

fn unpack() -> Result<()> {
    let file = File::new(Card::open(c"packed.h5")?)?;
    let mut port = Port::create(c"all.pnm")?;
    for path in ["/photo", "/map"] {
        port = send(&Image::open(&file, path)?.frame(0)?, port)?;
    }
    let stack = Exchange::open(&file)?;
    (0..stack.frame_count()).try_fold(port, |port, index| send(&stack.frame(index)?, port)).map(drop)
}

fn send(frame: &Frame<'_>, port: Port) -> Result<Port> {
    let mut picture = frame.render(&RenderOptions::new())?;
    let mut writer = pnm::Writer::new(port, picture.layout(), pnm::Format::fitting(picture.layout()))?;
    rows::copy(&mut picture, &mut writer)?;
    writer.finish()
}
