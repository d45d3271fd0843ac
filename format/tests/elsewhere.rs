//! Data in other files: refused by name, or read through a resolver. tests/judges holds it to libhdf5.

use h5img_format::{ErrorKind, File, FileSet, Limits, Object, OpenOptions, Reason, Resolver, Value, Writer};

const LINKS: &[u8] = include_bytes!("data/links.h5");
const OLD: &[u8] = include_bytes!("data/virtual-1.10.h5");
const NEW: &[u8] = include_bytes!("data/virtual-2.0.h5");

#[test]
fn each_source_is_named_from_the_files_own_folder() {
    for bytes in [OLD, NEW] {
        let file = OpenOptions::new().with_name("run/master.h5").open_source(bytes).unwrap();
        let error = file.dataset("stack").unwrap().read::<u8>().unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Unsupported);
        let sources = "for %b, it takes its data from run/first_module.h5:/entry/data run/first_module.h5:/dark \
            run/master.h5:/entry/data run/%b.h5:/entry/data";
        assert!(error.message().ends_with(sources), "{error}");
    }
}

fn part(datasets: &[(&str, &[u8])]) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut writer = Writer::new(&mut bytes);
    for (path, samples) in datasets {
        writer.write_value(path, &Value::array(samples)).unwrap();
    }
    writer.finish().unwrap();
    bytes
}

fn with_other(first: &[u8], other: Vec<u8>, limits: Limits) -> File<'_> {
    let files = FileSet::new().with_file("other.h5", other);
    OpenOptions::new().with_limits(&limits).with_resolver(files).open_source(first).unwrap()
}

#[test]
fn an_object_of_another_file_is_not_the_one_at_its_address_here() {
    let file = with_other(LINKS, part(&[("/data", &[3, 1, 4])]), Limits::new());
    let far = file.object("/external").unwrap();
    assert_eq!(far.file().name(), Some("other.h5"));
    assert_eq!(file.object("/external").unwrap().id(), far.id());
    assert_ne!(File::new(part(&[("/data", &[3, 1, 4])])).unwrap().object("/data").unwrap().id(), far.id());
    for object in [file.dereference(far.id()).unwrap(), far.through(&file.metered())] {
        assert_eq!(object.into_dataset().unwrap().read::<u8>().unwrap(), [3, 1, 4]);
    }
    assert_eq!(far.file().origin().object(far.path()).unwrap().id(), far.id());
    assert!(File::new(LINKS).unwrap().dereference(far.id()).is_err());
}

#[test]
fn all_files_draw_on_one_budget() {
    let file = with_other(LINKS, part(&[("/data", &[7; 40_000])]), Limits::new().with_max_memory(100_000));
    let far = file.dataset("/external").unwrap();
    assert!(far.read::<u8>().is_ok());
    let _held = file.budget().lease(70_000, "a test").unwrap();
    assert_eq!(far.read::<u8>().unwrap_err().reason(), Some(Reason::MemoryLimit));
}

#[test]
fn an_appender_never_goes_through_an_external_link() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("first.h5");
    std::fs::write(&path, LINKS).unwrap();
    let files = FileSet::new().with_file("other.h5", part(&[("/data", &[1])]));
    let appender = OpenOptions::new().with_resolver(files).append(path).unwrap();
    assert_eq!(appender.file().object("/external").unwrap_err().reason(), Some(Reason::ExternalLink));
}

#[test]
fn one_file_of_a_set_stands_for_a_name_in_one_folder_only() {
    let files = FileSet::new().with_file("a.h5", [0]).with_file("b.h5", [1]);
    let find = |name: &str| files.find(name.as_bytes(), None).map_err(|error| error.kind());
    assert_eq!([find("/run1/b.h5"), find("./b.h5"), find("/run1/b.h5")], [Ok(1); 3]);
    assert_eq!([find("/run2/b.h5"), find("c.h5")], [Err(ErrorKind::Unsupported), Err(ErrorKind::NotFound)]);
}

#[test]
fn concatenated_members_read_as_one_dataset() {
    let file = File::new(part(&[("/g/a", &[1, 2]), ("/g/100%b", &[3, 4, 5])])).unwrap();
    let stack = file.group("/g").unwrap().concatenate(&[b"100%b", b"a"]).unwrap();
    assert_eq!(stack.read::<u8>().unwrap(), [3, 4, 5, 1, 2]);
    assert_eq!(Object::clone(&stack).into_dataset().unwrap().shape(), [5]);
}
