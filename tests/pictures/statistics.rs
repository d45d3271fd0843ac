//! The least, greatest and mean sample.

use h5img::picture::Statistics;
use h5img::{Number, Sample, Value};

use crate::files::*;

fn of<T: Sample>(shape: &[u64], samples: &[T], attributes: &[(&str, Value)]) -> Statistics {
    Statistics::of(&Layout::new().array("/a", shape, samples, attributes).file().object("/a").unwrap())
        .unwrap()
}

#[test]
fn no_data_is_counted_and_left_out() {
    let mut samples = vec![2.0_f32; 3000];
    samples[1500..1505].copy_from_slice(&[f32::NAN, f32::INFINITY, -999.0, -1.0, 5.0]);
    let found = of(&[30, 100], &samples, &[number("_FillValue", -999.0_f32)]);
    assert_eq!((found.min(), found.max(), found.mean()), (Some((-1).into()), Some(5.into()), Some(2.0)));
    assert_eq!((found.data_count(), found.no_data_count()), (2997, 3));
}

#[test]
fn extremes_are_exact_and_a_mean_does_not_overflow() {
    let found = of(&[3], &[i64::MAX - 1, i64::MAX - 2, i64::MAX], &[]);
    assert_eq!((found.min(), found.max()), (Some(Number::from(i64::MAX - 2)), Some(i64::MAX.into())));
    assert_eq!(of(&[2], &[f64::MAX; 2], &[]).mean(), Some(f64::MAX));
}

#[test]
fn without_data_there_are_no_figures() {
    for found in [of::<u8>(&[0, 4], &[], &[]), of(&[], &[f32::NAN], &[])] {
        assert_eq!((found.min(), found.mean()), (None, None));
    }
    assert!(
        Statistics::of(&Layout::new().value("/a", Value::text("x")).file().object("/a").unwrap()).is_err()
    );
}
