//! A palette from a file: a picture of one row, a table of numbers, or a palette in HDF5.

use std::io::Read;

use h5img::format::{Budget, ElementType};
use h5img::{Colormap, Error, ErrorKind, Limits, Number, Palette, Result, npy};

use crate::failure::{Failure, Outcome, refusal};
use crate::input::{Input, Kind};
use crate::name::{Name, is_dash};
use crate::{pictures, select};

/// Room for 65,536 colours on lines of 256 bytes.
const MOST_TABLE_BYTES: u64 = 16 << 20;

/// The colour map that `name` is the name of, or else the palette in that file.
pub fn read_colormap(name: &Name, limits: &Limits) -> Outcome<Palette> {
    let is_file = name.path.is_some() || is_dash(&name.file) || name.file.exists();
    match name.file.to_string_lossy().parse::<Colormap>() {
        Ok(map) if name.path.is_none() => Ok(map.palette()?),
        Err(error) if !is_file => Err(Failure::usage(format!("{}; nor is it a file", error.message()))),
        _ => read(name, limits),
    }
}

pub fn read(name: &Name, limits: &Limits) -> Outcome<Palette> {
    let input = Input::open(&name.file, limits)?;
    let label = input.label.clone();
    if name.path.is_some() || input.kind() == Kind::Other && input.is_hdf5() {
        let object = select::named(&input.into_hdf5()?, name)?;
        let object = object.ok_or_else(|| refusal("name the palette in it, as FILE:/PATH").in_file(label))?;
        return Ok(Palette::from_dataset(object.into_dataset()?)?);
    }
    let palette = match input.kind() {
        Kind::Other => from_text(&input),
        Kind::Npy => from_array(&input),
        Kind::Pnm | Kind::Png => from_picture(&input),
    };
    Ok(palette.map_err(|error| error.in_file(label))?)
}

fn from_picture(input: &Input) -> Result<Palette> {
    let mut palette = None;
    pictures::for_each(input, &mut |picture| match palette.replace(Palette::from_picture(picture)?) {
        Some(_) => Err(refusal("it holds several pictures, and a palette is one")),
        None => Ok(()),
    })?;
    palette.ok_or_else(|| refusal("it holds no picture"))
}

fn from_array(input: &Input) -> Result<Palette> {
    let mut array = npy::Reader::with_limits(input.bytes()?, &input.limits)?;
    if matches!(array.element_type(), ElementType::Complex(_)) {
        return Err(refusal("a palette cannot be complex"));
    }
    let ([_, columns @ (3 | 4)] | [1, _, columns @ (3 | 4)]) = array.shape() else {
        return Err(refusal(format!("a palette has the shape [entries, 3], not {:?}", array.shape())));
    };
    let (columns, budget) = (*columns as usize, Budget::new(&input.limits));
    let _numbers =
        budget.lease(array.data_bytes().saturating_mul(size_of::<Number>() as u64), "a palette")?;
    let mut bytes = budget.buffer(array.data_bytes(), "a palette")?;
    array.read_bytes(&mut bytes)?;
    Palette::from_rows(&array.sample_type().numbers(&bytes).collect::<Vec<_>>(), columns)
}

fn from_text(input: &Input) -> Result<Palette> {
    let mut text = Vec::new();
    if input.bytes()?.take(MOST_TABLE_BYTES + 1).read_to_end(&mut text)? as u64 > MOST_TABLE_BYTES {
        return Err(Error::new(ErrorKind::WrongFormat, "it is too long to be a table of colours"));
    }
    Palette::from_text(&text, &input.limits)
}
