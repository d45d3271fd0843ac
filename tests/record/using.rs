//! What a program that records sees.

use h5img::exchange::{Metadata, PATH};
use h5img::record::{Durability, RecordSpec, Recorder};
use h5img::rows::Channels;
use h5img::{Appender, Compression, ErrorKind, File, Limits, OpenOptions, Reason, SampleType, Value};
use proptest::prelude::*;

use super::disk::{Disk, Event};
use super::runs;
use super::stacks::*;

#[derive(Clone, Debug)]
enum Step {
    /// Writes this many hundredths of a frame.
    Write(u64),
    Discard,
    Commit,
    /// Drops the recorder, and resumes with a new one.
    Reopen,
}

fn step() -> impl Strategy<Value = Step> {
    prop_oneof![
        4 => (0..120_u64).prop_map(Step::Write),
        1 => (100..4000_u64).prop_map(Step::Write),
        1 => Just(Step::Discard),
        3 => Just(Step::Commit),
        1 => Just(Step::Reopen),
    ]
}

/// A file with one frame or more, and the path of its stack.
fn started_file() -> impl Strategy<Value = (Vec<u8>, &'static str)> {
    let ours = (1..40_u64, 1..9_u64, 1..9_u64, any::<bool>(), 0..5).prop_map(
        |(width, height, rows, is_deflated, kind)| {
            let compression = if is_deflated { deflate() } else { Compression::new() };
            let (spec, path) = match kind {
                0 => (gray(width, height), FRAMES),
                1 => (gray(width, height).with_positions("time", "s"), FRAMES),
                2 => (RecordSpec::stack(FRAMES, width, height, Channels::Rgb, SampleType::U16), FRAMES),
                3 => (RecordSpec::exchange(axes(width, height, 0), SampleType::U16), PATH),
                _ => return (fixed_group(axes(width, height, rows), compression), PATH),
            };
            let disk = Disk::new(&[]);
            let mut recorder =
                Recorder::new(&disk, &spec.with_chunk_rows(rows).with_compression(compression)).unwrap();
            write_frames(&mut recorder, 1).unwrap();
            recorder.finish().unwrap();
            (disk.bytes(), path)
        },
    );
    let names =
        prop::sample::select(&["thick", "thick-filtered", "tiles", "small-nodes", "paged", "exchange"]);
    let theirs = names.prop_map(|name| (libhdf5s(name), if name == "exchange" { PATH } else { FRAMES }));
    prop_oneof![2 => ours, 1 => theirs]
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 96, failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn the_file_has_the_whole_frames_of_the_last_commit((bytes, path) in started_file(), steps in prop::collection::vec(step(), 1..30)) {
        let disk = Disk::new(&bytes);
        let mut recorder = resume(&disk, path).unwrap();
        let (size, mut committed) = (frame_samples(&recorder), count_frames(&bytes, path).unwrap().unwrap());
        let mut written = committed * size;
        for step in steps {
            match step {
                Step::Write(share) => {
                    let end = written + (share * size).div_ceil(100);
                    while written < end {
                        let mut stop = end;
                        if recorder.has_positions() {
                            recorder.set_position(position(written / size)).unwrap();
                            stop = end.min((written / size + 1) * size);
                        }
                        recorder.write(&samples(written..stop)).unwrap();
                        written = stop;
                    }
                }
                Step::Discard => {
                    // What is forgotten differs from what will take its place.
                    recorder.write(&vec![0_u16; (size - 1 - written % size) as usize]).unwrap();
                    recorder.discard_frame();
                    written -= written % size;
                }
                Step::Commit => {
                    recorder.commit().unwrap();
                    committed = written / size;
                }
                Step::Reopen => {
                    drop(recorder);
                    recorder = resume(&disk, path).unwrap();
                    written = committed * size;
                }
            }
            prop_assert_eq!((recorder.frame_count(), recorder.committed_count()), (written / size, committed));
            prop_assert_eq!(count_frames(&disk.bytes(), path).unwrap(), Some(committed));
        }
    }
}

#[test]
fn a_plain_stack_says_what_it_is_and_keeps_the_other_attributes() {
    let kinds = [
        (Channels::Gray, "image", &[1, 2, 4][..]),
        (Channels::Rgb, "rgb-image", &[1, 2, 4, 3]),
        (Channels::Rgba, "rgba-image", &[1, 2, 4, 4]),
    ];
    for (channels, interpretation, shape) in kinds {
        let spec = RecordSpec::stack("/scan/frames", 4, 2, channels, SampleType::F32)
            .with_attribute("CLASS", Value::text("IMAGE"))
            .with_attribute("gain", Value::scalar(3_u8))
            .with_positions("time", "s");
        let disk = Disk::new(&[]);
        let mut recorder = Recorder::new(&disk, &spec).unwrap();
        recorder.set_position(0.25).unwrap();
        recorder.write(&vec![1.5_f32; 8 * channels.count()]).unwrap();
        recorder.finish().unwrap();

        let file = File::new(disk.bytes()).unwrap();
        let (frames, time) = (file.dataset("/scan/frames").unwrap(), file.dataset("/scan/time").unwrap());
        let value = |name| frames.attribute(name).unwrap().map(|attribute| attribute.value().unwrap());
        assert_eq!((frames.shape(), value("CLASS"), value("gain")), (shape, None, Some(Value::scalar(3_u8))));
        assert_eq!(value("interpretation"), Some(Value::text(interpretation)));
        assert_eq!(time.read::<f64>().unwrap(), [0.25]);
        assert_eq!(time.attribute("units").unwrap().unwrap().value().unwrap(), Value::text("s"));
    }
}

#[test]
fn every_recorded_group_conforms() {
    for run in runs::all().iter().filter(|run| run.path == PATH) {
        let disk = Disk::new(&run.before);
        run.record(&disk, Durability::Synced).unwrap();
        let report = h5img::check(&File::new(disk.bytes()).unwrap()).unwrap();
        assert!(report.findings().is_empty(), "{}: {report:?}", run.name);
    }
}

#[test]
fn what_cannot_grow_is_refused_untouched() {
    for name in ["contiguous", "fixed", "array", "lzf", "bool", "shareable", "shared"] {
        let disk = Disk::new(&libhdf5s(&format!("refused-{name}")));
        let error = resume(&disk, FRAMES).unwrap_err();
        assert_eq!(
            (error.kind(), error.reason()),
            (ErrorKind::Unsupported, Some(Reason::NotExtendable)),
            "{name}"
        );
        assert_eq!((error.object().unwrap().to_text(), disk.events()), (FRAMES.into(), vec![]));
    }
    let disk = Disk::new(&fixed_group(axes(3, 2, 2), Compression::new()));
    let error = Recorder::resume_with_new_axis(Appender::new(&disk).unwrap(), PATH).unwrap_err();
    assert_eq!((error.reason(), disk.events()), (Some(Reason::NotExtendable), vec![]));
}

#[test]
fn an_old_file_is_as_it_was_until_the_first_commit() {
    let disk = Disk::new(&[]);
    let mut recorder = Recorder::new(&disk, &gray(3, 2).with_positions("time", "s")).unwrap();
    write_frames(&mut recorder, 3).unwrap();
    recorder.finish().unwrap();
    let others = runs::all().into_iter().map(|run| (run.before, run.path));
    for (before, path) in others.chain([(disk.bytes(), FRAMES)]) {
        if count_frames(&before, path).is_ok_and(|count| count.is_some()) {
            let disk = Disk::new(&before);
            write_frames(&mut resume(&disk, path).unwrap(), 200).unwrap();
            assert!(disk.bytes() == before);
        }
    }
}

#[test]
fn refused_samples_are_not_taken() {
    let disk = Disk::new(&libhdf5s("limited"));
    let mut recorder = resume(&disk, FRAMES).unwrap();
    assert!(recorder.write(&[0_u8; 60]).unwrap_err().message().contains("not uint8"));
    assert!(recorder.write(&[0_u16; 61]).unwrap_err().message().contains("no more than 5 frames"));
    assert!(recorder.set_position(1.0).is_err());
    write_frames(&mut recorder, 2).unwrap();
    recorder.finish().unwrap();
    assert_eq!(count_frames(&disk.bytes(), FRAMES).unwrap(), Some(5));

    let disk = Disk::new(&[]);
    let mut recorder = Recorder::new(&disk, &gray(3, 2).with_positions("time", "s")).unwrap();
    assert!(recorder.write(&[0_u16; 6]).unwrap_err().message().contains("needs a position"));
    write_frames(&mut recorder, 1).unwrap();
    recorder.write(&[0_u16; 5]).unwrap();
    assert!(recorder.finish().unwrap_err().message().contains("only 5 samples"));
    assert_eq!(count_frames(&disk.bytes(), FRAMES).unwrap(), Some(1));
}

#[test]
fn a_description_that_cannot_be_recorded_leaves_the_storage_empty() {
    let group = |sizes: &[u64]| RecordSpec::exchange(Metadata::new(sizes), SampleType::U8);
    let specs = [
        gray(0, 2),
        gray(2, 0),
        gray(u64::MAX, u64::MAX),
        gray(2, 2).with_chunk_rows(0),
        gray(2, 2).with_positions("a/b", "s"),
        gray(2, 2).with_positions("frames", "s"),
        gray(2, 2).with_compression(Compression::new().with_deflate(10)),
        RecordSpec::stack("/", 2, 2, Channels::Gray, SampleType::U8),
        group(&[]),
        group(&[2, 2, 1]),
        group(&[0, 2, 0]),
        group(&[u64::MAX >> 1, u64::MAX >> 1, 0]),
        group(&[2, 2, 0]).with_positions("time", "s"),
    ];
    for spec in specs {
        let disk = Disk::new(&[]);
        assert!(Recorder::new(&disk, &spec).is_err() && disk.bytes().is_empty(), "{spec:?}");
    }
    let disk = Disk::new(b"something");
    assert_eq!(Recorder::new(&disk, &gray(2, 2)).unwrap_err().kind(), ErrorKind::AlreadyExists);
    assert_eq!(disk.events(), []);
}

#[test]
fn a_group_without_a_frame_is_left_out() {
    let disk = Disk::new(&[]);
    let mut recorder = Recorder::new(&disk, &RecordSpec::exchange(axes(2, 2, 0), SampleType::U16)).unwrap();
    recorder.commit().unwrap();
    assert!(recorder.finish().is_err());
    assert_eq!(count_frames(&disk.bytes(), PATH).unwrap(), None);
}

#[test]
fn the_first_commit_makes_the_appenders_changes_too() {
    for name in ["plain", "tiles"] {
        let disk = Disk::new(&libhdf5s(name));
        let mut appender = Appender::new(&disk).unwrap();
        let frames = appender.file().object(FRAMES).unwrap();
        appender.set_attribute(&frames, "note", Value::text("resumed")).unwrap();
        appender.writer().write_value("/dark", &Value::array(&[1_u8])).unwrap();
        let mut recorder = Recorder::resume(appender, FRAMES).unwrap();
        for _ in 0..2 {
            write_frames(&mut recorder, 1).and_then(|()| recorder.commit()).unwrap();
        }
        let file = File::new(disk.bytes()).unwrap();
        assert!(
            file.object(FRAMES).unwrap().attribute("note").unwrap().is_some() && file.object("/dark").is_ok()
        );
        assert_eq!(count_frames_in(&file, FRAMES).unwrap(), Some(5));
    }
}

#[test]
fn the_writes_and_the_bytes_of_a_frame_do_not_grow_with_the_count() {
    let (disk, limits) = (Disk::new(&[]), Limits::new().with_max_memory(16 << 10));
    let mut recorder =
        Recorder::new(&disk, &gray(4, 2).with_positions("time", "s").with_limits(&limits)).unwrap();
    let mut costs = Vec::new();
    for _ in 0..5 {
        let before = disk.events().len();
        (0..1024).for_each(|_| write_frames(&mut recorder, 1).and_then(|()| recorder.commit()).unwrap());
        let events = disk.events().split_off(before);
        let bytes: usize =
            events.iter().map(|it| if let Event::Write(_, bytes) = it { bytes.len() } else { 0 }).sum();
        costs.push((events.len() / 1024, bytes / 1024));
    }
    assert!(
        costs.iter().all(|&(events, bytes)| events <= costs[0].0 && bytes <= costs[0].1 + 8),
        "{costs:?}"
    );
    recorder.finish().unwrap();
    // A frame has 16 bytes and its position 8. An entry of the index has 48, and a node 64 more for 64 of them.
    assert!(disk.bytes().len() < 5 * 1024 * (16 + 8 + 48 + 4) + (16 << 10), "{}", disk.bytes().len());
}

#[test]
fn a_commit_of_one_frame_waits_for_the_disk_twice_or_with_filters_three_times() {
    for (compression, usual) in [(Compression::new(), 2), (deflate(), 3)] {
        let disk = Disk::new(&[]);
        let mut recorder = Recorder::new(&disk, &gray(40, 20).with_compression(compression)).unwrap();
        (0..300).for_each(|_| write_frames(&mut recorder, 1).and_then(|()| recorder.commit()).unwrap());
        let syncs = disk.events().iter().filter(|&event| *event == Event::Sync).count();
        assert_eq!(syncs / 300, usual, "{syncs}");
    }
}

#[test]
fn reopening_our_own_file_costs_no_space() {
    let disk = Disk::new(&[]);
    let mut recorder =
        Recorder::new(&disk, &RecordSpec::exchange(Metadata::new([8, 4, 0]), SampleType::U16)).unwrap();
    write_frames(&mut recorder, 70).and_then(|()| recorder.finish()).unwrap();
    let before = disk.bytes().len();
    let mut recorder = resume(&disk, PATH).unwrap();
    write_frames(&mut recorder, 1).and_then(|()| recorder.finish()).unwrap();
    assert_eq!(disk.bytes().len() - before, 8 * 4 * 2);
}

#[test]
fn a_band_that_passes_the_memory_limit_is_refused() {
    let disk = Disk::new(&[]);
    let mut recorder = Recorder::new(&disk, &gray(1000, 500)).unwrap();
    write_frames(&mut recorder, 1).and_then(|()| recorder.finish()).unwrap();
    let appender =
        OpenOptions::new().with_limits(&Limits::new().with_max_memory(100 << 10)).append_to(&disk).unwrap();
    let error = Recorder::resume(appender, FRAMES).unwrap().write(&[0_u16; 1000]).unwrap_err();
    assert_eq!(error.reason(), Some(Reason::MemoryLimit));
}

#[test]
fn large_frames_are_compressed_in_batches_whatever_their_pieces() {
    let disk = Disk::new(&[]);
    let spec = gray(700, 1001).with_compression(Compression::new().with_shuffle());
    let mut recorder = Recorder::new(&disk, &spec).unwrap();
    let all = samples(0..700 * 1001 * 5);
    let (first, rest) = all.split_at(700 * 1001 * 4 + 5);
    first.chunks(300_007).for_each(|piece| recorder.write(piece).unwrap());
    recorder.commit().unwrap();
    assert_eq!(count_frames(&disk.bytes(), FRAMES).unwrap(), Some(4));
    recorder.write(rest).and_then(|()| recorder.finish()).unwrap();
    assert_eq!(count_frames(&disk.bytes(), FRAMES).unwrap(), Some(5));
}
