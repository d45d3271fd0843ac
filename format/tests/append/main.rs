//! Adding to files that libhdf5 wrote. `../libhdf5/appends.rs` has libhdf5 judge the same changes.

mod change;
mod disk;
#[cfg(feature = "std")]
mod files;

use change::{Change, GROUPS, contents, crash_states, host, hosts};
use disk::{Disk, Event};
use h5img_format::{Appender, DatasetSpec, ErrorKind, File, SampleType, Value};

fn appended(bytes: &[u8], change: &Change) -> Vec<u8> {
    let disk = Disk::new(bytes);
    change.apply(&disk).unwrap();
    disk.bytes()
}

/// The error that `change` ends in, which must leave the file as it was.
fn refusal(bytes: &[u8], change: &Change) -> h5img_format::Error {
    let disk = Disk::new(bytes);
    let error = change.apply(&disk).unwrap_err();
    assert!(disk.bytes() == bytes, "{error}");
    error
}

#[test]
fn a_crash_after_any_write_or_sync_leaves_the_old_content() {
    for (name, host) in hosts() {
        for change in Change::of_every_kind() {
            assert!(crash_states(&host, &change).len() >= 4, "{name}");
        }
    }
}

#[test]
fn a_write_or_sync_that_fails_leaves_the_file_as_it_was() {
    for (_, host) in hosts() {
        for change in Change::of_every_kind() {
            let disk = Disk::new(&host);
            change.apply(&disk).unwrap();
            for failing in 0..disk.events().len() {
                let disk = Disk::failing(&host, move |_, index| index == failing);
                assert_eq!(change.apply(&disk).unwrap_err().kind(), ErrorKind::Io);
                assert!(disk.bytes() == host);
            }
        }
    }
}

#[test]
fn a_crash_while_a_failure_is_undone_leaves_the_old_content() {
    for (_, host) in hosts() {
        let (change, disk) = (Change::adding(["/many/z".into()]), Disk::new(&host));
        change.apply(&disk).unwrap();
        let last = disk.events().len() - 1;
        let disk = Disk::failing(&host, move |_, index| index == last);
        change.apply(&disk).unwrap_err();
        let before = contents(&host);
        for found in disk.crash_states().iter().map(|state| contents(state)) {
            assert!(before.iter().all(|(key, value)| found.get(key) == Some(value)));
        }
    }
}

#[test]
fn a_full_disk_leaves_the_file_as_it_was() {
    for (_, host) in hosts() {
        let change = Change::adding(["/many/c".into()]);
        for room in (host.len()..appended(&host, &change).len()).step_by(199) {
            let disk = Disk::failing(&host, move |event, _| match event {
                Event::Write(offset, bytes) => *offset as usize + bytes.len() > room,
                Event::Resize(size) => *size as usize > room,
                Event::Sync => false,
            });
            change.apply(&disk).unwrap_err();
            assert!(disk.bytes() == host);
        }
    }
}

#[test]
fn a_thousand_appends_take_under_4_kib_each() {
    for name in ["symbols", "indexed", "latest"] {
        let (before, all) =
            (host(name), Change::adding((0..1000).map(|index| format!("/many/frame {index}"))));
        let disk = Disk::new(&before);
        for path in &all.datasets {
            Change::adding([path.clone()]).apply(&disk).unwrap();
        }
        all.check(&before, &disk.bytes());
        // An image's attributes take up to 300 bytes more than these datasets' headers.
        let each = (disk.bytes().len() - before.len()) / 1000;
        assert!(each + 300 <= 4096, "{name}: {each}");
    }
}

#[test]
fn names_with_one_hash_are_told_apart() {
    // lookup3 gives each pair one hash.
    let pairs = [("n36468", "n85629"), ("n23426", "n159205"), ("n104308", "n159644")];
    let mut bytes = host("latest");
    let [(a, b), (c, d), (e, f)] = pairs;
    for names in [&[a, d, e, f][..], &[b], &[c]] {
        let mut change = Change::adding(names.iter().map(|name| format!("/many/{name}")));
        change
            .attributes
            .extend(names.iter().map(|&name| ("/many".into(), name.into(), Some(Value::text(name)))));
        let after = appended(&bytes, &change);
        change.check(&bytes, &after);
        bytes = after;
    }
}

#[test]
fn the_last_dense_attribute_can_be_removed() {
    let attributes = (0..12).map(|index| ("/many".into(), format!("a{index}"), None)).collect();
    let (change, before) = (Change { attributes, ..Change::default() }, host("indexed"));
    change.check(&before, &appended(&before, &change));
}

#[test]
fn a_name_that_exists_is_refused() {
    for (_, host) in hosts() {
        for path in ["/", "/data", "/few", "/few/m01", "/many/m42"] {
            assert_eq!(
                refusal(&host, &Change::adding([path.into()])).kind(),
                ErrorKind::AlreadyExists,
                "{path}"
            );
        }
        assert_eq!(refusal(&host, &Change::adding(["/data/below".into()])).kind(), ErrorKind::InvalidRequest);
        for group in GROUPS {
            let twice = Change::adding([format!("{group}/new"), format!("{group}/new")]);
            assert_eq!(refusal(&host, &twice).kind(), ErrorKind::AlreadyExists);
        }
    }
}

#[test]
fn a_soft_link_leads_to_the_same_group_as_its_target() {
    let before = host("symbols");
    let both = Change::adding(["/shortcut/new".into(), "/few/new".into()]);
    assert_eq!(refusal(&before, &both).kind(), ErrorKind::AlreadyExists);
    let after = appended(&before, &Change::adding(["/shortcut/new".into()]));
    assert_eq!(
        File::new(&after).unwrap().dataset("/few/new").unwrap().read::<u8>().unwrap(),
        b"/shortcut/new"
    );
}

#[test]
fn a_user_block_and_trailing_bytes_stay() {
    let before = [&host("small-nodes")[..], b"a signature"].concat();
    let after = appended(&before, &Change::adding(["/new".into()]));
    assert!(after.starts_with(b"A user block.") && after[..512] == before[..512]);
    assert!(after[..before.len()].ends_with(b"a signature"));
}

#[test]
fn a_file_that_cannot_be_extended_safely_is_refused_with_a_way_round() {
    let change = Change::adding(["/new".into()]);
    // The root's header, at 96, gets a second message: of an unknown type that a writer must understand.
    let mut guarded = host("symbols");
    let free = guarded.len() as u64;
    let table = guarded[112..136].to_vec();
    guarded.extend([&table[..], &[0x99, 0, 0, 0, 0x08, 0, 0, 0]].concat());
    guarded[112] = 0x10;
    guarded[120..136].copy_from_slice(&[free.to_le_bytes(), 32_u64.to_le_bytes()].concat());
    let cases = [
        (host("refused-persistent"), "`h5repack -S FSM_AGGR -P 0 FILE COPY`"),
        (host("refused-open"), "`h5clear -s FILE`"),
        (guarded, "message of type 153; `h5repack FILE COPY`"),
    ];
    for (bytes, advice) in cases {
        let error = refusal(&bytes, &change);
        assert!(error.kind() == ErrorKind::Unsupported && error.message().contains(advice), "{error}");
    }
}

#[test]
fn what_narrow_fields_cannot_hold_is_refused() {
    let before = host("tiny-addresses");
    for (shape, cause) in [([1, 1 << 16], "outgrow its addresses"), ([0, 1 << 32], "dimension is too large")]
    {
        let disk = Disk::new(&before);
        let mut appender = Appender::new(&disk).unwrap();
        let (spec, samples) =
            (DatasetSpec::new(SampleType::U8, &shape), vec![0_u8; (shape[0] * shape[1]) as usize]);
        let error = appender.writer().write_dataset("/new", &spec, &samples).unwrap_err();
        assert!(error.message().contains(cause), "{error}");
    }
}

#[test]
fn an_object_of_another_file_and_a_missing_attribute_are_refused() {
    let bytes = host("latest");
    let disk = Disk::new(&bytes);
    let mut appender = Appender::new(&disk).unwrap();
    let (own, foreign) =
        (appender.file().object("/data").unwrap(), File::new(&bytes).unwrap().object("/data").unwrap());
    let error = appender.set_attribute(&foreign, "new", Value::scalar(1_u8)).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::InvalidRequest);
    assert_eq!(appender.remove_attribute(&own, "new").unwrap_err().kind(), ErrorKind::NotFound);
    let error = appender.set_attribute(&own, "new", Value::from_references([foreign.id()])).unwrap_err();
    assert!(error.message().contains("another file"), "{error}");
    appender.commit().unwrap();
    assert_eq!(disk.events(), []);
}

#[test]
fn an_object_that_was_read_on_a_meter_is_still_the_appenders_own() {
    let disk = Disk::new(&host("latest"));
    let mut appender = Appender::new(&disk).unwrap();
    let object = appender.file().metered().object("/data").unwrap();
    appender.set_attribute(&object, "itself", Value::from_references([object.id()])).unwrap();
    appender.commit().unwrap();
    let attribute = File::new(&disk).unwrap().object("/data").unwrap().attribute("itself").unwrap().unwrap();
    assert_eq!(attribute.value().unwrap().references(), [Some(object.id())]);
}

#[test]
fn a_dataset_that_was_dropped_fails_the_commit() {
    let before = host("latest");
    let disk = Disk::new(&before);
    let mut appender = Appender::new(&disk).unwrap();
    appender.writer().write_value("/whole", &Value::scalar(1_u8)).unwrap();
    appender.writer().begin_dataset("/forgotten", &DatasetSpec::new(SampleType::U8, &[1])).unwrap();
    assert!(appender.commit().unwrap_err().message().contains("neither finished"));
    assert_eq!(disk.events(), []);
}
