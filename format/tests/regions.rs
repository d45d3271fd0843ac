//! Reading part of a dataset, and reading it in another type.

use std::collections::BTreeSet;
use std::sync::Mutex;

use h5img_format::{DatasetSpec, ErrorKind, File, ReadAt, Region, Result, Sample, Writer, f16};

/// `data/make.py` has the grid: 16 by 16 in chunks of 4 by 4, each sample this plus its rank.
const MARKER: u32 = 0xC0DE_0000;
const INDEXES: &[u8] = include_bytes!("data/indexes.h5");

/// A source that notes the rank of every sample of the grid that is read from it.
#[derive(Default)]
struct Watched(Mutex<BTreeSet<u32>>);

impl ReadAt for Watched {
    fn size(&self) -> Result<u64> {
        INDEXES.size()
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> Result<()> {
        INDEXES.read_at(offset, buffer)?;
        let words = buffer.windows(4).map(|word| u32::from_le_bytes(word.try_into().unwrap()));
        self.0.lock().unwrap().extend(words.map(|word| word ^ MARKER).filter(|&rank| rank < 256));
        Ok(())
    }
}

/// The ranks of the samples that are fetched to read rows 5 and 6 of columns 7 and 8.
fn fetched_for_a_small_region(path: &str) -> BTreeSet<u32> {
    let source = Watched::default();
    let dataset = File::new(&source).unwrap().dataset(path).unwrap();
    source.0.lock().unwrap().clear();
    let samples = dataset.read_region::<u32>(&Region::new([5..7, 7..9])).unwrap();
    assert_eq!(samples, [87, 88, 103, 104].map(|rank| MARKER + rank), "{path}");
    source.0.lock().unwrap().clone()
}

#[test]
fn a_region_touches_only_its_own_chunks_under_every_index() {
    for path in ["btree1", "implicit", "fixed", "extensible", "btree2"] {
        let chunks: BTreeSet<_> =
            fetched_for_a_small_region(path).iter().map(|rank| (rank / 16 / 4, rank % 16 / 4)).collect();
        assert_eq!(chunks, [(1, 1), (1, 2)].into(), "{path}");
    }
}

#[test]
fn a_region_of_contiguous_samples_touches_only_its_own_rows() {
    let rows: BTreeSet<_> = fetched_for_a_small_region("contiguous").iter().map(|rank| rank / 16).collect();
    assert_eq!(rows, [5, 6].into());
}

#[test]
#[cfg(target_endian = "little")]
fn only_contiguous_samples_are_lent_without_a_copy() {
    let file = File::new(INDEXES).unwrap();
    assert_eq!(file.dataset("btree1").unwrap().lend_bytes(), None);
    let dataset = file.dataset("contiguous").unwrap();
    let lent = dataset.lend_bytes().unwrap();
    assert!(INDEXES.as_ptr_range().contains(&lent.as_ptr()));
    assert_eq!(lent, (0..256).flat_map(|rank| (MARKER + rank).to_le_bytes()).collect::<Vec<_>>());
}

#[test]
fn a_region_outside_the_dataset_or_of_another_rank_is_refused() {
    let dataset = File::new(INDEXES).unwrap().dataset("btree1").unwrap();
    let far = u64::MAX - 1..u64::MAX;
    for ranges in
        [vec![0..17, 0..1], vec![0..1, 16..17], vec![far.clone(), far], vec![0..1; 1], vec![0..1; 3]]
    {
        let error = dataset.read_region::<u32>(&Region::new(ranges)).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::InvalidRequest, "{error}");
    }
    assert_eq!(dataset.read_region::<u32>(&Region::new([3..3, 0..16])).unwrap(), []);
}

#[test]
fn a_buffer_of_the_wrong_size_is_refused() {
    let (dataset, region) =
        (File::new(INDEXES).unwrap().dataset("fixed").unwrap(), Region::new([0..2, 0..2]));
    for outcome in [dataset.read_into(&region, &mut [0_u32; 5]), dataset.read_bytes(&region, &mut [0; 15])] {
        assert_eq!(outcome.unwrap_err().kind(), ErrorKind::InvalidRequest);
    }
}

#[test]
fn a_corner_of_a_vast_sparse_dataset_reads_although_the_whole_is_over_the_limit() {
    let dataset = File::new(&include_bytes!("data/oddities.h5")[..]).unwrap().dataset("vast").unwrap();
    let end = 1 << 31;
    let corner = dataset.read_region::<i16>(&Region::new([end - 1..end, end - 3..end])).unwrap();
    assert_eq!(corner, [-7, -7, 5]);
    assert_eq!(dataset.stored_bytes().unwrap(), 2 * 2 * 2);
    assert_eq!(dataset.read::<i16>().unwrap_err().kind(), ErrorKind::Limit);
}

fn convert<S: Sample, T: Sample>(samples: &[S]) -> Result<Vec<T>> {
    let mut bytes = Vec::new();
    let mut writer = Writer::new(&mut bytes);
    writer.write_dataset("/data", &DatasetSpec::new(S::TYPE, &[samples.len() as u64]), samples)?;
    writer.finish()?;
    File::new(&bytes)?.dataset("/data")?.read()
}

#[test]
fn samples_convert_to_any_type_that_holds_them() {
    assert_eq!(convert::<i64, u8>(&[0, 255]).unwrap(), [0, 255]);
    assert_eq!(convert::<i8, f32>(&[-128, 127]).unwrap(), [-128.0, 127.0]);
    assert_eq!(convert::<f64, i16>(&[-32768.0, -0.0]).unwrap(), [-32768, 0]);
    assert_eq!(convert::<u64, i64>(&[(1 << 63) - 1]).unwrap(), [i64::MAX]);
    assert_eq!(convert::<f16, f64>(&[f16::MAX, f16::NEG_INFINITY]).unwrap(), [65504.0, f64::NEG_INFINITY]);
}

#[test]
fn a_sample_that_does_not_fit_is_named_and_never_clamped() {
    let refusals = [
        (convert::<u16, u8>(&[1, 256]).unwrap_err(), "256"),
        (convert::<i8, u64>(&[-1]).unwrap_err(), "-1"),
        (convert::<u64, i64>(&[1 << 63]).unwrap_err(), "9223372036854775808"),
        (convert::<f32, i32>(&[2.5]).unwrap_err(), "2.5"),
        (convert::<f32, u8>(&[f32::NAN]).unwrap_err(), "NaN"),
        (convert::<f64, f32>(&[1e300]).unwrap_err(), "1e300"),
    ];
    for (error, sample) in refusals {
        assert_eq!(error.kind(), ErrorKind::InvalidRequest);
        assert!(error.message().contains(sample), "{error}");
        assert_eq!(error.object().unwrap().as_bytes(), b"/data");
    }
}
