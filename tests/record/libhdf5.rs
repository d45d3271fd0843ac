//! libhdf5 judges the states that a crash could leave, through judge.py. `bash .ci/run record` runs this.

use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use h5img::record::Durability;

use super::disk::{Crash, Disk};
use super::runs::{self, Run};
use super::stacks::*;

/// As in judge.py.
const ADDED_FRAMES: u64 = 9;

/// Files for judge.py, each with the path of its stack and the count of frames that our reader finds.
struct Cases {
    folder: tempfile::TempDir,
    list: String,
    files: Vec<(PathBuf, &'static str, Option<u64>)>,
}

impl Cases {
    fn new() -> Self {
        Self { folder: tempfile::tempdir().unwrap(), list: String::new(), files: Vec::new() }
    }

    fn add(&mut self, name: &str, bytes: &[u8], path: &'static str, allowed: [Option<u64>; 2]) {
        let file = self.folder.path().join(format!("{name}-{}.h5", self.files.len()));
        fs::write(&file, bytes).unwrap();
        let [last, next] = allowed.map(|count| count.map_or("none".into(), |count| count.to_string()));
        writeln!(self.list, "{}\t{path}\t{last}\t{next}", file.display()).unwrap();
        self.files.push((file, path, count_frames(bytes, path).ok().flatten()));
    }

    fn add_power_cuts(&mut self, run: &Run, durability: Durability) {
        let disk = Disk::new(&run.before);
        run.record(&disk, durability).unwrap();
        disk.for_each_crash(Crash::PowerCut, |bytes, allowed| self.add(run.name, bytes, run.path, allowed));
    }

    fn judge(&self) -> Output {
        let list = self.folder.path().join("list");
        fs::write(&list, &self.list).unwrap();
        let script = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/record/judge.py");
        Command::new("python3").arg("-B").args([script, list]).output().unwrap()
    }

    /// Returns how many of the files libhdf5 has extended. We must read those, and be able to extend them again.
    fn assert_accepted(&self) -> usize {
        let verdict = self.judge();
        assert!(verdict.status.success(), "{}", String::from_utf8_lossy(&verdict.stderr));
        let extended = self.files.iter().filter(|(file, path, before)| {
            let disk = Disk::new(&fs::read(file).unwrap());
            let count = count_frames(&disk.bytes(), path).unwrap_or_else(|error| panic!("{file:?}: {error}"));
            if count == *before {
                return false;
            }
            assert_eq!(count, before.map(|count| count + ADDED_FRAMES), "{file:?}");
            let mut recorder = resume(&disk, path).unwrap_or_else(|error| panic!("{file:?}: {error}"));
            write_frames(&mut recorder, 1).unwrap();
            recorder.finish().unwrap();
            assert_eq!(count_frames(&disk.bytes(), path).unwrap(), count.map(|count| count + 1), "{file:?}");
            true
        });
        extended.count()
    }
}

#[test]
#[ignore = "needs h5py and h5dump"]
fn libhdf5_finds_every_committed_frame_after_a_power_cut_and_adds_more() {
    let mut cases = Cases::new();
    runs::all().iter().for_each(|run| cases.add_power_cuts(run, Durability::Synced));
    let (extended, states) = (cases.assert_accepted(), cases.files.len());
    println!("{states} states, of which libhdf5 extended {extended}");
    // The others have no stack yet, or still one of a fixed size.
    assert!(extended > states / 2);
}

/// This shows that the test above can fail.
#[test]
#[ignore = "needs h5py and h5dump"]
fn libhdf5_rejects_what_a_power_cut_leaves_of_commits_that_were_not_synced() {
    let mut cases = Cases::new();
    cases.add_power_cuts(runs::all().iter().find(|run| run.name == "plain").unwrap(), Durability::Ordered);
    assert!(String::from_utf8_lossy(&cases.judge().stderr).contains("libhdf5 rejects"));
}

#[test]
#[cfg(feature = "plugins")]
#[ignore = "needs h5py and hdf5plugin"]
fn the_plugins_read_what_we_add_to_their_datasets() {
    let mut cases = Cases::new();
    for name in ["lz4", "zstd", "bitshuffle"] {
        let disk = Disk::new(&libhdf5s(name));
        let mut recorder = resume(&disk, FRAMES).unwrap();
        write_frames(&mut recorder, 2).unwrap();
        recorder.finish().unwrap();
        cases.add(name, &disk.bytes(), FRAMES, [Some(5); 2]);
    }
    assert_eq!(cases.assert_accepted(), 3);
}
