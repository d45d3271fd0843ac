//! One buffer that several threads write to.

use alloc::vec::Vec;
use std::sync::{Mutex, MutexGuard};

use super::lock;
use crate::Result;
use crate::base::checked::{copy, part, part_mut, split};

const STRIPE_BYTES: usize = 256 << 10;

/// A buffer that threads write to at once, by locking the stripe that they are in.
pub(crate) struct Stripes<'a>(Vec<Mutex<&'a mut [u8]>>);

impl<'a> Stripes<'a> {
    pub fn new(buffer: &'a mut [u8]) -> Self {
        Self(buffer.chunks_mut(STRIPE_BYTES).map(Mutex::new).collect())
    }

    pub fn writer(&self) -> StripeWriter<'_, 'a> {
        StripeWriter { stripes: self, held: None }
    }
}

/// One thread's access to the buffer. It holds at most one lock, so threads cannot deadlock.
pub(crate) struct StripeWriter<'s, 'a> {
    stripes: &'s Stripes<'a>,
    held: Option<(usize, MutexGuard<'s, &'a mut [u8]>)>,
}

impl StripeWriter<'_, '_> {
    #[inline]
    pub fn put(&mut self, mut offset: usize, mut bytes: &[u8]) -> Result<()> {
        while !bytes.is_empty() {
            let (number, start) = (offset / STRIPE_BYTES, offset % STRIPE_BYTES);
            let stripe = match &mut self.held {
                Some((held, stripe)) if *held == number => stripe,
                other => {
                    *other = None;
                    &mut other.insert((number, lock(part(&self.stripes.0, number)?))).1
                }
            };
            let (here, rest) = split(bytes, bytes.len().min(STRIPE_BYTES - start))?;
            copy(part_mut(stripe, start..start + here.len())?, here)?;
            (offset, bytes) = (offset + here.len(), rest);
        }
        Ok(())
    }
}
