//! What comes with frames besides their samples: attributes and palettes, of which a stack has one set.

use alloc::collections::BTreeSet;
use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

use h5img_format::{Dataset, Escaped, Result, SampleType, Value, ensure};

use super::exchange::input::Source;
use crate::profiles::exchange::StackInput;
use crate::profiles::image::{self, INTERPRETATION, portable};
use crate::profiles::spec::{self, IMAGE_ATTRIBUTES};
use crate::record::FRAME_POSITIONS;
use crate::rows::{self, Channels, Layout};
use crate::{Image, Origin, Palette, Properties, Subclass};

pub(super) type NamedValues = Vec<(String, Value)>;

#[derive(Clone, Debug, Default)]
pub(super) struct Notes {
    /// The attributes of the image specification that say how the samples show, such as their range.
    pub display_attributes: NamedValues,
    /// Any other attributes.
    pub others: NamedValues,
    pub palettes: Vec<Palette>,
    /// Whether the samples mean nothing without the first palette.
    pub needs_palette: bool,
}

impl Notes {
    pub fn of_picture(layout: &Layout) -> Result<Self> {
        let (description, needs_palette) = (image::describe(layout), layout.channels() == Channels::Indexed);
        Ok(Self {
            display_attributes: display_attributes(description.properties, layout.sample_type())?,
            others: description.extras,
            palettes: needs_palette.then(|| layout.palette()).transpose()?.into_iter().collect(),
            needs_palette,
        })
    }

    /// Those of an image or a plain stack, but for [its own attributes](own_attributes).
    pub fn of_image(source: &Image<'_>, warnings: &mut Vec<String>) -> Result<Self> {
        warnings.extend_from_slice(source.warnings());
        let mut palettes = Vec::new();
        for index in 0..source.palette_count() {
            match source.palette(index)? {
                Some(palette) => palettes.push(palette),
                None => {
                    warnings.push(format!("palette {index} is left out: its reference is null or dangling"))
                }
            }
        }
        let properties = image::nearest_conforming(source, warnings)?.properties;
        let (display_attributes, needs_palette) = (
            display_attributes(properties, source.sample_type())?,
            source.encoding().is_some() && !palettes.is_empty(),
        );
        Ok(Self { display_attributes, others: NamedValues::new(), palettes, needs_palette })
    }

    /// Those of a stack that exists. It need not be a stack of pictures.
    pub fn of_stack(dataset: &Dataset<'_>) -> Result<Self> {
        let ignored = &mut Vec::new();
        let image = Image::from_dataset(dataset.clone()).ok();
        let notes = image.and_then(|image| Self::of_image(&image, ignored).ok()).unwrap_or_default();
        Ok(Self { others: of_dataset(dataset, ignored)?, ..notes })
    }

    /// Those of booleans, which are stored as 0 and 1.
    pub fn of_booleans(sample: SampleType) -> Result<Self> {
        let properties = Properties { subclass: Some(Subclass::Bitmap), ..Properties::default() };
        Ok(Self { display_attributes: display_attributes(properties, sample)?, ..Self::default() })
    }

    pub fn has_palette_of(&self, other: &Self) -> bool {
        fn colors(notes: &Notes) -> Option<&Value> {
            notes.palettes.first().map(Palette::table)
        }
        colors(self) == colors(other)
    }

    /// Warns of what `stack` will not say of these frames, unless that has been `warned_of`. Indices into another
    /// palette are an error.
    pub fn compare(
        &self,
        stack: &Self,
        warned_of: &mut BTreeSet<String>,
        warnings: &mut Vec<String>,
    ) -> Result<()> {
        if !self.has_palette_of(stack) {
            ensure!(
                !self.needs_palette,
                InvalidRequest,
                "its samples are indices into a palette that is not the stack's; convert the pictures to RGB"
            );
            if warned_of.insert(spec::PALETTE.name.into()) {
                warnings.push(
                    "the samples go in as they are stored, though its palette is not the stack's".into(),
                );
            }
        }
        let only_in_stack =
            stack.display_attributes.iter().filter(|attribute| !self.display_attributes.contains(attribute));
        let only_here =
            self.display_attributes.iter().filter(|attribute| !stack.display_attributes.contains(attribute));
        for (name, _) in only_here.chain(only_in_stack).filter(|(name, _)| warned_of.insert(name.clone())) {
            warnings
                .push(format!("the samples go in as they are stored, though its {name} is not the stack's"));
        }
        // Each page of a TIFF may have a description, and the first stands for all.
        let is_lost =
            |other: &&(String, Value)| other.0 != rows::DESCRIPTION && !stack.others.contains(other);
        for (name, _) in self.others.iter().filter(is_lost).filter(|(name, _)| warned_of.insert(name.clone()))
        {
            let name = Escaped::new(name);
            warnings.push(format!(
                "the attribute {name} is left out: the stack does not have it with this value"
            ));
        }
        Ok(())
    }
}

/// The attributes that say `properties` of a dataset that is no image. Those that would mark it as one are
/// left out, and so are those that say what goes without saying.
fn display_attributes(mut properties: Properties, sample: SampleType) -> Result<NamedValues> {
    if properties.subclass == Some(Subclass::Bitmap) {
        properties.range.get_or_insert((0.into(), 1.into()));
    }
    let properties = Properties {
        subclass: None,
        interlace: None,
        white_is_zero: properties.white_is_zero.filter(|&is_white| is_white),
        origin: properties.origin.filter(|&origin| origin != Origin::UpperLeft),
        ..properties
    };
    let marks = [spec::CLASS.name, spec::IMAGE_VERSION.name];
    let attributes = properties.encode(sample)?.into_iter().filter(|(name, _)| !marks.contains(name));
    Ok(attributes.map(|(name, value)| (name.into(), value)).collect())
}

/// The attributes of an input's dataset that neither the image specification nor the recorder defines.
pub(super) fn own_attributes(input: &StackInput<'_>, warnings: &mut Vec<String>) -> Result<NamedValues> {
    let dataset = match &input.source {
        Source::File(_) => None,
        Source::Dataset(dataset) => Some(dataset),
        Source::Group(group) => group.dataset(),
    };
    dataset.map_or(Ok(Vec::new()), |dataset| of_dataset(dataset, warnings))
}

fn of_dataset(dataset: &Dataset<'_>, warnings: &mut Vec<String>) -> Result<NamedValues> {
    let defined = IMAGE_ATTRIBUTES.iter().chain(spec::PALETTE_ATTRIBUTES).map(|attribute| attribute.name);
    let defined = defined.chain([INTERPRETATION, FRAME_POSITIONS]);
    let mut attributes = dataset.attributes()?;
    attributes.retain(|attribute| defined.clone().all(|name| name.as_bytes() != attribute.name()));
    Ok(portable(&attributes, warnings))
}
