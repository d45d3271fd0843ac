//! A serialized dataspace selection (section VIII): some of a dataset's elements.

use alloc::vec::Vec;

use crate::disk::fields::Cursor;
use crate::types::region::MOST_DIMENSIONS;
use crate::{Lease, Region, Result};

// The types. Lists of points, type 1, are left out: a virtual dataset cannot have them.
const NONE: u32 = 0;
const HYPERSLABS: u32 = 2;
const ALL: u32 = 3;

/// The only version of the types `NONE` and `ALL`.
const TRIVIAL_VERSION: u32 = 1;

/// A flag of hyperslabs: they are stored as a grid, and not block by block.
const IS_REGULAR: u8 = 0x01;
const WHAT: &str = "a selection";

/// The elements are taken in row-major order, whatever the order of the blocks.
#[derive(Debug, PartialEq)]
pub(crate) enum Selection {
    None,
    All,
    /// A grid of equal blocks, by dimension.
    Regular(Vec<Hyperslab>),
    /// Any blocks, none of which overlaps another. Before version 3, finite grids are stored so too.
    Blocks(Vec<Region>),
}

/// Evenly spaced runs along one dimension.
#[derive(Debug, PartialEq)]
pub(crate) struct Hyperslab {
    pub start: u64,
    /// From the start of one run to the start of the next.
    pub stride: u64,
    /// The number of runs; `None` if they go on as far as the dataset does.
    pub count: Option<u64>,
    /// The length of each; `None` if the only one goes on as far as the dataset does.
    pub block: Option<u64>,
}

/// What a selection of hyperslabs has between its version and its numbers.
struct HyperslabsHeader {
    flags: u8,
    /// The bytes in each number.
    encode_size: u64,
    rank: u64,
}

impl HyperslabsHeader {
    fn decode(version: u32, fields: &mut Cursor<'_>) -> Result<Self> {
        let (flags, encode_size) = match version {
            1 => {
                let (_reserved, _length) = (fields.u32()?, fields.u32()?);
                (0, size_of::<u32>() as u64)
            }
            2 => {
                let (flags, _length) = (fields.u8()?, fields.u32()?);
                (flags, size_of::<u64>() as u64)
            }
            _ => (fields.u8()?, fields.u8()?.into()),
        };
        fields.require(
            matches!(encode_size, 2 | 4 | 8),
            "a selection's numbers are not 2, 4 or 8 bytes wide",
        )?;
        let rank = u64::from(fields.u32()?);
        fields.require((1..=MOST_DIMENSIONS as u64).contains(&rank), "a selection's rank is impossible")?;
        Ok(Self { flags, encode_size, rank })
    }
}

impl Selection {
    /// Draws on `lease` for what it keeps.
    pub fn decode(fields: &mut Cursor<'_>, lease: &mut Lease) -> Result<Self> {
        match (fields.u32()?, fields.u32()?) {
            (kind @ (NONE | ALL), TRIVIAL_VERSION) => {
                let (_reserved, _length) = (fields.u32()?, fields.u32()?);
                Ok(if kind == ALL { Self::All } else { Self::None })
            }
            (HYPERSLABS, version @ 1..=3) => Self::decode_hyperslabs(version, fields, lease),
            (kind, version) => Err(fields.damaged(format_args!("{WHAT} has type {kind}, version {version}"))),
        }
    }

    fn decode_hyperslabs(version: u32, fields: &mut Cursor<'_>, lease: &mut Lease) -> Result<Self> {
        let HyperslabsHeader { flags, encode_size: width, rank } = HyperslabsHeader::decode(version, fields)?;
        if flags & IS_REGULAR != 0 {
            lease.grow(rank * size_of::<Hyperslab>() as u64, WHAT)?;
            let dimensions = (0..rank).map(|_| Hyperslab::decode(fields, width));
            return dimensions.collect::<Result<_>>().map(Self::Regular);
        }
        let mut blocks = Vec::new();
        for _ in 0..fields.uint(width)? {
            // Twice its size, for the room that vectors keep.
            lease.grow(2 * (size_of::<Region>() as u64 + 2 * rank * size_of::<u64>() as u64), WHAT)?;
            blocks.push(decode_block(fields, rank, width)?);
        }
        Ok(Self::Blocks(blocks))
    }
}

impl Hyperslab {
    fn decode(fields: &mut Cursor<'_>, width: u64) -> Result<Self> {
        Ok(Self {
            start: fields.uint(width)?,
            stride: fields.uint(width)?,
            count: fields.optional(width)?,
            block: fields.optional(width)?,
        })
    }
}

/// A block is stored as its first element and its last.
fn decode_block(fields: &mut Cursor<'_>, rank: u64, width: u64) -> Result<Region> {
    let mut firsts = fields.part(rank * width)?;
    let ranges = (0..rank).map(|_| {
        let (first, last) = (firsts.uint(width)?, fields.uint(width)?);
        fields.require(first <= last && last < u64::MAX, "a selection's block ends before it starts")?;
        Ok(first..last + 1)
    });
    Ok(Region::new(ranges.collect::<Result<Vec<_>>>()?))
}
