//! libhdf5 judges the reader and the writer, through h5py and h5dump. `bash .ci/run libhdf5` runs this.
//!
//! `H5IMG_SEED` picks other files, and `H5IMG_FILES` says how many.

mod appends;
#[path = "../append/change.rs"]
mod change;
mod compare;
#[path = "../append/disk.rs"]
mod disk;
#[path = "../plan/mod.rs"]
mod plan;

use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use fastrand::Rng;
use plan::{Array, Plan};

/// h5dump's time grows with the square of a file's objects, so h5py alone judges the largest groups.
const MOST_DUMPED_OBJECTS: usize = 2000;

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |value| value.parse().expect(name))
}

fn run(command: &mut Command) {
    let output = command.output().unwrap_or_else(|error| panic!("cannot run {command:?}: {error}"));
    assert!(
        output.status.success(),
        "{command:?}: {}\n{}",
        output.status,
        String::from_utf8_lossy(&output.stderr)
    );
}

fn python(script: &str, arguments: impl IntoIterator<Item: AsRef<OsStr>>) {
    let script = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/libhdf5").join(script);
    run(Command::new("python3").arg(script).args(arguments));
}

/// Runs `test` in an empty folder, which is kept if it fails.
fn in_folder(name: &str, test: impl FnOnce(&Path)) {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    if folder.exists() {
        fs::remove_dir_all(&folder).unwrap();
    }
    fs::create_dir_all(&folder).unwrap();
    test(&folder);
    fs::remove_dir_all(&folder).unwrap();
}

#[test]
fn we_read_what_libhdf5_reads_from_its_own_random_files() {
    in_folder("theirs", |folder| {
        let (seed, count) = (setting("H5IMG_SEED", 1), setting("H5IMG_FILES", 150));
        python("generate.py", [folder.to_str().unwrap(), &seed.to_string(), &count.to_string()]);
        let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
        let files: Vec<_> = paths.filter(|path| path.extension() == Some("h5".as_ref())).collect();
        assert!(files.len() as u64 > count);
        compare::with_descriptions(&files);
        let sizes = ["sizes-2-2", "sizes-2-8", "sizes-8-2", "sizes-16-8"].map(String::from);
        let hosts = (0..count / 4).map(|index| format!("mixed-{index}")).chain(sizes);
        appends::judge_random_changes(&hosts.map(|name| folder.join(name + ".h5")).collect::<Vec<_>>());
    });
}

/// Asserts that h5dump, an older libhdf5 than h5py's, reads the whole file, and the samples of some datasets.
fn check_with_h5dump(plan: &Plan, file: &Path) {
    if plan.arrays.len() > MOST_DUMPED_OBJECTS {
        return;
    }
    run(Command::new("h5dump").arg("--onlyattr").arg(file));
    let dump = file.with_extension("dump");
    // h5dump takes a 16-bit float for a wider one.
    let is_dumped = |array: &&Array| array.sample != h5img_format::SampleType::F16 && !array.bytes.is_empty();
    for array in plan.arrays.iter().filter(is_dumped).take(4) {
        run(Command::new("h5dump").args(["-d", &array.path, "-b", "NATIVE", "-o"]).args([&dump, file]));
        assert!(fs::read(&dump).unwrap() == array.bytes, "h5dump differs on {}:{}", plan.name, array.path);
    }
}

/// Our reader must find each plan in its file, and libhdf5 what our reader does, before and after it edits
/// them.
fn judge_written(name: &str, plans: impl IntoIterator<Item = Plan>) {
    in_folder(name, |folder| {
        let write = |plan: Plan| {
            let (bytes, file) = (plan.write(), folder.join(&plan.name).with_extension("h5"));
            fs::write(&file, &bytes).unwrap();
            plan.check(&bytes);
            check_with_h5dump(&plan, &file);
            file
        };
        let files: Vec<PathBuf> = plans.into_iter().map(write).collect();
        python("describe.py", &files);
        compare::with_descriptions(&files);
        python("edit.py", &files);
        python("describe.py", &files);
        compare::with_descriptions(&files);
    });
}

#[test]
fn libhdf5_reads_and_edits_our_random_files() {
    let (seed, count) = (setting("H5IMG_SEED", 1), setting("H5IMG_FILES", 60));
    judge_written("ours", (seed * count..(seed + 1) * count).map(Plan::random));
}

#[test]
fn libhdf5_reads_and_edits_our_dense_groups() {
    let counts = [9, 10, 45, 46, 300, 1149, 1150, 12_001, 100_000];
    judge_written("dense", counts.map(|count| Plan::crowded(count, count % 2 == 1)));
}

#[test]
fn libhdf5_reads_and_edits_our_chunk_trees_of_up_to_three_levels() {
    let rng = &mut Rng::with_seed(setting("H5IMG_SEED", 1));
    let layouts: [(&[u64], &[u64]); 6] = [
        (&[64], &[1]),
        (&[65], &[1]),
        (&[4096], &[1]),
        (&[4097], &[1]),
        (&[201, 301], &[2, 3]),
        (&[3, 90, 101], &[1, 2, 2]),
    ];
    let plan = |(shape, chunk): (&[u64], &[u64])| {
        Plan::of(&format!("{shape:?}"), vec![Array::new(rng, "/kept".into(), shape, Some(chunk))])
    };
    judge_written("trees", layouts.map(plan));
}
