//! Memory that is held only for speed, and given back as soon as anything else needs it.

use alloc::sync::{Arc, Weak};
use alloc::vec::Vec;
use core::fmt;

/// Whether anything is kept between reads. That takes the lock of `std`, or a target that has no threads.
pub(crate) const IS_KEPT: bool =
    cfg!(any(feature = "std", all(target_family = "wasm", not(target_feature = "atomics"))));
/// Only this many holders keep anything, so that memory does not grow with the datasets that are open.
const MOST_HOLDERS: usize = 4;

/// A holder of memory that it can do without.
pub(crate) trait Spare: Send + Sync {
    /// Drops all of it.
    fn release(&self);
}

/// The holders that draw on one budget, the one that was used last at the end.
#[derive(Default)]
pub(crate) struct Spares(Guarded<Vec<Weak<dyn Spare>>>);

impl Spares {
    pub fn note_use(&self, holder: &Arc<impl Spare + 'static>) {
        let holder: Weak<dyn Spare> = Arc::downgrade(holder) as _;
        self.0.with(|holders| {
            holders.retain(|other| other.strong_count() > 0 && !other.ptr_eq(&holder));
            holders.push(holder);
            let surplus = holders.len().saturating_sub(MOST_HOLDERS);
            holders.drain(..surplus).for_each(|oldest| release(&oldest));
        });
    }

    /// Has every holder give its memory back. Returns false in a build that has none.
    pub fn release(&self) -> bool {
        self.0.with(|holders| holders.iter().for_each(release)).is_some()
    }
}

fn release(holder: &Weak<dyn Spare>) {
    if let Some(holder) = holder.upgrade() {
        holder.release();
    }
}

impl fmt::Debug for Spares {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Spares")
    }
}

/// A value behind a lock. Unless anything [is kept](IS_KEPT), there is neither.
#[derive(Default)]
pub(crate) struct Guarded<T>(Lock<T>);

impl<T> Guarded<T> {
    /// Runs `work` on the value, if there is one. It must not draw on a budget, which may ask for this lock.
    pub fn with<R>(&self, work: impl FnOnce(&mut T) -> R) -> Option<R> {
        with_lock(&self.0, work)
    }
}

cfg_select! {
    feature = "std" => {
        type Lock<T> = std::sync::Mutex<T>;

        fn with_lock<T, R>(lock: &Lock<T>, work: impl FnOnce(&mut T) -> R) -> Option<R> {
            Some(work(&mut lock.lock().unwrap_or_else(std::sync::PoisonError::into_inner)))
        }
    }
    all(target_family = "wasm", not(target_feature = "atomics")) => {
        type Lock<T> = core::cell::RefCell<T>;

        // SAFETY: without atomics, a WebAssembly module shares its memory with no other thread.
        #[expect(unsafe_code, reason = "the target has one thread")]
        unsafe impl<T: Send> Sync for Guarded<T> {}

        // As with `std`, so that a `File` has the same traits everywhere.
        impl<T> core::panic::RefUnwindSafe for Guarded<T> {}

        fn with_lock<T, R>(lock: &Lock<T>, work: impl FnOnce(&mut T) -> R) -> Option<R> {
            Some(work(&mut *lock.try_borrow_mut().ok()?))
        }
    }
    _ => {
        type Lock<T> = core::marker::PhantomData<fn() -> T>;

        fn with_lock<T, R>(_: &Lock<T>, _: impl FnOnce(&mut T) -> R) -> Option<R> {
            None
        }
    }
}
