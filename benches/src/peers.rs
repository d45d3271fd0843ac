//! The other Rust crates, each through the quickest calls that it has. Only a recording waits for the disk.

use rust_hdf5::{H5File, H5Type};

use crate::{LEVEL, Outcome, Picture, Result, Samples, names, timed, timed_into, timed_write, unknown};

pub fn rust_hdf5(request: &[&str]) -> Result<Outcome> {
    fn read<T: H5Type>(file: &H5File, names: &[impl AsRef<str>]) -> Result<Vec<Vec<T>>> {
        names.iter().map(|name| Ok(file.dataset(name.as_ref())?.read_raw()?)).collect()
    }

    fn write<T: H5Type>(path: &str, picture: &Picture, samples: &[T]) -> Result<()> {
        let file = H5File::create(path)?;
        let mut dataset = file.new_dataset::<T>().shape(&picture.shape);
        if let Some(chunk) = &picture.chunk {
            dataset = dataset.chunk(chunk).shuffle_deflate(LEVEL.into());
        }
        dataset.create("image")?.write_raw(samples)?;
        Ok(file.close_no_sync()?)
    }

    match *request {
        ["read", path, "uint16"] => timed(|| read::<u16>(&H5File::open(path)?, &["image"])),
        ["read", path, "uint8"] => timed(|| read::<u8>(&H5File::open(path)?, &["image"])),
        ["read-into", path, bytes] => timed_into::<u16>(bytes, |buffer| {
            Ok(H5File::open(path)?.dataset("image")?.read_raw_into(buffer)?)
        }),
        ["write", path, source, shape, chunk] => {
            let picture = Picture::load(source, shape, chunk)?;
            timed_write(|| match &picture.samples {
                Samples::Gray(samples) => write(path, &picture, samples),
                Samples::Rgb(samples) => write(path, &picture, samples),
            })
        }
        ["record", ..] => crate::recording::rust_hdf5(request),
        ["read-all", path] => timed(|| {
            let file = H5File::open(path)?;
            read::<u8>(&file, &file.dataset_names()?)
        }),
        ["read-named", path, count] => {
            let names = names(count)?;
            timed(|| read::<u8>(&H5File::open(path)?, &names))
        }
        _ => unknown(request),
    }
}

pub fn hdf5_pure(request: &[&str]) -> Result<Outcome> {
    use hdf5_pure::{File, FileBuilder};

    match *request {
        ["read", path, "uint16"] => {
            timed(|| Ok(vec![File::open_streaming(path)?.dataset("image")?.read_u16()?]))
        }
        ["read", path, "uint8"] => {
            timed(|| Ok(vec![File::open_streaming(path)?.dataset("image")?.read_u8()?]))
        }
        ["write", path, source, shape, chunk] => {
            let picture = Picture::load(source, shape, chunk)?;
            timed_write(|| {
                let mut file = FileBuilder::new();
                let dataset = match &picture.samples {
                    Samples::Gray(samples) => file.create_dataset("image").with_u16_data(samples),
                    Samples::Rgb(samples) => file.create_dataset("image").with_u8_data(samples),
                };
                dataset.with_shape(&picture.shape);
                if let Some(chunk) = &picture.chunk {
                    dataset.with_chunks(chunk).with_shuffle().with_deflate(LEVEL.into());
                }
                Ok(file.write(path)?)
            })
        }
        ["read-all", path] => timed(|| {
            File::open(path)?.root().iter_datasets()?.map(|(_, dataset)| Ok(dataset.read_u8()?)).collect()
        }),
        ["read-named", path, count] => {
            let names = names(count)?;
            timed(|| {
                let file = File::open(path)?;
                names.iter().map(|name| Ok(file.dataset(name)?.read_u8()?)).collect()
            })
        }
        _ => unknown(request),
    }
}

pub fn image(request: &[&str]) -> Result<Outcome> {
    match *request {
        ["decode", path] => timed(|| Ok(vec![image::open(path)?.into_luma16().into_raw()])),
        _ => unknown(request),
    }
}
