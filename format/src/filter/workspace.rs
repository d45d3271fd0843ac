//! What codecs keep from one chunk to the next, and the threads that share the blocks of one chunk.

use alloc::vec::Vec;

use crate::{Budget, Buffer, Result, error};

/// A buffer that is kept from one chunk to the next.
pub(super) struct Scratch {
    buffer: Option<Buffer>,
    budget: Budget,
}

impl Scratch {
    pub fn new(budget: &Budget) -> Self {
        Self { buffer: None, budget: budget.clone() }
    }

    /// Its first `len` bytes. The caller must write them all: they hold an earlier chunk.
    pub fn take(&mut self, len: usize) -> Result<&mut [u8]> {
        let kept = self.buffer.take().filter(|kept| kept.len() >= len);
        let whole = kept.map_or_else(|| self.budget.buffer(len as u64, "a chunk"), Ok)?;
        Ok(self.buffer.insert(whole).get_mut(..len).unwrap_or_default())
    }

    /// `N` buffers of `len` bytes each, as [`take`](Self::take) gives one.
    #[cfg(feature = "bitshuffle")]
    pub fn take_several<const N: usize>(&mut self, len: usize) -> Result<[&mut [u8]; N]> {
        let mut rest = self.take(len.saturating_mul(N))?;
        Ok(core::array::from_fn(|_| rest.split_off_mut(..len).unwrap_or_default()))
    }

    /// All that it holds.
    pub fn bytes(&self) -> &[u8] {
        self.buffer.as_deref().unwrap_or_default()
    }

    /// Overwrites every byte, so that a test notices a filter that leaves some unwritten.
    #[cfg(any(test, fuzzing))]
    pub fn poison(&mut self) {
        self.buffer.iter_mut().for_each(|buffer| buffer.fill(u8::MAX));
    }
}

/// One thread's state. Each part allocates when a codec first needs it.
pub(super) struct Workspace {
    /// For a filter that has two steps.
    pub scratch: Scratch,
    pub engines: Engines,
}

/// The general compressors whose state is costly to set up. Several filters wrap each of them.
pub(super) struct Engines {
    pub inflate: super::deflate::Inflater,
    #[cfg(feature = "zstd")]
    pub zstd: super::zstd::Engine,
}

#[cfg(feature = "bitshuffle")]
impl Engines {
    /// Decodes a Zstandard block inside another filter, and returns how much of `out` it filled.
    #[cfg(feature = "zstd")]
    pub fn unzstd(&mut self, input: &[u8], out: &mut [u8]) -> Result<usize> {
        self.zstd.decompress(input, out)
    }

    #[cfg(not(feature = "zstd"))]
    pub fn unzstd(&mut self, _: &[u8], _: &mut [u8]) -> Result<usize> {
        Err(error!(Unsupported, "its Zstandard blocks need a build with the cargo feature `zstd`"))
    }
}

/// A workspace for each thread that may work on one chunk.
pub(super) struct Workspaces {
    all: Vec<Workspace>,
    #[cfg_attr(not(feature = "lz4"), allow(dead_code, reason = "only plugins have blocks"))]
    pub most_threads: usize,
    pub budget: Budget,
}

impl Workspaces {
    pub fn new(budget: &Budget) -> Self {
        Self { all: Vec::new(), most_threads: 1, budget: budget.clone() }
    }

    fn first(&mut self, count: usize) -> impl Iterator<Item = &mut Workspace> {
        while self.all.len() < count {
            let engines = Engines {
                inflate: Default::default(),
                #[cfg(feature = "zstd")]
                zstd: super::zstd::Engine::new(&self.budget),
            };
            self.all.reserve_exact(1);
            self.all.push(Workspace { scratch: Scratch::new(&self.budget), engines });
        }
        self.all.iter_mut().take(count)
    }

    /// The calling thread's.
    pub fn own(&mut self) -> Result<&mut Workspace> {
        self.first(1).next().ok_or_else(|| error!(Limit, "there is no workspace"))
    }

    /// Runs `work` on every job, each of about `job_bytes`, on several threads if that is faster. If several
    /// jobs fail, the first one's error is returned.
    #[cfg(feature = "lz4")]
    pub fn for_each<J>(
        &mut self,
        jobs: impl ExactSizeIterator<Item = J> + Send,
        job_bytes: usize,
        work: impl Fn(&mut Workspace, J) -> Result<()> + Sync,
    ) -> Result<()> {
        let threads = self.threads_for(jobs.len(), job_bytes);
        crate::parallel::for_each(jobs, self.first(threads).collect(), |workspace, job| work(workspace, job))
    }

    #[cfg(feature = "lz4")]
    pub fn threads_for(&self, jobs: usize, job_bytes: usize) -> usize {
        match self.most_threads {
            0 | 1 => 1,
            most => crate::parallel::threads_for(jobs, job_bytes as u64).min(most),
        }
    }

    #[cfg(any(test, fuzzing))]
    pub fn poison_buffers(&mut self) {
        self.all.iter_mut().for_each(|workspace| workspace.scratch.poison());
    }
}
