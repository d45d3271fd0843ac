//! The global heap block of a virtual dataset (section III.F): which elements come from where.

use alloc::sync::Arc;
use alloc::vec::Vec;

use crate::disk::fields::Cursor;
use crate::disk::store::Store;
use crate::structure::global_heap::GlobalHeap;
use crate::structure::selection::Selection;
use crate::{Lease, Result};

const VERSION_0: u8 = 0;
const VERSION_1: u8 = 1;

// The flags of a mapping, from version 1. A shared name is stored as the number of an earlier mapping.
const SHARES_FILE: u8 = 0x01;
const SHARES_DATASET: u8 = 0x02;
const IN_SAME_FILE: u8 = 0x04;

const SAME_FILE_NAME: &[u8] = b".";
const WHAT: &str = "a virtual dataset's mappings";

/// All of a virtual dataset's mappings. Where they overlap, the later one counts.
pub(crate) struct Mappings {
    pub list: Vec<Mapping>,
    pub lease: Lease,
}

/// Elements of one dataset, and their places in the virtual one.
#[derive(Debug, PartialEq)]
pub(crate) struct Mapping {
    /// `None` for the virtual dataset's own file.
    pub file: Option<SourceName>,
    pub dataset: SourceName,
    /// What is taken from the source.
    pub source: Selection,
    /// Where that goes.
    pub target: Selection,
}

/// A name as it is stored. `%b` stands for the number of a block of an unlimited target, and `%%` for `%`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct SourceName(pub Arc<[u8]>);

impl Mappings {
    /// Reads the block that has this ID, which is what a layout message holds.
    pub fn read(store: &Store<'_>, heap_id: &[u8]) -> Result<Self> {
        let mut heap = GlobalHeap::new(store);
        let block = heap.object(&mut Cursor::new(heap_id, 0, store.sizes, "virtual layout"))?;
        Self::decode(block.named("virtual dataset"), store.budget.lease(0, WHAT)?)
    }

    fn decode(mut fields: Cursor<'_>, mut lease: Lease) -> Result<Self> {
        fields.checksum_at_end()?;
        let version = fields.version(VERSION_0..=VERSION_1)?;
        let number_of_entries = fields.length()?;
        let mut list = Vec::new();
        for _ in 0..number_of_entries {
            // Twice its size, for the room that the list keeps.
            lease.grow(2 * size_of::<Mapping>() as u64, WHAT)?;
            list.push(Mapping::decode(&mut fields, version, &list, &mut lease)?);
        }
        Ok(Self { list, lease })
    }
}

impl Mapping {
    /// Mappings share names, so a small file can repeat a long one many times.
    pub fn name_bytes(&self) -> u64 {
        (self.dataset.0.len() + self.file.as_ref().map_or(0, |file| file.0.len())) as u64
    }

    fn decode(fields: &mut Cursor<'_>, version: u8, earlier: &[Self], lease: &mut Lease) -> Result<Self> {
        let shared = |fields: &mut Cursor<'_>| {
            let mapping = usize::try_from(fields.length()?).ok().and_then(|number| earlier.get(number));
            mapping.ok_or_else(|| fields.damaged("a mapping takes its name from a later one"))
        };
        let flags = if version >= VERSION_1 { fields.u8()? } else { 0 };
        let file = if flags & IN_SAME_FILE != 0 {
            None
        } else if flags & SHARES_FILE != 0 {
            shared(fields)?.file.clone()
        } else {
            Some(SourceName::decode(fields, lease)?).filter(|name| *name.0 != *SAME_FILE_NAME)
        };
        let dataset = if flags & SHARES_DATASET != 0 {
            shared(fields)?.dataset.clone()
        } else {
            SourceName::decode(fields, lease)?
        };
        Ok(Self {
            file,
            dataset,
            source: Selection::decode(fields, lease)?,
            target: Selection::decode(fields, lease)?,
        })
    }
}

impl SourceName {
    fn decode(fields: &mut Cursor<'_>, lease: &mut Lease) -> Result<Self> {
        let name = fields.c_string(1)?;
        lease.grow(name.len() as u64, WHAT)?;
        Ok(Self(name.into()))
    }

    /// One that stands for `name`, whatever is in it.
    pub fn plain(name: &[u8]) -> Self {
        Self(
            name.iter().flat_map(|&byte| core::iter::repeat_n(byte, 1 + usize::from(byte == b'%'))).collect(),
        )
    }

    /// The name, with `block` wherever the block's number goes.
    pub fn expand(&self, block: &[u8]) -> Vec<u8> {
        let (mut rest, mut name) = (&*self.0, Vec::new());
        loop {
            let (piece, after) = match rest {
                [b'%', b'b', after @ ..] => (block, after),
                [b'%', byte @ b'%', after @ ..] | [byte, after @ ..] => (core::slice::from_ref(byte), after),
                [] => return name,
            };
            name.extend_from_slice(piece);
            rest = after;
        }
    }

    /// Whether it names another source for each block.
    pub fn is_pattern(&self) -> bool {
        self.expand(b"") != self.expand(b"0")
    }
}

#[cfg(test)]
mod tests {
    use alloc::vec;

    use super::*;
    use crate::message::MessageType;
    use crate::message::layout::Layout;
    use crate::structure::selection::Hyperslab;
    use crate::{File, Region};

    // tests/data/make_virtual.py has the calls that libhdf5 wrote these from.
    const OLD: &[u8] = include_bytes!("../../tests/data/virtual-1.10.h5");
    const NEW: &[u8] = include_bytes!("../../tests/data/virtual-2.0.h5");

    fn mappings(bytes: &[u8]) -> Vec<Mapping> {
        let file = File::new(bytes).unwrap();
        let layout = file.object("stack").unwrap().message(MessageType::LAYOUT, Layout::decode).unwrap();
        let Some(Layout::Virtual(id)) = layout else { panic!("it is not virtual") };
        Mappings::read(file.store(), &id).unwrap().list
    }

    fn name(text: &str) -> SourceName {
        SourceName(text.as_bytes().into())
    }

    fn grid(rows: (u64, u64, Option<u64>, u64), columns: (u64, u64, Option<u64>, u64)) -> Selection {
        let hyperslab =
            |(start, stride, count, block)| Hyperslab { start, stride, count, block: Some(block) };
        Selection::Regular(vec![hyperslab(rows), hyperslab(columns)])
    }

    #[test]
    fn names_are_the_same_whether_or_not_they_are_shared() {
        let (long, data) = (Some(name("first_module.h5")), name("/entry/data"));
        let expected = [
            (long.clone(), data.clone()),
            (long, name("dark")),
            (None, data.clone()),
            (Some(name("%b.h5")), data),
        ];
        for bytes in [OLD, NEW] {
            let names: Vec<_> = mappings(bytes).into_iter().map(|it| (it.file, it.dataset)).collect();
            assert_eq!(names, expected);
        }
    }

    #[test]
    fn selections_of_every_version_are_what_libhdf5_was_given() {
        let blocks = |row: u64, columns: &[core::ops::Range<u64>]| {
            Selection::Blocks(columns.iter().map(|it| Region::new([row..row + 1, it.clone()])).collect())
        };
        let (old, new) = (mappings(OLD), mappings(NEW));
        assert_eq!(old[1].target, blocks(1, &[0..1, 2..3, 4..5]));
        assert_eq!(new[1].target, grid((1, 1, Some(1), 1), (0, 2, Some(3), 1)));
        for list in [old, new] {
            assert_eq!(list[0].source, Selection::All);
            assert_eq!(list[2].target, blocks(2, &[0..2, 4..5]));
            assert_eq!(list[3].target, grid((3, 2, None, 1), (0, 1, Some(1), 6)));
        }
    }

    #[test]
    fn a_block_with_any_byte_changed_decodes_or_is_refused() {
        let mut refused = 0;
        for bytes in [OLD, NEW] {
            let file = File::new(bytes).unwrap();
            let layout = file.object("stack").unwrap().message(MessageType::LAYOUT, Layout::decode).unwrap();
            let (Some(Layout::Virtual(id)), store) = (layout, file.store()) else {
                panic!("it is not virtual")
            };
            let mut heap = GlobalHeap::new(store);
            let block = heap.object(&mut Cursor::new(&id, 0, store.sizes, "")).unwrap().rest();
            for (position, byte) in (0..block.len() - 4).flat_map(|at| [0, 1, 7, 255].map(|byte| (at, byte)))
            {
                let mut changed = crate::disk::fields::Fields::new(store.sizes);
                changed.put(&block[..block.len() - 4]).bytes[position] = byte;
                let fields = Cursor::new(&changed.checksum().bytes, 0, store.sizes, "");
                refused += u32::from(Mappings::decode(fields, store.budget.lease(0, "").unwrap()).is_err());
            }
        }
        assert!(refused > 100, "{refused}");
    }

    #[test]
    fn a_doubled_percent_sign_is_no_pattern() {
        assert_eq!(name("100%%b_%b.h5").expand(b"7"), b"100%b_7.h5");
        assert!(name("%b").is_pattern() && !name("%%b").is_pattern());
    }
}
