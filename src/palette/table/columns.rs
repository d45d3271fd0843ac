//! Which columns of a table hold the colours, and which only numbers the rows.

use alloc::vec::Vec;

use h5img_format::{Number, Result, ensure};

use super::cells::{self, Separator};

/// A colour has at least this many components, and at most one more.
pub(super) const COMPONENTS: usize = 3;

/// The sets of columns that a header can name, longest first. A name's first letter will do as well.
const MODELS: [(&str, &[&str]); 7] = [
    ("RGBA", &["red", "green", "blue", "alpha"]),
    ("CMYK", &["cyan", "magenta", "yellow", "key black"]),
    ("RGB", &["red", "green", "blue"]),
    ("CMY", &["cyan", "magenta", "yellow"]),
    ("HSV", &["hue", "saturation", "value"]),
    ("YCbCr", &["y", "cb", "cr"]),
    ("YUV", &["y", "u", "v"]),
];
const INDEX_NAMES: &str = "index idx i id n no nr num number entry level value row";

/// The part that each column plays, by its position among a row's cells.
#[derive(Debug)]
pub(super) struct Columns {
    pub(super) index: Option<usize>,
    pub(super) colors: Vec<usize>,
    pub(super) model: Option<&'static str>,
}

/// The positions of the first run of numbers among `cells` that is long enough for a colour, or none.
/// Text before or after it is the colour's name.
pub(super) fn numeric(cells: &[&str]) -> Vec<usize> {
    let filled: Vec<_> = cells.iter().enumerate().filter(|(_, cell)| !cell.is_empty()).collect();
    let mut runs = filled.split(|(_, cell)| cells::number(cell).is_none());
    runs.find(|run| run.len() >= COMPONENTS).unwrap_or_default().iter().map(|&(at, _)| at).collect()
}

impl Columns {
    /// Works from the `first` row of numbers and the lines `above` it, nearest first.
    pub(super) fn find<'a>(
        first: &[&str],
        above: impl Iterator<Item = &'a str>,
        separator: Separator,
    ) -> Self {
        let is_number = |&at: &usize| first.get(at).is_some_and(|cell| cells::number(cell).is_some());
        let (run, leading) = (numeric(first), (0..first.len()).find(is_number));
        // A header in a comment is often spaced, whatever parts the numbers.
        let headers = above.flat_map(|line| [separator.split(line), Separator::Mixed.split(line)]);
        let lines_up = |header: &Vec<&str>| {
            run.last().is_some_and(|&last| last < header.len())
                && (header.len() <= first.len() || separator != Separator::Space)
        };
        let mut index = leading.filter(|at| !run.contains(at));
        for header in headers.filter(lines_up) {
            let named_index = leading.filter(|&at| {
                let name = header.get(at).copied().unwrap_or_default();
                matches!(name, "" | "#") || is_called(name, INDEX_NAMES, false)
            });
            if let Some(named) = Self::named(&header).filter(|named| named.colors.iter().all(is_number)) {
                return Self { index: named_index.filter(|at| !named.colors.contains(at)), ..named };
            }
            // Three columns are a colour, unless the header shows that one of them is not.
            let is_short = |&at: &usize| {
                let is = |at: usize, names| header.get(at).is_some_and(|cell| is_called(cell, names, false));
                is(at, INDEX_NAMES) && is(at + 1, "red r")
            };
            index = index.or(named_index.filter(|at| run.len() > COMPONENTS || is_short(at)));
        }
        Self { index, colors: run.into_iter().filter(|&at| Some(at) != index).collect(), model: None }
    }

    fn named(header: &[&str]) -> Option<Self> {
        MODELS.iter().find_map(|&(model, names)| {
            let find = |names: &&str| {
                let by = |initial| header.iter().position(|cell| is_called(cell, names, initial));
                by(false).or_else(|| by(true))
            };
            let colors: Vec<_> = names.iter().map(find).collect::<Option<_>>()?;
            let distinct = colors.iter().all(|at| colors.iter().filter(|other| *other == at).count() == 1);
            distinct.then_some(Self { index: None, colors, model: Some(model) })
        })
    }

    /// Makes the first column the index.
    pub(super) fn take_index(&mut self) {
        self.index = self.colors.drain(..1).next();
    }
}

/// Whether a word of `cell` is one of the spaced `names`, or with `initial`, the first name's first letter.
fn is_called(cell: &str, names: &str, initial: bool) -> bool {
    let names = if initial { names.get(..1).unwrap_or_default() } else { names };
    let mut words = cell.split(|character: char| !character.is_alphabetic());
    words.any(|word| names.split(' ').any(|name| name.eq_ignore_ascii_case(word)))
}

/// Whether the first of `width` unnamed columns numbers the rows. It is an error if nothing can tell.
pub(super) fn first_is_index(values: &[Number], width: usize, line: usize) -> Result<bool> {
    /// Fewer rows than this may rise by chance.
    const TELLING_ROWS: usize = 3;
    if width <= COMPONENTS || width > COMPONENTS + 2 {
        return Ok(false);
    }
    let column = |at| values.iter().skip(at).step_by(width).map(|value| value.to_f64());
    let counts =
        [0, 1].into_iter().any(|from| column(0).zip(from..).all(|(value, row)| value == f64::from(row)));
    if width > COMPONENTS + 1 {
        return Ok(counts);
    }
    let telling = column(0).len() >= TELLING_ROWS;
    let rises = column(0).is_sorted_by(|above, below| above < below);
    let full_scales = [1.0, u8::MAX.into(), u16::MAX.into()];
    let opaque = full_scales.into_iter().any(|full| column(COMPONENTS).all(|alpha| alpha == full));
    // A ramp of red with a constant alpha counts just as an index does.
    let clear = if counts { telling && !opaque } else { opaque || !(telling && rises) };
    ensure!(
        clear,
        Damaged,
        "line {line}: the first of the four columns could be an index or a colour; \
         name the columns in a line above, such as \"index red green blue\" or \"red green blue alpha\""
    );
    Ok(counts)
}
