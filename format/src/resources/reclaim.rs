//! Caches that give their memory back as soon as anything else needs it.

use alloc::sync::{Arc, Weak};
use alloc::vec::Vec;
use core::fmt;

/// Whether this build caches anything between reads. That needs the lock of `std`, or a target that has no threads.
pub(crate) const HAS_CACHES: bool =
    cfg!(any(feature = "std", all(target_family = "wasm", not(target_feature = "atomics"))));
/// Only this many caches keep anything, so that memory does not grow with the datasets that are open.
const MAX_CACHES: usize = 4;

/// A cache whose memory the budget can take back.
pub(crate) trait Reclaimable: Send + Sync {
    /// Empties the cache.
    fn release(&self);
}

/// The caches that count against one budget, the most recently used last.
#[derive(Default)]
pub(crate) struct CacheList(Guarded<Vec<Weak<dyn Reclaimable>>>);

impl CacheList {
    pub fn note_use(&self, cache: &Arc<impl Reclaimable + 'static>) {
        let cache: Weak<dyn Reclaimable> = Arc::downgrade(cache) as _;
        self.0.with(|caches| {
            caches.retain(|other| other.strong_count() > 0 && !other.ptr_eq(&cache));
            caches.push(cache);
            let surplus = caches.len().saturating_sub(MAX_CACHES);
            caches.drain(..surplus).for_each(|oldest| release(&oldest));
        });
    }

    /// Empties every cache. Returns false in a build that has none.
    pub fn release(&self) -> bool {
        self.0.with(|caches| caches.iter().for_each(release)).is_some()
    }
}

fn release(cache: &Weak<dyn Reclaimable>) {
    if let Some(cache) = cache.upgrade() {
        cache.release();
    }
}

impl fmt::Debug for CacheList {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("CacheList")
    }
}

/// A value behind a lock. In a build [without caches](HAS_CACHES), there is neither.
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
