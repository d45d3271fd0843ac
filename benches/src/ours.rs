//! h5img, through its public API.

use std::time::Instant;

use h5img::format::{DatasetSpec, Value};
use h5img::{Compression, File, Image, ImageSpec, OpenOptions, Sample, SampleType, Writer};

use crate::{
    LEVEL, Outcome, Picture, Result, Samples, names, sizes, timed, timed_into, timed_write, unknown,
};

/// The side of each small image in a group.
const SIDE: u64 = 32;

pub fn answer(request: &[&str]) -> Result<Outcome> {
    match *request {
        ["read", path, "uint16"] => timed(|| Ok(vec![open(path)?.read::<u16>()?])),
        ["read", path, "uint8"] => timed(|| Ok(vec![open(path)?.read::<u8>()?])),
        ["read-into", path, bytes] => timed_into::<u16>(bytes, |buffer| {
            let frame = open(path)?.frame(0)?;
            Ok(frame.read_into(frame.bounds(), buffer)?)
        }),
        ["read-frames", path] => {
            let image = open(path)?;
            let bytes = image.dataset().unfiltered_bytes() / image.frame_count();
            timed_into::<u8>(&bytes.to_string(), |buffer| {
                let image = open(path)?;
                for number in 0..image.frame_count() {
                    image.frame(number)?.read_bytes(image.bounds(), buffer)?;
                }
                Ok(())
            })
        }
        ["record", ..] => crate::recording::h5img(request),
        ["lend", path] => lend(path),
        ["write", path, source, shape, chunk] => {
            let picture = Picture::load(source, shape, chunk)?;
            let (width, height) = (picture.shape[1], picture.shape[0]);
            timed_write(|| match &picture.samples {
                Samples::Gray(gray) => {
                    write(path, ImageSpec::gray(width, height, SampleType::U16), &picture, gray)
                }
                Samples::Rgb(rgb) => {
                    write(path, ImageSpec::truecolor(width, height, SampleType::U8), &picture, rgb)
                }
            })
        }
        ["write-stack", path, source, shape, filter] => write_stack(path, source, &sizes(shape)?, filter),
        ["read-all", path] => timed(|| {
            File::open(path)?.walk()?.map(|object| Ok(object?.into_dataset()?.read::<u8>()?)).collect()
        }),
        ["read-named", path, count] => {
            let names = names(count)?;
            timed(|| {
                let root = File::open(path)?.root()?;
                names.iter().map(|name| Ok(root.object(name)?.into_dataset()?.read::<u8>()?)).collect()
            })
        }
        ["write-group", path, count] => {
            let (names, spec) = (names(count)?, ImageSpec::gray(SIDE, SIDE, SampleType::U8));
            timed_write(|| {
                let mut writer = Writer::new(std::fs::File::create(path)?);
                for (number, name) in names.iter().enumerate() {
                    spec.write(&mut writer, name, &[number as u8; (SIDE * SIDE) as usize])?;
                }
                Ok(writer.finish()?)
            })
        }
        ["write-attributes", path, count] => {
            let names = names(count)?;
            timed_write(|| {
                let add = |spec: ImageSpec<_>, name: &String| spec.with_attribute(name, Value::text(name));
                let spec = names.iter().fold(ImageSpec::gray(1, 1, SampleType::U8), add);
                let mut writer = Writer::new(std::fs::File::create(path)?);
                spec.write(&mut writer, "image", &[0_u8])?;
                Ok(writer.finish()?)
            })
        }
        _ => unknown(request),
    }
}

fn open(path: &str) -> Result<Image<'static>> {
    Ok(Image::open(&File::open(path)?, "image")?)
}

#[expect(unsafe_code, reason = "a memory map")]
fn lend(path: &str) -> Result<Outcome> {
    let start = Instant::now();
    // SAFETY: the driver leaves the file alone until this has answered.
    let dataset = unsafe { OpenOptions::new().map(path) }?.dataset("image")?;
    let bytes = dataset.lend_bytes().ok_or("the samples were not lent")?;
    Ok(Outcome { seconds: start.elapsed().as_secs_f64(), crc: zlib_rs::crc32::crc32(0, bytes) })
}

fn write_stack(path: &str, source: &str, shape: &[u64], filter: &str) -> Result<Outcome> {
    let frames: Vec<u32> = bytemuck::pod_collect_to_vec(&std::fs::read(source)?);
    let compression = match filter {
        "bitshuffle" => Compression::new().with_bitshuffle(),
        "lz4" => Compression::new().with_shuffle().with_lz4(),
        "zstd" => Compression::new().with_shuffle().with_zstd(3),
        _ => return unknown(&[filter]),
    };
    let spec = DatasetSpec::new(SampleType::U32, shape).with_chunks(&[1, shape[1], shape[2]], compression);
    timed_write(|| {
        let mut writer = Writer::new(std::fs::File::create(path)?);
        writer.write_dataset("image", &spec, &frames)?;
        Ok(writer.finish()?)
    })
}

fn write<Kind>(
    path: &str,
    mut spec: ImageSpec<Kind>,
    picture: &Picture,
    samples: &[impl Sample],
) -> Result<()> {
    if let Some(chunk) = &picture.chunk {
        let compression = Compression::new().with_shuffle().with_deflate(LEVEL);
        spec = spec.with_chunk_size(chunk[1], chunk[0]).with_compression(compression);
    }
    let mut writer = Writer::new(std::fs::File::create(path)?);
    spec.write(&mut writer, "image", samples)?;
    Ok(writer.finish()?)
}
