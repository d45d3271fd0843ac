//! The order of a file's pictures.

use core::cmp::Ordering;

use h5img_format::ObjectPath;

/// A picture with a side shorter than this is more likely a table.
pub(super) const LEAST_SIDE: u64 = 8;

/// Words in a dataset's name that mark it as auxiliary data, such as a mask or errors.
const AUXILIARY_NAMES: &[&str] = &[
    "background",
    "bkg",
    "bnds",
    "bounds",
    "coordinates",
    "coords",
    "dark",
    "darkfield",
    "darks",
    "err",
    "error",
    "errors",
    "flag",
    "flags",
    "flat",
    "flatfield",
    "flats",
    "histogram",
    "idev",
    "lat",
    "latitude",
    "lats",
    "lon",
    "longitude",
    "lons",
    "positions",
    "preview",
    "qc",
    "qx",
    "qy",
    "qz",
    "sigma",
    "uncertainties",
    "uncertainty",
    "variance",
    "variances",
    "weights",
    "white",
];
/// Words that do so in the name of the dataset or of any group above it.
const AUXILIARY_FOLDERS: &[&str] =
    &["mask", "masks", "metadata", "overview", "overviews", "quality", "thumb", "thumbnail", "thumbnails"];

/// How likely a picture is to be the one that a user wants. The likeliest tier sorts first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Tier {
    /// Its file names it, and prefers it to others that it names.
    Preferred,
    /// Its file, or its file's convention, says to plot it.
    Named,
    /// An image of the specification, or the exchange group.
    Marked,
    Plain,
    /// A mask, a flat field, errors, coordinates, an overview.
    Auxiliary,
    /// Text stored as numbers, or a few columns.
    Table,
}

impl Tier {
    /// Whether pictures of this tier go by their size, and not by their names.
    pub fn goes_by_size(self) -> bool {
        self >= Self::Plain
    }
}

/// Whether the words of `path` say that it holds auxiliary data, such as a mask or errors.
pub(super) fn names_auxiliary_data(path: &ObjectPath) -> bool {
    let has = |text: &[u8], known: &[&str]| {
        words(text).any(|word| known.iter().any(|known| word.eq_ignore_ascii_case(known.as_bytes())))
    };
    has(path.name(), AUXILIARY_NAMES) || has(path.as_bytes(), AUXILIARY_FOLDERS)
}

/// The runs of letters, cut again where a capital follows a small letter.
fn words(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    text.split(|byte| !byte.is_ascii_alphabetic()).flat_map(|run| {
        run.chunk_by(|before, after| !(before.is_ascii_lowercase() && after.is_ascii_uppercase()))
    })
}

/// Compares paths name by name, with numbers by their value: `dataset2` comes before `dataset10`.
pub(super) fn counting_order(a: &ObjectPath, b: &ObjectPath) -> Ordering {
    fn keys(path: &ObjectPath) -> impl Iterator<Item = (u8, usize, &[u8])> {
        path.as_bytes().chunk_by(|a, b| a.is_ascii_digit() && b.is_ascii_digit()).map(|run| match run {
            [b'0'..=b'9', ..] => {
                let zeros = run.iter().take_while(|&&digit| digit == b'0').count();
                (b'0', run.len() - zeros, run.get(zeros..).unwrap_or_default())
            }
            [b'/'] | [] => (0, 0, run),
            [byte, ..] => (*byte, 0, run),
        })
    }
    keys(a).cmp(keys(b)).then_with(|| a.as_bytes().cmp(b.as_bytes()))
}
