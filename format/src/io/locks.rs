//! Finds another program's lock on a file, without taking one.
//!
//! libhdf5 does not wait for its lock. Were we to try a shared one, a writer that came in that moment would
//! fail. So this reads Linux's table of locks, and elsewhere finds none.

use alloc::format;
use alloc::string::{String, ToString};
use alloc::vec::Vec;
use std::fs::{File, read_to_string};
use std::os::fd::AsRawFd;
use std::os::unix::fs::MetadataExt;

/// Whether another process holds a lock for writing on `file`.
pub(crate) fn is_locked_by_writer(file: &File) -> bool {
    let (Ok(metadata), Ok(table)) = (file.metadata(), read_to_string("/proc/locks")) else { return false };
    let (ours, ending) = (std::process::id().to_string(), format!(":{}", metadata.ino()));
    // A line is such as `1: FLOCK ADVISORY WRITE 4711 fe:00:1234 0 EOF`, with `->` before one that only waits.
    table.lines().any(|line| match line.split_whitespace().collect::<Vec<_>>()[..] {
        [_, "FLOCK" | "POSIX" | "OFDLCK", _, "WRITE", process, place, ..] => {
            process != ours
                && place.strip_suffix(&ending).is_some_and(|it| device_of(file).as_deref() == Some(it))
        }
        _ => false,
    })
}

/// The device of its mount, as the table spells it. On Btrfs and overlayfs, `stat` gives another.
fn device_of(file: &File) -> Option<String> {
    let about = read_to_string(format!("/proc/self/fdinfo/{}", file.as_raw_fd())).ok()?;
    let mount = about.lines().find_map(|line| line.strip_prefix("mnt_id:"))?.trim();
    let mounts = std::fs::read("/proc/self/mountinfo").ok()?;
    let mounts = String::from_utf8_lossy(&mounts);
    // A line starts with the mount's number, its parent's, and `major:minor`.
    let line = mounts.lines().find(|line| line.split(' ').next() == Some(mount))?;
    let (major, minor) = line.split(' ').nth(2)?.split_once(':')?;
    Some(format!("{:02x}:{:02x}", major.parse::<u32>().ok()?, minor.parse::<u32>().ok()?))
}
