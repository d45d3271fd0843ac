//! A palette from a file: a picture of one row, an array, or a table of colours.

use alloc::vec::Vec;
use std::path::Path;

use h5img_format::{Budget, ElementType, Error, Number, Reason, Result, ensure, error};

use super::Input;
use crate::Palette;

/// Room for 65,536 colours on lines of 256 bytes.
const MOST_TABLE_BYTES: u64 = 16 << 20;
/// Files of these names may have the size of ImageJ's table, but hold its bytes in another order.
const INTERLEAVED_EXTENSIONS: [&str; 2] = ["act", "pal"];

impl Input<'_> {
    /// Reads it as a palette: a [picture of one row](Palette::from_picture), an [array](Palette::from_rows) of
    /// `[entries, 3]`, a [text table](Palette::from_text), or ImageJ's binary `.lut`.
    ///
    /// ```
    /// let mut input = h5img::formats::Input::open("golden/rgb.csv", &h5img::Limits::default())?;
    /// assert_eq!(input.read_palette()?.colors().nth(1), Some([255, 0, 0]));
    /// # Ok::<(), h5img::Error>(())
    /// ```
    pub fn read_palette(&mut self) -> Result<Palette> {
        let palette = match self.format() {
            Ok(_) if self.is_array() => self.palette_of_array(),
            Ok(_) => self.palette_of_picture(),
            Err(error) if error.reason() == Some(Reason::OtherFormat) => {
                Err(self.as_workbook().unwrap_or(error))
            }
            Err(_) => self.palette_of_table(),
        };
        palette.map_err(|error| self.locate(error))
    }

    fn palette_of_picture(&mut self) -> Result<Palette> {
        let (mut palette, mut warnings) = (None, Vec::new());
        self.for_each_picture(|picture| {
            ensure!(palette.is_none(), InvalidRequest, "it holds several pictures, and a palette is one");
            if picture.layout().transparent().is_some() {
                warnings.push("its transparency is not carried over: a palette has none".into());
            }
            palette = Some(Palette::from_picture(picture)?);
            Ok(())
        })?;
        self.warnings.append(&mut warnings);
        palette.ok_or_else(|| error!(InvalidRequest, "it holds no picture"))
    }

    fn palette_of_array(&mut self) -> Result<Palette> {
        let budget = Budget::new(self.limits());
        let mut array = self.array()?;
        let is_complex = matches!(array.element_type(), ElementType::Complex(_));
        ensure!(!is_complex, InvalidRequest, "a palette cannot be complex");
        let (&[_, columns @ (3 | 4)] | &[1, _, columns @ (3 | 4)]) = array.shape() else {
            return Err(error!(
                InvalidRequest,
                "a palette has the shape [entries, 3], not {:?}",
                array.shape()
            ));
        };
        // The numbers are held once as they are read, and once as they are scaled.
        let growth = 2 * size_of::<Number>() as u64;
        let _numbers = budget.lease(array.data_bytes().saturating_mul(growth), "a palette")?;
        let mut bytes = budget.buffer(array.data_bytes(), "a palette")?;
        array.read_bytes(&mut bytes)?;
        Palette::from_rows(&array.sample_type().numbers(&bytes).collect::<Vec<_>>(), columns as usize)
    }

    fn palette_of_table(&mut self) -> Result<Palette> {
        let (bytes, limits) = (self.read_up_to(MOST_TABLE_BYTES)?, self.limits().clone());
        ensure!(
            bytes.len() as u64 <= MOST_TABLE_BYTES,
            WrongFormat,
            "it is too long to be a table of colours"
        );
        let extension = self.name().and_then(|name| Path::new(name).extension()).unwrap_or_default();
        let is_interleaved = INTERLEAVED_EXTENSIONS.iter().any(|known| extension.eq_ignore_ascii_case(known));
        ensure!(
            !(is_interleaved && Palette::is_bare_lut(&bytes)),
            Unsupported,
            "of binary tables, only ImageJ's .lut is read; save the colours as a text table"
        );
        Palette::from_file(&bytes, &limits, &mut self.warnings)
    }

    /// The error for an archive of XML, as spreadsheets save.
    fn as_workbook(&self) -> Option<Error> {
        let has = |word: &[u8]| self.start().windows(word.len()).any(|window| window == word);
        (self.start().starts_with(b"PK") && (has(b".xml") || has(b"opendocument"))).then(|| {
            error!(WrongFormat(OtherFormat), "this is a workbook or a document; save the table as CSV")
        })
    }
}
