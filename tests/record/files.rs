//! Files on a real disk: the lock, and readers that come while frames do.

use std::fs;
use std::sync::atomic::{AtomicU64, Ordering};

use h5img::exchange::PATH;
use h5img::record::{Durability, RecordSpec, Recorder};
use h5img::{Appender, ErrorKind, File, SampleType};

use super::stacks::*;

#[test]
fn a_recorder_keeps_other_writers_out_and_can_move_to_another_thread() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let mut recorder = Recorder::create(&file, &gray(3, 2)).unwrap();
    assert!(Appender::open(&file).unwrap_err().message().contains("locked"));
    assert!(Recorder::create(&file, &gray(3, 2)).is_err());
    // This is the lock that libhdf5 takes to read.
    fs::File::open(&file).unwrap().try_lock_shared().unwrap();
    let task = std::thread::spawn(move || write_frames(&mut recorder, 2).and_then(|()| recorder.finish()));
    task.join().unwrap().unwrap();

    assert_eq!(Recorder::create(&file, &gray(3, 2)).unwrap_err().kind(), ErrorKind::AlreadyExists);
    assert_eq!(Recorder::resume(Appender::open(&file).unwrap(), FRAMES).unwrap().frame_count(), 2);
}

#[test]
fn a_file_that_was_opened_earlier_gives_whole_frames() {
    for (spec, path) in specs() {
        let temporary = tempfile::NamedTempFile::new().unwrap();
        let mut recorder = Recorder::create(&temporary, &spec).unwrap();
        write_frames(&mut recorder, 1).and_then(|()| recorder.commit()).unwrap();
        let file = File::open(&temporary).unwrap();
        for _ in 0..4 {
            let count = count_frames_in(&file, path).unwrap().unwrap();
            assert!((1..=recorder.committed_count()).contains(&count));
            write_frames(&mut recorder, 100).and_then(|()| recorder.commit()).unwrap();
        }
        recorder.finish().unwrap();
        assert!(count_frames_in(&file, path).unwrap().is_some());
    }
}

#[test]
fn a_reader_finds_every_committed_frame_while_more_come() {
    const READS: u64 = 30;
    const FRAMES_PER_READ: u64 = 100;
    for (spec, path) in specs() {
        let temporary = tempfile::NamedTempFile::new().unwrap();
        let mut recorder = Recorder::create(&temporary, &spec).unwrap();
        recorder.set_durability(Durability::Ordered);
        let committed = AtomicU64::new(0);
        for _ in 0..READS {
            std::thread::scope(|scope| {
                let writer = scope.spawn(|| {
                    for _ in 0..FRAMES_PER_READ {
                        write_frames(&mut recorder, 1).and_then(|()| recorder.commit()).unwrap();
                        committed.fetch_add(1, Ordering::SeqCst);
                    }
                });
                while !writer.is_finished() {
                    let least = committed.load(Ordering::SeqCst);
                    let count = count_frames_in(&File::open(&temporary).unwrap(), path).unwrap();
                    assert!(count.unwrap_or(0) >= least);
                }
            });
        }
    }
}

#[test]
fn a_file_that_was_opened_earlier_finds_the_frames_past_its_old_end() {
    let temporary = tempfile::NamedTempFile::new().unwrap();
    let mut recorder = Recorder::create(&temporary, &gray(8, 4)).unwrap();
    write_frames(&mut recorder, 1).and_then(|()| recorder.commit()).unwrap();
    let file = File::open(&temporary).unwrap();
    assert_eq!(count_frames_in(&file, FRAMES).unwrap(), Some(1));

    write_frames(&mut recorder, 2000).and_then(|()| recorder.commit()).unwrap();
    // Opening a dataset that can grow makes the file forget its kept pages, for the next opening.
    file.dataset(FRAMES).unwrap();
    assert_eq!(count_frames_in(&file, FRAMES).unwrap(), Some(2001));
}

fn specs() -> [(RecordSpec, &'static str); 2] {
    [(gray(8, 4), FRAMES), (RecordSpec::exchange(axes(8, 4, 0), SampleType::U16), PATH)]
}
