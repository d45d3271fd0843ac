//! Exif's orientation: how the stored pixels are turned and mirrored to stand upright.

const ORIENTATION_TAG: u32 = 0x0112;
const ENTRY_BYTES: usize = 12;
/// Where an entry's value lies, after its tag, its type and its count.
const VALUE_OFFSET: usize = 8;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Orientation {
    /// Whether stored rows are upright columns.
    pub is_transposed: bool,
    /// Whether the stored columns, and the stored rows, show from the last to the first.
    reverses_columns: bool,
    reverses_rows: bool,
}

impl Orientation {
    /// What the Exif data says, which is a TIFF file. `None` if it says nothing that makes sense.
    pub fn of(exif: &[u8]) -> Option<Self> {
        let is_big_endian = match exif.first_chunk()? {
            b"MM" => true,
            b"II" => false,
            _ => return None,
        };
        let number = |offset: usize, size: usize| {
            let bytes = exif.get(offset..)?.get(..size)?.iter();
            let push = |number: u32, &byte: &u8| number << 8 | u32::from(byte);
            Some(if is_big_endian { bytes.fold(0, push) } else { bytes.rev().fold(0, push) })
        };
        let directory = number(4, 4)? as usize;
        let mut entries =
            (0..number(directory, 2)? as usize).map(|index| directory + 2 + index * ENTRY_BYTES);
        let entry = entries.find(|&entry| number(entry, 2) == Some(ORIENTATION_TAG))?;
        let value = number(entry + VALUE_OFFSET, 2).filter(|value| (1..=8).contains(value))?;
        Some(Self {
            is_transposed: value >= 5,
            reverses_columns: matches!(value, 2 | 3 | 7 | 8),
            reverses_rows: matches!(value, 3 | 4 | 6 | 7),
        })
    }

    /// The stored pixel that shows at `x`, `y`, counted in stored order through a picture of that `size`.
    pub fn stored_place(self, (width, height): (usize, usize), x: usize, y: usize) -> usize {
        let (column, row) = if self.is_transposed { (y, x) } else { (x, y) };
        let column = if self.reverses_columns { width - 1 - column } else { column };
        let row = if self.reverses_rows { height - 1 - row } else { row };
        row * width + column
    }
}
