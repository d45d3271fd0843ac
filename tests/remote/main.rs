//! Files on a source that is slow to answer.

#![cfg(feature = "std")]

mod awaited;
mod cache;
mod requests;
mod server;

/// Sample number `rank` of every array here, and in `make.py`. It compresses a little.
fn sample(rank: u64) -> u32 {
    ((rank * rank) % 65521 % 4096) as u32
}

fn samples(ranks: impl IntoIterator<Item = u64>) -> Vec<u32> {
    ranks.into_iter().map(sample).collect()
}
