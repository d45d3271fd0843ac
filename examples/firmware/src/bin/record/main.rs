//! Records a camera's frames onto the FAT volume in card.img, shuffled and deflated, each with its time.

#![no_std]
#![no_main]

extern crate alloc;

mod camera;
mod disk;
mod fat;

use alloc::sync::Arc;

use h5img::record::{RecordSpec, Recorder};
use h5img::rows::Channels;
use h5img::{Compression, Result, SampleType};

use crate::camera::{HEIGHT, WIDTH};
use crate::disk::Disk;
use crate::fat::FatFile;

/// The recorder does not need to know this.
const FRAMES: u32 = 8;
/// RAM holds a chunk three times: as it came, shuffled and deflated. Larger chunks compress better.
const CHUNK_ROWS: u64 = 8;

#[cortex_m_rt::entry]
fn main() -> ! {
    firmware::run(record)
}

fn record() -> Result<()> {
    let mut recorder = start(open_card()?)?;
    capture(&mut recorder)?;
    recorder.finish()
}

// The steps are not inlined, so that each gives its stack back before the next.

#[inline(never)]
fn open_card() -> Result<Arc<FatFile<Disk>>> {
    FatFile::create_next(Disk::open(c"card.img")?).map(Arc::new)
}

#[inline(never)]
fn start(file: Arc<FatFile<Disk>>) -> Result<Recorder<'static>> {
    let spec = RecordSpec::stack("/frames", WIDTH as u64, HEIGHT as u64, Channels::Gray, SampleType::U16)
        .with_positions("time", "s")
        .with_chunk_rows(CHUNK_ROWS)
        .with_compression(Compression::new().with_shuffle().with_low_memory_deflate());
    Recorder::new(file, &spec)
}

#[inline(never)]
fn capture(recorder: &mut Recorder<'_>) -> Result<()> {
    for frame in 0..FRAMES {
        recorder.set_position(camera::seconds(frame))?;
        for y in 0..HEIGHT {
            recorder.write(&camera::capture_row(frame, y))?;
        }
        recorder.commit()?;
        semihosting::println!("committed frame {frame} after {} block writes", disk::blocks_written());
    }
    Ok(())
}
