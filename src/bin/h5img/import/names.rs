//! Where in the file each imported image goes.

use h5img::format::{Escaped, ObjectPath};
use h5img::{ErrorKind, Result, Writer};

use crate::console;
use crate::name::{Name, is_dash};
use crate::unique::Unique;

const DEFAULT: &[u8] = b"image";

pub struct Names {
    /// The group for images that are named after their files, or else the one image's own path.
    target: ObjectPath,
    is_group: bool,
    taken: Unique,
}

impl Names {
    pub fn new(output: &Name, are_several: bool) -> Self {
        let path = output.path.as_deref().filter(|path| !path.is_empty());
        let is_group = are_several || path.is_some_and(|path| path.ends_with(b"/"));
        let target = ObjectPath::new(path.unwrap_or(if is_group { b"/" } else { DEFAULT }));
        Self { target, is_group, taken: Unique::exactly() }
    }

    /// The path of the palette that `--palette` number `index` gives to every image.
    pub fn palette(&mut self, index: usize, writer: &Writer<'_>) -> Result<ObjectPath> {
        let path =
            if self.is_group { self.target.join("palette") } else { with_ending(&self.target, "_palette") };
        let wanted = if index == 0 { path } else { with_ending(&path, &format!("_{index}")) };
        loop {
            let path = self.take(wanted.clone());
            match writer.check_free(&path) {
                // An earlier import may have left one.
                Err(error) if error.kind() == ErrorKind::AlreadyExists => {}
                outcome => return outcome.map(|()| path),
            }
        }
    }

    /// The path of picture number `index` of `input`. A pipe does not tell whether more will follow, so the
    /// first has no number.
    pub fn image(&mut self, input: &Name, index: u64) -> ObjectPath {
        let path = if self.is_group { self.target.join(stem(input)) } else { self.target.clone() };
        let wanted = if index == 0 { path } else { with_ending(&path, &format!("_{index:04}")) };
        let path = self.take(wanted.clone());
        if path != wanted {
            let file = Escaped::new(input.file.as_os_str().as_encoded_bytes());
            console::say(format_args!("warning: {file}: it goes to {path}, since {wanted} is taken"));
        }
        path
    }

    fn take(&mut self, wanted: ObjectPath) -> ObjectPath {
        with_ending(&wanted, &self.taken.ending(wanted.as_bytes()))
    }
}

/// The path of a stack: as it is named, or else the default, in the group that is named.
pub fn of_stack(output: &Name) -> ObjectPath {
    let Names { target, is_group, .. } = Names::new(output, false);
    if is_group { target.join(DEFAULT) } else { target }
}

fn with_ending(path: &ObjectPath, ending: &str) -> ObjectPath {
    ObjectPath::new([path.as_bytes(), ending.as_bytes()].concat())
}

/// The name of the dataset that `input` names, or else that of its file without the extension.
fn stem(input: &Name) -> Vec<u8> {
    let dataset = input.path.as_ref().map(ObjectPath::new);
    let file = input.file.file_stem().filter(|_| !is_dash(&input.file)).map(|stem| stem.as_encoded_bytes());
    let mut stems = dataset.as_ref().map(ObjectPath::name).into_iter().chain(file);
    stems.find(|stem| !matches!(*stem, b"" | b".")).unwrap_or(DEFAULT).to_vec()
}
