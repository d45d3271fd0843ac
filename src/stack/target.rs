//! The stack that frames go to: found in the file, or made for the first of them.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

use h5img_format::{Appender, Dataset, Object, ObjectId, Result, Value, ensure, error};

use super::exchange::Addition;
use super::frames::{FrameType, Frames};
use super::notes::Notes;
use super::positions::{self, Series};
use super::{Positions, StackImport};
use crate::profiles::exchange::{Exchange, Unit};
use crate::profiles::spec;
use crate::record::{RecordSpec, Recorder, positions_of};

#[derive(Debug)]
pub(super) struct Target {
    pub form: FrameType,
    pub notes: Notes,
    pub is_filtered: bool,
    /// How many frames there must be, if positions or sizes have been given for them.
    pub promised: Option<u64>,
    /// Whether each frame needs a position, which only its input can give.
    pub takes_own_positions: bool,
    /// Those of its positions; empty if they are not known.
    units: String,
}

/// A target, its recorder, and the positions for that.
pub(super) type Opened<'s> = (Target, Recorder<'s>, Option<Positions>);

/// A stack that is still to be made.
pub(super) struct Plan {
    target: Target,
    spec: RecordSpec,
    positions: Option<Positions>,
}

impl Target {
    /// Opens `object`, which is in the file of `appender`. With `new_axis`, it is an exchange group all of which
    /// becomes the first frame.
    pub fn resume<'s>(
        import: &StackImport,
        appender: Appender<'s>,
        object: &Object<'s>,
        new_axis: bool,
        warnings: &mut Vec<String>,
    ) -> Result<Opened<'s>> {
        let mut open = |appender| {
            let (mut addition, mut units, mut is_complex) = (Addition::default(), String::new(), false);
            let dataset = match &import.exchange {
                Some(description) => {
                    let group = Exchange::from_group(object.clone().into_group()?)?;
                    addition = description.addition_to(group.metadata(), new_axis, warnings)?;
                    units = group.metadata().position_units.last().map_or("", Unit::name).into();
                    is_complex = group.is_complex();
                    group.dataset().cloned()
                }
                None => {
                    let dataset = object.clone().into_dataset()?;
                    if let Some(positions) = positions_of(&dataset)? {
                        units = positions::units_of(&positions)?;
                    }
                    Some(dataset)
                }
            };
            let recorder = match new_axis {
                true => Recorder::resume_with_new_axis(appender, &import.path)?,
                false => Recorder::resume(appender, &import.path)?,
            };
            let mut shape = recorder.frame_shape().to_vec();
            shape.truncate(shape.len().saturating_sub(is_complex.into()));
            let given = import.positions.clone().or(addition.positions.map(Positions::listed));
            ensure!(
                given.is_none() || recorder.has_positions(),
                InvalidRequest,
                "its frames have no positions, so the new ones can have none"
            );
            let target = Self {
                form: FrameType { shape, sample: recorder.sample_type(), is_complex },
                notes: dataset.as_ref().map(Notes::of_stack).transpose()?.unwrap_or_default(),
                is_filtered: dataset.as_ref().is_some_and(|dataset| !dataset.filters().is_empty()),
                promised: given.as_ref().map_or(addition.count, Positions::count),
                takes_own_positions: given.is_none() && recorder.has_positions(),
                units,
            };
            target.check_units(given.as_ref().and_then(Positions::units).as_ref().map_or("", Unit::name))?;
            warnings.extend(dataset.and_then(|dataset| idle_storage(import, &dataset)));
            let positions = given.or(target.takes_own_positions.then(|| Positions::listed([])));
            Ok((target, recorder, positions))
        };
        open(appender).map_err(|error| object.locate(error))
    }

    /// Describes a stack whose first frames are `frames`, which have the positions `own` in their input.
    pub fn plan(
        import: &StackImport,
        frames: &Frames,
        own: Option<&Series>,
        warnings: &mut Vec<String>,
    ) -> Result<Plan> {
        let (form, mut notes) = (frames.form.clone(), frames.notes.clone());
        ensure!(
            !form.is_complex,
            InvalidRequest(NotAnImage),
            "a stack that grows cannot begin with complex frames"
        );
        if let Some(common) = &import.common {
            notes.others.retain(|attribute| common.has(attribute) || attribute.0 == crate::rows::DESCRIPTION);
        }
        let own = own.filter(|_| !import.lacks_positions);
        let mut given = import.positions.clone();
        let mut units: String = match &given {
            Some(given) => given.units().as_ref().map_or("", Unit::name).into(),
            None => own.map(|own| own.units.clone()).unwrap_or_default(),
        };
        let mut stated_count = None;
        let mut spec;
        if let Some(description) = &import.exchange {
            let (metadata, addition) =
                description.for_recording(&form.shape, given.is_some() || own.is_some())?;
            units = metadata.position_units.last().map_or("", Unit::name).into();
            let needs_positions = !metadata.positions.is_empty();
            (given, stated_count) = (given.or(addition.positions.map(Positions::listed)), addition.count);
            ensure!(
                !needs_positions || given.is_some() || own.is_some(),
                InvalidRequest(NoPosition),
                "it has no position, and the metadata has positions for the other axes"
            );
            // The format has no place for them.
            (notes.display_attributes, notes.palettes) = Default::default();
            spec = RecordSpec::exchange(metadata, form.sample);
        } else {
            spec =
                dataset_spec(import, &form, (given.is_some() || own.is_some()).then_some(&units), warnings)?;
        }
        for (name, value) in notes.display_attributes.iter().chain(&notes.others) {
            spec = spec.with_attribute(name, value.clone());
        }
        let target = Self {
            form,
            notes,
            is_filtered: !import.compression.is_none(),
            promised: given.as_ref().map_or(stated_count, Positions::count),
            takes_own_positions: given.is_none() && own.is_some(),
            units,
        };
        target.check_units(given.as_ref().and_then(Positions::units).as_ref().map_or("", Unit::name))?;
        let positions = given.or(own.map(|_| Positions::listed([])));
        Ok(Plan { target, spec: spec.with_compression(import.compression.clone()), positions })
    }

    pub fn check_form(&self, form: &FrameType) -> Result<()> {
        ensure!(
            form.fits(&self.form),
            InvalidRequest,
            "it is {form}, but the stack's frames are {}",
            self.form
        );
        Ok(())
    }

    /// Refuses positions in other units than the stack's, if both are known.
    pub fn check_units(&self, units: &str) -> Result<()> {
        let own = &self.units;
        let agree = units.is_empty() || own.is_empty() || units.eq_ignore_ascii_case(own);
        ensure!(agree, InvalidRequest, "the new positions are in {units}, but the stack's are in {own}");
        Ok(())
    }
}

impl Plan {
    pub fn create<'s>(self, import: &StackImport, mut appender: Appender<'s>) -> Result<Opened<'s>> {
        let Self { target, mut spec, positions } = self;
        let write =
            |palette: &crate::Palette| palette.write_beside(appender.writer(), &import.path).map(Into::into);
        let palettes: Vec<ObjectId> = target.notes.palettes.iter().map(write).collect::<Result<_>>()?;
        if !palettes.is_empty() {
            spec = spec.with_attribute(spec::PALETTE.name, Value::from_references(palettes));
        }
        Ok((target, Recorder::add(appender, &spec)?, positions))
    }
}

/// The warning for storage options that ask for something else than `dataset` has.
fn idle_storage(import: &StackImport, dataset: &Dataset<'_>) -> Option<String> {
    let rows = |shape: &[u64]| shape.get(1).copied();
    let wanted_rows = import.chunk.map(|(_, wanted)| wanted.min(rows(dataset.shape()).unwrap_or(wanted)));
    let has_chunks = wanted_rows.is_none() || wanted_rows == dataset.chunk_shape().and_then(rows);
    let has_filters = import.compression.is_none() || !dataset.filters().is_empty();
    (!has_chunks || !has_filters).then(|| "the storage options change nothing: it keeps its own".into())
}

/// Describes a stack that is a plain dataset. With `position_units`, a list of positions goes beside it.
fn dataset_spec(
    import: &StackImport,
    form: &FrameType,
    position_units: Option<&str>,
    warnings: &mut Vec<String>,
) -> Result<RecordSpec> {
    let not_picture = || error!(InvalidRequest(NotAnImage), "its frames are {form}, which is no picture");
    let (width, height, channels) = form.as_picture().ok_or_else(not_picture)?;
    let mut spec = RecordSpec::stack(&import.path, width, height, channels, form.sample);
    if let Some(units) = position_units {
        let name = format!("{}_positions", String::from_utf8_lossy(import.path.name()));
        spec = spec.with_positions(&name, units);
    }
    if let Some((chunk_width, rows)) = import.chunk {
        spec = spec.with_chunk_rows(rows.min(height));
        if chunk_width < width {
            warnings.push(format!("the chunks are {width} wide, since those of a stack span whole rows"));
        }
    }
    Ok(spec)
}
