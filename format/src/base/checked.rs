//! The methods of slices that panic on a bad position or length, with an error in place of the panic.
//!
//! `clippy.toml` lists the originals, and the libraries deny them. Where a file can put a position out of
//! range, check it first and say what is wrong with the file: these errors are the last resort.

#![expect(clippy::disallowed_methods, reason = "each call follows its check")]

use alloc::vec::Vec;
use core::ops::Range;
use core::slice::SliceIndex;

use crate::{Error, Result, error};

#[cold]
#[inline(never)]
fn out_of_range() -> Error {
    error!(Damaged, "the input's sizes do not agree with each other")
}

/// `&items[range]`.
#[inline]
pub fn part<T, R: SliceIndex<[T]>>(items: &[T], range: R) -> Result<&R::Output> {
    items.get(range).ok_or_else(out_of_range)
}

/// `&mut items[range]`.
#[inline]
pub fn part_mut<T, R: SliceIndex<[T]>>(items: &mut [T], range: R) -> Result<&mut R::Output> {
    items.get_mut(range).ok_or_else(out_of_range)
}

/// `items.split_at(middle)`.
#[inline]
pub fn split<T>(items: &[T], middle: usize) -> Result<(&[T], &[T])> {
    items.split_at_checked(middle).ok_or_else(out_of_range)
}

/// `items.split_at_mut(middle)`.
#[inline]
pub fn split_mut<T>(items: &mut [T], middle: usize) -> Result<(&mut [T], &mut [T])> {
    items.split_at_mut_checked(middle).ok_or_else(out_of_range)
}

/// `target.copy_from_slice(source)`.
#[inline]
pub fn copy<T: Copy>(target: &mut [T], source: &[T]) -> Result<()> {
    if target.len() != source.len() {
        return Err(out_of_range());
    }
    target.copy_from_slice(source);
    Ok(())
}

/// `items.copy_within(source, target)`.
#[inline]
pub fn copy_within<T: Copy>(items: &mut [T], source: Range<usize>, target: usize) -> Result<()> {
    if target > items.len() - part(items, source.clone())?.len() {
        return Err(out_of_range());
    }
    items.copy_within(source, target);
    Ok(())
}

/// `items.remove(index)`.
pub fn remove<T>(items: &mut Vec<T>, index: usize) -> Result<T> {
    part(items, index)?;
    Ok(items.remove(index))
}

/// `items.split_off(middle)`.
pub fn split_off<T>(items: &mut Vec<T>, middle: usize) -> Result<Vec<T>> {
    split(items, middle)?;
    Ok(items.split_off(middle))
}

#[cfg(test)]
mod tests {
    use super::*;
    use alloc::vec;

    #[test]
    fn the_last_position_works_and_the_next_is_an_error() {
        let mut items = vec![1, 2, 3];
        assert!(split(&items, 3).is_ok() && split(&items, 4).is_err());
        assert!(copy(&mut items, &[4, 5, 6]).is_ok() && copy(&mut items, &[7, 8]).is_err());
        assert!(copy_within(&mut items, 0..2, 1).is_ok() && copy_within(&mut items, 0..2, 2).is_err());
        assert!(copy_within(&mut items, 2..4, 0).is_err());
        assert_eq!(items, [4, 4, 5]);
        assert!(split_off(&mut items, 4).is_err() && split_off(&mut items, 3).is_ok());
        assert!(remove(&mut items, 3).is_err() && remove(&mut items, 2).is_ok());
    }
}
