//! Which stored dimension is x, which is y, which is colour, and which count frames.

use core::fmt::{self, Write};
use core::str::FromStr;

use h5img_format::{Error, Result, SampleType, ensure, error};

use crate::Interlace;
use crate::profiles::image::Geometry;

/// A last dimension up to this size holds colours or channels, not columns.
const MOST_CHANNELS: u64 = 4;

/// The meaning of each stored dimension, slowest first.
///
/// As text it has a letter for each: `y`, `x`, `c` for colour, and `.` for one that counts frames.
///
/// ```
/// let axes: h5img::picture::Axes = "YX.".parse()?;
/// assert_eq!(axes.to_string(), "yx.");
/// # Ok::<(), h5img::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Axes {
    pub(super) rank: usize,
    pub(super) y: usize,
    pub(super) x: usize,
    pub(super) color: Option<usize>,
}

impl Axes {
    /// Frames, then y, then x. `rank` is at least 2.
    pub(super) fn last_two(rank: usize) -> Self {
        Self { rank, y: rank.saturating_sub(2), x: rank.saturating_sub(1), color: None }
    }

    /// What a shape of two or more dimensions suggests.
    pub(super) fn of_shape(shape: &[u64], sample: SampleType) -> Self {
        let used = shape.iter().rposition(|&size| size != 1).map_or(0, |last| last + 1).max(2);
        let last = shape.get(used - 1).copied().filter(|&size| used > 2 && size <= MOST_CHANNELS);
        let has_alpha = last == Some(4) && matches!(sample, SampleType::U8 | SampleType::U16);
        Self {
            rank: shape.len(),
            color: (last == Some(3) || has_alpha).then_some(used - 1),
            ..Self::last_two(used - usize::from(last.is_some()))
        }
    }

    /// What the image specification's attributes say.
    pub(super) fn of_geometry(geometry: &Geometry) -> Self {
        let (rank, y) = (geometry.shape().len(), geometry.row_axis());
        // Components that are no colour are channels.
        let color = geometry.components.filter(|(count, _)| matches!(count, 3 | 4));
        let color = color.map(|(_, interlace)| if interlace == Interlace::Plane { y - 1 } else { y + 2 });
        Self { rank, y, x: y + 1, color }
    }

    /// The same, with the `inner` dimensions of an element after the dataset's own.
    pub(super) fn with_inner(self, inner: &[u64]) -> Self {
        let color = self.color.or(matches!(inner, [3 | 4]).then_some(self.rank));
        Self { rank: self.rank + inner.len(), color, ..self }
    }

    /// What a label for each dimension says, if they name x and y once each.
    pub(super) fn of_labels(labels: &[impl AsRef<str>], shape: &[u64]) -> Option<Self> {
        let only = |letter: &str| {
            let is_it = |label: &str| label.trim().eq_ignore_ascii_case(letter);
            let mut places = labels.iter().enumerate().filter(|(_, label)| is_it(label.as_ref()));
            places.next().filter(|_| places.next().is_none()).map(|(place, _)| place)
        };
        let color = only("c").filter(|&place| shape.get(place) == Some(&3));
        (labels.len() == shape.len()).then_some(Self {
            rank: shape.len(),
            y: only("y")?,
            x: only("x")?,
            color,
        })
    }

    /// Refuses a shape that they do not fit.
    pub(super) fn check(self, shape: &[u64]) -> Result<()> {
        ensure!(
            self.rank == shape.len(),
            InvalidRequest,
            "the axes \"{self}\" name {} dimensions, and it has {}: {shape:?}",
            self.rank,
            shape.len()
        );
        let components = self.color.and_then(|color| shape.get(color)).copied().unwrap_or(1);
        ensure!(
            matches!(components, 1 | 3 | 4),
            InvalidRequest,
            "the axes \"{self}\" give a pixel {components} components, and a colour has 3, or 4 with alpha"
        );
        Ok(())
    }

    pub(super) fn counts_frames(self, dimension: usize) -> bool {
        dimension != self.y && dimension != self.x && Some(dimension) != self.color
    }
}

impl FromStr for Axes {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let letters = text.to_ascii_lowercase();
        let is_known = |letter| matches!(letter, 'x' | 'y' | 'c' | '.');
        let is_sound = letters.chars().all(is_known)
            && ['x', 'y', 'c'].iter().all(|&letter| letters.find(letter) == letters.rfind(letter));
        match (letters.find('y'), letters.find('x')) {
            (Some(y), Some(x)) if is_sound => {
                Ok(Self { rank: letters.len(), y, x, color: letters.find('c') })
            }
            _ => Err(error!(
                InvalidRequest,
                "axes have a letter for each dimension: one y, one x, perhaps one c for colour, \
                 and a dot for each that counts frames, as in .yx or yxc"
            )),
        }
    }
}

impl fmt::Display for Axes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (0..self.rank).try_for_each(|dimension| {
            f.write_char(match dimension {
                _ if dimension == self.y => 'y',
                _ if dimension == self.x => 'x',
                _ if Some(dimension) == self.color => 'c',
                _ => '.',
            })
        })
    }
}
