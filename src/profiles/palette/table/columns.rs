//! Which columns of a table hold the colours, and which numbers the rows.

use alloc::vec::Vec;

use h5img_format::{Number, Result, ensure, error};

use super::cells::{self, Separator};
use super::header::{Header, Model};
use crate::ColorModel;
use crate::text::phrases::quote;

/// A colour has at least this many components, and at most one more.
pub(super) const COMPONENTS: usize = 3;

/// What a column of row numbers says.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Index {
    /// Each row's entry in the palette.
    Places,
    /// Nothing: it counts the rows, from 0 or from 1.
    Counts,
    /// It has no heading, and is taken to count them.
    Unnamed,
}

/// The part that each column plays, by its position among a row's cells.
#[derive(Debug)]
pub(super) struct Columns {
    pub(super) index: Option<(usize, Index)>,
    /// The components in their model's order, and then any alpha.
    pub(super) colors: Vec<usize>,
    pub(super) model: Option<Model>,
    /// For each of the colours, the number that its heading says is all of it.
    pub(super) full_scales: Vec<Option<f64>>,
}

/// The rows of numbers, as far as a header is held against them.
pub(super) struct Rows<'a> {
    pub(super) first: &'a [&'a str],
    pub(super) separator: Separator,
    /// What each column holds in all the rows, since a cell of the first may be mistyped.
    pub(super) contents: Vec<Content>,
}

/// The most that any cell of a column holds.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Content {
    Text,
    WholeNumbers,
    Fractions,
}

impl Content {
    pub(super) fn of(cell: &str) -> Self {
        match cells::number(cell).map(Number::to_f64).filter(|number| number.is_finite()) {
            None => Self::Text,
            Some(number) if number == libm::trunc(number) || cells::may_be_grouped(cell) => {
                Self::WholeNumbers
            }
            Some(_) => Self::Fractions,
        }
    }
}

/// The positions of the first run of numbers among `cells` that is long enough for a colour, or none.
/// Text before or after it is the colour's name.
pub(super) fn numeric(cells: &[&str]) -> Vec<usize> {
    let filled: Vec<_> = cells.iter().enumerate().filter(|(_, cell)| !cell.is_empty()).collect();
    let mut runs = filled.split(|(_, cell)| cells::number(cell).is_none());
    runs.find(|run| run.len() >= COMPONENTS).unwrap_or_default().iter().map(|&(at, _)| at).collect()
}

impl Rows<'_> {
    fn is_number(&self, at: usize) -> bool {
        self.contents.get(at).is_some_and(|&content| content != Content::Text)
    }

    fn leading(&self) -> Option<usize> {
        (0..self.first.len()).find(|&at| self.is_number(at))
    }

    fn lines_up(&self, header: &Header) -> bool {
        numeric(self.first).last().is_some_and(|&last| last < header.len())
            && (header.len() <= self.first.len() || self.separator != Separator::Space)
    }

    /// The column that `header` makes the index, of those that are not `colors`.
    fn index(&self, header: &Header, colors: &[usize]) -> Option<(usize, Index)> {
        let leading = self.leading().filter(|at| !colors.contains(at));
        let placing = || header.placing(leading).filter(|at| self.is_number(*at) && !colors.contains(at));
        // A column of fractions beside an index, or after the colours, is some other quantity.
        let placed = placing()
            .find(|&at| self.contents.get(at) == Some(&Content::WholeNumbers))
            .or(placing().find(|&at| Some(at) == leading));
        let counted = leading.filter(|&at| header.is_counting(at));
        placed.map(|at| (at, Index::Places)).or(counted.map(|at| (at, Index::Counts)))
    }

    /// The columns of the model that `header` names, if they all hold numbers.
    fn named(&self, header: &Header) -> Option<Columns> {
        let (model, mut colors) = header.model()?;
        colors.extend(header.alpha(&colors).filter(|&at| self.is_number(at)));
        colors.iter().all(|&at| self.is_number(at)).then(|| Columns {
            index: self.index(header, &colors),
            model: Some(model),
            full_scales: colors.iter().map(|&at| header.full_scale(at)).collect(),
            colors,
        })
    }
}

impl Columns {
    /// Works from the lines `above` the rows, nearest first, each with its number.
    pub(super) fn find(rows: &Rows<'_>, above: &[(usize, &str)]) -> Result<Self> {
        let run = numeric(rows.first);
        let leading = rows.first.iter().position(|cell| cells::number(cell).is_some());
        let mut index = leading.filter(|at| !run.contains(at)).map(|at| (at, Index::Unnamed));
        // A header in a comment is often spaced, whatever parts the numbers.
        let headers = above.iter().flat_map(|&(line, text)| {
            [rows.separator, Separator::Mixed].map(|separator| (line, Header::new(text, separator)))
        });
        for (line, header) in headers.clone() {
            if !rows.lines_up(&header) {
                // Plain RGB needs no header, and its odd column may as well be alpha.
                let is_shifted = header.len() + 1 == rows.first.len() && !is_plain_rgb(&header);
                match rows.named(&header.shifted()).filter(|_| is_shifted) {
                    Some(named) => return Ok(named),
                    None => continue,
                }
            }
            if let Some(named) = rows.named(&header) {
                return Ok(named);
            }
            // Three columns are a colour, unless the header shows that one of them is not.
            let is_spare = |&(at, kind): &(usize, Index)| {
                let is_before_red = kind == Index::Places && header.is_red(at + 1);
                run.len() > COMPONENTS || !run.contains(&at) || is_before_red
            };
            let is_unnamed = index.is_none_or(|(_, kind)| kind == Index::Unnamed);
            index = rows.index(&header, &[]).filter(|found| is_unnamed && is_spare(found)).or(index);
            let last = run.get(run.len().saturating_sub(COMPONENTS)..).unwrap_or_default();
            let lacked = header.lacked_model().filter(|columns| columns.iter().all(|&at| rows.is_number(at)));
            let is_strange = header.model().is_none() && header.has_strange_initials(last);
            if let Some(columns) = lacked.or(is_strange.then(|| last.into())) {
                return Err(lacked_model(line, &header, &columns));
            }
        }
        headers.into_iter().try_for_each(|(line, header)| check_is_no_header(line, &header))?;
        let colors: Vec<_> = run.into_iter().filter(|&at| index.is_none_or(|index| index.0 != at)).collect();
        Ok(Self { index, colors, model: None, full_scales: Vec::new() })
    }

    /// Makes the first column the index.
    pub(super) fn take_index(&mut self) {
        self.index = self.colors.drain(..1).next().map(|at| (at, Index::Unnamed));
    }
}

fn is_plain_rgb(header: &Header) -> bool {
    header.model().is_some_and(|(model, at)| model == Model::Specified(ColorModel::Rgb) && at.is_sorted())
}

fn lacked_model(line: usize, header: &Header, columns: &[usize]) -> h5img_format::Error {
    error!(
        Unsupported,
        "line {line}: {} is no colour model that a palette can have; convert the colours to R,G,B",
        quote(&header.list(columns))
    )
}

/// Refuses to take for RGB a table under a line that names another model, though not column by column.
fn check_is_no_header(line: usize, header: &Header) -> Result<()> {
    let are_together = |columns: &[usize]| {
        let ends = columns.iter().min().zip(columns.iter().max());
        ends.is_some_and(|(first, last)| last - first < columns.len())
    };
    match (header.model(), header.lacked_model()) {
        (Some((model, columns)), _) if are_together(&columns) && !is_plain_rgb(header) => {
            // A title may well name three colours.
            let may_be_title =
                matches!(model, Model::Specified(ColorModel::Rgb | ColorModel::Cmy | ColorModel::Cmyk))
                    && header.len() > columns.len()
                    && !header.has_initials(&columns);
            ensure!(
                may_be_title,
                Damaged,
                "line {line}: {} does not line up with the numbers; give each column one heading",
                quote(&header.list(&columns))
            );
            Ok(())
        }
        (None, Some(columns)) if are_together(&columns) => Err(lacked_model(line, header, &columns)),
        _ => Ok(()),
    }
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
