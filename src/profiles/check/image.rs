//! The rules for an image.

use h5img_format::{Dataset, ErrorKind, File, ObjectId, Result};

use super::Subject;
use super::{Checker, attributes};
use crate::profiles::image::Geometry;
use crate::profiles::spec::{self, AttributeValues, Class, IMAGE_ATTRIBUTES};
use crate::{ColorModel, Interlace, Properties, Role, Subclass};

impl Checker {
    pub(super) fn image(&mut self, dataset: &Dataset<'_>) -> Result<()> {
        let mut found = AttributeValues::read(dataset, IMAGE_ATTRIBUTES)?;
        let properties = Properties::read(&mut found);
        let subclass = properties.subclass;
        self.palette_references(dataset, &found)?;

        let mut subject = self.report.about(dataset.path());
        // An image may be of no subclass, and then lacks the attribute.
        let is_unclassed =
            |name: &str| name == spec::IMAGE_SUBCLASS.name && !found.has(&spec::IMAGE_SUBCLASS);
        let table = IMAGE_ATTRIBUTES.iter().filter(|attribute| !is_unclassed(attribute.name));
        let kind = (Class::Image, subclass.map_or("an image", Subclass::name));
        attributes::check(
            &mut subject,
            dataset,
            &found,
            kind,
            table.map(|&attribute| (attribute, attribute.in_image(subclass))),
        )?;
        if is_unclassed(spec::IMAGE_SUBCLASS.name) {
            let required = "a subclass, unless the image is none of the four";
            subject.warning(
                "subclass-absent",
                Some(spec::IMAGE_SUBCLASS.name),
                "no such attribute",
                required,
            )?;
        }
        if subclass == Some(Subclass::Indexed)
            && found.value(&spec::PALETTE).is_none_or(|value| value.element_count() == 0)
        {
            subject.warning(
                "palette-absent",
                Some(spec::PALETTE.name),
                "no palette",
                "one, or the indices show as gray",
            )?;
        }

        check_shape(&mut subject, dataset.shape(), &properties)
    }

    /// Each reference in `PALETTE` must lead to a palette.
    fn palette_references(&mut self, dataset: &Dataset<'_>, found: &AttributeValues) -> Result<()> {
        let references = found.value(&spec::PALETTE).map_or(&[][..], |value| value.references());
        for (index, reference) in references.iter().enumerate() {
            let target = match reference.map(|id| self.role_of(dataset.file(), id)).transpose()? {
                None => "null",
                Some(None) => "dangling",
                Some(Some(Role::Palette)) => continue,
                Some(Some(_)) => "to something else",
            };
            let (found, required) =
                (format_args!("that reference {index} is {target}"), "a reference to a palette");
            self.report.about(dataset.path()).error(
                "palette-reference",
                Some(spec::PALETTE.name),
                found,
                required,
            )?;
        }
        Ok(())
    }

    /// The role of the object that `id` leads to; `None` if it leads to none.
    fn role_of(&mut self, file: &File<'_>, id: ObjectId) -> Result<Option<Role>> {
        if let Some(&known) = self.roles.get(&id) {
            return Ok(known);
        }
        let role = match file.dereference(id).and_then(|object| Role::of(&object)) {
            Err(error) if matches!(error.kind(), ErrorKind::Io | ErrorKind::Limit) => return Err(error),
            role => role.ok(),
        };
        self.roles.insert(id, role);
        Ok(role)
    }
}

/// The shape must suit the subclass, the interlace and the colour model.
fn check_shape(subject: &mut Subject<'_>, shape: &[u64], properties: &Properties) -> Result<()> {
    let Properties { subclass, interlace, color_model, .. } = *properties;
    let (is_sound, required) = match (subclass, interlace) {
        (Some(Subclass::Truecolor), Some(Interlace::Plane)) => {
            (matches!(shape, [3 | 4, _, _]), "[3 or 4, height, width]")
        }
        (Some(Subclass::Truecolor), _) => (matches!(shape, [_, _, 3 | 4]), "[height, width, 3 or 4]"),
        (Some(_), _) => {
            (matches!(shape, [_, _] | [_, _, 1] | [1, _, _]), "[height, width], with one component")
        }
        (None, _) => (matches!(shape.len(), 2 | 3), "two dimensions, or three with the components"),
    };
    if !is_sound {
        subject.error("image-shape", None, format_args!("the shape {shape:?}"), required)?;
    } else if color_model == Some(ColorModel::Cmyk)
        && Geometry::of(shape, subclass, interlace)?.component_count() == 3
    {
        subject.error(
            "model-components",
            Some(spec::IMAGE_COLORMODEL.name),
            "CMYK with 3 components",
            "4 components",
        )?;
    }
    Ok(())
}
