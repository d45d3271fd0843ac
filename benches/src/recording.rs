//! Recording: the same frame again and again, each committed on its own.

use h5img::SampleType;
use h5img::record::{Durability, RecordSpec, Recorder};
use h5img::rows::Channels;

use crate::{Outcome, Result, sizes, timed_write, unknown};

/// `COUNT` frames of `u16`, whose first sample is the low bits of their number.
struct Camera {
    shape: Vec<u64>,
    frame: Vec<u16>,
    count: u32,
}

impl Camera {
    fn new(source: &str, shape: &str, count: &str) -> Result<Self> {
        let frame = bytemuck::pod_collect_to_vec(&std::fs::read(source)?);
        Ok(Self { shape: sizes(shape)?, frame, count: count.parse()? })
    }

    fn for_each(&mut self, mut take: impl FnMut(&[u16]) -> Result<()>) -> Result<()> {
        (0..self.count).try_for_each(|number| {
            self.frame[0] = number as u16;
            take(&self.frame)
        })
    }
}

pub fn h5img(request: &[&str]) -> Result<Outcome> {
    let ["record", path, source, shape, count, durability] = *request else { return unknown(request) };
    let mut camera = Camera::new(source, shape, count)?;
    let spec =
        RecordSpec::stack("/frames", camera.shape[1], camera.shape[0], Channels::Gray, SampleType::U16);
    timed_write(|| {
        let mut recorder = Recorder::create(path, &spec)?;
        recorder.set_durability(if durability == "synced" {
            Durability::Synced
        } else {
            Durability::Ordered
        });
        camera.for_each(|frame| Ok(recorder.write(frame).and_then(|()| recorder.commit())?))?;
        Ok(recorder.finish()?)
    })
}

/// Its flush always waits for the disk.
#[cfg(feature = "peers")]
pub fn rust_hdf5(request: &[&str]) -> Result<Outcome> {
    let ["record", path, source, shape, count, "synced"] = *request else { return unknown(request) };
    let mut camera = Camera::new(source, shape, count)?;
    timed_write(|| {
        let mut writer = rust_hdf5::swmr::SwmrFileWriter::create(path)?;
        let frames = writer.create_streaming_dataset::<u16>("frames", &camera.shape)?;
        writer.start_swmr()?;
        camera.for_each(|frame| {
            writer.append_frame(frames, bytemuck::cast_slice(frame))?;
            Ok(writer.flush()?)
        })?;
        Ok(writer.close()?)
    })
}
