//! Files on a real disk: the lock, and work that is called off.

use std::fs;

use h5img_format::{Appender, Value};
use tempfile::NamedTempFile;

use super::change::{Change, host};

fn copy() -> (NamedTempFile, Vec<u8>) {
    let (file, bytes) = (NamedTempFile::new().unwrap(), host("latest"));
    fs::write(&file, &bytes).unwrap();
    (file, bytes)
}

/// Large enough to reach the disk before any commit.
fn write_large(appender: &mut Appender<'_>, path: &str) -> h5img_format::Result<()> {
    appender.writer().write_value(path, &Value::array(&vec![1_u8; 1 << 20])).map(drop)
}

#[test]
fn the_file_is_locked_until_the_commit() {
    let (file, before) = copy();
    let mut appender = Appender::open(&file).unwrap();
    assert!(Appender::open(&file).unwrap_err().message().contains("locked"));
    let (change, _still_open) = (Change::adding(["/new".into()]), appender.file().clone());
    change.stage(&mut appender).unwrap();
    appender.commit().unwrap();
    Appender::open(&file).unwrap();
    change.check(&before, &fs::read(&file).unwrap());
}

#[test]
fn an_appender_that_is_dropped_leaves_no_trace() {
    let (file, before) = copy();
    let mut appender = Appender::open(&file).unwrap();
    write_large(&mut appender, "/new").unwrap();
    assert!(file.as_file().metadata().unwrap().len() > 1 << 20);
    drop(appender);
    assert!(fs::read(&file).unwrap() == before);
}

#[test]
fn cancelling_restores_the_file_and_stops_the_work() {
    let (file, before) = copy();
    let mut appender = Appender::open(&file).unwrap();
    write_large(&mut appender, "/new").unwrap();
    assert!(appender.canceller().unwrap().cancel().unwrap());
    assert!(fs::read(&file).unwrap() == before);
    write_large(&mut appender, "/next").unwrap_err();
    appender.commit().unwrap_err();
    assert!(fs::read(&file).unwrap() == before);
}

#[test]
fn cancelling_after_the_commit_does_nothing() {
    let (file, before) = copy();
    let mut appender = Appender::open(&file).unwrap();
    let (change, canceller) = (Change::adding(["/new".into()]), appender.canceller().unwrap());
    change.stage(&mut appender).unwrap();
    appender.commit().unwrap();
    assert!(!canceller.cancel().unwrap());
    change.check(&before, &fs::read(&file).unwrap());
}
