//! The dataspace message (section IV.A.2.b): the shape of a dataset or an attribute.

use alloc::vec::Vec;

use crate::disk::fields::{Cursor, Fields, Sizes, width_of};
use crate::types::region::MOST_DIMENSIONS;
use crate::{Result, ensure};

const VERSION_1: u8 = 1;
/// Adds the type, and so the null dataspace.
const VERSION_2: u8 = 2;

/// The flag which says that the maximum sizes follow the current ones.
const HAS_MAXIMUM: u8 = 0x01;

/// Where the first size stands in version 2, which we write, and in version 1.
pub(crate) const SHAPE_POSITION: u64 = 4;
const V1_SHAPE_POSITION: u64 = 8;

// The types.
const SCALAR: u8 = 0;
const SIMPLE: u8 = 1;
const NULL: u8 = 2;

/// The fields between the version and the sizes.
struct Prefix {
    dimensionality: u8,
    flags: u8,
    dataspace_type: u8,
}

impl Prefix {
    fn decode(fields: &mut Cursor<'_>) -> Result<Self> {
        let version = fields.version(VERSION_1..=VERSION_2)?;
        let dimensionality = fields.u8()?;
        let flags = fields.u8()?;
        let type_or_reserved = fields.u8()?;
        fields.require(usize::from(dimensionality) <= MOST_DIMENSIONS, "it has more than 32 dimensions")?;
        if version == VERSION_1 {
            let _reserved = fields.u32()?;
            return Ok(Self::new(dimensionality, flags));
        }
        Ok(Self { dimensionality, flags, dataspace_type: type_or_reserved })
    }

    /// That of a dataspace which is not null.
    fn new(dimensionality: u8, flags: u8) -> Self {
        Self { dimensionality, flags, dataspace_type: if dimensionality == 0 { SCALAR } else { SIMPLE } }
    }

    fn encode(&self, fields: &mut Fields) {
        fields.u8(VERSION_2).u8(self.dimensionality).u8(self.flags).u8(self.dataspace_type);
    }
}

/// The current and the maximum size of each dimension.
pub(crate) struct Dataspace {
    /// Slowest dimension first. Empty for a scalar, and `[0]` for a null dataspace.
    pub shape: Vec<u64>,
    /// How far each dimension may grow; `None` if without limit.
    pub maximum: Vec<Option<u64>>,
    pub is_null: bool,
}

impl Dataspace {
    pub fn decode(mut fields: Cursor<'_>) -> Result<Self> {
        let Prefix { dimensionality, flags, dataspace_type } = Prefix::decode(&mut fields)?;
        if dataspace_type == NULL {
            return Ok(Self { shape: alloc::vec![0], maximum: alloc::vec![Some(0)], is_null: true });
        }
        let shape = (0..dimensionality).map(|_| fields.length()).collect::<Result<Vec<_>>>()?;
        let maximum = shape.iter().map(|&size| match flags & HAS_MAXIMUM {
            0 => Ok(Some(size)),
            _ => fields.optional(fields.sizes.length),
        });
        Ok(Self { maximum: maximum.collect::<Result<_>>()?, shape, is_null: false })
    }

    /// Whether its slowest dimension is below its maximum.
    pub fn can_grow(&self) -> bool {
        self.maximum.first().is_some_and(|&most| most != self.shape.first().copied())
    }
}

/// Refuses a shape that a file with narrow lengths cannot record.
pub(crate) fn check_fits(shape: &[u64], sizes: Sizes) -> Result<()> {
    // A length with all its bits set would mean one without limit.
    let fits = shape.iter().all(|&size| width_of(size.saturating_add(1)) <= sizes.length);
    ensure!(
        fits,
        InvalidRequest,
        "a dimension is too large for the file's lengths of {} bytes",
        sizes.length
    );
    Ok(())
}

/// Encodes a shape that cannot grow.
pub(crate) fn encode(shape: &[u64], fields: &mut Fields) {
    Prefix::new(shape.len() as u8, 0).encode(fields);
    for &size in shape {
        fields.length(size);
    }
}

/// Encodes a shape that can grow to `maximum`.
pub(crate) fn encode_extendable(shape: &[u64], maximum: &[Option<u64>], fields: &mut Fields) {
    Prefix { dimensionality: shape.len() as u8, flags: HAS_MAXIMUM, dataspace_type: SIMPLE }.encode(fields);
    for size in shape.iter().copied().map(Some).chain(maximum.iter().copied()) {
        match size {
            Some(size) => fields.length(size),
            None => fields.fill_to(fields.len() + fields.sizes.length, u8::MAX),
        };
    }
}

/// Where the message `body` has its first size.
pub(crate) fn shape_position(body: &[u8]) -> Option<u64> {
    body.first().map(|&version| if version == VERSION_1 { V1_SHAPE_POSITION } else { SHAPE_POSITION })
}
