//! What each family of files says of its pictures. A new family is a module here, and a line in [`ALL`].

mod big_data_viewer;
mod cf;
mod cxi;
mod dectris;
mod hints;
mod imaris;
mod kea;
mod knmi;
mod labels;
mod matlab;
mod nexus;
mod odim;
mod site;
mod velox;

use h5img_format::{Dataset, Object, ObjectPath, Result, ensure};

use super::Calibration;
use super::no_data::MOST_VALUES;
pub(super) use hints::Hints;
pub(crate) use site::is_fatal;
pub(super) use site::{Neighbors, tolerate};
use site::{Node, Site, is_numbered};

/// One family's way to say where its picture is and how to show it.
///
/// A hint that is broken is passed over. So the only errors are those of the storage and of the limits.
trait Convention: Sync {
    /// Its name in listings.
    fn name(&self) -> &'static str;

    /// Adds what it says of a dataset to `hints`, and tells whether the dataset is of this family.
    fn read(&self, site: &mut Site<'_, '_>, hints: &mut Hints) -> Result<bool>;

    /// Where the file's own pointers lead from the group `start`: to its picture, or to a group above that.
    fn lead<'s>(&self, _start: &ObjectPath, _neighbors: &mut Neighbors<'s>) -> Result<Option<Object<'s>>> {
        Ok(None)
    }

    /// Adds the names, units and positions that it states for a dataset's dimensions and values.
    fn calibrate(&self, _site: &mut Site<'_, '_>, _calibration: &mut Calibration) -> Result<()> {
        Ok(())
    }
}

/// All of them read each dataset, in this order. The first that knows it gives its name.
const ALL: &[&dyn Convention] = &[
    &nexus::Nexus,
    &dectris::Dectris,
    &cxi::Cxi,
    &odim::Odim,
    &knmi::Knmi,
    &velox::Velox,
    &big_data_viewer::BigDataViewer,
    &imaris::Imaris,
    &kea::Kea,
    &matlab::Matlab,
    &cf::Cf,
    &labels::Labels,
];

impl<'s> Neighbors<'s> {
    /// What all the conventions say of `dataset`.
    pub fn hints(&mut self, dataset: &Dataset<'s>) -> Result<Hints> {
        let (mut site, mut hints) = (Site::new(dataset, self)?, Hints::default());
        for convention in ALL {
            if convention.read(&mut site, &mut hints)? {
                hints.convention.get_or_insert(convention.name());
            }
        }
        let count = hints.no_data.values.len();
        ensure!(count <= MOST_VALUES, Unsupported, "it declares more than {MOST_VALUES} values as no-data");
        if let Some(stored) = dataset.element_type().sample_type() {
            hints.no_data.add_flags_of(hints.sample(stored));
        }
        Ok(hints)
    }

    /// Adds what all the conventions say of the dimensions and the values of `dataset`.
    pub fn calibrate(&mut self, dataset: &Dataset<'s>, calibration: &mut Calibration) -> Result<()> {
        let mut site = Site::new(dataset, self)?;
        ALL.iter().try_for_each(|convention| convention.calibrate(&mut site, calibration))
    }
}

/// Where the first convention that has pointers in this file leads from the group `start`.
pub(super) fn lead<'s>(start: &ObjectPath, neighbors: &mut Neighbors<'s>) -> Result<Option<Object<'s>>> {
    ALL.iter().find_map(|convention| convention.lead(start, neighbors).transpose()).transpose()
}
