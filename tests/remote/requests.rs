//! The table in docs/remote.md. Each count includes opening the file.

use std::fmt::Debug;

use h5img::exchange::Exchange;
use h5img::format::{AsyncFile, BlockCache, ByteSink, DatasetSpec, Region};
use h5img::{Compression, File, Image, OpenOptions, Rect, RenderOptions, Result, SampleType, Value, Writer};

use crate::awaited::block_on;
use crate::samples;
use crate::server::Served;

const CAPACITY: u64 = 128 << 20;
const FRAME: u64 = 256 * 256;

/// Holds both ways in to `most` requests, and returns the most bytes that either fetched.
fn hold<T: PartialEq + Debug>(
    what: &str,
    bytes: &[u8],
    most: usize,
    expected: &T,
    work: impl Fn(&File<'_>) -> Result<T>,
) -> usize {
    let served = Served::new(bytes.to_vec());
    let file = File::new(BlockCache::new(served.clone(), CAPACITY).unwrap()).unwrap();
    assert!(work(&file).unwrap() == *expected, "{what}");
    let blocking = served.take_counts();
    work(&file).unwrap();
    assert_eq!(served.take_counts(), (0, 0), "{what}, again");

    let file = block_on(AsyncFile::open(served.clone(), CAPACITY, OpenOptions::new())).unwrap();
    assert!(block_on(file.run(&work)).unwrap() == *expected, "{what}, awaited");
    let awaited = served.take_counts();
    println!("{what}: {blocking:?} blocking and {awaited:?} awaited, of {} bytes", bytes.len());
    assert!(blocking.0.max(awaited.0) <= most, "{what}");
    blocking.1.max(awaited.1)
}

/// `ends` is 2 if the metadata lies at the end of each file, far from the superblock, and otherwise 1.
fn hold_table(nexus: &[u8], plain: &[u8], many: &[u8], ends: usize) {
    let frame = |file: &File<'_>| {
        file.dataset("/entry/instrument/detector/data")?.read_region(&Region::new([70..71, 0..256, 0..256]))
    };
    let fetched = hold("a compressed frame", nexus, 5, &samples(70 * FRAME..71 * FRAME), frame);
    assert!(fetched < 1 << 20, "{fetched} bytes");

    let render =
        |file: &File<'_>| Image::open(file, "/image")?.frame(0)?.render(&RenderOptions::new())?.read_rgba8();
    hold("a rendering", plain, ends + 1, &render(&File::new(plain).unwrap()).unwrap(), render);

    let region =
        |file: &File<'_>| Image::open(file, "/image")?.frame(0)?.read_region(Rect::new(700, 300, 64, 64));
    let expected = samples((300..364).flat_map(|y| (700..764).map(move |x| 2048 * y + x)));
    assert!(hold("a region", plain, ends + 1, &expected, region) < 1 << 20);

    // It passes over errors, as a listing does.
    let walk = |file: &File<'_>| Ok(file.walk()?.flatten().filter_map(|it| it.into_dataset().ok()).count());
    hold("a walk", many, 40, &5000, walk);
}

fn written(write: impl FnOnce(&mut Writer<'_>) -> Result<()>) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut writer = Writer::new(&mut bytes);
    write(&mut writer).unwrap();
    writer.finish().unwrap();
    bytes
}

#[test]
fn our_files_take_few_requests() {
    let nexus = written(|writer| {
        let spec = DatasetSpec::new(SampleType::U32, &[80, 256, 256])
            .with_chunks(&[1, 64, 64], Compression::new().with_deflate(1));
        writer.write_dataset("/entry/instrument/detector/data", &spec, &samples(0..80 * FRAME)).map(drop)
    });
    let plain = written(|writer| {
        let spec = DatasetSpec::new(SampleType::U32, &[512, 2048]);
        writer.write_dataset("/image", &spec, &samples(0..512 * 2048)).map(drop)
    });
    let many = written(|writer| {
        let (spec, points) = (DatasetSpec::new(SampleType::U32, &[256]), samples(0..256));
        (0..5000).try_for_each(|number| {
            writer.write_dataset(format!("/scan_{}/point_{number}", number % 50), &spec, &points).map(drop)
        })
    });
    hold_table(&nexus, &plain, &many, 2);
}

#[test]
#[ignore = "needs h5py; the CI step `remote` runs it"]
fn files_of_libhdf5_take_few_requests() {
    for version in ["earliest", "latest"] {
        let folder = tempfile::tempdir().unwrap();
        let script = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/remote/make.py");
        let made = std::process::Command::new("python3").arg(script).arg(folder.path()).arg(version).status();
        assert!(made.unwrap().success());
        let read = |name| std::fs::read(folder.path().join(name)).unwrap();
        hold_table(&read("nexus.h5"), &read("plain.h5"), &read("many.h5"), 1);
    }
}

#[test]
fn the_spectrum_of_a_flat_exchange_stack_is_announced_at_once() {
    let bytes = written(|writer| {
        writer.write_value("/image_exchange/n_dimensions", &Value::array(&[3_u32]))?;
        writer.write_value("/image_exchange/dimensions", &Value::array(&[100_u32, 100, 100]))?;
        let spec = DatasetSpec::new(SampleType::U32, &[1_000_000]);
        writer.write_dataset("/image_exchange/image", &spec, &samples(0..1_000_000)).map(drop)
    });
    let spectrum = |file: &File<'_>| {
        let mut bytes = Vec::new();
        Exchange::open(file)?.for_each_band(None, Rect::new(7, 9, 1, 1), |band| bytes.write_bytes(band))?;
        Ok(bytes)
    };
    let expected = samples((0..100).map(|frame| 10_000 * frame + 907));
    hold("a spectrum", &bytes, 3, &expected.iter().flat_map(|it| it.to_ne_bytes()).collect(), spectrum);
}
