//! Fuzzes going on with a recording: frames for the stack or the exchange group of any file.

#![no_main]

use std::sync::Mutex;

use h5img::format::Escaped;
use h5img::record::Recorder;
use h5img::rows::RowSink;
use h5img::{Limits, OpenOptions, Result, exchange};
use h5img_fuzz::{Disk, Metered};

const MEMORY: u64 = 2 << 20;
const MOST_FRAME_BYTES: u64 = 4 << 10;

#[global_allocator]
static HEAP: Metered = Metered::new(8 * MEMORY as usize);

fn resume<'d>(disk: &'d Disk, path: &str, adds_axis: bool) -> Result<Recorder<'d>> {
    let appender = OpenOptions::new().with_limits(&Limits::new().with_max_memory(MEMORY)).append_to(disk)?;
    if adds_axis { Recorder::resume_with_new_axis(appender, path) } else { Recorder::resume(appender, path) }
}

fn write(recorder: &mut Recorder<'_>, frames: u64) -> Result<()> {
    let bytes = recorder.frame_shape().iter().product::<u64>() * recorder.sample_type().size() as u64;
    let frame = vec![7; bytes.min(MOST_FRAME_BYTES) as usize];
    for _ in 0..frames {
        if recorder.has_positions() {
            recorder.set_position(0.5)?;
        }
        recorder.write_rows(&frame)?;
    }
    Ok(())
}

fn record(disk: &Disk, path: &str, adds_axis: bool) -> Result<()> {
    // Until the first commit nothing may change, whether or not the work fails.
    let before = disk.0.lock().unwrap().clone();
    let written = resume(disk, path, adds_axis).and_then(|mut recorder| write(&mut recorder, 5));
    assert!(*disk.0.lock().unwrap() == before, "the file changed without a commit");
    written?;

    // The second round works on what the first has written.
    for adds_axis in [adds_axis, false] {
        let mut recorder = resume(disk, path, adds_axis)?;
        for frames in [1, 1, 6] {
            write(&mut recorder, frames)?;
            recorder.commit()?;
        }
        recorder.finish()?;
    }
    Ok(())
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    for (path, adds_axis) in [("/frames", false), (exchange::PATH, false), (exchange::PATH, true)] {
        if let Err(error) = record(&Disk(Mutex::new(data.to_vec())), path, adds_axis) {
            assert!(!error.to_string().contains(Escaped::escapes));
        }
    }
});
