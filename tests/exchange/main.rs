//! The exchange format, through the library.

mod lenient;
#[cfg(feature = "serde")]
mod meta;
mod reading;
mod writing;

use h5img::exchange::{Exchange, ExchangeSpec, Metadata};
use h5img::format::{GroupSpec, Value};
use h5img::{Compression, File, Result, Sample, Writer};

fn packed<T: Sample>(metadata: Metadata, compression: Compression, samples: &[T]) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut writer = Writer::new(&mut bytes);
    ExchangeSpec::new(metadata, T::TYPE).with_compression(compression).write(&mut writer, samples).unwrap();
    writer.finish().unwrap();
    bytes
}

fn open(bytes: &[u8]) -> Result<Exchange<'_>> {
    Exchange::open(&File::new(bytes)?)
}

fn texts(texts: &[&str], size: usize) -> Value {
    Value::from_texts(texts, size).unwrap()
}

/// A group with these datasets, and then whichever of a 3x2 image's required items they lack.
fn group_of(spec: GroupSpec, items: &[(&str, Value)]) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut writer = Writer::new(&mut bytes);
    writer.create_group("/image_exchange", &spec.with_creation_order()).unwrap();
    let required = [
        ("n_dimensions", Value::scalar(2)),
        ("dimensions", Value::array(&[3, 2])),
        ("image", Value::array(&[1_u8, 2, 3, 4, 5, 6])),
    ];
    let lacking = required.iter().filter(|(name, _)| items.iter().all(|item| item.0 != *name));
    for (name, value) in items.iter().chain(lacking) {
        writer.write_value(format!("/image_exchange/{name}"), value).unwrap();
    }
    writer.finish().unwrap();
    bytes
}

fn group(items: &[(&str, Value)]) -> Vec<u8> {
    group_of(GroupSpec::new(), items)
}

/// What `check` finds, as "severity item rule".
fn findings(bytes: &[u8]) -> Vec<String> {
    let report = h5img::check(&File::new(bytes).unwrap()).unwrap();
    assert_eq!(report.objects_checked(), 1);
    let line = |found: &h5img::Finding| {
        format!("{} {} {}", found.severity(), found.attribute().unwrap(), found.rule())
    };
    report.findings().iter().map(line).collect()
}
