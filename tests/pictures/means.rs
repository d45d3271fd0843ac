//! A region's mean through the frames.

use h5img::picture::Picture;
use h5img::{ErrorKind, File, Rect};

use crate::files::*;

/// The mean of each frame by itself.
fn one_by_one(picture: &Picture<'_>, rect: Rect, frames: impl Iterator<Item = u64>) -> Vec<f64> {
    let mean = |values: Vec<f64>| values.iter().sum::<f64>() / values.len() as f64;
    frames.map(|frame| mean(picture.values(frame, rect, 1).unwrap())).collect()
}

#[test]
fn means_are_those_of_each_frame_in_any_order_of_axes() {
    let samples: Vec<u16> = (0..4 * 5 * 6 * 7_u32).map(|index| (index * index % 251) as u16).collect();
    let rect = Rect::new(1, 2, 3, 2);
    for axes in ["..yx", "yx..", ".x.y", "x..y"] {
        let picture = only(&[4, 5, 6, 7], &samples, &[]).with_axes(axes.parse().unwrap()).unwrap();
        let calibration = picture.calibration().unwrap();
        let strides = calibration.dimensions().iter().map(|it| it.frame_stride());
        // This frame is the second along both.
        let first = strides.clone().flatten().sum();
        for (along, stride) in strides.enumerate().filter_map(|(along, stride)| Some((along, stride?))) {
            let expected = one_by_one(&picture, rect, (0..3).map(|step| first + step * stride));
            assert_eq!(picture.means(rect, first, along, 3).unwrap(), expected, "{axes} along {along}");
        }
    }
}

#[test]
fn the_exchange_group_has_means() {
    let picture = Picture::open(&File::open("golden/exchange-stack.h5").unwrap(), "/image_exchange").unwrap();
    let (rect, frames) = (Rect::new(1, 0, 2, 2), picture.frame_count());
    assert_eq!(picture.means(rect, 0, 0, frames).unwrap(), one_by_one(&picture, rect, 0..frames));
}

#[test]
fn what_is_not_there_is_refused() {
    let (picture, pixel) = (Layout::new().ramp("/a", &[3, 8, 8], &[]).best(), Rect::new(0, 0, 1, 1));
    let requests =
        [(pixel, 1, 0, 3), (pixel, 0, 1, 1), (pixel, 0, 9, 1), (pixel, 3, 0, 1), (pixel, 0, 0, u64::MAX)];
    for (rect, first, along, count) in requests.into_iter().chain([(Rect::new(7, 0, 2, 1), 0, 0, 1)]) {
        assert_eq!(picture.means(rect, first, along, count).unwrap_err().kind(), ErrorKind::InvalidRequest);
    }
    assert!(picture.means(pixel, 0, 0, 0).unwrap().is_empty());
}
