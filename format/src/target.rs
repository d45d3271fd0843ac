//! What depends on where the code runs: firmware is short of memory, and WebAssembly pays for each byte of
//! code.

use core::cmp::Ordering;

/// Whether there is memory for buffers that are sized for speed.
pub const HAS_ROOM: bool = cfg!(any(feature = "std", target_family = "wasm"));

/// Sorts `items`. Equal ones may change places.
pub fn sort_by<T>(items: &mut [T], compare: impl Fn(&T, &T) -> Ordering) {
    if cfg!(target_family = "wasm") { heap_sort(items, compare) } else { items.sort_unstable_by(compare) }
}

/// A tenth of the code that the standard sort makes for each type.
fn heap_sort<T>(items: &mut [T], compare: impl Fn(&T, &T) -> Ordering) {
    let is_less = |heap: &[T], a, b| heap.get(a).zip(heap.get(b)).is_some_and(|(a, b)| compare(a, b).is_lt());
    let count = items.len();
    // The first steps build the heap. Each later one moves its greatest item out, and mends it.
    for step in (0..count + count / 2).rev() {
        if step < count {
            items.swap(0, step);
        }
        let (heap, mut parent) = (items.split_at_mut(step.min(count)).0, step.saturating_sub(count));
        loop {
            let left = 2 * parent + 1;
            let child = left + usize::from(is_less(heap, left, left + 1));
            if !is_less(heap, parent, child) {
                break;
            }
            heap.swap(parent, child);
            parent = child;
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::test_runner::{Config, RngSeed};

    proptest::proptest! {
        #![proptest_config(Config { rng_seed: RngSeed::Fixed(5), failure_persistence: None, ..Config::default() })]

        #[test]
        fn the_heap_sort_agrees_with_the_standard_one(mut items: alloc::vec::Vec<u8>) {
            let mut sorted = items.clone();
            super::heap_sort(&mut sorted, u8::cmp);
            items.sort_unstable();
            assert_eq!(sorted, items);
        }
    }
}
