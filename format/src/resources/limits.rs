//! How much an input may ask for.

use crate::{Result, ensure};

/// Bounds on what an input may make a parser do. Past one, the error's kind is
/// [`Limit`](crate::ErrorKind::Limit), and its [`Reason`](crate::Reason) says which.
///
/// ```
/// let limits = h5img_format::Limits::new().with_max_memory(64 << 20);
/// assert!(limits.check_pixels(1 << 20, 1 << 20).is_err());
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Limits {
    memory: u64,
    pixels: u64,
    work: u64,
    group_depth: u32,
    soft_links: u32,
}

impl Default for Limits {
    fn default() -> Self {
        let memory = if usize::BITS < 64 { 512 << 20 } else { 2 << 30 };
        Self { memory, pixels: 1 << 32, work: 2 << 30, group_depth: 256, soft_links: 16 }
    }
}

impl Limits {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the most memory, in bytes, that reading one file may have allocated at once: by default 2 GiB, or
    /// 512 MiB on 32-bit targets.
    #[must_use]
    pub fn with_max_memory(self, bytes: u64) -> Self {
        Self { memory: bytes, ..self }
    }

    /// Sets the most pixels that one frame may have: by default 2³².
    #[must_use]
    pub fn with_max_pixels(self, pixels: u64) -> Self {
        Self { pixels, ..self }
    }

    /// Limits the time that a small, hostile file can take. Work is counted in bytes read and decoded, apart
    /// from the output that the caller asks for. One call may do `bytes` of work, by default 2 GiB, plus 4,096
    /// for each byte of the file. [`File::metered`](crate::File::metered) makes many calls share one limit.
    #[must_use]
    pub fn with_max_work(self, bytes: u64) -> Self {
        Self { work: bytes, ..self }
    }

    /// Sets how deep groups may nest: by default 256.
    #[must_use]
    pub fn with_max_group_depth(self, group_depth: u32) -> Self {
        Self { group_depth, ..self }
    }

    /// Sets how many soft links one path may follow: by default 16.
    #[must_use]
    pub fn with_max_soft_links(self, soft_links: u32) -> Self {
        Self { soft_links, ..self }
    }

    /// The most memory, in bytes, that reading one file may have allocated at once.
    pub fn max_memory(&self) -> u64 {
        self.memory
    }

    /// The pixels that one frame may have.
    pub fn max_pixels(&self) -> u64 {
        self.pixels
    }

    /// The [work limit](Self::with_max_work) in bytes, before the allowance for the size of the file.
    pub fn max_work(&self) -> u64 {
        self.work
    }

    /// How deep groups may nest.
    pub fn max_group_depth(&self) -> u32 {
        self.group_depth
    }

    /// How many soft links one path may follow.
    pub fn max_soft_links(&self) -> u32 {
        self.soft_links
    }

    /// Refuses a frame with too many pixels.
    pub fn check_pixels(&self, width: u64, height: u64) -> Result<()> {
        let fits = width.checked_mul(height).is_some_and(|pixels| pixels <= self.pixels);
        ensure!(
            fits,
            Limit(PixelLimit),
            "a frame of {width}x{height} is over the pixel limit of {}",
            self.pixels
        );
        Ok(())
    }
}
