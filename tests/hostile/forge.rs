//! Puts HDF5 structures together byte by byte, with right checksums and whatever pointers a test wants.

#[expect(dead_code)]
#[path = "../../format/src/disk/checksum.rs"]
mod checksum;

pub(crate) use checksum::lookup3;

pub const NOWHERE: u64 = u64::MAX;
const SUPERBLOCK_BYTES: usize = 48;

/// Something with a little-endian form.
pub trait Field {
    fn add_to(&self, bytes: &mut Vec<u8>);
}

macro_rules! integer_fields {
    ($($type:ty),*) => {$(
        impl Field for $type {
            fn add_to(&self, bytes: &mut Vec<u8>) {
                bytes.extend_from_slice(&self.to_le_bytes());
            }
        }
    )*};
}
integer_fields!(u8, u16, u32, u64);

impl<T: Field> Field for [T] {
    fn add_to(&self, bytes: &mut Vec<u8>) {
        self.iter().for_each(|field| field.add_to(bytes));
    }
}

/// The bytes of some fields, end to end.
macro_rules! fields {
    ($($field:expr),* $(,)?) => {{
        use $crate::forge::Field;
        let mut bytes = Vec::new();
        $($field.add_to(&mut bytes);)*
        bytes
    }};
}

pub fn zeros(count: usize) -> Vec<u8> {
    vec![0; count]
}

pub fn checksummed(bytes: Vec<u8>) -> Vec<u8> {
    fields![bytes, lookup3(&bytes)]
}

/// A file being built.
pub struct Forge(Vec<u8>);

impl Forge {
    /// The file whose root group has the address that `build` returns.
    pub fn file(build: impl FnOnce(&mut Self) -> u64) -> Vec<u8> {
        let mut forge = Self(zeros(SUPERBLOCK_BYTES));
        let root = build(&mut forge);
        let superblock = fields![b"\x89HDF\r\n\x1a\n", [2_u8, 8, 8, 0], 0_u64, NOWHERE, forge.next(), root];
        forge.0[..SUPERBLOCK_BYTES].copy_from_slice(&checksummed(superblock));
        forge.0
    }

    /// The address that the next structure gets.
    pub fn next(&self) -> u64 {
        self.0.len() as u64
    }

    pub fn put(&mut self, bytes: Vec<u8>) -> u64 {
        let address = self.next();
        self.0.extend(bytes);
        address
    }

    /// A version 1 object header.
    pub fn object(&mut self, messages: &[Vec<u8>]) -> u64 {
        let messages = messages.concat();
        self.0.extend(fields![[1_u16, 0], [1, messages.len() as u32, 0]]);
        self.put(messages) - 16
    }

    /// A group whose links are named by their number.
    pub fn group(&mut self, members: &[u64]) -> u64 {
        let link = |(index, &member): (usize, _)| link(index.to_string().as_bytes(), member);
        self.object(&[link_info(NOWHERE, NOWHERE), members.iter().enumerate().flat_map(link).collect()])
    }

    /// An image of bytes, with `more` messages.
    pub fn image(&mut self, shape: &[u64], layout: Vec<u8>, more: &[Vec<u8>]) -> u64 {
        self.dataset(shape, layout, &[word("CLASS", "IMAGE"), more.concat()])
    }

    pub fn dataset(&mut self, shape: &[u64], layout: Vec<u8>, more: &[Vec<u8>]) -> u64 {
        self.object(&[message(1, space(shape)), message(3, byte_type()), layout, more.concat()])
    }

    /// A version 1 B-tree node of groups (0) or of chunks (1). Its first key serves as its last too.
    pub fn node(&mut self, kind: u8, level: u8, entries: &[(Vec<u8>, u64)]) -> u64 {
        let body: Vec<u8> = entries.iter().flat_map(|(key, child)| fields![key, child]).collect();
        self.put(fields![b"TREE", kind, level, entries.len() as u16, [NOWHERE; 2], body, entries[0].0])
    }

    /// The header of a version 2 B-tree with nodes of 512 bytes.
    pub fn tree(&mut self, kind: u8, record_bytes: u16, depth: u16, root: u64, count: u16) -> u64 {
        let sizes = fields![512_u32, record_bytes, depth, [100_u8, 40]];
        self.put(checksummed(fields![b"BTHD\0", kind, sizes, root, count, u64::from(count)]))
    }

    /// A version 2 B-tree of one leaf.
    pub fn leaf(&mut self, kind: u8, records: &[Vec<u8>]) -> u64 {
        let leaf = self.put(checksummed(fields![b"BTLF\0", kind, records.concat()]));
        self.tree(kind, records[0].len() as u16, 0, leaf, records.len() as u16)
    }

    /// The header of a fractal heap one block wide, with 32-bit offsets and, in an ID, 16-bit lengths.
    pub fn heap(&mut self, block_bytes: u64, root: u64, rows: u16) -> u64 {
        let start = fields![b"FRHP\0", [8_u16, 0], 0_u8, 0xffff_u32, 0_u64, NOWHERE, zeros(80)];
        self.put(checksummed(fields![start, 1_u16, [block_bytes; 2], [32_u16, 1], root, rows]))
    }

    /// A global heap whose object 1 is `IMAGE`, with `padding` bytes after that.
    pub fn collection(&mut self, padding: usize) -> u64 {
        let object = fields![[1_u16, 0, 0, 0], 5_u64, b"IMAGE\0\0\0"];
        self.put(fields![b"GCOL\x01\0\0\0", 40 + padding as u64, object, zeros(padding)])
    }
}

pub fn flagged(kind: u16, flags: u8, body: Vec<u8>) -> Vec<u8> {
    fields![kind, u16::try_from(body.len()).unwrap(), [flags, 0, 0, 0], body]
}

pub fn message(kind: u16, body: Vec<u8>) -> Vec<u8> {
    flagged(kind, 0, body)
}

/// Null messages, of 64 KiB each.
pub fn padding(count: usize) -> Vec<u8> {
    message(0, zeros(65_528)).repeat(count)
}

pub fn continuation(address: u64, length: u64) -> Vec<u8> {
    message(16, fields![address, length])
}

pub fn link_info(heap: u64, index: u64) -> Vec<u8> {
    message(2, fields![0_u16, heap, index])
}

pub fn link(name: &[u8], target: u64) -> Vec<u8> {
    message(6, fields![[1_u8, 1], name.len() as u16, name, target])
}

pub fn space(shape: &[u64]) -> Vec<u8> {
    fields![[2, shape.len() as u8, 0, u8::from(!shape.is_empty())], shape]
}

pub fn byte_type() -> Vec<u8> {
    fields![0x10_u32, 1_u32, [0_u16, 8]]
}

pub fn attribute_body(name: &[u8], datatype: Vec<u8>, shape: &[u64], elements: &[u8]) -> Vec<u8> {
    let sizes = [name.len() as u16 + 1, datatype.len() as u16, space(shape).len() as u16];
    fields![[2_u8, 0], sizes, name, 0_u8, datatype, space(shape), elements]
}

pub fn attribute(name: &str, datatype: Vec<u8>, shape: &[u64], elements: &[u8]) -> Vec<u8> {
    message(12, attribute_body(name.as_bytes(), datatype, shape, elements))
}

pub fn word(name: &str, text: &str) -> Vec<u8> {
    attribute(name, fields![0x13_u32, text.len() as u32], &[], text.as_bytes())
}

#[cfg(all(feature = "cli", target_os = "linux"))]
pub fn numbers(name: &str, numbers: &[u64]) -> Vec<u8> {
    attribute(name, fields![0x10_u32, 8_u32, [0_u16, 64]], &[numbers.len() as u64], &fields![numbers])
}

pub fn references(name: &str, targets: &[u64]) -> Vec<u8> {
    attribute(name, fields![0x17_u32, 8_u32], &[targets.len() as u64], &fields![targets])
}

/// The attribute `CLASS`, as the first string of a global heap.
pub fn class_in(collection: u64) -> Vec<u8> {
    attribute("CLASS", fields![0x119_u32, 16_u32], &[], &fields![5_u32, collection, 1_u32])
}

pub fn contiguous(address: u64, bytes: u64) -> Vec<u8> {
    message(8, fields![[3_u8, 1], address, bytes])
}

pub fn unwritten() -> Vec<u8> {
    contiguous(NOWHERE, 0)
}

/// Chunks under a version 1 B-tree.
pub fn chunked(tree: u64, chunk: [u32; 2]) -> Vec<u8> {
    message(8, fields![[3_u8, 2, 3], tree, chunk, 1_u32])
}

/// Chunks of one sample under a fixed array (3), an extensible array (4) or a version 2 B-tree (5).
pub fn indexed(kind: u8, index: u64) -> Vec<u8> {
    let parameters = zeros([1, 5, 6][usize::from(kind) - 3]);
    message(8, fields![[4_u8, 2, 0, 3, 1], [1_u8; 3], kind, parameters, index])
}

pub fn chunk_key(stored_bytes: usize, row: u64) -> Vec<u8> {
    fields![[stored_bytes as u32, 0], [row, 0, 0]]
}

pub fn deflate() -> Vec<u8> {
    message(11, fields![[2_u8, 1], [1_u16, 0, 0]])
}

/// The start of a zlib stream of zeros, in the fixed codes of RFC 1951. It has no end.
pub fn endless_zeros(matches: usize) -> Vec<u8> {
    // A block's header and a literal zero, then copies of 258 bytes from one back.
    let bits = format!("01000110000{}", "1100010100000".repeat(matches));
    let byte = |bits: &[u8]| bits.iter().rev().fold(0, |byte, bit| byte << 1 | bit & 1);
    [0x78, 0x01].into_iter().chain(bits.as_bytes().chunks(8).map(byte)).collect()
}
