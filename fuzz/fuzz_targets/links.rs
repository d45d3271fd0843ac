//! A file whose every link and source leads to a copy of itself: selections, mappings, raw storage and loops.

#![no_main]

use std::sync::Arc;

use h5img::picture::master_stack;
use h5img_format::{Dataset, Error, ErrorKind, Limits, OpenOptions, ReadAt, Region, Resolver, Result};

const MOST_OBJECTS: usize = 32;
const MOST_ELEMENTS: u64 = 1 << 14;

/// A name is the copy that its first digit numbers, or copy 0. There are three.
struct Copies(Arc<[u8]>);

impl Resolver for Copies {
    fn find(&self, name: &[u8], _from: Option<u32>) -> Result<u32> {
        let number = name.iter().find_map(|&byte| char::from(byte).to_digit(10)).unwrap_or(0);
        if number < 3 { Ok(number) } else { Err(Error::new(ErrorKind::NotFound, "no such copy")) }
    }

    fn open(&self, _file: u32) -> Result<Box<dyn ReadAt>> {
        Ok(Box::new(self.0.clone()))
    }

    fn name(&self, file: u32) -> String {
        format!("copy {file}")
    }
}

/// The later half of every dimension must be what the whole has there.
fn compare(dataset: &Dataset<'_>) -> Result<()> {
    let shape = dataset.shape();
    let corner = Region::new(shape.iter().map(|&size| size / 2..size));
    let part = (corner.element_count() <= MOST_ELEMENTS).then(|| dataset.read_region::<f64>(&corner));
    if dataset.element_count() > MOST_ELEMENTS {
        return Ok(());
    }
    dataset.check_supported()?;
    let (whole, Some(part)) = (dataset.read::<f64>()?, part.transpose()?) else { return Ok(()) };
    let is_in_corner = |mut rank: u64| {
        shape.iter().rev().all(|&size| {
            let index = rank % size;
            rank /= size;
            index >= size / 2
        })
    };
    if whole.len() as u64 == dataset.element_count() {
        let expected = (0..).zip(whole).filter(|(rank, _)| is_in_corner(*rank)).map(|(_, it)| it.to_bits());
        assert!(expected.eq(part.into_iter().map(f64::to_bits)));
    }
    Ok(())
}

fn explore(data: &[u8]) -> Result<()> {
    let limits = Limits::new().with_max_memory(4 << 20).with_max_work(1 << 20);
    let options = OpenOptions::new().with_limits(&limits).with_resolver(Copies(data.into()));
    for object in options.open_source(data)?.metered().walk()?.take(MOST_OBJECTS).flatten() {
        let dataset = master_stack(&object).and_then(|stack| stack.map_or_else(|| object.into_dataset(), Ok));
        if let Err(error) = dataset.and_then(|dataset| compare(&dataset)) {
            assert!(!error.to_string().contains(char::is_control));
        }
    }
    Ok(())
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let _ = explore(data);
});
