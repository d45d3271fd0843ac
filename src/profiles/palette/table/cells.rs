//! A line of a table, cut into cells.

use alloc::vec::Vec;

use h5img_format::Number;

/// No row of a colour table has more cells; the rest of a line that does is not looked at.
const MAX_CELLS: usize = 64;
/// What a spreadsheet, a word processor or a program's list puts around a value.
const WRAPPING: &[char] =
    &['"', '\'', '“', '”', '„', '‘', '’', '=', '(', ')', '[', ']', '{', '}', '\u{feff}'];
const SPREADSHEET_ERRORS: [&str; 6] = ["N/A", "DIV/0!", "NAME?", "NUM!", "REF!", "VALUE!"];
const COMMENT_MARKS: [&str; 5] = ["#", "//", "%", "!", "```"];
/// The numbers that mean all, in the units that a cell or a heading can name.
pub(in crate::profiles::palette) const PERCENT: f64 = 100.0;
pub(in crate::profiles::palette) const DEGREES: f64 = 360.0;
const UNIT_SIGNS: [(char, f64); 2] = [('%', PERCENT), ('°', DEGREES)];

/// What parts the cells of a table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Separator {
    Char(char),
    /// Any run of white space.
    Space,
    /// Any run of white space, punctuation and wrapping, as in `0: [1, 2, 3];`.
    Mixed,
}

impl Separator {
    /// In the order to try them. A comma may be a decimal mark, so the surer ones come first.
    pub(super) const ALL: [Self; 6] =
        [Self::Char(';'), Self::Char('|'), Self::Char('\t'), Self::Char(','), Self::Space, Self::Mixed];

    /// The cells of `line`, without empty ones at its end.
    pub(super) fn split(self, line: &str) -> Vec<&str> {
        let mut quoted = false;
        let parts = line.split(|character: char| {
            quoted ^= character == '"';
            match self {
                Self::Char(separator) => !quoted && character == separator,
                Self::Space => !quoted && character.is_whitespace(),
                Self::Mixed => is_padding(character) || ",;|:".contains(character),
            }
        });
        let keep = |cell: &&str| matches!(self, Self::Char(_)) || !cell.is_empty();
        let mut cells: Vec<_> =
            parts.map(|cell| cell.trim_matches(is_padding)).filter(keep).take(MAX_CELLS).collect();
        while cells.pop_if(|cell| cell.is_empty()).is_some() {}
        cells
    }
}

fn is_padding(character: char) -> bool {
    character.is_whitespace() || WRAPPING.contains(&character)
}

/// The lines of `text` with their numbers, whichever of CR LF, LF and CR ends them.
pub(super) fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> + Clone {
    const END_OF_FILE_MARK: char = '\u{1a}';
    let lines = text.trim_end_matches(END_OF_FILE_MARK).split('\n');
    (1..).zip(lines.flat_map(|line| line.trim_end_matches('\r').split('\r')))
}

/// Parts a line into its content and its comment, which comes without its mark.
pub(super) fn split_comment(line: &str) -> (&str, &str) {
    let start = line.trim_start_matches(is_padding);
    let whole_line = COMMENT_MARKS.iter().find_map(|mark| start.strip_prefix(mark));
    // A spreadsheet's `#N/A` or `#DIV/0!` stands for a value, and so does `#rrggbb`.
    let is_value =
        |rest: &str| opens_with_hex_color(rest) || SPREADSHEET_ERRORS.iter().any(|e| rest.starts_with(e));
    if let Some(comment) = whole_line.filter(|rest| !(start.starts_with('#') && is_value(rest))) {
        return ("", comment);
    }
    // After content, `%` and `!` are more likely part of a value.
    let opens_comment = |&(at, _): &(usize, &str)| {
        let (before, rest) = line.split_at_checked(at).unwrap_or_default();
        let hash = rest.strip_prefix('#').is_some_and(|rest| !is_value(rest));
        rest.starts_with("//") || (hash && !before.ends_with([',', ';', '|', '"']))
    };
    let content = line.match_indices(['#', '/']).find(opens_comment).and_then(|(at, _)| line.get(..at));
    (content.unwrap_or(line), "")
}

fn opens_with_hex_color(text: &str) -> bool {
    let rest = text.trim_start_matches(|character: char| character.is_ascii_hexdigit());
    text.len() - rest.len() == "rrggbb".len() && !rest.starts_with(char::is_alphanumeric)
}

pub(super) fn is_blank(content: &str) -> bool {
    Separator::Mixed.split(content).is_empty()
}

/// The number that means all of a component, if the cell ends with the sign of a unit.
pub(super) fn full_scale(cell: &str) -> Option<f64> {
    UNIT_SIGNS.iter().find(|(sign, _)| cell.ends_with(*sign)).map(|&(_, full)| full)
}

/// The number in a cell, with a decimal point or a decimal comma. It may be infinite, or NaN.
pub(super) fn number(cell: &str) -> Option<Number> {
    let cell = cell.strip_suffix(UNIT_SIGNS.map(|(sign, _)| sign)).map_or(cell, str::trim_end);
    let cell = cell.replace(',', ".").replace('−', "-");
    cell.parse().map(|int: i64| Number::Int(int.into())).or_else(|_| cell.parse().map(Number::Float)).ok()
}

/// Whether a cell could be a 16-bit value with its thousands marked, as `65,535` and `4.095` are.
pub(super) fn may_be_grouped(cell: &str) -> bool {
    let digits = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit());
    cell.split_once([',', '.']).is_some_and(|(thousands, rest)| {
        matches!((thousands.len(), rest.len()), (1 | 2, 3))
            && !thousands.starts_with('0')
            && digits(thousands)
            && digits(rest)
    })
}
