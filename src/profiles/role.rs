//! What part an object plays under the two HDF5 profiles.

use core::fmt;

use h5img_format::{Object, ObjectKind, Result};

use crate::profiles::spec::Class;

/// Whether an object is an image, a palette, the exchange group or something else.
///
/// With [`File::walk`](crate::File::walk), it lists a file.
///
/// ```
/// # let mut bytes = Vec::new();
/// # let mut writer = h5img::Writer::new(&mut bytes);
/// # h5img::ImageSpec::gray(1, 1, h5img::SampleType::U8).write(&mut writer, "/a/b", &[0_u8])?;
/// # writer.finish()?;
/// # let file = h5img::File::new(&bytes)?;
/// for object in file.walk()? {
///     let object = object?;
///     if h5img::Role::of(&object)? == h5img::Role::Image {
///         println!("{}", object.path());
///     }
/// }
/// # Ok::<(), h5img::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Role {
    /// A dataset whose `CLASS` is `IMAGE`.
    Image,
    /// A dataset whose `CLASS` is `PALETTE`.
    Palette,
    /// The group `/image_exchange`.
    Exchange,
    /// Any other dataset.
    Dataset,
    /// Any other group, or a named type.
    Other,
}

impl Role {
    /// The role of `object`.
    pub fn of(object: &Object<'_>) -> Result<Self> {
        Ok(match object.kind() {
            ObjectKind::Group if object.path().as_bytes() == crate::profiles::exchange::PATH.as_bytes() => {
                Self::Exchange
            }
            ObjectKind::Dataset => match Class::of(object)? {
                Some(Class::Image) => Self::Image,
                Some(Class::Palette) => Self::Palette,
                None => Self::Dataset,
            },
            _ => Self::Other,
        })
    }

    /// Its name in listings: `image`, `palette`, `exchange`, `dataset` or `other`.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Image => "image",
            Self::Palette => "palette",
            Self::Exchange => "exchange",
            Self::Dataset => "dataset",
            Self::Other => "other",
        }
    }
}

impl fmt::Display for Role {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
