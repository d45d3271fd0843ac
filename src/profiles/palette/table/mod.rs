//! A palette saved as a text table of numbers, by a spreadsheet, a script or a hand.
//!
//! Cells may be parted by commas, semicolons, bars, tabs or spaces, and may be quoted or have decimal
//! commas. Titles, comments, empty rows and the names of colours are passed over. A header that names the
//! components picks their columns, and one headed `value`, `index` or `class` gives each row's entry.
//! Whatever could be read in two ways is an error that names its line.

mod cells;
mod columns;
mod evidence;
mod header;
#[cfg(test)]
mod tests;

use alloc::vec::Vec;

use h5img_format::{Budget, Limits, Number, Result, ensure, error};

use crate::text::phrases::quote;
use cells::Separator;
pub(super) use cells::{DEGREES, PERCENT};
use columns::{COMPONENTS, Columns, Content, Index, Rows};
use evidence::{Grouping, Numbering, Unit};
pub(super) use header::Model;

/// So many lines above the first row are searched for a header.
const HEADER_LINES: usize = 4;

/// At least one row of a colour's components, perhaps with alpha after them.
#[derive(Debug, Default)]
pub(super) struct ColorTable {
    /// Numbers in a row.
    pub components: usize,
    /// The rows end to end. Each number is finite, and is an integer if it was written as one.
    pub values: Vec<Number>,
    /// The components, if a header names them. The rows are in that order, whatever the file's was.
    pub model: Option<Model>,
    /// For each component, the number that means all of it, where the table says.
    pub full_scales: Vec<Option<f64>>,
    /// Each row's entry in the palette, if a column gives that. No two are the same.
    pub entries: Option<Vec<u16>>,
    /// Whether a column without a heading runs from 1, and was taken only to count the rows.
    pub counts_from_one: bool,
}

impl ColorTable {
    /// Reads a file in UTF-8, UTF-16 or any code page that includes ASCII.
    pub fn parse(bytes: &[u8], limits: &Limits) -> Result<Self> {
        // Titles and names are passed over, so it does no harm if their code page is mistaken.
        let text = crate::text::decode_roughly(bytes)?;
        let body = Body::find(&text)?;
        let rows =
            Rows { first: &body.first_row(), separator: body.separator, contents: body.column_contents() };
        let mut columns = Columns::find(&rows, &body.above)?;
        let budget = Budget::new(limits);
        let mut table = body.read(&columns, &budget)?;
        if columns.index.is_none()
            && columns.model.is_none()
            && columns::first_is_index(&table.values, columns.colors.len(), body.first_line)?
        {
            columns.take_index();
            drop(table);
            table = body.read(&columns, &budget)?;
        }
        let (components, line) = (table.components, body.first_line);
        ensure!(
            columns.model.is_some() || (COMPONENTS..=COMPONENTS + 1).contains(&components),
            Damaged,
            "line {line}: a colour has 3 or 4 numbers, not {components}; a header can name the columns to use"
        );
        Ok(table)
    }
}

/// The part of the text that holds the rows.
struct Body<'a> {
    text: &'a str,
    first_line: usize,
    separator: Separator,
    /// The last few titles, headers and comments before the first row, nearest first, with their numbers.
    above: Vec<(usize, &'a str)>,
}

impl<'a> Body<'a> {
    fn find(text: &'a str) -> Result<Self> {
        let found = contents(text).find_map(|(line, content)| Some((line, row_separator(content)?)));
        let (first_line, separator) =
            found.ok_or_else(|| error!(WrongFormat, "no line holds the 3 or 4 numbers of a colour"))?;
        let mut body = Self { text, first_line, separator, above: Vec::new() };
        if let Some(next_line) = body.line_after_numbered_header() {
            body.first_line = next_line;
        }
        let first = body.first_row();
        for (line, text) in cells::lines(text).take_while(|&(line, _)| line < first_line) {
            let (content, comment) = cells::split_comment(text);
            let open_quote = content.matches('"').count() % 2 == 1;
            let hides_row = open_quote && !columns::numeric(&Separator::Mixed.split(content)).is_empty();
            ensure!(!hides_row, Damaged, "line {line}: a quote must close on the line where it opens");
            check_is_title(&separator.split(content), &first, line)?;
            let words = [content, comment].into_iter().find(|text| !cells::is_blank(text));
            body.above.extend(words.map(|words| (line, words)));
            body.above.drain(..body.above.len().saturating_sub(HEADER_LINES));
        }
        body.above.reverse();
        Ok(body)
    }

    fn rows(&self) -> impl Iterator<Item = (usize, &'a str)> + Clone {
        contents(self.text).skip_while(|&(line, _)| line < self.first_line)
    }

    fn first_row(&self) -> Vec<&'a str> {
        self.rows().next().map(|(_, row)| self.separator.split(row)).unwrap_or_default()
    }

    /// pandas heads unnamed columns `0,1,2`. That is no colour if it stands over an index, fractions, or
    /// a whole palette of 256 rows.
    fn line_after_numbered_header(&self) -> Option<usize> {
        let mut rows = self.rows();
        let header = self.separator.split(rows.next()?.1);
        let (line, second) = rows.clone().next()?;
        let is_header = match header.as_slice() {
            ["", "0", "1", "2"] | ["", "0", "1", "2", "3"] => {
                self.separator.split(second).first() != Some(&"")
            }
            ["0", "1", "2"] | ["0", "1", "2", "3"] => {
                let is_fraction = |cell: &&str| cells::number(cell).is_some_and(|number| number <= 1.into());
                rows.clone().count() == 1 << u8::BITS
                    || rows.all(|(_, row)| {
                        row.contains('.') && self.separator.split(row).iter().all(is_fraction)
                    })
            }
            _ => false,
        };
        (is_header && !columns::numeric(&self.separator.split(second)).is_empty()).then_some(line)
    }

    fn column_contents(&self) -> Vec<Content> {
        let (width, mut contents) = (self.first_row().len(), Vec::new());
        for (_, row) in self.rows() {
            let cells = self.cells(row, width);
            contents.resize(contents.len().max(cells.len()), Content::Text);
            contents
                .iter_mut()
                .zip(cells)
                .for_each(|(content, cell)| *content = Content::of(cell).max(*content));
        }
        contents
    }

    fn cells(&self, row: &'a str, width: usize) -> Vec<&'a str> {
        let cells = self.separator.split(row);
        if self.separator != Separator::Char('\t') || cells.len() == width {
            return cells;
        }
        // A table typed by hand may mix tabs with spaces, or double them.
        Some(Separator::Space.split(row)).filter(|spaced| spaced.len() == width).unwrap_or(cells)
    }

    fn read(&self, columns: &Columns, budget: &Budget) -> Result<ColorTable> {
        let count = self.rows().count().saturating_mul(columns.colors.len());
        let _lease =
            budget.lease((count as u64).saturating_mul(size_of::<Number>() as u64), "a colour table")?;
        let mut values = Vec::with_capacity(count);
        let (mut numbering, mut grouping) = (Numbering::default(), Grouping::default());
        let stated = columns.full_scales.iter().copied().chain(core::iter::repeat(None));
        let mut units: Vec<_> = stated.take(columns.colors.len()).map(Unit::stated).collect();
        let width = self.first_row().len();
        let expected: Vec<_> =
            columns.index.iter().map(|(at, _)| at).chain(&columns.colors).copied().collect();
        for (line, row) in self.rows() {
            let cells = self.cells(row, width);
            if let Some((at, kind)) = columns.index {
                numbering.note(
                    kind,
                    cells.get(at).copied().unwrap_or_default(),
                    value(&cells, at, line)?,
                    line,
                )?;
            }
            for (&at, unit) in columns.colors.iter().zip(&mut units) {
                let (value, cell) = (value(&cells, at, line)?, cells.get(at).copied().unwrap_or_default());
                grouping.note(cell, value, line);
                unit.note(cell, value, line)?;
                values.push(value);
            }
            let (found, first) = (columns::numeric(&cells), self.first_line);
            let extra = found.iter().find(|at| !expected.contains(at)).and_then(|&at| cells.get(at));
            if let Some(cell) = extra.filter(|_| columns.model.is_none() || cells.len() > width) {
                return Err(error!(
                    Damaged,
                    "line {line}: {} is a number more than line {first} has",
                    quote(cell)
                ));
            }
        }
        if let Some((line, row)) = self.rows().last() {
            check_is_no_total(&self.cells(row, width), &values, columns.colors.len(), line)?;
        }
        grouping.check()?;
        numbering.grouping.check()?;
        let kind = columns.index.map(|(_, kind)| kind);
        Ok(ColorTable {
            components: columns.colors.len(),
            values,
            model: columns.model,
            full_scales: units.iter().map(|unit| unit.stated.or(unit.signed.flatten())).collect(),
            counts_from_one: kind == Some(Index::Unnamed) && numbering.starts_at_one,
            entries: (kind == Some(Index::Places)).then_some(numbering.entries),
        })
    }
}

/// The lines that hold more than a comment or separators.
fn contents(text: &str) -> impl Iterator<Item = (usize, &str)> + Clone {
    let contents = cells::lines(text).map(|(line, text)| (line, cells::split_comment(text).0));
    contents.filter(|(_, content)| !cells::is_blank(content))
}

/// The separator under which a line is a row of numbers, if it is one.
fn row_separator(content: &str) -> Option<Separator> {
    Separator::ALL.into_iter().find(|separator| {
        let cells = separator.split(content);
        let numbers = columns::numeric(&cells).len();
        numbers >= COMPONENTS
            && match separator {
                // Tabs that only line the numbers up are white space.
                Separator::Char('\t') => !cells.contains(&""),
                // This one would also find numbers in a title's date, or two of them in `65 535`.
                Separator::Mixed => {
                    let spaced = |cell: &&str| cell.split_whitespace().filter_map(cells::number).count() > 1;
                    let has_spaced_cell = Separator::ALL.iter().any(|other| {
                        let cells = other.split(content);
                        cells.len() >= COMPONENTS && cells.iter().any(spaced)
                    });
                    numbers == cells.len() && content.matches(':').count() <= 1 && !has_spaced_cell
                }
                _ => true,
            }
    })
}

/// Refuses to pass over a line that looks like a mistyped row, which would shift every index.
fn check_is_title(cells: &[&str], first_row: &[&str], line: usize) -> Result<()> {
    let columns = columns::numeric(first_row);
    let is_number = |cell: &&&str| cells::number(cell).is_some();
    let numbers = cells.iter().filter(is_number).count();
    let opens_with_number = columns.first().and_then(|&at| cells.get(at)).filter(is_number).is_some();
    let as_wide = cells.len() == first_row.len() && (opens_with_number || numbers > 1);
    if as_wide || (numbers > 1 && numbers * 2 > cells.iter().filter(|cell| !cell.is_empty()).count()) {
        columns.iter().try_for_each(|&at| value(cells, at, line).map(drop))?;
    }
    Ok(())
}

/// Refuses a spreadsheet's row of sums, which would pass for a colour named "Total" and change the scale.
fn check_is_no_total(cells: &[&str], values: &[Number], width: usize, line: usize) -> Result<()> {
    let is_label = |cell: &&str| {
        let cell = cell.trim_end_matches(':');
        ["total", "totals", "grand total", "sum"].iter().any(|word| word.eq_ignore_ascii_case(cell))
    };
    let Some(label) = cells.iter().copied().find(is_label) else { return Ok(()) };
    // A sum may be rounded, but is at least each of its terms.
    let mut rows = values.rchunks(width);
    let last = rows.next().unwrap_or_default();
    let may_be_sums = rows.len() > 1 && rows.all(|row| row.iter().zip(last).all(|(term, sum)| term <= sum));
    ensure!(
        !may_be_sums,
        Damaged,
        "line {line}: {} seems to be a sum, not a colour; remove the row",
        quote(label)
    );
    Ok(())
}

fn value(cells: &[&str], at: usize, line: usize) -> Result<Number> {
    match cells.get(at).copied().unwrap_or_default() {
        "" => Err(error!(Damaged, "line {line}: the number in column {} is missing", at + 1)),
        cell => cells::number(cell)
            .filter(|number| number.to_f64().is_finite())
            .ok_or_else(|| error!(Damaged, "line {line}: {} is not a number", quote(cell))),
    }
}
