//! Paths, links, walks, and the types beyond plain numbers, in files that `data/make.py` had libhdf5 write.

use h5img_format::{
    ElementType, Entry, ErrorKind, File, Limits, LinkTarget, OpenOptions, Reason, SampleType, Storage,
};

const LINKS: &[u8] = include_bytes!("data/links.h5");
const ODDITIES: &[u8] = include_bytes!("data/oddities.h5");

#[test]
fn soft_links_lead_from_their_own_group_or_from_the_root() {
    let file = File::new(LINKS).unwrap();
    for path in ["group/relative", "/shortcut/seven", "shortcut/parent/shortcut/relative", "./group//seven/"]
    {
        assert_eq!(file.dataset(path).unwrap().read::<u8>().unwrap(), [7], "{path}");
    }
    let group = file.group("group").unwrap();
    assert_eq!(group.object("/shortcut").unwrap().id(), group.id());
    assert_eq!(group.object("relative").unwrap().path().as_bytes(), b"/group/relative");
}

#[test]
fn a_link_that_cannot_be_followed_says_why() {
    let file = File::new(LINKS).unwrap();
    for (path, kind, cause) in [
        ("/absent", ErrorKind::NotFound, "no such object"),
        ("/group/seven/deeper", ErrorKind::NotFound, "not a group"),
        ("/dangling", ErrorKind::NotFound, "/nowhere"),
        ("/ping", ErrorKind::Limit, "soft links"),
        ("/external", ErrorKind::Unsupported, "other.h5:/data"),
    ] {
        let error = file.object(path).unwrap_err();
        assert_eq!((error.kind(), error.object().unwrap().as_bytes()), (kind, path.as_bytes()));
        assert!(error.message().contains(cause), "{error}");
    }
}

#[test]
fn sixteen_soft_links_are_followed_unless_the_limit_is_raised() {
    let file = File::new(LINKS).unwrap();
    assert_eq!(file.object("chain16").unwrap().id(), file.object("group/seven").unwrap().id());
    assert_eq!(file.object("chain17").unwrap_err().kind(), ErrorKind::Limit);
    let options = OpenOptions::new().with_limits(&Limits::new().with_max_soft_links(17));
    assert_eq!(options.open_source(LINKS).unwrap().dataset("chain17").unwrap().read::<u8>().unwrap(), [7]);
}

#[test]
fn a_walk_lists_a_link_back_to_the_root_without_entering_it() {
    let walk = File::new(LINKS).unwrap().walk().unwrap();
    let paths: Vec<_> = walk.map(|object| object.unwrap().path().to_text()).collect();
    assert_eq!(paths, ["/group", "/group/parent", "/group/seven"]);
}

#[test]
fn a_walk_with_links_gives_each_with_its_target_among_the_same_objects() {
    let (mut objects, mut links) = (Vec::new(), Vec::new());
    for entry in File::new(LINKS).unwrap().walk().unwrap().with_links() {
        match entry.unwrap() {
            Entry::Object(object) => objects.push(object.path().to_text()),
            Entry::Link(link) if link.path().name().starts_with(b"chain") => {}
            Entry::Link(link) => links.push(link),
        }
    }
    assert_eq!(objects, ["/group", "/group/parent", "/group/seven"]);
    let found = links.iter().map(|link| {
        let failure = link.follow().err().map(|error| (error.kind(), error.reason()));
        (format!("{} {}", link.path(), link.target()), failure)
    });
    let looping = Some((ErrorKind::Limit, Some(Reason::SoftLinkLimit)));
    let expected = [
        ("/dangling /nowhere", Some((ErrorKind::NotFound, None))),
        ("/external other.h5:/data", Some((ErrorKind::Unsupported, Some(Reason::ExternalLink)))),
        ("/group/relative seven", None),
        ("/ping pong", looping),
        ("/pong ping", looping),
        ("/shortcut /group", None),
    ];
    assert_eq!(found.collect::<Vec<_>>(), expected.map(|(line, failure)| (line.to_string(), failure)));
    assert!(matches!(links[1].target(), LinkTarget::External { file: b"other.h5", path: b"/data", .. }));
}

#[test]
fn a_dataset_outside_the_subset_opens_and_its_error_names_the_cause() {
    let file = File::new(ODDITIES).unwrap();
    for (path, storage, cause) in [
        ("compound", Storage::Contiguous, "compound"),
        ("outside", Storage::External, "samples.raw"),
        ("virtual", Storage::Virtual, "source.h5"),
        ("zfp", Storage::Chunked, "32013"),
    ] {
        let dataset = file.dataset(path).unwrap();
        assert_eq!(dataset.storage(), storage);
        for error in [dataset.check_supported().unwrap_err(), dataset.read::<u8>().unwrap_err()] {
            assert_eq!(error.kind(), ErrorKind::Unsupported, "{error}");
            assert!(error.message().contains(cause), "{error}");
        }
    }
    assert_eq!(file.walk().unwrap().map(Result::unwrap).count(), 9);
}

#[test]
fn booleans_complex_numbers_strings_and_null_datasets_read_as_h5py_wrote_them() {
    let file = File::new(ODDITIES).unwrap();
    let [bool, complex, strings, null] =
        ["bool", "complex", "strings", "null"].map(|path| file.dataset(path).unwrap());
    assert_eq!((bool.element_type(), bool.read::<u8>().unwrap()), (ElementType::Bool, vec![1, 0]));
    assert_eq!(complex.element_type(), ElementType::Complex(SampleType::F32));
    assert_eq!(complex.read::<f64>().unwrap(), [1.0, 2.0, 3.0, -4.0]);
    assert_eq!(strings.value().unwrap().texts().collect::<Vec<_>>(), ["one", "zwölf", ""]);
    assert_eq!((null.is_null(), null.read::<i16>().unwrap()), (true, vec![]));
}

#[test]
fn threads_share_one_open_file() {
    let dataset = File::new(LINKS).unwrap().dataset("group/seven").unwrap();
    std::thread::scope(|scope| {
        for _ in 0..4 {
            scope.spawn(|| assert_eq!(dataset.read::<u8>().unwrap(), [7]));
        }
    });
}
