//! Small files in memory, conforming or not, and the pictures that they show.

use h5img::format::{DatasetSpec, ObjectId, Value};
use h5img::rows::{self, Layout, RowSource};
use h5img::{File, Image, ImageSpec, RenderOptions, Result, Sample, Writer};

pub type Attributes<'a> = [(&'a str, Value)];

pub const RED: [u8; 3] = [255, 0, 0];
pub const GREEN: [u8; 3] = [0, 255, 0];
pub const BLUE: [u8; 3] = [0, 0, 255];

pub fn bytes_of<T>(fill: impl FnOnce(&mut Writer<'_>) -> Result<T>) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut writer = Writer::new(&mut bytes);
    fill(&mut writer).unwrap();
    writer.finish().unwrap();
    bytes
}

pub fn file<T>(fill: impl FnOnce(&mut Writer<'_>) -> Result<T>) -> File<'static> {
    File::new(bytes_of(fill)).unwrap()
}

/// `/image`, in the file that `fill` writes.
pub fn image<T>(fill: impl FnOnce(&mut Writer<'_>) -> Result<T>) -> Image<'static> {
    Image::open(&file(fill), "/image").unwrap()
}

/// What only libhdf5 can write; see data/make.py.
pub fn by_h5py() -> File<'static> {
    File::new(&include_bytes!("data/h5py.h5")[..]).unwrap()
}

/// The image that a builder writes, which must conform.
pub fn built<Kind, T: Sample>(spec: ImageSpec<Kind>, samples: &[T]) -> Image<'static> {
    let image = image(|writer| spec.write(writer, "/image", samples));
    assert_eq!(findings(image.dataset().file()), [""; 0]);
    image
}

/// Writes a dataset with exactly these attributes.
pub fn dataset<T: Sample>(
    writer: &mut Writer<'_>,
    path: &str,
    shape: &[u64],
    samples: &[T],
    attributes: &Attributes<'_>,
) -> Result<ObjectId> {
    let spec = DatasetSpec::new(T::TYPE, shape);
    let spec = attributes.iter().fold(spec, |spec, (name, value)| spec.with_attribute(name, value.clone()));
    writer.write_dataset(path, &spec, samples)
}

/// An image with exactly these attributes.
pub fn raw<T: Sample>(shape: &[u64], samples: &[T], attributes: &Attributes<'_>) -> Image<'static> {
    image(|writer| dataset(writer, "/image", shape, samples, attributes))
}

pub fn text<'a>(name: &'a str, text: &str) -> (&'a str, Value) {
    (name, Value::text(text))
}

pub fn number<T: Sample>(name: &str, number: T) -> (&str, Value) {
    (name, Value::scalar(number))
}

pub fn array<'a, T: Sample>(name: &'a str, numbers: &[T]) -> (&'a str, Value) {
    (name, Value::array(numbers))
}

/// A scalar reference.
pub fn reference(name: &str, target: impl Into<Option<ObjectId>>) -> (&str, Value) {
    (name, Value::from_references([target]).with_shape(&[]).unwrap())
}

/// What `check` finds that one object of [`by_h5py`] has under `rule`.
pub fn found_by_h5py(path: &str, rule: &str) -> Vec<String> {
    let report = h5img::check(&by_h5py()).unwrap();
    let findings = report.findings().iter().filter(|it| it.object().to_text() == path && it.rule() == rule);
    findings.map(|it| it.found().into()).collect()
}

/// What `check` finds, each as "severity rule attribute".
pub fn findings(file: &File<'_>) -> Vec<String> {
    let report = h5img::check(file).unwrap();
    let lines = report.findings().iter().map(|finding| {
        format!("{} {} {}", finding.severity(), finding.rule(), finding.attribute().unwrap_or("-"))
    });
    lines.collect()
}

pub struct Picture {
    pub layout: Layout,
    pub samples: Vec<u16>,
    pub warnings: Vec<String>,
}

pub fn render(image: &Image<'_>, options: RenderOptions) -> Picture {
    let mut rendering = image.frame(0).unwrap().render(&options).unwrap();
    let (layout, mut bytes) = (rendering.layout().clone(), Vec::new());
    rows::copy(&mut rendering, &mut bytes).unwrap();
    let samples = layout.sample_type().numbers(&bytes).map(|level| level.to_int().unwrap() as u16).collect();
    Picture { layout, samples, warnings: rendering.take_warnings() }
}

/// The maxval and the samples of the picture that the attributes ask for.
pub fn levels(image: &Image<'_>) -> (u16, Vec<u16>) {
    let picture = render(image, RenderOptions::new());
    (picture.layout.maxval().unwrap(), picture.samples)
}

pub fn rgba_with(image: &Image<'_>, options: RenderOptions) -> Vec<[u8; 4]> {
    image.frame(0).unwrap().render(&options).unwrap().read_rgba8().unwrap().as_chunks().0.to_vec()
}

pub fn rgb(image: &Image<'_>) -> Vec<[u8; 3]> {
    rgba_with(image, RenderOptions::new()).iter().map(|&[red, green, blue, _]| [red, green, blue]).collect()
}

pub fn alphas(image: &Image<'_>) -> Vec<u8> {
    rgba_with(image, RenderOptions::new()).iter().map(|pixel| pixel[3]).collect()
}
