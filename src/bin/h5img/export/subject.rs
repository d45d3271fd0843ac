//! An object to export, opened once for all its frames.

use h5img::exchange::Exchange;
use h5img::format::{Dataset, Object};
use h5img::picture::Picture;
use h5img::{Image, Palette, Result, Role};

use super::{Export, Format};
use crate::console;
use crate::failure::{Failure, Outcome, refusal};

pub enum Subject<'s> {
    /// As the part that was asked for.
    Exchange(Exchange<'s>),
    Image(Image<'s>),
    /// For the rules of a preview.
    Picture(Box<Picture<'s>>),
    Palette(Palette),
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
        let refuse = |option: &str| {
            let error = object.locate(refusal(format!("{option} applies only to the exchange group")));
            Failure::advised(error, "`h5img import --exchange` makes one of any dataset")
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
            _ if format == Format::Csv => return Err(refuse("the format csv")),
            _ if arguments.part.is_some() && !arguments.all => return Err(refuse("--part")),
            _ if !format.is_picture() => Self::Samples(dataset()?),
            _ if is_preview => preview(None)?,
            Role::Palette => Self::Palette(Palette::from_dataset(dataset()?)?),
            _ => {
                let image = Image::from_dataset(dataset()?)?;
                console::warn_of(object, image.warnings());
                Self::Image(image)
            }
        })
    }

    pub fn frame_count(&self) -> Result<u64> {
        Ok(match self {
            Self::Exchange(exchange) => exchange.frame_count(),
            Self::Image(image) => image.frame_count(),
            Self::Picture(picture) => picture.frame_count(),
            Self::Palette(_) => 1,
            Self::Samples(dataset) => Image::from_dataset(dataset.clone())?.frame_count(),
        })
    }

    /// The dataset whose samples are still to be read, if there is one.
    pub fn dataset(&self) -> Option<&Dataset<'s>> {
        match self {
            Self::Exchange(exchange) => exchange.dataset(),
            Self::Image(image) => Some(image.dataset()),
            Self::Picture(picture) => picture.dataset(),
            Self::Palette(_) => None,
            Self::Samples(dataset) => Some(dataset),
        }
    }
}
