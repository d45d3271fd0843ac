//! Memory that is held only for speed, and given back as soon as anything else needs it.

use alloc::sync::{Arc, Weak};
use alloc::vec::Vec;
use core::fmt;

/// Whether anything is kept between reads. That takes a lock, which only `std` has.
pub(crate) const IS_KEPT: bool = cfg!(feature = "std");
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

/// A value behind a lock. Without `std` there is neither.
#[derive(Default)]
pub(crate) struct Guarded<T>(
    #[cfg(feature = "std")] std::sync::Mutex<T>,
    #[cfg(not(feature = "std"))] core::marker::PhantomData<fn() -> T>,
);

impl<T> Guarded<T> {
    /// Runs `work` on the value, if there is one. It must not draw on a budget, which may ask for this lock.
    pub fn with<R>(&self, work: impl FnOnce(&mut T) -> R) -> Option<R> {
        cfg_select! {
            feature = "std" => Some(work(&mut self.0.lock().unwrap_or_else(std::sync::PoisonError::into_inner))),
            _ => {
                let _ = work;
                None
            }
        }
    }
}
