//! Seeded random files for our writer: what goes into each, and the check that the same comes out.

use std::collections::BTreeSet;

use fastrand::Rng;
use h5img_format::{
    Compression, DatasetSpec, ElementType, File, GroupSpec, Object, ObjectId, ObjectKind, Region, SampleType,
    Value, Writer,
};

const TYPES: [SampleType; 11] = {
    use SampleType::*;
    [U8, U16, U32, U64, I8, I16, I32, I64, F16, F32, F64]
};

/// A dataset to write.
pub struct Array {
    pub path: String,
    pub sample: SampleType,
    pub shape: Vec<u64>,
    pub chunks: Option<(Vec<u64>, Compression)>,
    pub bytes: Vec<u8>,
    attributes: Vec<(String, Value)>,
}

/// A file to write.
pub struct Plan {
    pub name: String,
    pub arrays: Vec<Array>,
    /// The groups that are made by name, and whether each tracks the order of its links.
    groups: Vec<(String, bool)>,
}

fn random_name(rng: &mut Rng, index: usize) -> String {
    let longest = if rng.u8(..50) == 0 { 400 } else { 10 };
    let letters =
        (0..rng.usize(..longest)).map(|_| rng.choice(['a', 'Z', '_', ' ', '.', 'é', '日']).unwrap());
    format!("{}#{index}", letters.collect::<String>())
}

fn random_value(rng: &mut Rng) -> Value {
    match rng.u8(..5) {
        0 => Value::scalar(rng.i64(..)),
        1 => Value::array(&[rng.f32(), -rng.f32()]),
        2 => Value::array(&(0..rng.u16(1..3000)).collect::<Vec<_>>()),
        3 => Value::array(&[1_u8, 2, 3, 4, 5, rng.u8(..)]).with_shape(&[2, 3]).unwrap(),
        _ => Value::text(&random_name(rng, 0)),
    }
}

fn random_compression(rng: &mut Rng) -> Compression {
    let mut compression = Compression::new();
    if rng.bool() {
        compression = compression.with_shuffle();
    }
    if rng.bool() {
        compression = match rng.u8(0..=12) {
            level @ 0..=9 => compression.with_deflate(level),
            _ => compression.with_low_memory_deflate(),
        };
    }
    if rng.bool() { compression.with_fletcher32() } else { compression }
}

impl Array {
    /// Random samples of a random type, in runs or as noise, with a few attributes.
    pub fn new(rng: &mut Rng, path: String, shape: &[u64], chunk: Option<&[u64]>) -> Self {
        let sample = rng.choice(TYPES).unwrap();
        let mut bytes = vec![0; shape.iter().product::<u64>() as usize * sample.size()];
        match rng.choice([1, 5, 300]).unwrap() {
            1 => rng.fill(&mut bytes),
            run => bytes.chunks_mut(run).for_each(|run| run.fill(rng.u8(..))),
        }
        let chunks = chunk.map(|chunk| (chunk.to_vec(), random_compression(rng)));
        let count = if shape.len() > 1 { rng.choice([0, 1, 3, 12]).unwrap() } else { 0 };
        let attributes = (0..count).map(|index| (random_name(rng, index), random_value(rng))).collect();
        Self { path, sample, shape: shape.to_vec(), chunks, bytes, attributes }
    }

    fn random(rng: &mut Rng, path: String) -> Self {
        let (rank, longest) = rng.choice([(0, 0), (1, 2000), (2, 70), (2, 70), (3, 18), (5, 5)]).unwrap();
        let shape: Vec<u64> =
            (0..rank).map(|_| if rng.u8(..60) == 0 { 0 } else { rng.u64(1..=longest) }).collect();
        // A chunk may be thin, which moves the axis that bands run along, or larger than the dataset.
        let side =
            |&size: &u64| if rng.u8(..4) == 0 && size < 30 { 1 } else { rng.u64(1 + size / 16..size + 3) };
        let chunk: Vec<u64> = shape.iter().map(side).collect();
        let is_chunked = rank > 0 && rng.u8(..4) > 0;
        Self::new(rng, path, &shape, is_chunked.then_some(&chunk))
    }

    /// Hands the samples over in pieces of random size.
    fn write(&self, rng: &mut Rng, writer: &mut Writer<'_>) -> ObjectId {
        let mut spec = DatasetSpec::new(self.sample, &self.shape);
        if let Some((chunk, compression)) = &self.chunks {
            spec = spec.with_chunks(chunk, compression.clone());
        }
        let spec =
            self.attributes.iter().fold(spec, |spec, (name, value)| spec.with_attribute(name, value.clone()));
        let mut dataset = writer.begin_dataset(&self.path, &spec).unwrap();
        let samples = rng.usize(1..=self.bytes.len() / self.sample.size() + 1);
        self.bytes.chunks(samples * self.sample.size()).for_each(|piece| dataset.write_bytes(piece).unwrap());
        dataset.finish().unwrap()
    }

    /// The bytes of a region, picked one sample at a time.
    fn cut(&self, region: &Region) -> Vec<u8> {
        let mut indices = vec![0];
        for ((&start, &count), size) in region.start().iter().zip(region.shape()).zip(&self.shape) {
            indices = indices
                .iter()
                .flat_map(|outer| (start..start + count).map(move |i| outer * size + i))
                .collect();
        }
        let size = self.sample.size();
        indices.iter().flat_map(|&index| &self.bytes[index as usize * size..][..size]).copied().collect()
    }

    fn check(&self, rng: &mut Rng, file: &File<'_>, name: &str) {
        let place = format!("{name}:{} {:?} in {:?}", self.path, self.shape, self.chunks);
        let dataset = file.dataset(&self.path).expect(&place);
        assert_eq!(dataset.shape(), self.shape, "{place}");
        assert_eq!(dataset.element_type(), ElementType::Number(self.sample), "{place}");
        let part = self.shape.iter().map(|&size| {
            let start = rng.u64(..size.max(1));
            start..rng.u64(start..=size)
        });
        let part = Region::new(part);
        for (region, expected) in [(&Region::whole(&self.shape), &self.bytes), (&part, &self.cut(&part))] {
            let mut bytes = vec![0xa5; expected.len()];
            dataset.read_bytes(region, &mut bytes).expect(&place);
            assert!(bytes == *expected, "{place}: {region:?} differs");
        }
        assert_eq!(dataset.attributes().unwrap().len(), self.attributes.len(), "{place}");
        for (name, value) in &self.attributes {
            assert_eq!(attribute(&dataset, name), *value, "{place}");
        }
    }
}

fn attribute(owner: &Object<'_>, name: &str) -> Value {
    owner.attribute(name).unwrap().expect(name).value().unwrap()
}

impl Plan {
    pub fn of(name: &str, arrays: Vec<Array>) -> Self {
        Self { name: name.into(), arrays, groups: Vec::new() }
    }

    /// Datasets of every kind, in nested groups.
    pub fn random(seed: u64) -> Self {
        let rng = &mut Rng::with_seed(seed);
        let mut parents = vec![String::new()];
        for index in 0..rng.usize(..4) {
            parents.push(format!("{}/{}+", rng.choice(&parents).unwrap(), random_name(rng, index)));
        }
        let mut array = |index| {
            let path = format!("{}/{}", rng.choice(&parents).unwrap(), random_name(rng, index));
            Array::random(rng, path)
        };
        let arrays = (0..1 + seed as usize % 12).map(&mut array).collect();
        let groups = parents.into_iter().skip(1).map(|path| (path, rng.bool())).collect();
        Self { name: format!("seed-{seed}"), arrays, groups }
    }

    /// One group of `count` small datasets.
    pub fn crowded(count: usize, tracks_order: bool) -> Self {
        let rng = &mut Rng::with_seed(count as u64);
        let mut array = |index| {
            let path = format!("/crowd/{}", random_name(rng, index));
            Array::new(rng, path, &[2], None)
        };
        let arrays = (0..count).map(&mut array).collect();
        Self { name: format!("crowd-{count}"), arrays, groups: vec![("/crowd".into(), tracks_order)] }
    }

    /// Writes the file. A last group, `/index`, refers to the first dataset.
    pub fn write(&self) -> Vec<u8> {
        let (rng, mut bytes) = (&mut Rng::with_seed(0), Vec::new());
        let mut writer = Writer::new(&mut bytes);
        for (path, tracks_order) in &self.groups {
            let spec = GroupSpec::new().with_attribute("path", Value::text(path));
            writer
                .create_group(path, &if *tracks_order { spec.with_creation_order() } else { spec })
                .unwrap();
        }
        let ids: Vec<_> = self.arrays.iter().map(|array| array.write(rng, &mut writer)).collect();
        writer
            .create_group(
                "/index",
                &GroupSpec::new().with_attribute("first", Value::from_references([ids[0]])),
            )
            .unwrap();
        writer.finish().unwrap();
        bytes
    }

    /// Asserts that our reader finds all of the plan in `bytes`, and nothing else.
    pub fn check(&self, bytes: &[u8]) {
        let (rng, file) = (&mut Rng::with_seed(1), File::new(bytes).expect(&self.name));
        self.arrays.iter().for_each(|array| array.check(rng, &file, &self.name));
        for (path, _) in &self.groups {
            assert_eq!(attribute(&file.object(path).unwrap(), "path"), Value::text(path));
        }
        let first = file.object(&self.arrays[0].path).unwrap().id();
        assert_eq!(attribute(&file.object("/index").unwrap(), "first"), Value::from_references([first]));

        let datasets =
            file.walk().unwrap().map(Result::unwrap).filter(|object| object.kind() == ObjectKind::Dataset);
        let found: BTreeSet<_> = datasets.map(|object| object.path().to_text()).collect();
        assert!(found == self.arrays.iter().map(|array| array.path.clone()).collect(), "{}", self.name);
    }
}
