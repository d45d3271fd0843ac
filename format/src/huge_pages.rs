//! Asks Linux to back large buffers with huge pages.
//!
//! New memory is mapped when it is first written, 4 KiB at a time, and that takes longer than reading a file
//! into it. Most systems give pages of 2 MiB only to a program that asks, and `std` has no call for that.

/// Advises the kernel that all of `bytes`, which are new, will soon be written. It changes none of them.
#[cfg(all(feature = "std", target_os = "linux", not(miri)))]
#[expect(unsafe_code, reason = "madvise has no safe wrapper")]
pub(crate) fn advise(bytes: &mut [u8]) {
    /// Their size on x86-64, and on ARM with 4 KiB pages. It is a multiple of every ordinary page size.
    const HUGE_PAGE_BYTES: usize = 2 << 20;
    let skipped = bytes.as_ptr().addr().wrapping_neg() % HUGE_PAGE_BYTES;
    let Some(aligned) = bytes.get_mut(skipped..) else { return };
    let length = aligned.len() - aligned.len() % HUGE_PAGE_BYTES;
    if length > 0 {
        // SAFETY: the range is whole pages within a slice that is borrowed exclusively, and this advice
        // changes neither their content nor their access. A kernel that refuses it leaves them as they are.
        unsafe { libc::madvise(aligned.as_mut_ptr().cast(), length, libc::MADV_HUGEPAGE) };
    }
}

#[cfg(not(all(feature = "std", target_os = "linux", not(miri))))]
pub(crate) fn advise(_: &mut [u8]) {}
