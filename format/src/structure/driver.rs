//! Driver information (sections II.B and IV.A.2.u): how one container is spread over several files.
//!
//! Only the file that has the superblock is opened. All that is decoded is what names the set in an error.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

use crate::base::text::ShellWord;
use crate::disk::fields::{Address, Cursor};
use crate::disk::store::Store;
use crate::{Error, Result, decode_text, error};

const WHAT: &str = "driver information";
const VERSION: u8 = 0;
const ID_BYTES: u64 = 8;
const FAMILY_ID: &[u8] = b"NCSAfami";
const MULTI_ID: &[u8] = b"NCSAmult";
/// The multi driver pads each name to a multiple of this.
const NAME_ALIGNMENT: u64 = 8;
/// More than the block of any of libhdf5's drivers takes.
const MOST_BYTES: u64 = 4096;
/// The multi driver sorts a container's bytes into this many kinds, and gives each kind to a file.
const KINDS: u8 = 6;
/// In the names of its files, this stands for the name that they share.
const STEM: &str = "%s";
/// libhdf5's own endings for a split file, and for a file of each kind. Its tools find no others.
const SPLIT_ENDINGS: [&str; 2] = ["-m.h5", "-r.h5"];
const MULTI_ENDINGS: [&str; 6] = ["-s.h5", "-b.h5", "-r.h5", "-g.h5", "-l.h5", "-o.h5"];

#[derive(Clone)]
pub(crate) enum Driver {
    /// Numbered files of one size, end to end.
    Family {
        member_bytes: u64,
    },
    /// A file for each kind of content, by the endings of their names. The split driver makes two.
    Multi {
        endings: Vec<String>,
    },
    Unknown,
}

impl Driver {
    /// Reads the block that an old superblock points to.
    pub fn read(store: &Store<'_>, address: Address) -> Result<Self> {
        const RESERVED_BYTES: u64 = 3;
        let block = store.peek(address, MOST_BYTES, WHAT)?;
        let mut fields = block.cursor();
        fields.version(VERSION..=VERSION)?;
        fields.skip(RESERVED_BYTES)?;
        let (size, id) = (fields.u32()?, fields.take(ID_BYTES)?);
        Self::identified(id, fields.part(size.into())?)
    }

    /// Decodes the message in the extension of a newer superblock.
    pub fn decode(mut fields: Cursor<'_>) -> Result<Self> {
        fields.version(VERSION..=VERSION)?;
        let (id, size) = (fields.take(ID_BYTES)?, fields.u16()?);
        Self::identified(id, fields.part(size.into())?)
    }

    fn identified(id: &[u8], mut fields: Cursor<'_>) -> Result<Self> {
        match id {
            FAMILY_ID => Ok(Self::Family { member_bytes: fields.u64()? }),
            MULTI_ID => Self::decode_multi(fields),
            _ => Ok(Self::Unknown),
        }
    }

    fn decode_multi(mut fields: Cursor<'_>) -> Result<Self> {
        // Each kind names the kind whose file it shares, or has a zero for its own.
        let member_mapping = fields.take(KINDS.into())?;
        let _reserved = fields.u16()?;
        let owners =
            || member_mapping.iter().zip(1..).map(|(&other, own)| if other == 0 { own } else { other });
        let files = (1..=KINDS).filter(|&kind| owners().any(|owner| owner == kind)).count() as u64;
        for _ in 0..files {
            let (_first_address, _end_address) = (fields.u64()?, fields.u64()?);
        }
        let names =
            (0..files).map(|_| Ok(decode_text(fields.c_string(NAME_ALIGNMENT)?).replacen(STEM, "", 1)));
        Ok(Self::Multi { endings: names.collect::<Result<_>>()? })
    }

    /// What holds where the information itself is in another file.
    pub fn of_many_files() -> Self {
        Self::Multi { endings: MULTI_ENDINGS.map(String::from).into() }
    }

    /// Whether `address` can only be the multi driver's, which shares 64 bits out among its files.
    pub fn is_in_later_file(address: Address) -> bool {
        address.0 >= u64::MAX / u64::from(KINDS)
    }

    /// Says that the file called `name` is one of several, and how to make one of them.
    pub fn refusal(&self, name: Option<&str>) -> Error {
        let (what, whole) = match self {
            Self::Family { .. } => {
                let pattern = name.and_then(family_pattern).unwrap_or_else(|| "NAME%d.h5".into());
                ("the first file of a family".into(), Some(pattern))
            }
            Self::Multi { endings } => {
                let stem = name.zip(endings.first()).and_then(|(name, ending)| name.strip_suffix(ending));
                let is_usual = *endings == SPLIT_ENDINGS || *endings == MULTI_ENDINGS;
                let what = format!("one part of a split file, whose names end in {}", endings.join(", "));
                (what, is_usual.then(|| stem.unwrap_or("NAME").into()))
            }
            Self::Unknown => ("one of several files, by a driver that is not known".into(), None),
        };
        let advice =
            whole.map(|whole| format!("; `h5repack {} COPY` joins them", ShellWord(whole.as_bytes())));
        error!(Unsupported, "it is {what}, and the others are not opened{}", advice.unwrap_or_default())
    }
}

/// What a file without a superblock may be, going by its name.
pub(crate) fn later_file_hint(name: &str) -> Option<&'static str> {
    if MULTI_ENDINGS.iter().skip(1).any(|ending| name.ends_with(ending)) {
        return Some(
            "by its name it is part of a split file, which starts in the one that ends in -m.h5 or -s.h5",
        );
    }
    let (_, number, _) = numbered(name).filter(|(.., ending)| matches!(*ending, ".h5" | ".hdf5"))?;
    number
        .contains(|digit| digit != '0')
        .then_some("if it is part of a family, that starts in the file numbered 0")
}

/// The pattern that libhdf5 takes for the family whose first file has this name: `scan%03d.h5`.
fn family_pattern(name: &str) -> Option<String> {
    let (stem, number, ending) = numbered(name)?;
    let digits = number.trim_end_matches('0');
    let width = match number.len() - digits.len() {
        0 => return None,
        1 => String::new(),
        zeros => format!("0{zeros}"),
    };
    Some(format!("{}{digits}%{width}d{ending}", stem.replace('%', "%%")))
}

/// `name` in three, around the digits that come last or before its extension.
fn numbered(name: &str) -> Option<(&str, &str, &str)> {
    let is_extension = |ending: &str| ending.contains(char::is_alphabetic) && !ending.contains('/');
    let front =
        name.rsplit_once('.').filter(|(_, ending)| is_extension(ending)).map_or(name, |(front, _)| front);
    let stem = front.trim_end_matches(|character: char| character.is_ascii_digit());
    Some((stem, front.strip_prefix(stem)?, name.strip_prefix(front)?))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_familys_pattern_is_that_which_prints_its_first_name() {
        for (name, pattern) in [
            ("part0.h5", Some("part%d.h5")),
            ("2020/scan_00000.hdf5", Some("2020/scan_%05d.hdf5")),
            ("scan.h5.000", Some("scan.h5.%03d")),
            ("50%_0.h5", Some("50%%_%d.h5")),
            ("renamed.h5", None),
            ("part1.h5", None),
        ] {
            assert_eq!(family_pattern(name).as_deref(), pattern, "{name}");
        }
    }
}
