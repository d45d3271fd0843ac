//! Foreign, short, damaged and oversized input, and failing storage, each give their own kind of error.

use h5img_format::{
    Compression, DatasetSpec, Error, ErrorKind, File, Limits, ObjectKind, OpenOptions, ReadAt, Reason,
    Result, SampleType, Writer,
};

const SAMPLES: &[u8; 16] = b"sixteen samples.";

fn file_with(path: &str, compression: Compression) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut writer = Writer::new(&mut bytes);
    let spec = DatasetSpec::new(SampleType::U8, &[16]).with_chunks(&[16], compression);
    writer.write_dataset(path, &spec, SAMPLES).unwrap();
    writer.finish().unwrap();
    bytes
}

fn checksummed() -> Vec<u8> {
    file_with("/data", Compression::new().with_fletcher32())
}

fn read(source: impl ReadAt) -> Result<Vec<u8>> {
    OpenOptions::new().with_name("scan.h5").open_source(source)?.dataset("/data")?.read()
}

/// The error after the first byte of `pattern` is changed, and the offset of that byte.
fn damage(pattern: &[u8]) -> (Error, u64) {
    let mut bytes = checksummed();
    let offset = bytes.windows(pattern.len()).position(|window| window == pattern).unwrap();
    bytes[offset] ^= 1;
    (read(bytes).unwrap_err(), offset as u64)
}

#[test]
fn a_foreign_file_is_told_what_it_is() {
    let starts: [(&[u8], &str); 4] = [
        (b"\x0e\x03\x13\x01", "HDF4"),
        (b"CDF\x01", "netCDF"),
        (b"P6 1 1 255 rgb", "not an HDF5"),
        (b"", "empty"),
    ];
    for (bytes, name) in starts {
        let error = read(bytes).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::WrongFormat);
        assert!(error.to_string().starts_with("scan.h5: ") && error.message().contains(name), "{error}");
    }
}

#[test]
fn a_file_cut_anywhere_is_truncated() {
    for bytes in [&checksummed()[..], include_bytes!("data/links.h5")] {
        for length in 1..bytes.len() {
            assert_eq!(File::new(&bytes[..length]).unwrap_err().kind(), ErrorKind::Truncated, "at {length}");
        }
    }
}

#[test]
fn a_changed_sample_fails_its_checksum_and_the_error_says_where() {
    let (error, offset) = damage(SAMPLES);
    assert_eq!((error.kind(), error.offset()), (ErrorKind::Checksum, Some(offset)));
    assert!(error.to_string().starts_with("scan.h5:/data: "), "{error}");
}

#[test]
fn a_changed_name_fails_the_checksum_of_its_header() {
    assert_eq!(damage(b"data").0.kind(), ErrorKind::Checksum);
}

#[test]
fn a_structure_without_its_signature_is_damaged_at_its_offset() {
    let (error, offset) = damage(b"TREE");
    assert_eq!((error.kind(), error.offset()), (ErrorKind::Damaged, Some(offset)));
}

#[test]
fn no_changed_byte_makes_the_reader_panic_or_give_wrong_checksummed_samples() {
    let whole = checksummed();
    for offset in 0..whole.len() {
        let mut bytes = whole.clone();
        bytes[offset] ^= 0xff;
        // A version 1 B-tree has no checksum, and one that has lost its chunk leaves the fill value.
        if let Ok(samples) = read(bytes) {
            assert!(samples == SAMPLES || samples == [0; 16], "at {offset}");
        }
    }
}

#[test]
fn a_damaged_object_does_not_stop_a_walk() {
    let mut bytes = include_bytes!("data/oddities.h5").to_vec();
    // The root's header is the first, and a dataset's the second.
    let second = bytes.windows(4).enumerate().filter(|(_, window)| window == b"OHDR").nth(1).unwrap().0;
    bytes[second + 20] ^= 1;
    let walk = File::new(&bytes).unwrap().walk().unwrap();
    let kinds: Vec<_> =
        walk.map(|object| object.map(|object| object.kind()).map_err(|error| error.kind())).collect();
    assert_eq!(kinds.iter().filter(|&&kind| kind == Ok(ObjectKind::Dataset)).count(), 8);
    assert!(kinds.contains(&Err(ErrorKind::Checksum)));
}

#[test]
fn a_failing_source_is_not_taken_for_damage() {
    struct Unplugged;

    impl ReadAt for Unplugged {
        fn size(&self) -> Result<u64> {
            Ok(1000)
        }

        fn read_at(&self, _offset: u64, _buffer: &mut [u8]) -> Result<()> {
            Err(Error::new(ErrorKind::Io, "unplugged"))
        }
    }

    let error = read(Unplugged).unwrap_err();
    assert_eq!((error.kind(), error.to_string().as_str()), (ErrorKind::Io, "scan.h5: unplugged"));
}

#[test]
fn a_missing_file_keeps_the_systems_error() {
    let folder = tempfile::tempdir().unwrap();
    let error = File::open(folder.path().join("absent.h5")).unwrap_err();
    assert_eq!(error.io_error().unwrap().kind(), std::io::ErrorKind::NotFound);
    assert!(error.to_string().contains("absent.h5"), "{error}");
}

#[test]
fn a_small_file_cannot_inflate_past_the_memory_limit() {
    let mut bytes = Vec::new();
    let mut writer = Writer::new(&mut bytes);
    let spec = DatasetSpec::new(SampleType::U8, &[1 << 20])
        .with_chunks(&[1 << 20], Compression::new().with_deflate(1));
    writer.write_dataset("/data", &spec, &vec![1_u8; 1 << 20]).unwrap();
    writer.finish().unwrap();

    let first_sample = |memory| {
        let file =
            OpenOptions::new().with_limits(&Limits::new().with_max_memory(memory)).open_source(&bytes)?;
        file.dataset("/data")?.read_region::<u8>(&h5img_format::Region::whole(&[1]))
    };
    let error = first_sample(1 << 19).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Limit);
    assert!(error.message().contains("memory limit"), "{error}");
    assert_eq!(first_sample(1 << 22).unwrap(), [1]);
}

#[test]
fn a_path_and_a_walk_stop_at_the_same_depth() {
    let bytes = file_with("/a/b/c/data", Compression::new());
    let outcomes = |depth| {
        let options = OpenOptions::new().with_limits(&Limits::new().with_max_group_depth(depth));
        let file = options.open_source(&bytes).unwrap();
        let walked = file.walk().unwrap().try_for_each(|object| object.map(drop));
        [file.object("/a/b/c/data").map(drop), walked].map(|outcome| outcome.map_err(|error| error.kind()))
    };
    assert_eq!(outcomes(3), [Ok(()); 2]);
    assert_eq!(outcomes(2), [Err(ErrorKind::Limit); 2]);
}

#[test]
fn an_error_becomes_an_io_error_of_its_kind() {
    let kind = |error: h5img_format::Error| std::io::Error::from(error).kind();
    assert_eq!(kind(File::open("no such file").unwrap_err()), std::io::ErrorKind::NotFound);
    assert_eq!(kind(File::new(b"some other text").unwrap_err()), std::io::ErrorKind::InvalidData);
}

#[test]
fn each_limit_is_the_reason_of_its_own_error() {
    let bytes = file_with("/a/b/data", Compression::new().with_deflate(6));
    let open = |limits: Limits| OpenOptions::new().with_limits(&limits).open_source(&bytes).unwrap();
    let shallow = open(Limits::new().with_max_group_depth(1));
    for (error, reason) in [
        (open(Limits::new()).budget().lease(u64::MAX, "all").err(), Reason::MemoryLimit),
        (open(Limits::new()).spend(u64::MAX, "all").err(), Reason::WorkLimit),
        (Limits::new().check_pixels(1 << 20, 1 << 20).err(), Reason::PixelLimit),
        (shallow.object("/a/b/data").err(), Reason::GroupDepthLimit),
        (shallow.walk().unwrap().find_map(Result::err), Reason::GroupDepthLimit),
    ] {
        let error = error.unwrap().with_context("while testing");
        assert_eq!((error.kind(), error.reason()), (ErrorKind::Limit, Some(reason)), "{error}");
        assert!(error.message().starts_with("while testing: "), "{error}");
    }
    assert_eq!(open(Limits::new()).object("absent").unwrap_err().reason(), None);
}
