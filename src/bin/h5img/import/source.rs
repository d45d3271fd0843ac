//! An input of a stack or of the exchange group: a file of pictures, an array, a dataset or a group.

use h5img::exchange::{Exchange, StackInput};
use h5img::format::Escaped;
use h5img::{Limits, Role};

use crate::failure::Outcome;
use crate::input::Input;
use crate::name::{Name, is_dash};
use crate::{console, select};

pub struct Source {
    pub input: StackInput<'static>,
    pub is_hdf5: bool,
    /// Whether it is a file. Those are opened again, since there may be more than can be open at once.
    pub can_reopen: bool,
    /// What warnings call it; escaped.
    subject: String,
}

impl Source {
    /// Opens it to be read once, as it comes.
    pub fn open(name: &Name, limits: &Limits) -> Outcome<Self> {
        Self::of(name, Input::open(&name.file, limits)?)
    }

    /// Opens it to be read any number of times, which takes a copy of a pipe.
    pub fn open_kept(name: &Name, limits: &Limits) -> Outcome<Self> {
        let mut input = Input::open(&name.file, limits)?;
        if name.path.is_none() && input.has_pictures() {
            input.keep()?;
        }
        Self::of(name, input)
    }

    fn of(name: &Name, input: Input) -> Outcome<Self> {
        let can_reopen = !is_dash(&name.file) && name.file.is_file();
        if name.path.is_none() && input.has_pictures() {
            let subject = Escaped::new(&input.label).to_string();
            return Ok(Self { input: input.into_formats()?.into(), is_hdf5: false, can_reopen, subject });
        }
        let file = input.into_hdf5_to_import()?;
        let object = select::one(&file, name)?;
        let subject = console::full_name(&object);
        let input = match Role::of(&object)? {
            Role::Exchange => Exchange::from_group(object.into_group()?)?.into(),
            _ => object.into_dataset()?.into(),
        };
        Ok(Self { input, is_hdf5: true, can_reopen, subject })
    }

    pub fn warn(&mut self) {
        console::warn(&self.subject, self.input.take_warnings());
    }
}
