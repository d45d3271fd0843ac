//! What finding and showing may cost.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use h5img::format::ReadAt;
use h5img::picture::{Pictures, Preview, PreviewOptions};
use h5img::{File, Limits, OpenOptions, Reason, Result, Value};

use crate::files::*;

struct Counting<'a>(&'a [u8], &'a AtomicUsize);

impl ReadAt for Counting<'_> {
    fn size(&self) -> Result<u64> {
        self.0.size()
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> Result<()> {
        self.1.fetch_add(buffer.len(), Relaxed);
        self.0.read_at(offset, buffer)
    }
}

const FRAME_BYTES: usize = 2 << 20;

fn frames(count: usize) -> Vec<u8> {
    (0..count).fold(Layout::new(), |it, number| it.ramp(&format!("/{number}"), &[1024, 1024], &[])).bytes()
}

fn bytes_read(bytes: &[u8], work: impl FnOnce(&File<'_>)) -> usize {
    let count = AtomicUsize::new(0);
    work(&File::new(Counting(bytes, &count)).unwrap());
    count.into_inner()
}

#[test]
fn a_listing_reads_one_band_at_most_and_a_preview_one_frame() {
    let list = |file: &File<'_>| drop(Pictures::find(file).unwrap());
    assert!(bytes_read(&frames(1), list) < 4096);
    assert!(bytes_read(&frames(3), list) < FRAME_BYTES / 3);
    let show = |file: &File<'_>| drop(samples(&mut Preview::of(file, &PreviewOptions::new()).unwrap()));
    assert!((FRAME_BYTES..FRAME_BYTES + 8192).contains(&bytes_read(&frames(3), show)));
}

#[test]
fn a_frame_larger_than_the_memory_limit_gives_the_same_preview() {
    let bytes = frames(1);
    let shown = |memory, size| {
        let file =
            OpenOptions::new().with_limits(&Limits::new().with_max_memory(memory)).open_source(&bytes)?;
        Preview::of(&file, &PreviewOptions::new().with_size(size)).map(|mut preview| samples(&mut preview))
    };
    for size in [100, 1024] {
        assert!(shown(1 << 20, size).unwrap() == shown(1 << 30, size).unwrap(), "at {size}");
    }
    assert_eq!(shown(1 << 14, 100).unwrap_err().reason(), Some(Reason::MemoryLimit));
}

#[test]
fn a_long_list_of_no_data_is_refused_and_not_cut_short() {
    let values = ("missing_value", Value::array(&(0..1000).collect::<Vec<i32>>()));
    let file = Layout::new().ramp("/a", &[9, 9], &[values]).file();
    let error = Preview::of(&file, &PreviewOptions::new()).unwrap_err();
    assert!(error.to_string().contains("/a") && error.message().contains("more than 32 values"), "{error}");
}
