//! What reading chunks costs, counted at the source, and that no way of reading them changes a sample.
#![cfg(feature = "std")]

use std::ops::Range;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use h5img_format::{
    Compression, Dataset, DatasetSpec, Error, ErrorKind, Limits, OpenOptions, ReadAt, Region, Result,
    SampleType, Writer,
};

/// Each sample is this plus its rank. Fletcher-32 leaves it readable in the file.
const MARKER: u64 = 0xC0DE_C0DE << 32;

/// A file with the dataset `/data`. It lends nothing, so a chunk is fetched each time that it is decoded.
struct Source {
    bytes: Vec<u8>,
    /// Where the first sample of each chunk lies.
    chunks: Vec<usize>,
    fetches: Mutex<Vec<usize>>,
    requests: AtomicUsize,
}

impl Source {
    fn new(shape: &[u64], chunk: &[u64]) -> Self {
        Self::with(shape, chunk, Compression::new().with_fletcher32())
    }

    fn with(shape: &[u64], chunk: &[u64], compression: Compression) -> Self {
        let spec = DatasetSpec::new(SampleType::U64, shape).with_chunks(chunk, compression);
        let mut bytes = Vec::new();
        let mut writer = Writer::new(&mut bytes);
        writer.write_dataset("/data", &spec, &expected(shape, &Region::whole(shape))).unwrap();
        writer.finish().unwrap();
        let starts_chunk = |word: &[u8]| {
            let mut rank = u64::from_le_bytes(word.try_into().unwrap()) ^ MARKER;
            let mut is_aligned = |(size, side): (&u64, &u64)| {
                let index = rank % size;
                rank /= size;
                index.is_multiple_of(*side)
            };
            word[4..] == MARKER.to_le_bytes()[4..]
                && shape.iter().zip(chunk).rev().all(&mut is_aligned)
                && rank == 0
        };
        let chunks: Vec<_> = (0..bytes.len() - 7)
            .filter(|&at| bytes[at + 7] == 0xC0 && starts_chunk(&bytes[at..at + 8]))
            .collect();
        assert_eq!(
            chunks.len() as u64,
            shape.iter().zip(chunk).map(|(size, side)| size.div_ceil(*side)).product()
        );
        Self { fetches: Mutex::new(vec![0; chunks.len()]), chunks, bytes, requests: AtomicUsize::new(0) }
    }

    fn open(&self, limits: &Limits) -> Dataset<'_> {
        OpenOptions::new().with_limits(limits).open_source(self).unwrap().dataset("/data").unwrap()
    }

    /// How often each chunk was fetched since the last call.
    fn fetches(&self) -> Vec<usize> {
        std::mem::replace(&mut self.fetches.lock().unwrap(), vec![0; self.chunks.len()])
    }
}

impl ReadAt for Source {
    fn size(&self) -> Result<u64> {
        self.bytes.size()
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> Result<()> {
        let range = offset as usize..offset as usize + buffer.len();
        // A read of metadata may overshoot into a chunk, but begins at none.
        if self.chunks.contains(&range.start) {
            self.requests.fetch_add(1, Relaxed);
            let mut fetches = self.fetches.lock().unwrap();
            fetches
                .iter_mut()
                .zip(&self.chunks)
                .for_each(|(count, at)| *count += usize::from(range.contains(at)));
        }
        self.bytes.read_at(offset, buffer)
    }
}

fn expected(shape: &[u64], region: &Region) -> Vec<u64> {
    let axes = shape.iter().zip(region.start()).zip(region.shape());
    let ranks = axes.fold(vec![0], |ranks: Vec<u64>, ((size, &start), count)| {
        ranks.iter().flat_map(|rank| (start..start + count).map(move |index| rank * size + index)).collect()
    });
    ranks.iter().map(|rank| MARKER + rank).collect()
}

/// Reads the region that starts with `ranges` and is whole on the other axes.
fn check(dataset: &Dataset<'_>, ranges: &[Range<u64>]) {
    let rest = dataset.shape()[ranges.len()..].iter().map(|&size| 0..size);
    let region = Region::new(ranges.iter().cloned().chain(rest));
    assert!(dataset.read_region::<u64>(&region).unwrap() == expected(dataset.shape(), &region), "{region:?}");
}

fn check_frames(dataset: &Dataset<'_>, frames: impl IntoIterator<Item = u64>) {
    frames.into_iter().for_each(|frame| check(dataset, std::slice::from_ref(&(frame..frame + 1))));
}

/// Runs `test` in pools of several sizes.
fn on_any_threads(test: impl Fn(usize) + Sync) {
    #[cfg(feature = "parallel")]
    for threads in [2, 5] {
        rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| test(threads));
    }
    #[cfg(feature = "parallel")]
    rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap().install(|| test(1));
    #[cfg(not(feature = "parallel"))]
    test(1);
}

#[test]
fn a_loop_over_frames_decodes_each_shared_chunk_once_in_either_direction() {
    let source = Source::new(&[20, 70, 50], &[8, 32, 32]);
    on_any_threads(|_| {
        check_frames(&source.open(&Limits::new()), 0..20);
        assert_eq!(source.fetches(), [1; 18]);
        check_frames(&source.open(&Limits::new()), (0..20).rev());
        assert_eq!(source.fetches(), [1; 18]);
    });
}

#[test]
fn so_does_a_loop_over_the_rows_of_each_frame() {
    for chunk in [[1, 8, 16], [4, 8, 16]] {
        let source = Source::new(&[6, 20, 30], &chunk);
        let dataset = source.open(&Limits::new());
        (0..6).for_each(|frame| (0..20).for_each(|row| check(&dataset, &[frame..frame + 1, row..row + 1])));
        assert!(source.fetches().iter().all(|&count| count == 1), "{chunk:?}");
    }
}

#[test]
fn chunks_that_the_frames_have_left_behind_are_given_up() {
    let source = Source::new(&[8, 8, 8], &[4, 8, 8]);
    check_frames(&source.open(&Limits::new()), [0, 4, 1]);
    assert_eq!(source.fetches(), [2, 1]);
}

#[test]
fn a_layer_that_is_too_large_for_the_limit_keeps_the_chunks_that_fit() {
    // Half of the limit holds 7 of these 16 chunks of 32 KiB.
    let source = Source::new(&[16, 64, 64], &[16, 16, 16]);
    check_frames(&source.open(&Limits::new().with_max_memory(512 << 10)), 0..16);
    assert_eq!(source.fetches(), [[1; 7].as_slice(), &[16; 9]].concat());
}

#[test]
fn a_stack_of_two_dimensions_that_does_not_fit_keeps_what_the_next_frames_share() {
    // The limit holds 7 chunks. Each frame has 4, and shares them with the next 7 and with 8 much later.
    let source = Source::new(&[2, 32, 32, 32], &[2, 8, 16, 16]);
    let dataset = source.open(&Limits::new().with_max_memory(512 << 10));
    (0..2).for_each(|time| (0..32).for_each(|depth| check(&dataset, &[time..time + 1, depth..depth + 1])));
    assert!(source.fetches().iter().all(|&count| count <= 4));
}

#[test]
fn kept_chunks_give_way_to_anything_else_that_needs_the_memory() {
    let (source, limit) = (Source::new(&[8, 32, 32], &[8, 16, 16]), 1 << 20);
    let dataset = source.open(&Limits::new().with_max_memory(limit));
    check_frames(&dataset, [0, 1]);
    assert_eq!(source.fetches(), [1; 4]);
    // This leaves room for a frame and for decoding one chunk of 16 KiB, but not for keeping all four.
    let _most = dataset.file().budget().lease(limit - (40 << 10), "the test").unwrap();
    check_frames(&dataset, [2, 3]);
    assert!(source.fetches().iter().sum::<usize>() > 4);
}

#[test]
fn only_the_datasets_that_were_read_last_keep_chunks() {
    let source = Source::new(&[2, 8, 8], &[2, 8, 8]);
    let file = source.open(&Limits::new()).file().clone();
    let datasets: Vec<_> = (0..5).map(|_| file.dataset("/data").unwrap()).collect();
    datasets.iter().for_each(|dataset| check_frames(dataset, [0]));
    assert_eq!(source.fetches(), [5]);
    datasets[1..].iter().for_each(|dataset| check_frames(dataset, [1]));
    assert_eq!(source.fetches(), [0]);
    check_frames(&datasets[0], [1]);
    assert_eq!(source.fetches(), [1]);
}

#[test]
fn the_next_frames_are_decoded_ahead_only_on_advice() {
    let source = Source::new(&[7, 100, 100], &[1, 100, 100]);
    on_any_threads(|threads| {
        let dataset = source.open(&Limits::new());
        check_frames(&dataset, [0]);
        assert_eq!(source.fetches(), [1, 0, 0, 0, 0, 0, 0]);
        dataset.advise_sequential();
        check_frames(&dataset, [0]);
        assert_eq!(source.fetches().iter().sum::<usize>(), threads);
        check_frames(&dataset, 0..7);
        assert_eq!(source.fetches(), Vec::from_iter((0..7).map(|frame| usize::from(frame >= threads))));
    });
}

#[test]
fn a_damaged_frame_fails_in_its_turn_however_far_ahead_it_was_decoded() {
    let mut source = Source::new(&[6, 400, 400], &[1, 400, 400]);
    source.bytes[source.chunks[3] + 100] ^= 1;
    on_any_threads(|_| {
        let dataset = source.open(&Limits::new());
        let mut taken = 0;
        let outcome = dataset.for_each_band(&Region::whole(dataset.shape()), |band| {
            taken += band.len();
            Ok(())
        });
        assert_eq!((outcome.unwrap_err().kind(), taken), (ErrorKind::Checksum, 3 * 400 * 400 * 8));

        dataset.advise_sequential();
        check_frames(&dataset, 0..3);
        let error = dataset.read_region::<u64>(&Region::new([3..4, 0..400, 0..400])).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Checksum);
        check_frames(&dataset, 4..6);
    });
}

#[test]
fn bands_come_in_order_with_each_chunk_decoded_once_and_stop_at_the_takers_error() {
    for (shape, chunk) in [([11, 300, 400], [1, 300, 400]), ([2, 1300, 500], [1, 100, 128])] {
        let (source, whole) = (Source::new(&shape, &chunk), Region::whole(&shape));
        let samples = expected(&shape, &whole);
        on_any_threads(|_| {
            let (dataset, mut bytes) = (source.open(&Limits::new()), Vec::new());
            let outcome = dataset.for_each_band(&whole, |band| {
                bytes.extend_from_slice(band);
                Ok(())
            });
            assert!(outcome.is_ok() && bytes == bytemuck::cast_slice::<_, u8>(&samples));
            assert!(source.fetches().iter().all(|&count| count == 1));

            let outcome =
                dataset.for_each_band(&whole, |_| Err(Error::new(ErrorKind::Io, "the disk is full")));
            assert_eq!(outcome.unwrap_err().to_string(), "the disk is full");
            assert_eq!(source.fetches().last(), Some(&0));
        });
    }
}

#[test]
fn neighbouring_chunks_are_fetched_with_one_request() {
    let source = Source::new(&[32, 32], &[4, 4]);
    check(&source.open(&Limits::new()), &[]);
    assert_eq!((source.requests.load(Relaxed), source.fetches()), (1, vec![1; 64]));
}

#[test]
fn any_run_of_reads_gives_the_samples_on_any_threads_and_under_any_limit() {
    let shape = [3, 9, 50, 60];
    let chunks =
        [[1, 1, 50, 60], [1, 4, 50, 60], [2, 4, 16, 16], [1, 1, 20, 60], [1, 1, 1, 32], [3, 9, 50, 7]];
    for (seed, chunk) in (0..).zip(chunks) {
        for compression in [Compression::new(), Compression::new().with_fletcher32()] {
            let source = Source::with(&shape, &chunk, compression);
            on_any_threads(|threads| {
                let mut random = fastrand::Rng::with_seed(10 * seed + threads as u64);
                let dataset = source.open(&Limits::new().with_max_memory(if random.bool() {
                    1 << 20
                } else {
                    1 << 30
                }));
                for round in 0..40 {
                    if round == 20 {
                        dataset.advise_sequential();
                    }
                    let ranges = shape.map(|size| match (random.u8(..3), random.u64(..size)) {
                        (0, start) => start..start + 1,
                        (1, start) => start..random.u64(start..size) + 1,
                        _ => 0..size,
                    });
                    check(&dataset, &ranges[..random.usize(..=4)]);
                }
            });
        }
    }
}

#[test]
fn threads_that_read_frames_of_one_dataset_at_once_each_get_their_own() {
    let source = Source::new(&[16, 40, 40], &[4, 16, 16]);
    let dataset = &source.open(&Limits::new());
    std::thread::scope(|scope| {
        for first in [0, 3, 9] {
            scope.spawn(move || check_frames(dataset, (first..first + 64).map(|frame| frame % 16)));
        }
    });
}
