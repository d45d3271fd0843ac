//! The data layout message (section IV.A.2.i): where a dataset's elements are.

use alloc::vec::Vec;

use crate::disk::fields::{Address, Cursor, Fields, Sizes};
use crate::{Result, error};

const VERSION_1: u8 = 1;
/// Gives each class its own fields. It is the one that we write.
const VERSION_3: u8 = 3;
/// That of HDF5 2.0. It only widens the chunk sizes in the indexes, whose records tell their width.
const VERSION_5: u8 = 5;

// The classes.
const COMPACT: u8 = 0;
const CONTIGUOUS: u8 = 1;
const CHUNKED: u8 = 2;
const VIRTUAL: u8 = 3;

// The flags of chunked storage, from version 4.
const EDGES_UNFILTERED: u8 = 0x01;
const SINGLE_CHUNK_FILTERED: u8 = 0x02;

// The chunk indexing types, from version 4.
const SINGLE_CHUNK: u8 = 1;
const IMPLICIT: u8 = 2;
const FIXED_ARRAY: u8 = 3;
const EXTENSIBLE_ARRAY: u8 = 4;
const BTREE_2: u8 = 5;

/// The width of a dimension's size before version 4.
const DIMENSION_BYTES: u64 = 4;

/// The message, by its class.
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

/// The properties of chunked storage.
pub(crate) struct Chunking {
    /// A chunk's size in each dimension; never zero.
    pub shape: Vec<u64>,
    pub index: ChunkIndex,
    /// Where the index is, unless no chunk was ever written.
    pub address: Option<Address>,
    /// Whether chunks that overhang the dataset skip the filters.
    pub edges_unfiltered: bool,
}

/// The structure that says where each chunk is.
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
        let version = fields.version(VERSION_1..=VERSION_5)?;
        if version < VERSION_3 {
            return Self::decode_before_v3(fields);
        }
        match fields.u8()? {
            COMPACT => {
                let size = fields.u16()?;
                Ok(Self::Compact(fields.take(size.into())?.to_vec()))
            }
            CONTIGUOUS => {
                Ok(Self::Contiguous { address: fields.optional_address()?, size: Some(fields.length()?) })
            }
            CHUNKED if version == VERSION_3 => {
                let dimensionality = fields.u8()?;
                let address = fields.optional_address()?;
                Self::decode_btree1_chunks(&mut fields, dimensionality, address)
            }
            CHUNKED => Self::decode_v4_chunks(fields),
            VIRTUAL => Ok(Self::Virtual(fields.rest().to_vec())),
            class => Err(fields.damaged(format_args!("its class is {class}"))),
        }
    }

    fn decode_before_v3(mut fields: Cursor<'_>) -> Result<Self> {
        let dimensionality = fields.u8()?;
        let class = fields.u8()?;
        let _reserved = fields.take(5)?;
        match class {
            COMPACT => {
                let _dimension_sizes = fields.take(DIMENSION_BYTES * u64::from(dimensionality))?;
                let size = fields.u32()?;
                Ok(Self::Compact(fields.take(size.into())?.to_vec()))
            }
            CONTIGUOUS => Ok(Self::Contiguous { address: fields.optional_address()?, size: None }),
            CHUNKED => {
                let address = fields.optional_address()?;
                Self::decode_btree1_chunks(&mut fields, dimensionality, address)
            }
            class => Err(fields.damaged(format_args!("its class is {class}"))),
        }
    }

    fn decode_btree1_chunks(
        fields: &mut Cursor<'_>,
        dimensionality: u8,
        address: Option<Address>,
    ) -> Result<Self> {
        let shape = chunk_shape(fields, dimensionality, DIMENSION_BYTES)?;
        Ok(Self::Chunked(Chunking { shape, index: ChunkIndex::BTree1, address, edges_unfiltered: false }))
    }

    fn decode_v4_chunks(mut fields: Cursor<'_>) -> Result<Self> {
        let flags = fields.u8()?;
        let dimensionality = fields.u8()?;
        let dimension_size_encoded_length = fields.u8()?;
        let shape = chunk_shape(&mut fields, dimensionality, dimension_size_encoded_length.into())?;
        let index = ChunkIndex::decode(flags, &mut fields)?;
        let address = fields.optional_address()?;
        Ok(Self::Chunked(Chunking { shape, index, address, edges_unfiltered: flags & EDGES_UNFILTERED != 0 }))
    }
}

impl ChunkIndex {
    /// Decodes the indexing type and its parameters. The arrays and the tree repeat theirs in their own headers.
    fn decode(flags: u8, fields: &mut Cursor<'_>) -> Result<Self> {
        match fields.u8()? {
            SINGLE_CHUNK if flags & SINGLE_CHUNK_FILTERED != 0 => {
                let filtered_size = fields.length()?;
                let filter_mask = fields.u32()?;
                Ok(Self::Single(Some((filtered_size, filter_mask))))
            }
            SINGLE_CHUNK => Ok(Self::Single(None)),
            IMPLICIT => Ok(Self::Implicit),
            FIXED_ARRAY => {
                let _page_bits = fields.u8()?;
                Ok(Self::FixedArray)
            }
            EXTENSIBLE_ARRAY => {
                let _max_bits = fields.u8()?;
                let _index_elements = fields.u8()?;
                let _min_pointers = fields.u8()?;
                let _min_elements = fields.u8()?;
                let _page_bits = fields.u8()?;
                Ok(Self::ExtensibleArray)
            }
            BTREE_2 => {
                let _node_size = fields.u32()?;
                let _split_percent = fields.u8()?;
                let _merge_percent = fields.u8()?;
                Ok(Self::BTree2)
            }
            other => {
                Err(error!(Unsupported, "chunk index type {other} is not supported").at(fields.offset()))
            }
        }
    }
}

/// Reads `dimensionality` sizes, of which the last is the element's and is dropped.
fn chunk_shape(fields: &mut Cursor<'_>, dimensionality: u8, width: u64) -> Result<Vec<u64>> {
    let mut shape = (0..dimensionality).map(|_| fields.uint(width)).collect::<Result<Vec<_>>>()?;
    shape.pop();
    fields.require(!shape.is_empty() && !shape.contains(&0), "a chunk has no elements")?;
    Ok(shape)
}

pub(crate) fn encode_contiguous(address: Option<Address>, size: u64, fields: &mut Fields) {
    fields.u8(VERSION_3).u8(CONTIGUOUS).address(address).length(size);
}

/// Encodes chunks that a version 1 B-tree indexes.
pub(crate) fn encode_chunked(tree: Option<Address>, shape: &[u64], element_bytes: u64, fields: &mut Fields) {
    let dimensionality = shape.len() as u8 + 1;
    fields.u8(VERSION_3).u8(CHUNKED).u8(dimensionality).address(tree);
    for &size in shape.iter().chain([&element_bytes]) {
        fields.u32(size as u32);
    }
}

/// Where [`encode_chunked`] puts the address of the tree: after the version, the class and the dimensionality.
pub(crate) const ROOT_POSITION: u64 = 3;

/// Where [`encode_contiguous`] puts the size.
pub(crate) fn size_position(sizes: Sizes) -> u64 {
    let (version, class) = (1, 1);
    version + class + sizes.address
}

/// Where the message `body` has the address of its tree, if it is of the form that we write.
pub(crate) fn root_position(body: &[u8]) -> Option<u64> {
    body.starts_with(&[VERSION_3, CHUNKED]).then_some(ROOT_POSITION)
}
