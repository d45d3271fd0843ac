//! What `h5img ls` finds out about one object.

use h5img::format::{Dataset, Escaped, Object, Region, Value};
use h5img::{Error, ErrorKind, Result, Role};

use crate::console::sizes;
use crate::failure::limit_advice;
use crate::progress;
use crate::stored::Stored;

/// The facts that are costly to find.
#[derive(Clone, Copy)]
pub struct Wanted {
    pub storage: bool,
    pub crc: bool,
}

/// What is known of an object, by whichever of its paths.
#[derive(Clone, Default)]
pub struct Facts {
    pub shape: Option<Vec<u64>>,
    pub dtype: Option<String>,
    pub storage: String,
    /// How many times smaller its storage makes it.
    pub ratio: Option<f64>,
    pub crc: Option<u32>,
    /// Why the rest is not known.
    pub error: Option<(ErrorKind, String)>,
}

impl Facts {
    pub fn of(object: &Object<'_>, role: Role, wanted: Wanted) -> Self {
        let mut facts = Self::default();
        match Stored::of(object, role) {
            Ok(Stored::Attribute(value)) => Self::of_attribute(&value, wanted),
            Ok(Stored::Dataset(dataset)) => {
                facts.error = facts.learn(&dataset, wanted).err().as_ref().map(cause);
                facts
            }
            Err(error) => Self::unreadable(&error),
        }
    }

    pub fn unreadable(error: &Error) -> Self {
        Self { error: Some(cause(error)), ..Self::default() }
    }

    fn of_attribute(value: &Value, wanted: Wanted) -> Self {
        let sample = value.element_type().sample_type().filter(|_| wanted.crc);
        Self {
            shape: Some(value.shape().to_vec()),
            dtype: Some(value.element_type().to_string()),
            storage: "attribute".into(),
            crc: sample.map(|sample| crc32fast::hash(&sample.little_endian(value.as_bytes()))),
            ..Self::default()
        }
    }

    fn learn(&mut self, dataset: &Dataset<'_>, wanted: Wanted) -> Result<()> {
        self.shape = (!dataset.is_null()).then(|| dataset.shape().to_vec());
        self.dtype = Some(dataset.element_type().to_string());
        if wanted.storage {
            self.storage = storage(dataset);
            let stored = dataset.stored_bytes()?;
            self.ratio = (stored > 0).then(|| dataset.unfiltered_bytes() as f64 / stored as f64);
        }
        dataset.check_supported()?;
        self.crc = wanted.crc.then(|| crc(dataset)).transpose()?;
        Ok(())
    }
}

fn cause(error: &Error) -> (ErrorKind, String) {
    let place = error.offset().map(|offset| format!(" (at byte {offset})")).unwrap_or_default();
    (error.kind(), format!("{}{place}{}", error.message(), limit_advice(error)))
}

fn crc(dataset: &Dataset<'_>) -> Result<u32> {
    let element = dataset.element_type();
    let not_numeric =
        || Error::new(ErrorKind::Unsupported, format!("the type {element} has no samples to digest"));
    let sample = element.sample_type().ok_or_else(not_numeric)?;
    let mut hasher = crc32fast::Hasher::new();
    if !dataset.is_null() {
        dataset.file().spend(dataset.unfiltered_bytes(), "a digest of its samples")?;
        progress::begin(dataset.path(), Some(dataset.unfiltered_bytes()));
        dataset.for_each_band(&Region::whole(dataset.shape()), |band| {
            progress::advance(band.len());
            hasher.update(&sample.little_endian(band));
            Ok(())
        })?;
    }
    Ok(hasher.finalize())
}

fn storage(dataset: &Dataset<'_>) -> String {
    let chunks = dataset.chunk_shape().map(sizes);
    let words = [dataset.storage().name().into()].into_iter().chain(chunks);
    let filters = dataset.filters().iter().map(|filter| match filter.name() {
        "" => format!("filter-{}", filter.id()),
        name => Escaped::new(name).to_string(),
    });
    words.chain(filters).collect::<Vec<_>>().join(" ")
}
