//! The library on each hostile file.

use h5img::format::{Object, ObjectKind};
use h5img::rows::{self, RowSource};
use h5img::{ErrorKind, File, Image, Limits, OpenOptions, RenderOptions, Result, Role};

use crate::cases::{self, Case};
use crate::forge::*;

/// Shows the first frame of an image, as a program would that then goes on to the rest.
fn show(object: Object<'_>) -> Result<()> {
    if object.kind() != ObjectKind::Dataset || Role::of(&object)? == Role::Palette {
        return Ok(());
    }
    let (file, image) = (object.file().clone(), Image::from_dataset(object.into_dataset()?)?);
    let mut picture = image.frame(0)?.render(&RenderOptions::new())?;
    let frame_bytes = picture.layout().row_bytes() as u64 * picture.layout().height();
    file.spend(image.frame_count().saturating_mul(frame_bytes.max(1 << 17)), "its frames")?;
    rows::copy(&mut picture, &mut Vec::new())
}

/// Every complaint about the file but those about missing attributes.
fn complaints(bytes: &[u8]) -> Vec<String> {
    let file = File::new(bytes).unwrap();
    let mut complaints: Vec<_> = match h5img::check(&file) {
        Ok(report) => {
            let unreadable = report.findings().iter().filter(|finding| finding.rule() == "unreadable");
            unreadable.map(|finding| finding.found().to_string()).collect()
        }
        Err(error) => vec![error.message().into()],
    };
    let errors = file.metered().walk().unwrap().filter_map(|object| object.and_then(show).err());
    complaints.extend(errors.map(|error| error.message().to_owned()));
    complaints.dedup();
    complaints
}

fn expect(cases: Vec<Case>) {
    let wrong = cases.iter().filter_map(|Case { name, bytes, refusal }| {
        let complaints = complaints(bytes);
        let is_right = match refusal {
            Some(words) => complaints.iter().any(|complaint| complaint.contains(words)),
            None => complaints.is_empty(),
        };
        (!is_right).then(|| format!("{name}: expected {refusal:?}, got {complaints:?}"))
    });
    assert_eq!(wrong.collect::<Vec<_>>(), [""; 0]);
}

#[test]
fn no_loop_or_shared_subtree_is_walked_twice() {
    expect(cases::loops());
}

#[test]
fn a_vast_size_in_a_small_file_is_refused_before_it_is_believed() {
    expect(cases::sizes());
}

#[test]
fn objects_that_share_one_large_structure_run_into_the_work_limit() {
    expect(cases::sharing());
}

#[test]
fn a_golden_cut_anywhere_is_truncated() {
    for (name, bytes) in crate::goldens() {
        for length in 1..bytes.len() {
            let error = File::new(&bytes[..length]).unwrap_err();
            assert_eq!(error.kind(), ErrorKind::Truncated, "{name} at {length}");
        }
    }
}

fn open<'a>(bytes: &'a [u8], work: u64) -> File<'a> {
    OpenOptions::new().with_limits(&Limits::new().with_max_work(work)).open_source(bytes).unwrap()
}

#[test]
fn only_a_metered_file_adds_up_the_work_of_its_calls() {
    let bytes = Forge::file(|forge| {
        let image = forge.image(&[1, 1], unwritten(), &[]);
        forge.group(&[image])
    });
    let reads = |file: &File<'_>| (0..1000).try_for_each(|_| Image::open(file, "0")?.read::<u8>().map(drop));
    reads(&open(&bytes, 0)).unwrap();
    assert_eq!(reads(&open(&bytes, 0).metered()).unwrap_err().kind(), ErrorKind::Limit);
    reads(&open(&bytes, 1 << 30).metered()).unwrap();
}

#[test]
fn a_refused_request_leaves_room_for_smaller_ones() {
    let bytes = Forge::file(|forge| forge.group(&[]));
    let file = open(&bytes, 1 << 30).metered();
    file.spend(600 << 20, "one").unwrap();
    assert_eq!(file.spend(600 << 20, "two").unwrap_err().kind(), ErrorKind::Limit);
    file.spend(400 << 20, "three").unwrap();
}
