//! netCDF-4 and the CF conventions. Their attributes of values count on any dataset, since many borrow them.

use h5img_format::{Number, Result, SampleType};

use super::{Calibration, Context, Convention, Hints, Node};
use crate::picture::Axes;
use crate::picture::rank::Tier;

pub struct Cf;

/// What netCDF fills unwritten floats with, where a variable names no value of its own.
const DEFAULT_FILL: f64 = 9.969_209_968_386_869e36;
/// Longer text than this is not the name of a unit.
const MOST_UNIT_BYTES: usize = 256;
/// How netCDF starts the name of a scale that holds no positions.
const BARE_DIMENSION: &str = "This is a netCDF dimension but not";

#[derive(Clone, Copy, PartialEq)]
enum Direction {
    North,
    East,
}

impl Convention for Cf {
    fn name(&self) -> &'static str {
        "cf"
    }

    fn read(&self, context: &mut Context<'_, '_>, hints: &mut Hints) -> Result<bool> {
        let Some(stored) = context.dataset.element_type().sample_type() else { return Ok(false) };
        read_values(&context.own, stored, hints)?;
        let is_variable = context.own.has("DIMENSION_LIST")?;
        if is_variable {
            read_dimensions(context, stored, hints)?;
            if stored.size() >= 4 && stored.is_float() && !context.own.has("_FillValue")? {
                hints.no_data.add([DEFAULT_FILL.into()]);
            }
        }
        let is_scale = context.own.text("CLASS")?.as_deref() == Some("DIMENSION_SCALE");
        if is_scale || direction(&context.own)?.is_some() || context.own.has("flag_masks")? {
            hints.tier.get_or_insert(Tier::Auxiliary);
        }
        Ok(is_variable || context.own.has("_FillValue")?)
    }

    fn calibrate(&self, context: &mut Context<'_, '_>, calibration: &mut Calibration) -> Result<()> {
        calibration.name_quantity(context.own.text("long_name")?.or(context.own.text("standard_name")?));
        for (index, id) in
            context.own.first_references("DIMENSION_LIST")?.into_iter().enumerate().take(context.rank())
        {
            let Some(id) = id.filter(|_| !calibration.is_placed(index)) else { continue };
            let axis = context.dereference(id)?;
            let name = axis.text("NAME")?.filter(|name| !name.is_empty());
            let is_bare = name.as_ref().is_some_and(|name| name.starts_with(BARE_DIMENSION));
            let Some(scale) = axis.dataset()?.filter(|_| !is_bare) else { continue };
            calibration.name(index, name.or(axis.text("long_name")?));
            if calibration.list(index, axis.text("units")?, &scale)? {
                let (factor, offset) = (axis.float("scale_factor")?, axis.float("add_offset")?);
                calibration.unpack(index, factor.unwrap_or(1.0), offset.unwrap_or(0.0));
            }
        }
        Ok(())
    }
}

fn read_values(variable: &Node<'_>, stored: SampleType, hints: &mut Hints) -> Result<()> {
    hints.is_unsigned |= variable.text("_Unsigned")?.is_some_and(|text| text.eq_ignore_ascii_case("true"));
    hints.units = variable.text("units")?.filter(|units| (1..=MOST_UNIT_BYTES).contains(&units.len()));
    let factor = variable.number("scale_factor")?.map(Number::to_f64);
    let offset = variable.number("add_offset")?.map(Number::to_f64);
    (hints.scale_factor, hints.offset) = (factor.or(hints.scale_factor), offset.or(hints.offset));

    // The attributes have the stored type, so they need the same reading as the samples.
    let wrap = if hints.sample(stored) == stored { 0 } else { 1_i128 << (8 * stored.size()) };
    let as_sample = |number: Number| match number {
        Number::Int(negative @ ..0) => Number::Int(negative + wrap),
        number => number,
    };
    for name in ["_FillValue", "missing_value"] {
        hints.no_data.add(variable.numbers(name)?.into_iter().map(as_sample));
    }

    let (min, max) = match variable.numbers("valid_range")?[..] {
        [min, max] => (Some(min), Some(max)),
        _ => (variable.number("valid_min")?, variable.number("valid_max")?),
    };
    // Bounds in floats, on integers that are packed, are bounds of the unpacked values.
    let is_packed = !stored.is_float() && (factor.is_some() || offset.is_some());
    let (factor, offset) = (factor.unwrap_or(1.0), offset.unwrap_or(0.0));
    let pack = |bound: Number| match bound {
        Number::Float(value) if is_packed => Number::Float(libm::round((value - offset) / factor)),
        bound => as_sample(bound),
    };
    let is_reversed = is_packed && factor < 0.0 && matches!(min.or(max), Some(Number::Float(_)));
    let (min, max) = if is_reversed { (max, min) } else { (min, max) };
    let [min, max] = [min, max].map(|bound| bound.map(pack).filter(|bound| bound.to_f64().is_finite()));
    // Bounds that leave one value or none were never filled in.
    if min.zip(max).is_none_or(|(min, max)| min < max) {
        (hints.no_data.valid_min, hints.no_data.valid_max) = (min, max);
    }
    Ok(())
}

/// Finds the dimensions that run north and east, by their scales.
fn read_dimensions(context: &Context<'_, '_>, stored: SampleType, hints: &mut Hints) -> Result<()> {
    let (scales, mut easting) = (context.own.first_references("DIMENSION_LIST")?, None);
    for (dimension, id) in scales.into_iter().enumerate().take(context.rank()) {
        let Some(id) = id else { continue };
        match direction(&context.dereference(id)?)? {
            Some(Direction::North) => hints.northing = Some((dimension, id)),
            Some(Direction::East) => easting = Some(dimension),
            None => {}
        }
    }
    if let Some(((y, _), x)) = hints.northing.zip(easting) {
        let color =
            Axes::of_shape(context.dataset.shape(), stored).color.filter(|&color| color != x && color != y);
        hints.axes.get_or_insert(Axes { rank: context.rank(), y, x, color });
    }
    Ok(())
}

/// The direction that a variable gives positions in, if it is a coordinate.
fn direction(variable: &Node<'_>) -> Result<Option<Direction>> {
    let units = variable.text("units")?.unwrap_or_default().to_ascii_lowercase();
    let bearing = units.strip_prefix("degree").map(|rest| rest.trim_start_matches(['s', '_', ' ']));
    Ok(match (bearing, variable.text("standard_name")?.as_deref()) {
        (Some("north" | "n"), _) | (_, Some("latitude" | "grid_latitude" | "projection_y_coordinate")) => {
            Some(Direction::North)
        }
        (Some("east" | "e"), _) | (_, Some("longitude" | "grid_longitude" | "projection_x_coordinate")) => {
            Some(Direction::East)
        }
        _ => None,
    })
}
