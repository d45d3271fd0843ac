//! Conventions, such as NeXus, CF and ODIM: how a family of files says which dataset is its picture, what the
//! axes are, and which samples are not data.
//!
//! To add a convention:
//!
//! 1. Write one file in this folder, with a unit struct that implements [`Convention`], and declare it with a
//!    `mod` line. `kea.rs` is a short example: it reads from a [`Context`] and fills in [`Hints`].
//! 2. Add one line to [`ALL`].
//!
//! Ranking, previews, listings and the command all follow from that line.

mod big_data_viewer;
mod cf;
mod context;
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
mod velox;

use h5img_format::{Dataset, Object, ObjectPath, Result, ensure};

use super::Calibration;
use super::no_data::MOST_VALUES;
pub(crate) use context::is_fatal;
use context::{Context, Node, is_numbered};
pub(super) use context::{Neighbors, tolerate};
pub(super) use hints::Hints;

/// One family's way to say where its picture is and how to show it.
///
/// A malformed attribute is ignored, so the only errors are failures of I/O and exceeded limits.
trait Convention: Sync {
    /// Its name in listings.
    fn name(&self) -> &'static str;

    /// Adds what it says of a dataset to `hints`, and tells whether the dataset is of this family.
    fn read(&self, context: &mut Context<'_, '_>, hints: &mut Hints) -> Result<bool>;

    /// The object that the file marks as the one to plot, searching from the group `start`: a picture, or a
    /// group that holds it.
    fn default_object<'s>(
        &self,
        _start: &ObjectPath,
        _neighbors: &mut Neighbors<'s>,
    ) -> Result<Option<Object<'s>>> {
        Ok(None)
    }

    /// Adds the names, units and positions that it states for a dataset's dimensions and values.
    fn calibrate(&self, _site: &mut Context<'_, '_>, _calibration: &mut Calibration) -> Result<()> {
        Ok(())
    }
}

/// All of them read each dataset, in this order. The first that recognizes it gives its name.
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
        let (mut context, mut hints) = (Context::new(dataset, self)?, Hints::default());
        for convention in ALL {
            if convention.read(&mut context, &mut hints)? {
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
        let mut context = Context::new(dataset, self)?;
        ALL.iter().try_for_each(|convention| convention.calibrate(&mut context, calibration))
    }
}

/// The first [default object](Convention::default_object) that any convention finds from the group `start`.
pub(super) fn default_object<'s>(
    start: &ObjectPath,
    neighbors: &mut Neighbors<'s>,
) -> Result<Option<Object<'s>>> {
    ALL.iter().find_map(|convention| convention.default_object(start, neighbors).transpose()).transpose()
}
