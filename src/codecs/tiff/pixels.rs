//! What a page's samples mean, as a [`Layout`].

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

use h5img_format::{Result, SampleType, ensure, error};
use tiff::Directory;
use tiff::tags::{ExtraSamples, PhotometricInterpretation as Photometric, Tag};

use super::compression::Compression;
use super::file::TiffFile;
use super::storage::Storage;
use crate::Origin;
use crate::rows::{Channels, Layout};

/// The values of `Orientation` from 1 on. The next four are the same, once rows and columns are exchanged.
pub(super) const ORIENTATIONS: [Origin; 4] =
    [Origin::UpperLeft, Origin::UpperRight, Origin::LowerRight, Origin::LowerLeft];

pub(super) struct Pixels {
    /// Its size is that of the stored rows; its origin and aspect ratio are those after any transposition.
    pub layout: Layout,
    /// For each channel, its number among a pixel's samples.
    pub sources: Vec<usize>,
    /// How many pictures the page is. Each takes the samples after those of the last.
    pub bands: usize,
    pub is_transposed: bool,
}

impl Pixels {
    /// What cannot be carried over is added to `warnings`.
    pub fn read(
        file: &mut TiffFile<'_>,
        directory: &Directory,
        storage: &Storage,
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        let Storage { width, height, sample, samples_per_pixel: samples, bits_per_sample: bits, .. } =
            *storage;
        let photometric = photometric(file, directory, storage, warnings)?;
        let extra = file.code(directory, Tag::ExtraSamples)?.map(ExtraSamples::from_u16);
        let has_alpha =
            matches!(extra, Some(Some(ExtraSamples::AssociatedAlpha | ExtraSamples::UnassociatedAlpha)));
        let is_white_zero = photometric == Photometric::WhiteIsZero;
        let has_levels = matches!(sample, SampleType::U8 | SampleType::U16);
        let (channels, sources): (_, &[usize]) = match (photometric, samples) {
            (Photometric::RGBPalette, _) => (Channels::Indexed, &[0]),
            (Photometric::RGB, 1 | 2) => {
                return Err(error!(Damaged, "the TIFF is RGB, with {samples} samples a pixel"));
            }
            // Early writers did not say that a fourth sample is alpha.
            (Photometric::RGB, 4..) if has_alpha || extra.is_none() && samples == 4 => {
                (Channels::Rgba, &[0, 1, 2, 3])
            }
            (Photometric::RGB, _) => (Channels::Rgb, &[0, 1, 2]),
            (_, 2) if has_alpha && has_levels => (Channels::GrayAlpha, &[0, 1]),
            // An image has no gray with alpha, and only 8 and 16 bits are widened later.
            (_, 2) if has_alpha && !is_white_zero => (Channels::Rgba, &[0, 0, 0, 1]),
            _ => (Channels::Gray, &[0]),
        };
        let bands = if channels == Channels::Gray { samples } else { 1 };
        if bands > 1 {
            warnings.push(format!("a pixel has {bands} samples that are not colours; each makes a frame"));
        } else if let surplus @ 1.. = samples.saturating_sub(channels.count()) {
            warnings.push(format!("an image has no place for {surplus} of each pixel's {samples} samples"));
        }
        if extra == Some(Some(ExtraSamples::AssociatedAlpha)) && channels.with_alpha() == channels {
            let effect = "the samples are kept so, and a pixel that is partly transparent shows darker";
            warnings.push(format!("its colours are premultiplied by alpha; {effect}"));
        }

        let mut layout = Layout::new(width, height, channels, sample)?.with_white_is_zero(is_white_zero);
        layout.check(&file.budget)?;
        if channels == Channels::Indexed {
            ensure!(has_levels, Unsupported, "a TIFF palette for {sample} samples is not supported");
            layout = with_color_map(file, directory, layout, bits)?;
        } else if has_levels {
            layout = layout.with_maxval(u16::MAX >> (u16::BITS - bits))?;
        }
        let (origin, is_transposed) = orientation(file, directory, warnings)?;
        // The resolution is not worth refusing a picture for.
        let ratio = aspect_ratio(file, directory, is_transposed, warnings);
        let layout = layout.with_origin(origin).with_aspect_ratio(ratio);
        Ok(Self { layout, sources: sources.to_vec(), bands, is_transposed })
    }
}

/// Gray of either kind, a palette, or RGB.
fn photometric(
    file: &mut TiffFile<'_>,
    directory: &Directory,
    storage: &Storage,
    warnings: &mut Vec<String>,
) -> Result<Photometric> {
    let Some(code) = file.code(directory, Tag::PhotometricInterpretation)? else {
        warnings.push("it does not say what its samples mean; they are taken as gray, with 0 black".into());
        return Ok(Photometric::BlackIsZero);
    };
    let name = match Photometric::from_u16(code) {
        Some(known @ (Photometric::WhiteIsZero | Photometric::BlackIsZero)) => return Ok(known),
        Some(known @ (Photometric::RGB | Photometric::RGBPalette)) => return Ok(known),
        Some(Photometric::YCbCr) => match storage.compression {
            // The JPEG decoder converts it.
            Compression::Jpeg(_) if !storage.is_planar => return Ok(Photometric::RGB),
            _ => "YCbCr other than as interleaved JPEG".into(),
        },
        Some(Photometric::CMYK) => "CMYK".into(),
        Some(Photometric::CIELab | Photometric::IccLab | Photometric::ItuLab) => "L*a*b*".into(),
        _ => format!("the photometric interpretation {code}"),
    };
    Err(error!(Unsupported, "a TIFF in {name} is not supported; save it as gray or RGB"))
}

fn with_color_map(
    file: &mut TiffFile<'_>,
    directory: &Directory,
    layout: Layout,
    bits: u32,
) -> Result<Layout> {
    const COMPONENTS: u64 = Channels::Rgb.count() as u64;
    let entries = 1 << bits;
    let table =
        file.integers(directory, Tag::ColorMap)?.filter(|table| table.count() >= COMPONENTS * entries);
    let table = table
        .ok_or_else(|| error!(Damaged, "the TIFF is indexed, but lacks a palette of {entries} colours"))?;
    let _colors = file.budget.lease(2 * entries * size_of::<[u16; 3]>() as u64, "a palette")?;
    // All the reds come first.
    let level = |component: usize, index| table.get(component as u64 * (table.count() / COMPONENTS) + index);
    let color = |index| core::array::from_fn(|component| level(component, index).unwrap_or(0) as u16);
    let colors: Vec<[u16; 3]> = (0..entries).map(color).collect();
    let all =
        |holds: fn([u8; 2]) -> bool| colors.as_flattened().iter().all(|level| holds(level.to_be_bytes()));
    let narrowed =
        |shift: u32| colors.iter().map(|color| color.map(|level| (level >> shift) as u8)).collect();
    // Writers widen 8 bits by repeating them, or by shifting them, or (wrongly, but libtiff allows it) not at all.
    Ok(if all(|[high, low]| low == high) || all(|[_, low]| low == 0) {
        layout.with_colors(narrowed(u8::BITS))
    } else if all(|[high, _]| high == 0) {
        layout.with_colors(narrowed(0))
    } else {
        layout.with_deep_colors(colors)
    })
}

/// The origin, and whether the stored rows are the picture's columns.
fn orientation(
    file: &mut TiffFile<'_>,
    directory: &Directory,
    warnings: &mut Vec<String>,
) -> Result<(Origin, bool)> {
    let code = file.code(directory, Tag::Orientation)?.unwrap_or(1);
    let mut all =
        [false, true].into_iter().flat_map(|is_transposed| ORIENTATIONS.map(|it| (it, is_transposed)));
    let found = code.checked_sub(1).and_then(|index| all.nth(index.into()));
    if found.is_none() {
        warnings.push(format!("its orientation {code} has no meaning, and is ignored"));
    }
    Ok(found.unwrap_or_default())
}

fn aspect_ratio(
    file: &mut TiffFile<'_>,
    directory: &Directory,
    is_transposed: bool,
    warnings: &mut Vec<String>,
) -> Option<u32> {
    /// Resolutions are rounded, so a ratio this close to a whole number is taken for it.
    const TOLERANCE: f64 = 1e-3;
    let mut resolution = |tag| {
        let rational = file.first_integers(directory, tag, 2).ok()??;
        Some(rational.get(0)? as f64 / rational.get(1)? as f64).filter(|density| density.is_normal())
    };
    let (across, down) = (resolution(Tag::XResolution)?, resolution(Tag::YResolution)?);
    let ratio = if is_transposed { across / down } else { down / across };
    if (ratio.round() / ratio - 1.0).abs() > TOLERANCE {
        warnings.push(format!("the pixels' aspect ratio of {ratio:.3} is dropped: it is not a whole number"));
        return None;
    }
    Some(ratio.round() as u32).filter(|&ratio| ratio > 1)
}
