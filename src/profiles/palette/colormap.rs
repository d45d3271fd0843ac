//! Colour maps known by name.

use alloc::vec::Vec;
use core::fmt;
use core::str::FromStr;

use h5img_format::{Error, Result, error};

use super::Palette;

/// What matplotlib appends to a name to reverse the map.
const REVERSED: &str = "_r";
const LAST_ENTRY: u8 = u8::MAX;

/// A colour map of 256 entries, known by matplotlib's name for it.
///
/// A name is read in any letter case, and `_r` after it reverses the map.
///
/// ```
/// use h5img::Colormap;
///
/// let map: Colormap = "viridis_r".parse()?;
/// assert_eq!(map, Colormap::VIRIDIS.reversed());
/// assert_eq!(map.palette()?.colors().next(), Some([253, 231, 37]));
/// # Ok::<(), h5img::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct Colormap {
    name: &'static str,
    /// Without one, it is the ramp from black to white.
    gradient: Option<colorous::Gradient>,
    is_reversed: bool,
}

impl Colormap {
    /// From purple through teal to yellow, evenly in lightness.
    pub const VIRIDIS: Self = Self::new("viridis", Some(colorous::VIRIDIS));
    /// From black through purple and pink to cream, evenly in lightness.
    pub const MAGMA: Self = Self::new("magma", Some(colorous::MAGMA));
    /// From black through purple and orange to yellow, evenly in lightness.
    pub const INFERNO: Self = Self::new("inferno", Some(colorous::INFERNO));
    /// A smooth rainbow from dark blue to dark red, as a polynomial approximates it.
    pub const TURBO: Self = Self::new("turbo", Some(colorous::TURBO));
    /// From blue to yellow, for viewers who confuse red and green, as a polynomial approximates it.
    pub const CIVIDIS: Self = Self::new("cividis", Some(colorous::CIVIDIS));
    /// From black to white.
    pub const GRAY: Self = Self::new("gray", None);
    /// `RdBu`, which diverges: from red through white at the middle to blue.
    pub const RED_BLUE: Self = Self::new("RdBu", Some(colorous::RED_BLUE));

    const fn new(name: &'static str, gradient: Option<colorous::Gradient>) -> Self {
        Self { name, gradient, is_reversed: false }
    }

    /// Every map, none of them reversed.
    pub fn all() -> &'static [Self] {
        &[Self::VIRIDIS, Self::MAGMA, Self::INFERNO, Self::TURBO, Self::CIVIDIS, Self::GRAY, Self::RED_BLUE]
    }

    /// The same colours in the opposite order.
    #[must_use]
    pub const fn reversed(self) -> Self {
        Self { is_reversed: !self.is_reversed, ..self }
    }

    /// Its colours as a palette of 8-bit red, green and blue.
    pub fn palette(self) -> Result<Palette> {
        Palette::rgb(&(0..=LAST_ENTRY).map(|entry| self.color(entry)).collect::<Vec<_>>())
    }

    pub(crate) fn color(self, entry: u8) -> [u8; 3] {
        let entry = if self.is_reversed { LAST_ENTRY - entry } else { entry };
        match self.gradient {
            Some(gradient) => gradient.eval_continuous(f64::from(entry) / f64::from(LAST_ENTRY)).into_array(),
            None => [entry; 3],
        }
    }
}

impl PartialEq for Colormap {
    fn eq(&self, other: &Self) -> bool {
        (self.name, self.is_reversed) == (other.name, other.is_reversed)
    }
}

impl Eq for Colormap {}

impl FromStr for Colormap {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let lower = text.trim().to_ascii_lowercase().replace("grey", "gray");
        let reversed = lower.strip_suffix(REVERSED);
        let name = reversed.unwrap_or(&lower);
        match Self::all().iter().find(|map| map.name.eq_ignore_ascii_case(name)) {
            Some(&map) => Ok(Self { is_reversed: reversed.is_some(), ..map }),
            None => {
                let names = Self::all().iter().map(|map| map.name).collect::<Vec<_>>().join(", ");
                Err(error!(
                    InvalidRequest,
                    "\"{text}\" is none of the colour maps {names}; {REVERSED} after a name reverses it"
                ))
            }
        }
    }
}

/// Its name, which [`FromStr`] reads back.
impl fmt::Display for Colormap {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&[self.name, if self.is_reversed { REVERSED } else { "" }].concat())
    }
}

impl fmt::Debug for Colormap {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Colormap({self})")
    }
}

#[cfg(test)]
mod tests {
    use alloc::string::ToString;

    use super::*;

    fn colors(name: &str) -> Vec<[u8; 3]> {
        name.parse::<Colormap>().unwrap().palette().unwrap().colors().collect()
    }

    #[test]
    fn maps_run_between_their_published_ends() {
        for (name, first, last) in [
            ("viridis", [68, 1, 84], [253, 231, 37]),
            ("magma", [0, 0, 4], [252, 253, 191]),
            ("inferno", [0, 0, 4], [252, 255, 164]),
            ("gray", [0, 0, 0], [255, 255, 255]),
            ("RdBu", [103, 0, 31], [5, 48, 97]),
        ] {
            let colors = colors(name);
            assert_eq!(colors.len(), 256);
            // Interpolation may round a level down.
            let mut levels = [colors[0], colors[255]].concat().into_iter().zip([first, last].concat());
            assert!(levels.all(|(found, published)| found.abs_diff(published) <= 1), "{name}");
        }
    }

    #[test]
    fn every_map_reverses_and_reads_its_own_name_back() {
        for map in Colormap::all() {
            assert_eq!(map.to_string().to_uppercase().parse::<Colormap>().unwrap(), *map);
            let backwards = colors(&map.reversed().to_string());
            assert!(colors(&map.to_string()).iter().eq(backwards.iter().rev()), "{map}");
        }
        assert_eq!("Grey_r".parse::<Colormap>().unwrap().to_string(), "gray_r");
    }

    #[test]
    fn an_unknown_name_is_refused_with_the_known_ones() {
        for name in ["jet", "", "_r", "viridis_r_r", "greys"] {
            assert!(name.parse::<Colormap>().unwrap_err().message().contains("viridis, magma"), "{name}");
        }
    }
}
