//! An object to export, opened once for all its frames.

use h5img::exchange::{Exchange, Part};
use h5img::format::{Dataset, ElementType, Object};
use h5img::picture::Picture;
use h5img::{ErrorKind, Image, Palette, Result, Role};

use super::{Arguments, Export, Format};
use crate::console;
use crate::failure::{Failure, Outcome, refusal};

pub enum Subject<'s> {
    /// As the part that was asked for.
    Exchange(Exchange<'s>),
    Image(Image<'s>),
    /// For the rules of a preview.
    Picture(Box<Picture<'s>>),
    Palette(Palette),
    /// Frames that are stored as PNG or JPEG, for a format that holds no picture.
    Encoded(Image<'s>),
    /// Any dataset, for a format that holds no picture.
    Samples(Dataset<'s>),
}

impl<'s> Subject<'s> {
    /// Opens `object` as the format needs it, and prints its warnings.
    pub fn open(
        &Export { arguments, format, is_found, .. }: &Export<'_>,
        object: &Object<'s>,
    ) -> Outcome<Self> {
        let dataset = || object.clone().into_dataset();
        let part = || -> Result<_> {
            let Some(part) = arguments.part else { return Ok(None) };
            let is_complex = matches!(dataset()?.unfolded()?.element_type(), ElementType::Complex(_));
            Ok(is_complex.then_some(part))
        };
        let is_preview = format.is_picture() && (is_found || arguments.showing.option_of_preview().is_some());
        let preview = |part| {
            let picture = Picture::from_object(object.clone())?;
            let picture = arguments.showing.axes.into_iter().try_fold(picture, Picture::with_axes)?;
            Outcome::Ok(Self::Picture(Option::into_iter(part).try_fold(picture, Picture::with_part)?.into()))
        };
        Ok(match Role::of(object)? {
            Role::Exchange if is_preview => preview(arguments.part)?,
            Role::Exchange => {
                let exchange = Exchange::from_group(object.clone().into_group()?)?;
                console::warn_of(object, exchange.warnings());
                Self::Exchange(arguments.part.map_or(Ok(exchange.clone()), |part| exchange.part(part))?)
            }
            _ if format == Format::Csv => {
                let error = object.locate(refusal("the format csv applies only to the exchange group"));
                return Err(Failure::advised(error, "`h5img import --exchange` makes one of any dataset"));
            }
            _ if arguments.part.is_some() && part()?.is_none() && !arguments.all => {
                return Err(object.locate(refusal("--part applies only to complex samples")).into());
            }
            _ if !format.is_picture() => Self::stored(arguments, dataset()?.unfolded()?, part()?)?,
            _ if is_preview => preview(part()?)?,
            Role::Palette => Self::Palette(Palette::from_dataset(dataset()?)?),
            _ => {
                let image =
                    part()?.into_iter().try_fold(Image::from_dataset(dataset()?)?, Image::with_part)?;
                console::warn_of(object, image.warnings());
                Self::Image(image)
            }
        })
    }

    /// `dataset` for a format that holds no picture.
    fn stored(arguments: &Arguments, dataset: Dataset<'s>, part: Option<Part>) -> Result<Self> {
        if let Some(part) = part {
            return Ok(Self::Samples(Image::from_dataset(dataset)?.with_part(part)?.dataset().clone()));
        }
        // A row of bytes is an array like any other, whatever file it spells, until a part of that is asked for.
        let is_numeric = dataset.element_type().sample_type().is_some();
        if is_numeric && arguments.frame.is_none() && arguments.region.is_none() {
            return Ok(Self::Samples(dataset));
        }
        match Image::from_dataset(dataset.clone()) {
            Ok(image) if image.encoding().is_some() => Ok(Self::Encoded(image)),
            Err(error) if error.kind() != ErrorKind::Unsupported => Err(error),
            _ => Ok(Self::Samples(dataset)),
        }
    }

    pub fn frame_count(&self) -> Result<u64> {
        Ok(match self {
            Self::Exchange(exchange) => exchange.frame_count(),
            Self::Image(image) | Self::Encoded(image) => image.frame_count(),
            Self::Picture(picture) => picture.frame_count(),
            Self::Palette(_) => 1,
            Self::Samples(dataset) => Image::from_dataset(dataset.clone())?.frame_count(),
        })
    }

    /// The dataset whose samples are still to be read, if there is one.
    pub fn dataset(&self) -> Option<&Dataset<'s>> {
        match self {
            Self::Exchange(exchange) => exchange.dataset(),
            Self::Image(image) | Self::Encoded(image) => Some(image.dataset()),
            Self::Picture(picture) => picture.dataset(),
            Self::Palette(_) => None,
            Self::Samples(dataset) => Some(dataset),
        }
    }
}
