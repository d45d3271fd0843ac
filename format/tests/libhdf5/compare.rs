//! Compares what we read from a file with what `describe.py` had libhdf5 read.

use std::fmt::Debug;
use std::fs;
use std::ops::Range;
use std::path::{Path, PathBuf};

use h5img_format::{Dataset, ElementType, File, Group, Object, ObjectKind, Region, Value};
use serde_json::{Map, Value as Json};

type Outcome = Result<(), Box<dyn std::error::Error>>;

/// Asserts that each file matches the description beside it, both read from disk and lent from memory.
pub fn with_descriptions(paths: &[PathBuf]) {
    let mut faults = Vec::new();
    for path in paths {
        let objects: Vec<Json> = serde_json::from_slice(&beside(path, "json")).unwrap();
        let (bytes, samples) = (beside(path, "h5"), beside(path, "samples"));
        assert!(!objects.is_empty());
        for file in [File::open(path), File::new(&bytes)] {
            let found = match file {
                Ok(file) => Comparison { file, samples: &samples }.faults(&objects),
                Err(error) => vec![error.to_string()],
            };
            faults.extend(found.iter().take(3).map(|fault| format!("{}: {fault}", path.display())));
            if !found.is_empty() {
                break;
            }
        }
    }
    assert!(faults.is_empty(), "we differ from libhdf5:\n{}", faults.join("\n"));
}

fn beside(path: &Path, extension: &str) -> Vec<u8> {
    fs::read(path.with_extension(extension)).unwrap()
}

fn same<T: PartialEq + Debug>(what: &str, ours: T, theirs: T) -> Outcome {
    if ours == theirs { Ok(()) } else { Err(format!("{what} is {ours:?}, not {theirs:?}").into()) }
}

/// As [`same`], for lists too long to print.
fn same_items<T: PartialEq + Debug>(what: &str, ours: &[T], theirs: &[T]) -> Outcome {
    if ours == theirs {
        return Ok(());
    }
    let index = ours.iter().zip(theirs).take_while(|(ours, theirs)| ours == theirs).count();
    same(&format!("item {index} of {what}"), ours.get(index), theirs.get(index))
}

fn numbers(list: &Json) -> Vec<u64> {
    list.as_array().unwrap().iter().map(|number| number.as_u64().unwrap()).collect()
}

fn texts(list: &Json) -> impl Iterator<Item = &str> {
    list.as_array().unwrap().iter().map(|text| text.as_str().unwrap())
}

fn same_type(ours: ElementType, theirs: &Json) -> Outcome {
    same("the type", ours.sample_type().map(|sample| sample.name()), theirs["dtype"].as_str())
}

struct Comparison<'a> {
    file: File<'a>,
    samples: &'a [u8],
}

impl Comparison<'_> {
    fn faults(&self, objects: &[Json]) -> Vec<String> {
        let fault =
            |theirs: &Json| self.object(theirs).err().map(|fault| format!("{}: {fault}", theirs["path"]));
        let walk = self.file.walk().and_then(|mut walk| walk.try_for_each(|object| object.map(drop)));
        objects.iter().filter_map(fault).chain(walk.err().map(|error| format!("the walk: {error}"))).collect()
    }

    fn samples(&self, theirs: &Json) -> &[u8] {
        let ends = numbers(&theirs["samples"]);
        &self.samples[ends[0] as usize..ends[1] as usize]
    }

    fn object(&self, theirs: &Json) -> Outcome {
        let object = self.file.object(theirs["path"].as_str().unwrap())?;
        self.attributes(&object, theirs["attributes"].as_object().unwrap())?;
        match theirs["kind"].as_str().unwrap() {
            "group" => self.group(&object.into_group()?, theirs["links"].as_object().unwrap()),
            "dataset" => self.dataset(&object.into_dataset()?, theirs),
            _ => same("the kind", object.kind(), ObjectKind::Other),
        }
    }

    fn group(&self, group: &Group<'_>, theirs: &Map<String, Json>) -> Outcome {
        let links = group.links()?;
        let ours: Vec<_> = links.iter().map(|link| str::from_utf8(link.name())).collect::<Result<_, _>>()?;
        let mut names: Vec<_> = theirs.keys().map(String::as_str).collect();
        names.sort_unstable();
        same_items("the links", &ours, &names)?;
        for (name, soft_target) in theirs {
            let found = group.object(name)?;
            if let Some(target) = soft_target.as_str() {
                same(name, found.id(), self.file.object(target)?.id())?;
            }
        }
        Ok(())
    }

    fn dataset(&self, dataset: &Dataset<'_>, theirs: &Json) -> Outcome {
        same("the shape", dataset.shape(), &numbers(&theirs["shape"]))?;
        same_type(dataset.element_type(), theirs)?;
        let filters: Vec<_> = dataset.filters().iter().map(|filter| filter.name()).collect();
        for region in theirs["regions"].as_array().unwrap() {
            let sides = numbers(&region["start"]).into_iter().zip(numbers(&region["size"]));
            let ranges: Vec<Range<u64>> = sides.map(|(start, size)| start..start + size).collect();
            let what = format!("the bytes of {ranges:?}, {} through {filters:?},", dataset.element_type());
            let (expected, region) = (self.samples(region), Region::new(ranges));

            // Stale bytes show wherever the reader leaves part of the buffer alone.
            let mut bytes = vec![0xa5; expected.len()];
            dataset.read_bytes(&region, &mut bytes)?;
            same_items(&what, &bytes, expected)?;

            bytes.clear();
            dataset.for_each_band(&region, |band| {
                bytes.extend_from_slice(band);
                Ok(())
            })?;
            same_items(&format!("{what} in bands,"), &bytes, expected)?;
        }
        Ok(())
    }

    fn attributes(&self, owner: &Object<'_>, theirs: &Map<String, Json>) -> Outcome {
        let listed = owner.attributes()?;
        same("the number of attributes", listed.len(), theirs.len())?;
        for attribute in listed {
            let name = str::from_utf8(attribute.name())?;
            let theirs = theirs.get(name).ok_or_else(|| format!("libhdf5 has no attribute {name}"))?;
            let by_name =
                owner.attribute(name)?.ok_or_else(|| format!("the attribute {name} is not found"))?;
            for value in [attribute.value()?, by_name.value()?] {
                self.value(&value, theirs).map_err(|fault| format!("in the attribute {name}, {fault}"))?;
            }
        }
        Ok(())
    }

    fn value(&self, value: &Value, theirs: &Json) -> Outcome {
        same("the shape", value.shape(), &numbers(&theirs["shape"]))?;
        if let Some(strings) = theirs.get("strings") {
            same("the text", value.texts().collect::<Vec<_>>(), texts(strings).map(Into::into).collect())
        } else if let Some(paths) = theirs.get("references") {
            let ids = texts(paths).map(|path| self.file.object(path).map(|object| Some(object.id())));
            same("the targets", value.references(), &ids.collect::<Result<Vec<_>, _>>()?)
        } else {
            same_type(value.element_type(), theirs)?;
            same_items("the bytes", value.as_bytes(), self.samples(theirs))
        }
    }
}
