//! What an image's attributes say, and the attributes that say it.

use alloc::string::String;
use alloc::vec::Vec;

use h5img_format::{Number, Result, SampleType, Value, ensure};

use crate::profiles::spec::{
    self, Attribute, AttributeValues, Class, ColorModel, Form, Interlace, Origin, Presence, Subclass,
};

/// The attributes of an [`Image`](crate::Image). Each is `None` if it is absent, or makes no sense.
///
/// ```
/// use h5img::{File, Image, Subclass};
///
/// let image = Image::open(&File::open("golden/gray-12-bit.h5")?, "/image")?;
/// assert_eq!(image.properties().subclass, Some(Subclass::Gray));
/// assert_eq!(image.properties().range, Some((0.into(), 4095.into())));
/// # Ok::<(), h5img::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Properties {
    /// `IMAGE_VERSION`.
    pub version: Option<String>,
    /// `IMAGE_SUBCLASS`. Booleans are a bitmap if it is absent or says gray.
    pub subclass: Option<Subclass>,
    /// `INTERLACE_MODE`.
    pub interlace: Option<Interlace>,
    /// `IMAGE_WHITE_IS_ZERO`.
    pub white_is_zero: Option<bool>,
    /// `IMAGE_MINMAXRANGE`: the samples that show as darkest and brightest.
    pub range: Option<(Number, Number)>,
    /// `PNM_MAXVAL`: the sample that means full intensity in a truecolor image.
    pub maxval: Option<u32>,
    /// `IMAGE_BACKGROUNDINDEX`.
    pub background: Option<u32>,
    /// `IMAGE_TRANSPARENCY`: the index that is fully transparent.
    pub transparent: Option<u32>,
    /// `IMAGE_ASPECTRATIO`.
    pub aspect_ratio: Option<u32>,
    /// `IMAGE_COLORMODEL`.
    pub color_model: Option<ColorModel>,
    /// `IMAGE_GAMMACORRECTION`.
    pub gamma: Option<f32>,
    /// `DISPLAY_ORIGIN`.
    pub origin: Option<Origin>,
}

/// An attribute's content, before the table gives it its type.
enum Content {
    Word(&'static str),
    Count(u32),
    Real(f32),
    Range(Number, Number),
}

impl Properties {
    pub(crate) fn read(found: &mut AttributeValues) -> Self {
        Self {
            version: found.version(&spec::IMAGE_VERSION),
            subclass: found.keyword(&spec::IMAGE_SUBCLASS),
            interlace: found.keyword(&spec::INTERLACE_MODE),
            white_is_zero: found.sample::<u8>(&spec::IMAGE_WHITE_IS_ZERO).map(|flag| flag != 0),
            range: found.range(&spec::IMAGE_MINMAXRANGE),
            maxval: found.positive(&spec::PNM_MAXVAL),
            background: found.sample(&spec::IMAGE_BACKGROUNDINDEX),
            transparent: found.sample(&spec::IMAGE_TRANSPARENCY),
            aspect_ratio: found.sample(&spec::IMAGE_ASPECTRATIO),
            color_model: found.keyword(&spec::IMAGE_COLORMODEL),
            gamma: found.sample(&spec::IMAGE_GAMMACORRECTION),
            origin: found.keyword(&spec::DISPLAY_ORIGIN),
        }
    }

    fn contents(&self) -> impl Iterator<Item = (&'static Attribute, Content)> {
        let count = |count: Option<u32>| count.map(Content::Count);
        let is_required = |attribute: &Attribute| attribute.in_image(self.subclass) == Presence::Required;
        let interlace = self.interlace.or(is_required(&spec::INTERLACE_MODE).then_some(Interlace::Pixel));
        let white_is_zero = self.white_is_zero.or(is_required(&spec::IMAGE_WHITE_IS_ZERO).then_some(false));
        let contents = [
            (&spec::CLASS, Some(Content::Word(Class::Image.name()))),
            (&spec::IMAGE_VERSION, Some(Content::Word(spec::VERSION))),
            (&spec::IMAGE_SUBCLASS, self.subclass.map(|subclass| Content::Word(subclass.name()))),
            (&spec::INTERLACE_MODE, interlace.map(|interlace| Content::Word(interlace.name()))),
            (&spec::IMAGE_WHITE_IS_ZERO, count(white_is_zero.map(u32::from))),
            (&spec::IMAGE_MINMAXRANGE, self.range.map(|(min, max)| Content::Range(min, max))),
            (&spec::PNM_MAXVAL, count(self.maxval)),
            (&spec::IMAGE_BACKGROUNDINDEX, count(self.background)),
            (&spec::IMAGE_TRANSPARENCY, count(self.transparent)),
            (&spec::IMAGE_ASPECTRATIO, count(self.aspect_ratio)),
            (&spec::IMAGE_COLORMODEL, self.color_model.map(|model| Content::Word(model.name()))),
            (&spec::IMAGE_GAMMACORRECTION, self.gamma.map(Content::Real)),
            (&spec::DISPLAY_ORIGIN, self.origin.map(|origin| Content::Word(origin.name()))),
        ];
        contents.into_iter().filter_map(|(attribute, content)| Some((attribute, content?)))
    }

    /// Refuses pixels with too few components for the colour model.
    pub(crate) fn check_components(&self, components: u64) -> Result<()> {
        let is_short = components == 3 && self.color_model == Some(ColorModel::Cmyk);
        ensure!(!is_short, Damaged, "its colour model is CMYK, but its pixels have 3 components");
        Ok(())
    }

    fn allows(&self, attribute: &Attribute) -> bool {
        matches!(attribute.in_image(self.subclass), Presence::Required | Presence::Optional)
    }

    /// The attributes that are set, but that the subclass may not have.
    pub(crate) fn forbidden(&self) -> impl Iterator<Item = &'static str> {
        self.contents().filter(|(attribute, _)| !self.allows(attribute)).map(|(attribute, _)| attribute.name)
    }

    /// The attributes to write on a dataset of type `sample`: all that the subclass requires, none that it
    /// forbids.
    pub(crate) fn encode(&self, sample: SampleType) -> Result<Vec<(&'static str, Value)>> {
        let encode = |(attribute, content): (&'static Attribute, Content)| {
            let value = match (content, attribute.form) {
                (Content::Word(word), _) => Value::text(word),
                (Content::Range(min, max), _) => spec::range_value(sample, min, max)?,
                (Content::Real(real), _) => Value::scalar(real),
                (Content::Count(flag), Form::Flag) => Value::scalar(flag as u8),
                (Content::Count(count), _) => Value::scalar(count),
            };
            Ok((attribute.name, value))
        };
        self.contents().filter(|(attribute, _)| self.allows(attribute)).map(encode).collect()
    }
}
