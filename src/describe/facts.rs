//! What a listing finds out about one object.

use alloc::string::String;
use alloc::sync::Arc;
use alloc::vec::Vec;

use h5img_format::{Dataset, ElementType, Error, Object, Region, Result, Value, error};

use super::{ListOptions, storage};
use crate::Role;
use crate::profiles::exchange::ItemData;

const EXCHANGE_SAMPLES: &str = "image";

/// What is known of an object, by whichever of its paths.
#[derive(Clone, Debug, Default)]
pub(super) struct Facts {
    pub shape: Option<Vec<u64>>,
    pub element: Option<ElementType>,
    pub storage: Option<String>,
    pub ratio: Option<f64>,
    pub crc: Option<u32>,
    /// Why the rest is not known.
    pub error: Option<Arc<Error>>,
}

impl Facts {
    pub fn of(object: &Object<'_>, role: Role, options: &ListOptions) -> Self {
        let mut facts = Self::default();
        let learnt = samples_of(object, role).and_then(|samples| match samples {
            ItemData::Dataset(dataset) => facts.learn(&dataset, options),
            ItemData::Attribute(value) => {
                facts = Self::of_attribute(&value, options);
                Ok(())
            }
        });
        Self { error: learnt.err().map(Arc::new), ..facts }
    }

    pub fn unreadable(error: Error) -> Self {
        Self { error: Some(Arc::new(error)), ..Self::default() }
    }

    fn of_attribute(value: &Value, options: &ListOptions) -> Self {
        let sample = value.element_type().sample_type();
        Self {
            shape: Some(value.shape().to_vec()),
            element: Some(value.element_type()),
            storage: options.has_storage.then(|| "attribute".into()),
            crc: sample.zip(options.crc).map(|(sample, crc)| crc(0, &sample.little_endian(value.as_bytes()))),
            ..Self::default()
        }
    }

    fn learn(&mut self, dataset: &Dataset<'_>, options: &ListOptions) -> Result<()> {
        self.shape = (!dataset.is_null()).then(|| dataset.shape().to_vec());
        self.element = Some(dataset.element_type());
        if options.has_storage {
            self.storage = Some(storage::in_words(dataset));
            let stored = dataset.stored_bytes()?;
            self.ratio = (stored > 0).then(|| dataset.unfiltered_bytes() as f64 / stored as f64);
        }
        let dataset = &storage::readable(dataset)?;
        self.crc = options.crc.map(|crc| digest(dataset, crc, options)).transpose()?;
        Ok(())
    }
}

/// The dataset `object`, or the samples of an exchange group, however malformed its other items are.
fn samples_of<'s>(object: &Object<'s>, role: Role) -> Result<ItemData<'s>> {
    if role != Role::Exchange {
        return object.clone().into_dataset().map(ItemData::Dataset);
    }
    let samples = ItemData::find(&object.clone().into_group()?, EXCHANGE_SAMPLES)?;
    samples.ok_or_else(|| object.locate(error!(NotFound, "it has no item {EXCHANGE_SAMPLES}")))
}

fn digest(dataset: &Dataset<'_>, continued: fn(u32, &[u8]) -> u32, options: &ListOptions) -> Result<u32> {
    let element = dataset.element_type();
    let not_numeric = || error!(Unsupported, "the type {element} has no samples to digest");
    let sample = element.sample_type().ok_or_else(not_numeric)?;
    let mut crc = 0;
    if !dataset.is_null() {
        dataset.file().spend(dataset.unfiltered_bytes(), "a digest of its samples")?;
        let report = |bytes| options.progress.iter().for_each(|progress| progress(dataset, bytes));
        report(0);
        dataset.for_each_band(&Region::whole(dataset.shape()), |band| {
            report(band.len());
            crc = continued(crc, &sample.little_endian(band));
            Ok(())
        })?;
    }
    Ok(crc)
}
