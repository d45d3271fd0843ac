//! What the writer promises and what it refuses.

use h5img_format::{
    Compression, DatasetSpec, Error, ErrorKind, File, GroupSpec, Result, SampleType, Stream, Value, WriteAt,
    Writer,
};

fn written(write: impl FnOnce(&mut Writer<'_>) -> Result<()>) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let mut writer = Writer::new(&mut bytes);
    write(&mut writer)?;
    writer.finish()?;
    Ok(bytes)
}

fn pair() -> DatasetSpec {
    DatasetSpec::new(SampleType::U8, &[2])
}

#[test]
fn the_bytes_do_not_depend_on_how_the_samples_are_handed_over() {
    let samples: Vec<u16> = (0..6000).collect();
    let plain = DatasetSpec::new(SampleType::U16, &[60, 100]);
    let packed = plain.clone().with_chunks(&[7, 30], Compression::new().with_shuffle().with_deflate(4));
    for spec in [plain, packed] {
        let in_pieces = |length| {
            written(|writer| {
                let mut dataset = writer.begin_dataset("/data", &spec)?;
                samples.chunks(length).try_for_each(|piece| dataset.write(piece))?;
                dataset.finish().map(drop)
            })
        };
        for length in [1, 100, 701] {
            assert!(in_pieces(length).unwrap() == in_pieces(samples.len()).unwrap(), "{length}");
        }
    }
}

#[test]
fn a_stream_sends_the_bytes_that_a_file_gets() {
    let spec = pair().with_attribute("units", Value::text("counts"));
    let paths: Vec<_> = (0..20).map(|index| format!("/scan/{index}")).collect();
    let file = written(|writer| {
        paths.iter().try_for_each(|path| writer.write_dataset(path, &spec, &[3_u8, 4]).map(drop))
    });

    let describe = |writer: &mut Writer<'_>| {
        paths.iter().try_for_each(|path| writer.defer_dataset(path, &spec).map(drop))
    };
    let mut stream = Stream::begin(Vec::new(), describe).unwrap();
    paths.iter().for_each(|_| stream.write(&[3_u8, 4]).unwrap());
    assert_eq!(stream.finish().unwrap(), file.unwrap());
}

#[test]
fn planes_filled_in_turn_read_back_one_after_the_other() {
    let plain = DatasetSpec::new(SampleType::U8, &[2, 3, 2]);
    for spec in [plain.clone(), plain.with_chunks(&[1, 2, 2], Compression::new().with_deflate(1))] {
        let bytes = written(|writer| {
            let mut dataset = writer.begin_dataset("/data", &spec)?;
            for (plane, row) in [(0, b"ab"), (1, b"AB"), (0, b"cd"), (1, b"CD"), (0, b"ef"), (1, b"EF")] {
                dataset.write_plane_bytes(plane, row)?;
            }
            dataset.finish().map(drop)
        });
        assert_eq!(
            File::new(bytes.unwrap()).unwrap().dataset("/data").unwrap().read::<u8>().unwrap(),
            b"abcdefABCDEF"
        );
    }
}

#[test]
fn a_path_that_is_taken_is_refused_and_the_file_stays_sound() {
    let bytes = written(|writer| {
        writer.write_dataset("/group/data", &pair(), &[1_u8, 2])?;
        let taken = ["/", "/group", "group//data/"].map(|path| (path, ErrorKind::AlreadyExists));
        for (path, kind) in taken.into_iter().chain([("/group/data/below", ErrorKind::InvalidRequest)]) {
            assert_eq!(writer.write_dataset(path, &pair(), &[8_u8, 9]).unwrap_err().kind(), kind);
            assert_eq!(writer.create_group(path, &GroupSpec::new()).unwrap_err().kind(), kind);
        }
        Ok(())
    });
    assert_eq!(
        File::new(bytes.unwrap()).unwrap().dataset("/group/data").unwrap().read::<u8>().unwrap(),
        [1, 2]
    );
}

#[test]
fn a_dataset_that_is_refused_leaves_no_trace_in_the_groups() {
    let chunked = |chunk: &[u64], compression| pair().with_chunks(chunk, compression);
    let bytes = written(|writer| {
        let refusals = [
            writer.write_dataset("/too/few", &pair(), &[1_u8]),
            writer.write_dataset("/too/many", &pair(), &[1_u8, 2, 3]),
            writer.write_dataset("/wrong/type", &pair(), &[1_i8, 2]),
            writer.write_dataset("/nul\0", &pair(), &[1_u8, 2]),
            writer.write_dataset("/rank", &DatasetSpec::new(SampleType::U8, &[1; 33]), &[1_u8]),
            writer.write_dataset("/size", &DatasetSpec::new(SampleType::U8, &[u64::MAX, 2]), &[1_u8]),
            writer.write_dataset("/chunk/empty", &chunked(&[0], Compression::new()), &[1_u8, 2]),
            writer.write_dataset("/chunk/rank", &chunked(&[1, 1], Compression::new()), &[1_u8, 2]),
            writer.write_dataset("/level", &chunked(&[1], Compression::new().with_deflate(10)), &[1_u8, 2]),
            writer.write_dataset(
                "/large",
                &pair().with_attribute("a", Value::array(&[0_u8; 1 << 16])),
                &[1_u8, 2],
            ),
            writer.write_dataset("/unnamed", &pair().with_attribute("", Value::scalar(0)), &[1_u8, 2]),
        ];
        for error in refusals.map(Result::unwrap_err) {
            assert!(error.kind() == ErrorKind::InvalidRequest && error.object().is_some(), "{error}");
        }
        Ok(())
    });
    assert_eq!(File::new(bytes.unwrap()).unwrap().walk().unwrap().count(), 0);
}

#[test]
fn a_reference_to_an_object_of_another_file_is_refused_wherever_it_is_put() {
    let mut written_id = None;
    let other =
        written(|writer| writer.write_dataset("/data", &pair(), &[1_u8, 2]).map(|id| written_id = Some(id)));
    let read_id = File::new(other.unwrap()).unwrap().object("/data").unwrap().id();
    assert_eq!(written_id, Some(read_id));
    for id in [written_id, Some(read_id)] {
        let foreign = || Value::from_references([id]);
        let mut writer = Writer::new(Vec::new());
        // Its own first object is at the same place.
        assert_eq!(writer.write_dataset("/data", &pair(), &[1_u8, 2]).unwrap(), read_id);
        let refusals = [
            writer.write_value("/a", &foreign()).map(drop),
            writer.write_dataset("/a", &pair().with_attribute("to", foreign()), &[1_u8, 2]).map(drop),
            writer.create_group("/a", &GroupSpec::new().with_attribute("to", foreign())),
        ];
        for error in refusals.map(Result::unwrap_err) {
            assert!(error.to_string().starts_with("/a: it refers to an object of another file"), "{error}");
        }
    }
}

#[test]
fn a_dataset_that_was_begun_can_be_finished_on_another_thread() {
    let bytes = written(|writer| {
        let mut dataset = writer.begin_dataset("/data", &pair())?;
        let finish = move || dataset.write(&[1_u8, 2]).and_then(|()| dataset.finish());
        std::thread::scope(|scope| scope.spawn(finish).join().unwrap()).map(drop)
    });
    assert_eq!(File::new(bytes.unwrap()).unwrap().dataset("/data").unwrap().read::<u8>().unwrap(), [1, 2]);
}

#[test]
fn a_dataset_that_was_dropped_fails_the_file_and_one_that_was_abandoned_is_left_out() {
    let forgetful = written(|writer| {
        writer.begin_dataset("/forgotten", &pair())?.write(&[1_u8, 2])?;
        writer.write_dataset("/later", &pair(), &[3_u8, 4]).map(drop)
    });
    assert_eq!(
        forgetful.unwrap_err().to_string(),
        "/forgotten: it was begun, but neither finished nor abandoned"
    );
    let bytes = written(|writer| writer.begin_dataset("/unwanted", &pair()).map(|dataset| dataset.abandon()));
    assert_eq!(File::new(bytes.unwrap()).unwrap().walk().unwrap().count(), 0);
}

#[test]
fn a_sink_that_holds_something_is_refused_and_keeps_it() {
    fn refuses(sink: impl WriteAt + Send) {
        let mut writer = Writer::new(sink);
        let refusals = [writer.write_dataset("/data", &pair(), &[1_u8, 2]).map(drop), writer.finish()];
        assert!(
            refusals.iter().all(|it| it.as_ref().is_err_and(|error| error.message().contains("not empty")))
        );
    }
    let mut bytes = b"precious".to_vec();
    refuses(&mut bytes);
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, &bytes).unwrap();
    refuses(file.reopen().unwrap());
    assert_eq!(std::fs::read(&file).unwrap(), b"precious");
}

#[test]
fn a_file_in_append_mode_is_an_error_and_not_a_wrong_file() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let writer = Writer::new(std::fs::File::options().append(true).open(&file).unwrap());
    assert!(writer.finish().unwrap_err().message().contains("append mode"));
}

#[test]
fn a_file_that_was_not_finished_is_not_hdf5() {
    let mut bytes = Vec::new();
    let spec = DatasetSpec::new(SampleType::U8, &[1 << 20]);
    Writer::new(&mut bytes).write_dataset("/data", &spec, &vec![1_u8; 1 << 20]).unwrap();
    assert_eq!(File::new(&bytes).unwrap_err().kind(), ErrorKind::WrongFormat);
}

#[test]
fn a_disk_that_fills_at_any_point_is_reported() {
    struct Disk(u64);

    impl WriteAt for Disk {
        fn write_at(&mut self, offset: u64, bytes: &[u8]) -> Result<()> {
            if offset + bytes.len() as u64 <= self.0 {
                Ok(())
            } else {
                Err(Error::new(ErrorKind::Io, "full"))
            }
        }
    }

    let spec = pair().with_chunks(&[1], Compression::new());
    let write = |writer: &mut Writer<'_>| writer.write_dataset("/data", &spec, &[1_u8, 2]).map(drop);
    let needed = written(write).unwrap().len() as u64;
    for room in 0..=needed {
        let mut writer = Writer::new(Disk(room));
        let outcome = write(&mut writer).and_then(|()| writer.finish());
        assert_eq!(
            outcome.err().map(|error| error.kind()),
            (room < needed).then_some(ErrorKind::Io),
            "{room}"
        );
    }
}
