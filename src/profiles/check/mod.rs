//! Checks a file strictly against the specifications. Reading is more lenient.

mod attributes;
mod exchange;
mod image;
mod palette;
mod report;

use alloc::collections::{BTreeMap, BTreeSet};

use h5img_format::{ErrorKind, File, Object, ObjectId, ObjectPath, Result};

use crate::Role;
use crate::profiles::spec::{IMAGE_SUBCLASS, IMAGE_VERSION, PAL_COLORMODEL, PAL_VERSION};
use report::Subject;
pub use report::{Finding, Report, Severity};

/// Checks every image and palette of `file`, and its exchange group. Samples are not read.
///
/// An object that cannot be read is a finding. The error is for a file whose root cannot be, or a limit.
///
/// ```
/// # let mut bytes = Vec::new();
/// # let mut writer = h5img::Writer::new(&mut bytes);
/// # h5img::ImageSpec::bitmap(1, 1).write(&mut writer, "/image", &[1_u8])?;
/// # writer.finish()?;
/// let report = h5img::check(&h5img::File::new(&bytes)?)?;
/// for finding in report.findings() {
///     println!("{finding}");
/// }
/// assert!(report.conforms() && report.objects_checked() == 1);
/// # Ok::<(), h5img::Error>(())
/// ```
pub fn check(file: &File<'_>) -> Result<Report> {
    let file = &file.metered();
    let mut checker = Checker { report: Report::new(file.budget())?, roles: BTreeMap::new() };
    let mut seen = BTreeSet::new();
    for object in file.walk()? {
        let outcome =
            object.and_then(|object| if seen.insert(object.id()) { checker.object(object) } else { Ok(()) });
        match outcome {
            Err(error) if matches!(error.kind(), ErrorKind::Io | ErrorKind::Limit) => {
                return Err(file.locate(error));
            }
            Err(error) => {
                let path = error.object().cloned().unwrap_or_else(ObjectPath::root);
                checker.report.about(&path).error(
                    "unreadable",
                    None,
                    error.message(),
                    "an object that can be read",
                )?;
            }
            Ok(()) => {}
        }
    }
    Ok(checker.report)
}

struct Checker {
    report: Report,
    /// What each reference met so far leads to. Many images may share a palette.
    roles: BTreeMap<ObjectId, Option<Role>>,
}

impl Checker {
    fn object(&mut self, object: Object<'_>) -> Result<()> {
        match intended_role(&object)? {
            Role::Image => self.image(&object.into_dataset()?)?,
            Role::Palette => self.palette(&object.into_dataset()?)?,
            Role::Exchange => self.exchange(&object.into_group()?)?,
            _ => return Ok(()),
        }
        self.report.objects += 1;
        Ok(())
    }
}

/// The object's role, or the one that its other attributes show it was meant to have.
fn intended_role(object: &Object<'_>) -> Result<Role> {
    let role = Role::of(object)?;
    if role != Role::Dataset {
        return Ok(role);
    }
    let attributes = object.attributes()?;
    let has = |names: [&str; 2]| {
        attributes.iter().any(|found| names.iter().any(|name| found.name() == name.as_bytes()))
    };
    Ok(if has([IMAGE_SUBCLASS.name, IMAGE_VERSION.name]) {
        Role::Image
    } else if has([PAL_COLORMODEL.name, PAL_VERSION.name]) {
        Role::Palette
    } else {
        role
    })
}
