//! A palette from bare numbers, whose size tells their scale.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

use h5img_format::{Budget, Limits, Number, Result, SampleType, ensure, error};

use super::Palette;
use super::scales::full_scales;
use super::table::{ColorTable, Model};
use crate::ColorModel;

impl Palette {
    /// Reads a text table of numbers, as a spreadsheet, a script or a hand saves it, and scales it as
    /// [`from_rows`](Self::from_rows) does. Whatever could be read in two ways is an error that names its line.
    ///
    /// A header such as `C,M,Y,K` or `H,S,V` sets the colour model; inks and saturations may be in percent, and
    /// hues in degrees. A column headed `value`, `index` or `class` gives each row's entry, and an entry that
    /// has no row is black.
    ///
    /// ```
    /// let text = b"Heat\r\nIndex;Red;Green;Blue\r\n0;0;0;0\r\n1;1;0,2;0\r\n";
    /// let palette = h5img::Palette::from_text(text, &h5img::Limits::default())?;
    /// assert_eq!(palette.colors().collect::<Vec<_>>(), [[0, 0, 0], [255, 51, 0]]);
    /// # Ok::<(), h5img::Error>(())
    /// ```
    pub fn from_text(bytes: &[u8], limits: &Limits) -> Result<Self> {
        Self::from_text_noting(bytes, limits, &mut Vec::new())
    }

    /// As [`from_text`](Self::from_text), and adds to `warnings` what it had to assume.
    pub(super) fn from_text_noting(
        bytes: &[u8],
        limits: &Limits,
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        let table = ColorTable::parse(bytes, limits)?;
        if table.counts_from_one {
            let warning = "its rows are numbered from 1, but the first is taken for entry 0; \
                           head the numbers \"value\" if they are the entries";
            warnings.push(warning.into());
        }
        let entries = table.entries.iter().flatten().max().map_or(0, |&last| u64::from(last) + 1);
        let bytes = entries * (table.components * size_of::<Number>()) as u64;
        let _lease = Budget::new(limits).lease(bytes, "a colour table")?;
        infer(table, warnings)
    }

    /// An RGB palette from rows of 3 numbers, or of 4 if the last is opaque alpha. The largest number sets
    /// the scale: up to 1, up to 255, or up to 65535.
    pub fn from_rows(numbers: &[Number], columns: usize) -> Result<Self> {
        let (is_whole, count) =
            (matches!(columns, 3 | 4) && numbers.len().is_multiple_of(columns), numbers.len());
        ensure!(is_whole, InvalidRequest, "{count} numbers in {columns} columns are not rows of 3 or 4");
        let table = ColorTable { components: columns, values: numbers.into(), ..ColorTable::default() };
        infer(table, &mut Vec::new())
    }
}

fn infer(mut table: ColorTable, warnings: &mut Vec<String>) -> Result<Palette> {
    let model = match table.model {
        Some(Model::Specified(model)) => model,
        Some(Model::Hsl) => ColorModel::Hsv,
        None => ColorModel::Rgb,
    };
    let components = model.components();
    drop_alpha(&mut table, components)?;
    if let Some(stray) =
        table.values.iter().find(|number| !(0.0..=u16::MAX.into()).contains(&number.to_f64()))
    {
        return Err(error!(
            InvalidRequest,
            "a colour's components run from 0 to 1, 255 or 65535, and it has {stray}"
        ));
    }
    let mut scales = full_scales(&table, components, warnings)?;
    let mut scaled = table.values.iter().zip(scales.iter().cycle());
    if let Some((stray, full)) = scaled.find(|(number, full)| number.to_f64() > **full) {
        return Err(error!(InvalidRequest, "it has {stray} in a column that runs from 0 to {full}"));
    }
    // A palette has one range for all its components.
    if table.model == Some(Model::Hsl) || scales.iter().any(|full| Some(full) != scales.first()) {
        for (number, full) in table.values.iter_mut().zip(scales.iter().cycle()) {
            *number = Number::Float(number.to_f64() / full);
        }
        scales.fill(1.0);
    }
    if table.model == Some(Model::Hsl) {
        table.values.as_chunks_mut().0.iter_mut().for_each(hsl_to_hsv);
    }
    let full = scales.first().copied().unwrap_or(1.0);
    match &table.entries {
        Some(entries) => store(model, &place(&table.values, entries, &black(model, full), warnings), full),
        None => store(model, &table.values, full),
    }
}

/// Leaves each row its first `components` numbers. One more must be the same opacity throughout.
fn drop_alpha(table: &mut ColorTable, components: usize) -> Result<()> {
    let columns = table.components;
    let alphas = || table.values.chunks(columns).filter_map(|row| row.get(components));
    if !alphas().all(|alpha| Some(alpha) == alphas().next() && alpha.to_f64() > 0.0) {
        return Err(match table.model {
            Some(_) => error!(InvalidRequest, "its alpha is not opaque, and a palette has none"),
            None => error!(
                InvalidRequest,
                "its fourth column is not opaque alpha, and a palette has none; head it C,M,Y,K for inks"
            ),
        });
    }
    let mut column = (0..columns).cycle();
    table.values.retain(|_| column.next().is_some_and(|at| at < components));
    table.components = components;
    Ok(())
}

fn hsl_to_hsv([_, saturation, level]: &mut [Number; 3]) {
    let lightness = level.to_f64();
    let value = lightness + saturation.to_f64() * lightness.min(1.0 - lightness);
    *saturation = Number::Float(if value > 0.0 { 2.0 * (1.0 - lightness / value) } else { 0.0 });
    *level = Number::Float(value);
}

/// The components of black, where they run to `full`.
fn black(model: ColorModel, full: f64) -> Vec<Number> {
    let units: &[f64] = match model {
        ColorModel::Rgb | ColorModel::Hsv => &[0.0; 3],
        ColorModel::Cmy => &[1.0; 3],
        ColorModel::Cmyk => &[0.0, 0.0, 0.0, 1.0],
        ColorModel::YCbCr => &[0.0, 128.0 / 255.0, 128.0 / 255.0],
        ColorModel::Yuv => &[0.0, 0.5, 0.5],
    };
    units.iter().map(|unit| Number::Float(unit * full)).collect()
}

/// Puts each of the `rows` at its entry, and `black` at the entries between.
fn place(rows: &[Number], entries: &[u16], black: &[Number], warnings: &mut Vec<String>) -> Vec<Number> {
    let mut placed = alloc::vec![None; entries.iter().max().map_or(0, |&last| usize::from(last) + 1)];
    for (row, &entry) in rows.chunks(black.len()).zip(entries) {
        placed.get_mut(usize::from(entry)).into_iter().for_each(|slot| *slot = Some(row));
    }
    if let Some(first) = placed.iter().position(Option::is_none) {
        warnings.push(match placed.len() - entries.len() - 1 {
            0 => format!("it has no row for entry {first}, which is black"),
            more => format!("it has no row for entry {first} and {more} more, which are black"),
        });
    }
    placed.into_iter().flat_map(|row| row.unwrap_or(black)).copied().collect()
}

/// The palette of `numbers` that run to `full`, in the smallest type that holds them.
fn store(model: ColorModel, numbers: &[Number], full: f64) -> Result<Palette> {
    let is_whole = |number: f64| number == libm::trunc(number);
    let sample = match full {
        _ if full == 1.0 || !is_whole(full) => SampleType::F32,
        _ if !numbers.iter().all(|number| is_whole(number.to_f64())) => SampleType::F32,
        _ if full <= u8::MAX.into() => SampleType::U8,
        _ => SampleType::U16,
    };
    let palette = Palette::from_numbers(model, sample, numbers.iter().copied())?;
    let full = if is_whole(full) { Number::from(full as u16) } else { Number::Float(full) };
    if !sample.is_float() && sample.range().1 == full { Ok(palette) } else { palette.with_range(0, full) }
}
