//! Fuzzes adding to a file: links, attributes and a palette, in each of its first few objects.

#![no_main]

use std::sync::Mutex;

use h5img::format::{Escaped, Object, ObjectKind, ReadAt, Value};
use h5img::{Appender, Image, Limits, OpenOptions, Palette, PaletteList, Result};
use h5img_fuzz::{Disk, Metered};

const MEMORY: u64 = 2 << 20;
const MOST_OBJECTS: usize = 8;

#[global_allocator]
static HEAP: Metered = Metered::new(8 * MEMORY as usize);

fn change(appender: &mut Appender<'_>, object: Object<'_>, links: usize) -> Result<()> {
    if let Some(name) = object.attributes()?.first().and_then(|first| str::from_utf8(first.name()).ok()) {
        match links % 2 {
            0 => appender.remove_attribute(&object, name)?,
            _ => appender.set_attribute(&object, name, Value::array(&[1_u8; 90]))?,
        }
    }
    appender.set_attribute(&object, "fuzzed", Value::scalar(1_u8))?;
    if object.kind() == ObjectKind::Group {
        for index in 0..links {
            appender.writer().write_value(object.path().join(format!("{index}z")), &Value::scalar(1_u8))?;
        }
        return Ok(());
    }
    let path = [object.path().as_bytes(), b" colours"].concat();
    let mut list = PaletteList::of(&Image::from_dataset(object.into_dataset()?)?)?;
    list.make_default(Palette::rgb(&[[1, 2, 3]])?.write(appender.writer(), path)?);
    list.save(appender)
}

fn append(disk: &Disk, links: usize) -> Result<()> {
    let limits = Limits::new().with_max_memory(MEMORY);
    let mut appender = OpenOptions::new().with_limits(&limits).append_to(disk)?;
    let file = appender.file().clone();
    let mut seen = std::collections::BTreeSet::new();
    let objects = [file.object("/")].into_iter().chain(file.walk()?).take(40).flatten();
    for object in objects.filter(|object| seen.insert(object.id())).take(MOST_OBJECTS) {
        // What one object refuses must not spoil the commit of the rest.
        _ = change(&mut appender, object, links);
    }
    appender.commit()
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let disk = Disk(Mutex::new(data.to_vec()));
    // The second round works on what the first has written.
    for links in [1, 12] {
        let before = disk.0.lock().unwrap().clone();
        if let Err(error) = append(&disk, links) {
            assert!(!error.to_string().contains(Escaped::escapes));
            assert!(*disk.0.lock().unwrap() == before, "a failure changed the file: {error}");
            return;
        }
        assert!(disk.size().unwrap() >= before.len() as u64);
    }
});
