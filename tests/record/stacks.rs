//! The frames that every test records, and the check that a file has them.

use std::ops::Range;

use h5img::exchange::{self, Exchange, ExchangeSpec, Metadata, Unit};
use h5img::record::{RecordSpec, Recorder};
use h5img::rows::Channels;
use h5img::{Appender, Compression, Error, ErrorKind, File, Result, SampleType, Writer};

use super::disk::Disk;

pub const FRAMES: &str = "/frames";

/// Samples by their place in the stack, as judge.py has them. None is zero.
pub fn samples(places: Range<u64>) -> Vec<u16> {
    places.map(|place| (place * 31 % 65521 + 1) as u16).collect()
}

pub fn position(frame: u64) -> f64 {
    100.0 + frame as f64 / 2.0
}

pub fn deflate() -> Compression {
    Compression::new().with_shuffle().with_deflate(1)
}

pub fn gray(width: u64, height: u64) -> RecordSpec {
    RecordSpec::stack(FRAMES, width, height, Channels::Gray, SampleType::U16)
}

/// The axes of `count` frames.
pub fn axes(width: u64, height: u64, count: u64) -> Metadata {
    Metadata::default()
        .with_axis("X", Unit::Microns, (0..width).map(|x| x as f64))
        .with_axis("Y", Unit::Microns, (0..height).map(|y| y as f64))
        .with_axis("Time", Unit::Seconds, (0..count).map(position))
}

/// A file with an exchange group of a fixed size.
pub fn fixed_group(metadata: Metadata, compression: Compression) -> Vec<u8> {
    let (mut bytes, count) = (Vec::new(), metadata.dimensions.iter().product());
    let mut writer = Writer::new(&mut bytes);
    let spec = ExchangeSpec::new(metadata, SampleType::U16).with_compression(compression);
    spec.write(&mut writer, &samples(0..count)).unwrap();
    writer.finish().unwrap();
    bytes
}

/// A file that data/make.py has had libhdf5 write.
pub fn libhdf5s(name: &str) -> Vec<u8> {
    std::fs::read(format!("{}/tests/record/data/{name}.h5", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

pub fn resume<'d>(disk: &'d Disk, path: &str) -> Result<Recorder<'d>> {
    Recorder::resume(Appender::new(disk)?, path)
}

pub fn frame_samples(recorder: &Recorder<'_>) -> u64 {
    recorder.frame_shape().iter().product()
}

/// Writes the next `count` frames.
pub fn write_frames(recorder: &mut Recorder<'_>, count: u64) -> Result<()> {
    let (first, size) = (recorder.frame_count(), frame_samples(recorder));
    (first..first + count).try_for_each(|frame| {
        if recorder.has_positions() {
            recorder.set_position(position(frame))?;
        }
        recorder.write(&samples(frame * size..(frame + 1) * size))
    })
}

/// The frames of the stack at `path`, if there is one. It is an error if any sample or position is wrong.
pub fn count_frames(bytes: &[u8], path: &str) -> Result<Option<u64>> {
    count_frames_in(&File::new(bytes)?, path)
}

pub fn count_frames_in(file: &File<'_>, path: &str) -> Result<Option<u64>> {
    let wrong = |what: &str| Err(Error::new(ErrorKind::Damaged, format!("wrong {what}")));
    if file.object(path).is_err_and(|error| error.kind() == ErrorKind::NotFound) {
        return Ok(None);
    }
    let (count, found, positions) = if path == exchange::PATH {
        let group = Exchange::open(file)?;
        if !group.warnings().is_empty() {
            return wrong(&group.warnings().join("; "));
        }
        let last = group.metadata().axes().nth(2).and_then(|axis| axis.positions).map(<[f64]>::to_vec);
        (group.frame_count(), group.read::<u16>()?, last)
    } else {
        let frames = file.dataset(path)?;
        let has_positions = frames.attribute("frame_positions")?.is_some();
        let positions = has_positions.then(|| file.dataset("/time")?.read::<f64>()).transpose()?;
        (frames.shape()[0], frames.read::<u16>()?, positions)
    };
    if found != samples(0..found.len() as u64) {
        return wrong("samples");
    }
    if positions.is_some_and(|positions| !positions.into_iter().eq((0..count).map(position))) {
        return wrong("positions");
    }
    Ok(Some(count))
}
