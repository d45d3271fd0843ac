//! One worker of a cluster: it takes its share of a stack's frames from an object store, and prints the sum
//! of each.
//!
//!     cargo run -- FOLDER FILE DATASET WORKER WORKERS
//!
//! The store here is a folder. For a bucket, turn on a feature of `object_store`, such as `aws`, build its
//! store in `main`, and run on Tokio.

use std::error::Error;

use futures::{StreamExt, stream};
use h5img::format::{AsyncFile, AsyncReadAt};
use h5img::{ErrorKind, Image, OpenOptions};
use object_store::local::LocalFileSystem;
use object_store::path::Path;
use object_store::{GetOptions, ObjectMeta, ObjectStore};

const CACHE_BYTES: u64 = 256 << 20;
const FRAMES_AT_ONCE: usize = 4;

/// One version of an object.
struct Stored<'a> {
    store: &'a dyn ObjectStore,
    meta: ObjectMeta,
}

impl AsyncReadAt for Stored<'_> {
    async fn size(&self) -> h5img::Result<u64> {
        Ok(self.meta.size)
    }

    async fn read_at(&self, offset: u64, buffer: &mut [u8]) -> h5img::Result<()> {
        let options = GetOptions {
            range: Some((offset..offset + buffer.len() as u64).into()),
            // If the object is replaced, the read fails rather than mix two files.
            if_match: self.meta.e_tag.clone(),
            ..GetOptions::default()
        };
        let reply = self.store.get_opts(&self.meta.location, options).await.map_err(std::io::Error::from)?;
        let bytes = reply.bytes().await.map_err(std::io::Error::from)?;
        if bytes.len() != buffer.len() {
            return Err(h5img::Error::new(ErrorKind::Io, "the store's reply is short"));
        }
        buffer.copy_from_slice(&bytes);
        Ok(())
    }
}

async fn sum_frames(
    store: &dyn ObjectStore,
    name: &str,
    dataset: &str,
    (worker, workers): (u64, u64),
) -> Result<(), Box<dyn Error>> {
    let source = Stored { store, meta: store.head(&Path::from(name)).await? };
    let file = &AsyncFile::open(source, CACHE_BYTES, OpenOptions::new().with_name(name)).await?;
    let count = file.run(|file| Ok(Image::open(file, dataset)?.frame_count())).await?;

    let read = |number| async move {
        (number, file.run(|file| Image::open(file, dataset)?.frame(number)?.read::<f64>()).await)
    };
    let share = count * worker / workers..count * (worker + 1) / workers;
    let mut frames = stream::iter(share).map(read).buffered(FRAMES_AT_ONCE);
    while let Some((number, samples)) = frames.next().await {
        println!("{number} {}", samples?.iter().sum::<f64>());
    }
    Ok(())
}

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [folder, name, dataset, worker, workers] = arguments.as_slice() else {
        return Err("give FOLDER FILE DATASET WORKER WORKERS".into());
    };
    let (worker, workers) = (worker.parse()?, workers.parse()?);
    if worker >= workers {
        return Err("workers count from 0 to one less than WORKERS".into());
    }
    let store = LocalFileSystem::new_with_prefix(folder)?;
    futures::executor::block_on(sum_frames(&store, name, dataset, (worker, workers)))
}
