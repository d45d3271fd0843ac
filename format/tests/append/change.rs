//! Changes to make to a file, and what the file must hold before, during and after them.

use std::collections::BTreeMap;
use std::path::Path;

use h5img_format::{
    Appender, Compression, DatasetSpec, File, Object, ObjectKind, Result, SampleType, Value, Writer,
};

use super::disk::Disk;

/// The groups of every host, which have 0, 3, 8 and 50 links.
pub const GROUPS: [&str; 4] = ["/empty", "/few", "/full", "/many"];

/// The files of `data/hosts` that can be added to, and one of our own with the same objects.
pub fn hosts() -> Vec<(&'static str, Vec<u8>)> {
    let mut ours = Vec::new();
    let mut writer = Writer::new(&mut ours);
    let data = DatasetSpec::new(SampleType::U8, &[1]).with_attribute("a0", Value::scalar(0_u8));
    writer.write_dataset("/data", &data, &[1_u8]).unwrap();
    for (group, count) in GROUPS.into_iter().zip([0, 3, 8, 50]) {
        let spec = h5img_format::GroupSpec::new().with_attribute("a0", Value::scalar(0_u8));
        writer.create_group(group, &spec.with_attribute("a1", Value::scalar(1_u8))).unwrap();
        for index in 0..count {
            writer.write_value(format!("{group}/m{index:02}"), &Value::scalar(index)).unwrap();
        }
    }
    writer.finish().unwrap();
    let names = "symbols small-nodes indexed tracked latest filtered tiny-addresses shared paged".split(' ');
    names.map(|name| (name, host(name))).chain([("ours", ours)]).collect()
}

pub fn host(name: &str) -> Vec<u8> {
    std::fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/data/hosts/{name}.h5"))).unwrap()
}

#[derive(Debug, Default)]
pub struct Change {
    /// Each holds the bytes of its own path.
    pub datasets: Vec<String>,
    /// An object, a name, and the value to set or `None` to remove it.
    pub attributes: Vec<(String, String, Option<Value>)>,
}

impl Change {
    pub fn adding(datasets: impl IntoIterator<Item = String>) -> Self {
        Self { datasets: datasets.into_iter().collect(), ..Self::default() }
    }

    /// For every kind of group: one link, several at once, and each thing that can happen to an attribute.
    pub fn of_every_kind() -> Vec<Self> {
        let attribute = |path: &str, name: &str, value| (path.to_owned(), name.to_owned(), value);
        let long = || Some(Value::array(&[7_u8; 300]));
        let mut changes: Vec<_> = GROUPS.iter().map(|group| Self::adding([format!("{group}/z")])).collect();
        let spread = (0..40).map(|index| format!("/many/m{index:02}+"));
        changes.push(Self::adding(spread.chain(["/many/a/b/c".into(), "/new".into()])));
        changes.push(Self {
            datasets: vec!["/few/n".into()],
            attributes: vec![
                attribute("/data", "new", long()),
                attribute("/empty", "new", long()),
                attribute("/few", "a0", None),
                attribute("/few", "a1", long()),
                attribute("/many", "a0", None),
                attribute("/many", "a1", long()),
                attribute("/many", "new", long()),
            ],
        });
        changes
    }

    pub fn apply(&self, disk: &Disk) -> Result<()> {
        let mut appender = Appender::new(disk)?;
        self.stage(&mut appender)?;
        appender.commit()
    }

    pub fn stage(&self, appender: &mut Appender<'_>) -> Result<()> {
        for path in &self.datasets {
            let mut spec = DatasetSpec::new(SampleType::U8, &[path.len() as u64]);
            if path.ends_with('c') {
                spec = spec.with_chunks(&[1], Compression::new().with_deflate(1));
            }
            appender.writer().write_dataset(path, &spec, path.as_bytes())?;
        }
        for (path, name, value) in &self.attributes {
            let object = appender.file().object(path)?;
            match value {
                Some(value) => appender.set_attribute(&object, name, value.clone())?,
                None => appender.remove_attribute(&object, name)?,
            }
        }
        Ok(())
    }

    /// Asserts that `after` is `before` with this change, and no other.
    pub fn check(&self, before: &[u8], after: &[u8]) {
        let (file, mut expected, mut found) = (File::new(after).unwrap(), contents(before), contents(after));
        for path in &self.datasets {
            let dataset = file.dataset(path).unwrap();
            assert_eq!(dataset.read::<u8>().unwrap(), path.as_bytes());
        }
        for (path, name, value) in &self.attributes {
            let key = format!("{}@{name}", file.object(path).unwrap().id());
            assert_eq!(found.remove(&key), value.as_ref().map(|value| format!("{value:?}")), "{path}@{name}");
            expected.remove(&key);
        }
        for (key, value) in &expected {
            assert_eq!(found.remove(key).as_ref(), Some(value), "{key}");
        }
        // What is left are the new datasets and the groups on the way to them, each as a link and an object.
        let old = File::new(before).unwrap();
        let steps = self.datasets.iter().flat_map(|path| Path::new(path).ancestors());
        let new = steps.map(|path| path.to_str().unwrap()).filter(|path| old.object(path).is_err());
        assert_eq!(found.len(), 2 * new.collect::<std::collections::BTreeSet<_>>().len(), "{found:?}");
    }
}

/// Every object, link and attribute of a file, keyed by the identity of its owner.
pub fn contents(bytes: &[u8]) -> BTreeMap<String, String> {
    let (file, mut contents) = (File::new(bytes).unwrap(), BTreeMap::new());
    let root = Object::clone(&file.root().unwrap());
    for object in file.walk().unwrap().map(Result::unwrap).chain([root]) {
        let id = object.id();
        if !contents.contains_key(&id.to_string()) {
            contents.insert(id.to_string(), format!("{:?}", object.kind()));
            for attribute in object.attributes().unwrap() {
                let value = object.attribute(attribute.name()).unwrap().unwrap().value().unwrap();
                let name = str::from_utf8(attribute.name()).unwrap();
                assert!(contents.insert(format!("{id}@{name}"), format!("{value:?}")).is_none());
            }
            if object.kind() == ObjectKind::Group {
                let group = object.into_group().unwrap();
                for link in group.links().unwrap() {
                    let target = (group.object(link.name()).unwrap().id(), link.creation_order());
                    let name = str::from_utf8(link.name()).unwrap();
                    assert!(contents.insert(format!("{id}/{name}"), format!("{target:?}")).is_none());
                }
            } else if let Some(dataset) = object.into_dataset().ok().filter(|it| it.element_count() < 4000) {
                contents.insert(id.to_string(), format!("{:?}", dataset.value().unwrap().as_bytes()));
            }
        }
    }
    contents
}

/// Makes `change`, and returns every state that a crash could leave, having checked that each is sound.
pub fn crash_states(host: &[u8], change: &Change) -> Vec<Vec<u8>> {
    let disk = Disk::new(host);
    change.apply(&disk).unwrap();
    change.check(host, &disk.bytes());
    let (before, after, states) = (contents(host), contents(&disk.bytes()), disk.crash_states());
    for state in &states {
        let found = contents(state);
        for key in before.keys().chain(found.keys()) {
            assert!([before.get(key), after.get(key)].contains(&found.get(key)), "{key} in {change:?}");
        }
    }
    states
}
