//! libhdf5 judges files that we have added to, and what a crash could leave of them.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use fastrand::Rng;
use h5img_format::{File, ObjectKind, Value};

use super::change::{Change, crash_states, hosts};
use super::disk::Disk;
use super::{compare, in_folder, python, run, setting};

#[test]
fn libhdf5_reads_and_edits_whatever_a_crash_leaves() {
    in_folder("crashes", |folder| {
        let mut cases = Vec::new();
        for (name, host) in hosts() {
            for (number, change) in Change::of_every_kind().iter().enumerate() {
                let (case, disk) = (folder.join(format!("{name}-{number}")), Disk::new(&host));
                fs::create_dir(&case).unwrap();
                change.apply(&disk).unwrap();
                fs::write(case.join("before.h5"), &host).unwrap();
                fs::write(case.join("after.h5"), disk.bytes()).unwrap();
                let mut h5dump = Command::new("h5dump");
                for (index, state) in crash_states(&host, change).iter().enumerate() {
                    let path = case.join(format!("state-{index}.h5"));
                    fs::write(&path, state).unwrap();
                    h5dump.arg(path);
                }
                run(&mut h5dump);
                cases.push(case);
            }
        }
        python("survive.py", &cases);
    });
}

/// One link at a time, each tree grows by levels. libhdf5 must then be able to take it apart again.
#[test]
fn libhdf5_reads_and_edits_groups_that_grew_by_many_appends() {
    in_folder("grown", |folder| {
        let rng = &mut Rng::with_seed(setting("H5IMG_SEED", 1));
        // Addresses of two bytes leave no room for this.
        let hosts = hosts().into_iter().filter(|(name, _)| *name != "tiny-addresses");
        let grow = |(name, host): (&str, Vec<u8>)| {
            let disk = Disk::new(&host);
            let mut all = Change::default();
            for index in 0..400 {
                let group = if index % 4 == 0 { "empty" } else { "many" };
                let paths = (0..rng.choice([1, 1, 9]).unwrap()).map(|_| format!("/{group}/{}", rng.u64(..)));
                let change = Change::adding(paths);
                change.apply(&disk).unwrap();
                all.datasets.extend(change.datasets);
            }
            all.check(&host, &disk.bytes());
            let path = folder.join(format!("{name}.h5"));
            fs::write(&path, disk.bytes()).unwrap();
            path
        };
        python("survive.py", hosts.map(grow).collect::<Vec<_>>());
    });
}

fn random_change(rng: &mut Rng, bytes: &[u8], round: usize) -> Change {
    let (file, mut change) = (File::new(bytes).unwrap(), Change::default());
    let mut seen = std::collections::BTreeSet::new();
    let objects = file.walk().unwrap().chain([file.object("/")]).map(Result::unwrap);
    for object in objects.filter(|object| seen.insert(object.id())).take(20) {
        let path = str::from_utf8(object.path().as_bytes()).unwrap().trim_end_matches('/');
        if object.kind() == ObjectKind::Group {
            for index in 0..rng.choice([0, 1, 1, 2, 10]).unwrap() {
                let below = rng.choice(["", "", "/c"]).unwrap();
                change.datasets.push(format!("{path}/{}{round}é{index}{below}", rng.alphanumeric()));
            }
        }
        let mut set = |name: &str, value| change.attributes.push((format!("{path}/"), name.into(), value));
        let value = |rng: &mut Rng| Value::array(&vec![round as u8; rng.choice([1, 9, 200]).unwrap()]);
        for attribute in object.attributes().unwrap().iter().take(5) {
            if rng.u8(..3) == 0 {
                set(str::from_utf8(attribute.name()).unwrap(), rng.bool().then(|| value(rng)));
            }
        }
        (0..rng.u8(..3)).for_each(|index| set(&format!("new {round} {index}"), Some(value(rng))));
    }
    change
}

/// Makes random changes to files that `generate.py` wrote, and has libhdf5 read and edit the outcome.
pub fn judge_random_changes(files: &[PathBuf]) {
    let rng = &mut Rng::with_seed(setting("H5IMG_SEED", 1));
    for path in files {
        let mut bytes = fs::read(path).unwrap();
        fs::write(path.with_extension("before"), &bytes).unwrap();
        for round in 0..if bytes.len() < 1 << 20 { 2 } else { 1 } {
            let (change, disk) = (random_change(rng, &bytes, round), Disk::new(&bytes));
            change.apply(&disk).unwrap_or_else(|error| panic!("{}: {error}", path.display()));
            change.check(&bytes, &disk.bytes());
            bytes = disk.bytes();
        }
        fs::write(path, bytes).unwrap();
    }
    python("describe.py", files);
    compare::with_descriptions(files);
    python("survive.py", files);
}
