//! The words of the format: what the samples measure, and the units of the axes.

use alloc::string::String;
use core::fmt;

macro_rules! words {
    ($($(#[$meta:meta])* $type:ident { $($(#[$doc:meta])* $variant:ident = $name:literal,)* })*) => {$(
        $(#[$meta])*
        #[derive(Clone, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum $type {
            $($(#[$doc])* $variant,)*
            /// A word that the format does not define. It is read, but not written.
            Other(String),
        }

        impl $type {
            pub(super) const NAMES: &'static [&'static str] = &[$($name),*];

            /// The format's spelling.
            pub fn name(&self) -> &str {
                match self {
                    $(Self::$variant => $name,)*
                    Self::Other(word) => word,
                }
            }
        }

        /// Reads the format's words in any letter case, and keeps any other as it is.
        impl From<&str> for $type {
            fn from(word: &str) -> Self {
                $(if word.trim().eq_ignore_ascii_case($name) {
                    return Self::$variant;
                })*
                Self::Other(word.into())
            }
        }

        impl fmt::Display for $type {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(self.name())
            }
        }
    )*};
}

words! {
    /// What the samples measure: `image_type`.
    ImageType {
        /// `transmission`.
        Transmission = "transmission",
        /// `optical_density`.
        OpticalDensity = "optical_density",
        /// `fluorescence`.
        Fluorescence = "fluorescence",
        /// `energy_loss`.
        EnergyLoss = "energy_loss",
        /// `photoelectrons`.
        Photoelectrons = "photoelectrons",
        /// `diffraction_intensity`.
        DiffractionIntensity = "diffraction_intensity",
        /// `refractive_index`.
        RefractiveIndex = "refractive_index",
    }

    /// The unit of an axis: one of `position_units`.
    Unit {
        /// `ev`.
        ElectronVolts = "ev",
        /// `microns`.
        Microns = "microns",
        /// `radians`.
        Radians = "radians",
        /// `seconds`.
        Seconds = "seconds",
    }
}
