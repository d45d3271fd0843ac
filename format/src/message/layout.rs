//! The data layout message (section IV.A.2.i): where a dataset's elements are.

use alloc::vec::Vec;

use crate::disk::fields::{Address, Cursor, Fields, Sizes};
use crate::{Result, error};

// The classes.
const COMPACT: u8 = 0;
const CONTIGUOUS: u8 = 1;
const CHUNKED: u8 = 2;
const VIRTUAL: u8 = 3;

// The flags of chunked storage, from version 4.
const EDGES_UNFILTERED: u8 = 0x01;
const SINGLE_CHUNK_FILTERED: u8 = 0x02;

pub(crate) enum Layout {
    /// In the message itself.
    Compact(Vec<u8>),
    /// In one block, unless nothing was ever written. The oldest versions do not give its size.
    Contiguous {
        address: Option<Address>,
        size: Option<u64>,
    },
    Chunked(Chunking),
    /// In other datasets, which the global heap object with this ID lists.
    Virtual(Vec<u8>),
}

pub(crate) struct Chunking {
    /// A chunk's size in each dimension; never zero.
    pub shape: Vec<u64>,
    pub index: ChunkIndex,
    /// Where the index is, unless no chunk was ever written.
    pub address: Option<Address>,
    /// Whether chunks that overhang the dataset skip the filters.
    pub edges_unfiltered: bool,
}

#[derive(Clone, Copy)]
pub(crate) enum ChunkIndex {
    BTree1,
    /// The address is the only chunk's. If that is filtered, these are its size and filter mask.
    Single(Option<(u64, u32)>),
    /// The address is that of all the chunks, end to end.
    Implicit,
    FixedArray,
    ExtensibleArray,
    BTree2,
}

impl Layout {
    pub fn decode(mut fields: Cursor<'_>) -> Result<Self> {
        // Version 5, of HDF5 2.0, only widens the chunk sizes in the indexes, whose records tell their width.
        let version = fields.version(1..=5)?;
        if version < 3 {
            return Self::decode_old(fields);
        }
        match fields.u8()? {
            COMPACT => {
                let size = fields.u16()?;
                Ok(Self::Compact(fields.take(size.into())?.to_vec()))
            }
            CONTIGUOUS => {
                Ok(Self::Contiguous { address: fields.optional_address()?, size: Some(fields.length()?) })
            }
            CHUNKED if version == 3 => {
                let (count, address) = (fields.u8()?, fields.optional_address()?);
                Self::old_chunks(&mut fields, count, address)
            }
            CHUNKED => Self::new_chunks(fields),
            VIRTUAL => Ok(Self::Virtual(fields.rest().to_vec())),
            class => Err(fields.damaged(format_args!("its class is {class}"))),
        }
    }

    fn decode_old(mut fields: Cursor<'_>) -> Result<Self> {
        let (count, class) = (fields.u8()?, fields.u8()?);
        fields.skip(5)?;
        match class {
            COMPACT => {
                fields.skip(4 * u64::from(count))?;
                let size = fields.u32()?;
                Ok(Self::Compact(fields.take(size.into())?.to_vec()))
            }
            CONTIGUOUS => Ok(Self::Contiguous { address: fields.optional_address()?, size: None }),
            CHUNKED => {
                let address = fields.optional_address()?;
                Self::old_chunks(&mut fields, count, address)
            }
            class => Err(fields.damaged(format_args!("its class is {class}"))),
        }
    }

    fn old_chunks(fields: &mut Cursor<'_>, count: u8, address: Option<Address>) -> Result<Self> {
        let shape = chunk_shape(fields, count, 4)?;
        Ok(Self::Chunked(Chunking { shape, index: ChunkIndex::BTree1, address, edges_unfiltered: false }))
    }

    fn new_chunks(mut fields: Cursor<'_>) -> Result<Self> {
        let (flags, count, width) = (fields.u8()?, fields.u8()?, fields.u8()?);
        let shape = chunk_shape(&mut fields, count, width.into())?;
        // Each index repeats its parameters in its own header, so these are skipped.
        let (index, parameter_bytes) = match fields.u8()? {
            1 if flags & SINGLE_CHUNK_FILTERED != 0 => {
                (ChunkIndex::Single(Some((fields.length()?, fields.u32()?))), 0)
            }
            1 => (ChunkIndex::Single(None), 0),
            2 => (ChunkIndex::Implicit, 0),
            3 => (ChunkIndex::FixedArray, 1),
            4 => (ChunkIndex::ExtensibleArray, 5),
            5 => (ChunkIndex::BTree2, 6),
            other => {
                return Err(
                    error!(Unsupported, "chunk index type {other} is not supported").at(fields.offset())
                );
            }
        };
        fields.skip(parameter_bytes)?;
        let (address, edges_unfiltered) = (fields.optional_address()?, flags & EDGES_UNFILTERED != 0);
        Ok(Self::Chunked(Chunking { shape, index, address, edges_unfiltered }))
    }
}

/// Reads `count` sizes, of which the last is the element's and is dropped.
fn chunk_shape(fields: &mut Cursor<'_>, count: u8, width: u64) -> Result<Vec<u64>> {
    let mut shape = (0..count).map(|_| fields.uint(width)).collect::<Result<Vec<_>>>()?;
    shape.pop();
    fields.require(!shape.is_empty() && !shape.contains(&0), "a chunk has no elements")?;
    Ok(shape)
}

pub(crate) fn encode_contiguous(address: Option<Address>, size: u64, fields: &mut Fields) {
    fields.u8(3).u8(CONTIGUOUS).address(address).length(size);
}

/// Encodes chunks that a version 1 B-tree indexes.
pub(crate) fn encode_chunked(tree: Option<Address>, shape: &[u64], element_bytes: u64, fields: &mut Fields) {
    fields.u8(3).u8(CHUNKED).u8(shape.len() as u8 + 1).address(tree);
    for &size in shape.iter().chain([&element_bytes]) {
        fields.u32(size as u32);
    }
}

/// Where [`encode_chunked`] puts the address of the tree.
pub(crate) const ROOT_POSITION: u64 = 3;

/// Where [`encode_contiguous`] puts the size.
pub(crate) fn size_position(sizes: Sizes) -> u64 {
    2 + sizes.address
}

/// Where the message `body` has the address of its tree, if it is of the form that we write.
pub(crate) fn root_position(body: &[u8]) -> Option<u64> {
    body.starts_with(&[3, CHUNKED]).then_some(ROOT_POSITION)
}
