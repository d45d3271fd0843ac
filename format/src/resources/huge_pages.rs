//! Asks Linux to back large buffers with huge pages.
//!
//! New memory is mapped when it is first written, 4 KiB at a time, and that takes longer than reading a file
//! into it. Most systems give pages of 2 MiB only to a program that asks, and `std` has no call for that.

/// Advises the kernel that all of `bytes`, which are new, will soon be written. It changes none of them.
#[cfg(all(feature = "std", target_os = "linux", not(miri)))]
pub(crate) fn advise(bytes: &mut [u8]) {
    /// Their size on x86-64, and on ARM with 4 KiB pages.
    const HUGE_PAGE_BYTES: usize = 2 << 20;
    /// A multiple of every ordinary page size.
    const PAGE_BYTES: usize = 64 << 10;

    let [head, middle, tail] = align(bytes, HUGE_PAGE_BYTES);
    if middle.is_empty() {
        return;
    }
    // The ends cannot have huge pages, but one call maps them sooner than a fault for each page does.
    for (part, advice) in
        [(middle, libc::MADV_HUGEPAGE), (head, libc::MADV_POPULATE_WRITE), (tail, libc::MADV_POPULATE_WRITE)]
    {
        let [_, pages, _] = align(part, PAGE_BYTES);
        // SAFETY: the range is whole pages within a slice that is borrowed exclusively, and neither advice
        // changes their content or their access. A kernel that refuses one leaves them as they are.
        #[expect(unsafe_code, reason = "madvise has no safe wrapper")]
        unsafe {
            libc::madvise(pages.as_mut_ptr().cast(), pages.len(), advice);
        }
    }
}

#[cfg(not(all(feature = "std", target_os = "linux", not(miri))))]
pub(crate) fn advise(_: &mut [u8]) {}

/// Cuts `bytes` in three, so that the middle starts and ends at addresses that are multiples of `unit`.
#[cfg(all(feature = "std", target_os = "linux", not(miri)))]
fn align(bytes: &mut [u8], unit: usize) -> [&mut [u8]; 3] {
    let skipped = bytes.as_ptr().addr().wrapping_neg() % unit;
    let (head, rest) = bytes.split_at_mut_checked(skipped).unwrap_or_default();
    let (middle, tail) = rest.split_at_mut_checked(rest.len() - rest.len() % unit).unwrap_or_default();
    [head, middle, tail]
}
