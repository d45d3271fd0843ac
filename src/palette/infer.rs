//! A palette from bare numbers, whose size tells their scale.

use h5img_format::{Limits, Number, Result, SampleType, ensure, error};

use super::Palette;
use super::table::ColorTable;
use crate::ColorModel;

impl Palette {
    /// Reads a text table of numbers, as a spreadsheet, a script or a hand saves it, and scales it as
    /// [`from_rows`](Self::from_rows) does. A header such as `C,M,Y,K` sets the colour model. Whatever could
    /// be read in two ways is an error that names its line.
    ///
    /// ```
    /// let text = b"Heat\r\nIndex;Red;Green;Blue\r\n0;0;0;0\r\n1;1;0,2;0\r\n";
    /// let palette = h5img::Palette::from_text(text, &h5img::Limits::default())?;
    /// assert_eq!(palette.colors().collect::<Vec<_>>(), [[0, 0, 0], [255, 51, 0]]);
    /// # Ok::<(), h5img::Error>(())
    /// ```
    pub fn from_text(bytes: &[u8], limits: &Limits) -> Result<Self> {
        let table = ColorTable::parse(bytes, limits)?;
        let model = table.model.filter(|&name| name != "RGBA").map_or(Ok(ColorModel::Rgb), str::parse)?;
        infer(model, &table.values, table.components)
    }

    /// An RGB palette from rows of 3 numbers, or of 4 if the last is opaque alpha. The largest number sets
    /// the scale: up to 1, up to 255, or up to 65535.
    pub fn from_rows(numbers: &[Number], columns: usize) -> Result<Self> {
        let (is_whole, count) =
            (matches!(columns, 3 | 4) && numbers.len().is_multiple_of(columns), numbers.len());
        ensure!(is_whole, InvalidRequest, "{count} numbers in {columns} columns are not rows of 3 or 4");
        infer(ColorModel::Rgb, numbers, columns)
    }
}

fn infer(model: ColorModel, numbers: &[Number], columns: usize) -> Result<Palette> {
    let components = model.components();
    let alphas = || numbers.chunks(columns).filter_map(|row| row.get(components));
    ensure!(
        alphas().all(|alpha| Some(alpha) == alphas().next() && alpha.to_f64() > 0.0),
        InvalidRequest,
        "its fourth column is not opaque alpha, and a palette has none; head it C,M,Y,K for inks"
    );
    let colors = || numbers.chunks(columns).flat_map(|row| row.iter().take(components)).copied();
    if let Some(stray) = colors().find(|number| !(0.0..=f64::from(u16::MAX)).contains(&number.to_f64())) {
        return Err(error!(
            InvalidRequest,
            "a colour's components run from 0 to 1, 255 or 65535, and it has {stray}"
        ));
    }
    let is_whole = colors().all(|number| f64::from(number.to_f64() as u16) == number.to_f64());
    let most = colors().map(Number::to_f64).fold(0.0, f64::max);
    let integer = if most <= u8::MAX.into() { SampleType::U8 } else { SampleType::U16 };
    match most {
        ..=1.0 => Palette::from_numbers(model, SampleType::F32, colors())?.with_range(0, 1),
        _ if is_whole => Palette::from_numbers(model, integer, colors()),
        _ => Palette::from_numbers(model, SampleType::F32, colors())?.with_range(0, integer.range().1),
    }
}
