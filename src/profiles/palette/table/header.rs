//! What the line above a table calls its columns: a colour model, their units, and an index.

use alloc::string::String;
use alloc::vec::Vec;
use core::f64::consts::TAU;

use super::cells::{self, DEGREES, PERCENT, Separator};
use crate::ColorModel;

/// What a table's components mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::profiles::palette) enum Model {
    Specified(ColorModel),
    /// Hue, saturation and lightness, which a palette holds as HSV.
    Hsl,
}

// Each of these lists the words for one thing, parted by spaces.
const RED: &str = "red r rot rouge rojo rosso rood";
const GREEN: &str = "green g grün gruen vert verde groen";
const BLUE: &str = "blue b blau bleu azul blu blauw";
const HUE: &str = "hue h";
const SATURATION: &str = "saturation s sat";
const LIGHTNESS: &str = "lightness l light luminance luminosity lum";
const ALPHA: &str = "alpha opacity";
const UNITS: &str = "deg degree degrees rad radians percent pct";
/// The headings of a column that gives each row's entry. Of several, the first in this order counts.
const PLACING: [&str; 3] = ["value values val", "class", "index idx i id entry level category code label"];
/// What may stand beside those in a heading, without making it another quantity.
const QUALIFIERS: &str = "pixel gray grey color colour palette lut no nr number";
const COUNTING: &str = "n no nr num number row";

/// The models that a header can name, longest first.
const MODELS: [(Model, &[&str]); 7] = [
    (Model::Specified(ColorModel::Rgb), &[RED, GREEN, BLUE]),
    (Model::Specified(ColorModel::Cmyk), &["cyan c", "magenta m", "yellow y", "key k black"]),
    (Model::Specified(ColorModel::Cmy), &["cyan c", "magenta m", "yellow y"]),
    (Model::Specified(ColorModel::Hsv), &[HUE, SATURATION, "value v val brightness b"]),
    (Model::Hsl, &[HUE, SATURATION, LIGHTNESS]),
    (Model::Specified(ColorModel::YCbCr), &["y luma", "cb", "cr"]),
    (Model::Specified(ColorModel::Yuv), &["y luma", "u", "v"]),
];

/// Models whose colours depend on a white point or a convention that a table does not give.
const LACKED: [&[&str]; 10] = [
    &[LIGHTNESS, "a astar", "b bstar"],
    &[LIGHTNESS, "u ustar", "v vstar"],
    &[LIGHTNESS, "chroma c cab", "hue h hab"],
    &[HUE, SATURATION, "intensity i"],
    &[HUE, "whiteness w", "blackness b"],
    &["x", "y", "z y"],
    &["y luma", "i pb co", "q pr cg"],
    &["i", "ct p", "cp t"],
    &["j jz", "a az", "b bz"],
    &["j jz", "c cz m", "h hz"],
];

/// One reading of a line as the headings of columns.
#[derive(Clone, Debug)]
pub(super) struct Header(Vec<String>);

impl Header {
    pub(super) fn new(line: &str, separator: Separator) -> Self {
        let mut headings: Vec<String> = Vec::new();
        for cell in separator.split(line) {
            // Spaces also part a heading from its unit, as in `H (deg)` and `R 0-255`.
            let is_unit =
                !matches!(separator, Separator::Char(_)) && words(cell).all(|word| is_among(word, UNITS));
            match headings.last_mut() {
                Some(heading) if is_unit => heading.extend([" ", cell]),
                _ => headings.push(cell.into()),
            }
        }
        Self(headings)
    }

    /// The same with an empty heading first: R's `write.table` gives none to the column of row names.
    pub(super) fn shifted(&self) -> Self {
        Self([String::new()].into_iter().chain(self.0.iter().cloned()).collect())
    }

    pub(super) fn len(&self) -> usize {
        self.0.len()
    }

    fn heading(&self, at: usize) -> &str {
        self.0.get(at).map_or("", String::as_str)
    }

    /// The headings of `columns`, for a message.
    pub(super) fn list(&self, columns: &[usize]) -> String {
        columns.iter().map(|&at| self.heading(at)).collect::<Vec<_>>().join(", ")
    }

    fn is(&self, at: usize, names: &str) -> bool {
        words(self.heading(at)).any(|word| is_among(word, names))
    }

    /// The model that it names, and the columns of its components.
    pub(super) fn model(&self) -> Option<(Model, Vec<usize>)> {
        MODELS.iter().find_map(|&(model, components)| Some((model, self.find(components)?)))
    }

    /// The columns of a model that a palette cannot have, if it names one.
    pub(super) fn lacked_model(&self) -> Option<Vec<usize>> {
        LACKED.iter().find_map(|components| self.find(components))
    }

    /// Whether `columns` have different letters that are not plainly RGB, and so may be of any model.
    pub(super) fn has_strange_initials(&self, columns: &[usize]) -> bool {
        let initial = |&at: &usize| Some(self.heading(at)).filter(|heading| is_initial(heading));
        let Some(initials) = columns.iter().map(initial).collect::<Option<String>>() else { return false };
        // Red starts with an R in many languages, and a spreadsheet letters its columns from A.
        !initials.starts_with(['r', 'R']) && !initials.to_ascii_lowercase().starts_with("abc")
    }

    pub(super) fn has_initials(&self, columns: &[usize]) -> bool {
        columns.iter().all(|&at| is_initial(self.heading(at)))
    }

    /// A column for each of `components`. Neighbours come first, since `value` and `b` each mean two things.
    fn find(&self, components: &[&str]) -> Option<Vec<usize>> {
        let is_run = |&start: &usize| components.iter().zip(start..).all(|(names, at)| self.is(at, names));
        if let Some(start) = (0..self.len()).find(is_run) {
            return Some((start..start + components.len()).collect());
        }
        let mut columns = Vec::new();
        for names in components {
            let mut free = (0..self.len()).filter(|at| !columns.contains(at) && self.is(*at, names));
            let spelled_out = free.clone().find(|&at| !is_initial(self.heading(at)));
            let column = spelled_out.or_else(|| free.next())?;
            columns.push(column);
        }
        Some(columns)
    }

    /// The column of opacities. `a` is one only beside the `colors`, since L*a*b* has an `a` too.
    pub(super) fn alpha(&self, colors: &[usize]) -> Option<usize> {
        let is_beside = |at: usize| colors.iter().any(|color| color.abs_diff(at) == 1);
        let mut others = (0..self.len()).filter(|at| !colors.contains(at));
        others.find(|&at| self.is(at, ALPHA) || (self.is(at, "a") && is_beside(at)))
    }

    /// The columns that may give each row's entry, the likeliest first. The `leading` one's heading may have
    /// any other words too.
    pub(super) fn placing(&self, leading: Option<usize>) -> impl Iterator<Item = usize> {
        let is_plain = |at: usize| {
            let is_known = |word| PLACING.iter().chain([&QUALIFIERS]).any(|names| is_among(word, names));
            words(self.heading(at)).all(is_known)
        };
        let columns = PLACING.iter().flat_map(|names| (0..self.len()).filter(|&at| self.is(at, names)));
        columns.filter(move |&at| Some(at) == leading || is_plain(at))
    }

    /// Whether the column only counts the rows.
    pub(super) fn is_counting(&self, at: usize) -> bool {
        matches!(self.heading(at), "" | "#") || self.is(at, COUNTING)
    }

    pub(super) fn is_red(&self, at: usize) -> bool {
        self.is(at, RED)
    }

    /// The number that means all of a column's component, if its heading has a unit or a range from 0.
    pub(super) fn full_scale(&self, at: usize) -> Option<f64> {
        let heading = self.heading(at).replace("..", " ");
        let numbers = heading.split(|character: char| !character.is_ascii_digit() && character != '.');
        let numbers: Vec<_> = numbers.filter_map(cells::number).map(|number| number.to_f64()).collect();
        match *numbers {
            // These ranges stop one short of the full circle.
            [0.0, last @ (179.0 | 359.0)] if self.is(at, HUE) => Some(last + 1.0),
            [0.0, last] if (1.0..=u16::MAX.into()).contains(&last) => Some(last),
            _ if heading.contains('%') || self.is(at, "percent pct") => Some(PERCENT),
            _ if heading.contains('°') || self.is(at, "deg degree degrees") => Some(DEGREES),
            _ => self.is(at, "rad radians").then_some(TAU),
        }
    }
}

fn words(heading: &str) -> impl Iterator<Item = &str> {
    heading.split(|character: char| !character.is_alphabetic()).filter(|word| !word.is_empty())
}

fn is_among(word: &str, names: &str) -> bool {
    names.split(' ').any(|name| name.eq_ignore_ascii_case(word))
}

fn is_initial(heading: &str) -> bool {
    matches!(heading.trim_end_matches(['*', '\'']).as_bytes(), [letter] if letter.is_ascii_alphabetic())
}
