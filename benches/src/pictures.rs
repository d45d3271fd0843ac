//! h5img's previews and listings of pictures, through its public API.

use std::os::unix::fs::FileExt;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use h5img::File;
use h5img::format::ReadAt;
use h5img::picture::{Picture, Pictures, Preview, PreviewOptions};

use crate::{Outcome, Result, timed, timed_write, unknown};

pub fn answer(request: &[&str]) -> Result<Outcome> {
    match *request {
        ["preview", path] => timed(|| {
            let mut rows = Vec::new();
            h5img::rows::copy(&mut Preview::of(&File::open(path)?, &PreviewOptions::new())?, &mut rows)?;
            Ok(vec![rows])
        }),
        ["read-middle", path, "uint8"] => read_middle::<u8>(path),
        ["read-middle", path, "uint16"] => read_middle::<u16>(path),
        ["read-middle", path, "uint32"] => read_middle::<u32>(path),
        ["read-middle", path, "float32"] => read_middle::<f32>(path),
        // In place of a CRC, the answer has the bytes that were read.
        ["list", path] => {
            let count = AtomicU32::new(0);
            let source = Counting(std::fs::File::open(path)?, &count);
            let Outcome { seconds, .. } = timed_write(|| Ok(Pictures::find(&File::new(source)?).map(drop)?))?;
            Ok(Outcome { seconds, crc: count.into_inner() })
        }
        _ => unknown(request),
    }
}

fn read_middle<T: h5img::Sample + bytemuck::Pod>(path: &str) -> Result<Outcome> {
    timed(|| {
        let picture = Picture::open(&File::open(path)?, "image")?;
        Ok(vec![picture.frame(picture.frame_count() / 2)?.read::<T>()?])
    })
}

struct Counting<'a>(std::fs::File, &'a AtomicU32);

impl ReadAt for Counting<'_> {
    fn size(&self) -> h5img::Result<u64> {
        Ok(self.0.metadata()?.len())
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> h5img::Result<()> {
        self.1.fetch_add(buffer.len() as u32, Relaxed);
        Ok(self.0.read_exact_at(buffer, offset)?)
    }
}
