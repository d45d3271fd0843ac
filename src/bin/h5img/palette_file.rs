//! A palette from a file: a picture of one row, a table of colours, or a palette in HDF5.

use h5img::format::Escaped;
use h5img::{Colormap, Limits, Palette};

use crate::failure::{Failure, Outcome, refusal};
use crate::input::Input;
use crate::name::{Name, is_dash};
use crate::{console, select};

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
    if name.path.is_some() || !input.has_pictures() && input.is_hdf5() {
        let object = select::named(&input.into_hdf5()?, name)?;
        let object = object.ok_or_else(|| refusal("name the palette in it, as FILE:/PATH").in_file(label))?;
        return Ok(Palette::from_dataset(object.into_dataset()?)?);
    }
    let mut input = input.into_formats()?;
    let palette = input.read_palette()?;
    console::warn(Escaped::new(&label), input.take_warnings());
    Ok(palette)
}
