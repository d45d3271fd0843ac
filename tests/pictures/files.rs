//! Small files in memory, and what their previews show.

use h5img::format::{DatasetSpec, GroupSpec};
use h5img::picture::{Picture, Pictures, Preview, PreviewOptions};
use h5img::rows::{self, RowSource};
use h5img::{File, Sample, Value, Writer};

type Step = Box<dyn FnOnce(&mut Writer<'_>) -> h5img::Result<()>>;

/// A file, described an object at a time. A group with attributes comes before its members.
#[derive(Default)]
pub struct Layout(Vec<Step>);

impl Layout {
    pub fn new() -> Self {
        Self::default()
    }

    pub fn with(mut self, step: impl FnOnce(&mut Writer<'_>) -> h5img::Result<()> + 'static) -> Self {
        self.0.push(Box::new(step));
        self
    }

    pub fn group(self, path: &'static str, attributes: &[(&str, Value)]) -> Self {
        let spec = attributes
            .iter()
            .fold(GroupSpec::new(), |it, (name, value)| it.with_attribute(name, value.clone()));
        self.with(move |writer| writer.create_group(path, &spec).map(drop))
    }

    pub fn array<T: Sample>(
        self,
        path: &str,
        shape: &[u64],
        samples: &[T],
        attributes: &[(&str, Value)],
    ) -> Self {
        let spec = DatasetSpec::new(T::TYPE, shape);
        let spec = attributes.iter().fold(spec, |it, (name, value)| it.with_attribute(name, value.clone()));
        let (path, samples) = (path.to_owned(), samples.to_vec());
        self.with(move |writer| writer.write_dataset(path, &spec, &samples).map(drop))
    }

    /// A dataset of `u16` that counts up from 0.
    pub fn ramp(self, path: &str, shape: &[u64], attributes: &[(&str, Value)]) -> Self {
        let samples: Vec<u16> = (0..shape.iter().product::<u64>()).map(|index| index as u16).collect();
        self.array(path, shape, &samples, attributes)
    }

    pub fn value(self, path: &'static str, value: Value) -> Self {
        self.with(move |writer| writer.write_value(path, &value).map(drop))
    }

    pub fn bytes(self) -> Vec<u8> {
        let mut bytes = Vec::new();
        let mut writer = Writer::new(&mut bytes);
        self.0.into_iter().for_each(|step| step(&mut writer).unwrap());
        writer.finish().unwrap();
        bytes
    }

    pub fn file(self) -> File<'static> {
        File::new(self.bytes()).unwrap()
    }

    /// The paths of its pictures, in order. The preview must show the first.
    pub fn ranking(self) -> Vec<String> {
        let file = self.file();
        let paths: Vec<_> = Pictures::find(&file).unwrap().iter().map(|it| it.path().to_text()).collect();
        for options in [PreviewOptions::new(), PreviewOptions::new().with_frame(0)] {
            assert_eq!(Preview::of(&file, &options).unwrap().picture().path().to_text(), paths[0]);
        }
        paths
    }

    pub fn best(self) -> Picture<'static> {
        Pictures::find(&self.file()).unwrap().into_best().unwrap()
    }
}

pub fn text<'a>(name: &'a str, text: &str) -> (&'a str, Value) {
    (name, Value::text(text))
}

pub fn number<T: Sample>(name: &str, number: T) -> (&str, Value) {
    (name, Value::scalar(number))
}

/// The one picture of a file that holds only these samples.
pub fn only<T: Sample>(shape: &[u64], samples: &[T], attributes: &[(&str, Value)]) -> Picture<'static> {
    Layout::new().array("/data", shape, samples, attributes).best()
}

pub fn rgba(picture: &Picture<'_>, options: PreviewOptions) -> Vec<[u8; 4]> {
    picture.preview(&options).unwrap().read_rgba8().unwrap().as_chunks().0.to_vec()
}

/// The level of each pixel of a gray preview; -1 where it is transparent.
pub fn levels(picture: &Picture<'_>, options: PreviewOptions) -> Vec<i16> {
    rgba(picture, options)
        .iter()
        .map(|&[gray, _, _, alpha]| if alpha == 0 { -1 } else { gray.into() })
        .collect()
}

/// The samples of all the rows of `preview`.
pub fn samples(preview: &mut Preview<'_>) -> Vec<u16> {
    let mut bytes = Vec::new();
    rows::copy(preview, &mut bytes).unwrap();
    preview.layout().sample_type().numbers(&bytes).map(|level| level.to_int().unwrap() as u16).collect()
}

/// Shows samples from 0 to 255 as themselves.
pub fn as_stored() -> PreviewOptions {
    PreviewOptions::new().with_range(h5img::picture::Range::Between(0.into(), 255.into()))
}
