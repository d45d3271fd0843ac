//! Files built to make a reader loop, recurse, allocate or repeat itself, and what each must be told.

use crate::forge::*;

pub struct Case {
    pub name: &'static str,
    pub bytes: Vec<u8>,
    /// Words of the refusal. `None` if the file is sound, and must be read.
    pub refusal: Option<&'static str>,
}

const TWICE: Option<&str> = Some("reached twice");
const PAST_END: Option<&str> = Some("past its end");
const TOO_LARGE: Option<&str> = Some("larger than the file");
const MEMORY: Option<&str> = Some("memory limit");
const WORK: Option<&str> = Some("work limit");

/// A file whose root has the members that `build` makes.
fn of_many(name: &'static str, refusal: Option<&'static str>, build: fn(&mut Forge) -> Vec<u64>) -> Case {
    let bytes = Forge::file(|forge| {
        let members = build(forge);
        forge.group(&members)
    });
    Case { name, bytes, refusal }
}

/// A file whose root has the one member that `build` makes.
fn case(name: &'static str, refusal: Option<&'static str>, build: fn(&mut Forge) -> u64) -> Case {
    let bytes = Forge::file(|forge| {
        let member = build(forge);
        forge.group(&[member])
    });
    Case { name, bytes, refusal }
}

/// A version 1 B-tree over `leaf` in which each node has one child twice: 2⁶⁰ paths.
fn doubled(forge: &mut Forge, kind: u8, keys: [Vec<u8>; 2], leaf: u64) -> u64 {
    let leaf = forge.node(kind, 0, &[(keys[0].clone(), leaf)]);
    (1..=60).fold(leaf, |child, level| forge.node(kind, level, &keys.clone().map(|key| (key, child))))
}

fn old_group(forge: &mut Forge, tree: u64, heap_bytes: u64) -> u64 {
    let names = forge.put(zeros(8));
    let heap = forge.put(fields![b"HEAP", 0_u32, heap_bytes, NOWHERE, names]);
    forge.object(&[message(17, fields![tree, heap])])
}

/// A column of `rows` chunks of one sample, at the addresses that `place` gives.
fn column(forge: &mut Forge, rows: u64, stored_bytes: usize, place: impl Fn(u64) -> u64) -> u64 {
    forge.node(1, 0, &(0..rows).map(|row| (chunk_key(stored_bytes, row), place(row))).collect::<Vec<_>>())
}

/// An attribute info message whose index has `count` records, all for one attribute in a large heap block.
fn dense_attributes(forge: &mut Forge, block_bytes: usize, count: usize) -> Vec<u8> {
    let body = attribute_body(b"CLASS", fields![0x13_u32, 5_u32], &[], b"IMAGE");
    let block = forge.put(fields![b"FHDB", body, zeros(block_bytes)]);
    let heap = forge.heap(block_bytes as u64, block, 0);
    let record = fields![0_u8, 4_u32, body.len() as u16, [0_u8; 6], lookup3(b"CLASS")];
    message(21, fields![0_u16, heap, forge.leaf(8, &vec![record; count])])
}

/// The smallest message that takes its type from the object at `owner`.
fn type_of(owner: u64) -> Vec<u8> {
    flagged(3, 2, fields![[2_u8, 0], owner])
}

pub fn loops() -> Vec<Case> {
    vec![
        case("a header that continues in itself", TWICE, |forge| {
            let block = forge.put(continuation(forge.next(), 24));
            forge.image(&[1, 1], unwritten(), &[continuation(block, 24)])
        }),
        case("header blocks that each lead twice to the next", TWICE, |forge| {
            let last = forge.put(zeros(48));
            let first = (0..60).fold(last, |next, _| forge.put(continuation(next, 48).repeat(2)));
            forge.image(&[1, 1], unwritten(), &[continuation(first, 48)])
        }),
        case("a type that is shared with itself", Some("shared with lacks it"), |forge| {
            forge.object(&[message(1, space(&[1, 1])), type_of(forge.next()), unwritten()])
        }),
        case("a group in itself", None, |forge| forge.group(&[forge.next()])),
        case("groups that each hold the next twice", None, |forge| {
            let image = forge.image(&[1, 1], unwritten(), &[]);
            (0..200).fold(image, |next, _| forge.group(&[next, next]))
        }),
        case("100,000 nested groups", Some("depth limit"), |forge| {
            let innermost = forge.group(&[]);
            (1..100_000).fold(innermost, |next, _| forge.group(&[next]))
        }),
        case("a group tree in itself", TWICE, |forge| {
            let tree = forge.node(0, 1, &[(zeros(8), forge.next())]);
            old_group(forge, tree, 8)
        }),
        case("a group tree of shared subtrees", TWICE, |forge| {
            let symbols = forge.put(fields![b"SNOD\x01\0", 0_u16]);
            let tree = doubled(forge, 0, [zeros(8), zeros(8)], symbols);
            old_group(forge, tree, 8)
        }),
        case("a chunk tree in itself", TWICE, |forge| {
            let tree = forge.node(1, 1, &[(chunk_key(1, 0), forge.next())]);
            forge.image(&[2, 1], chunked(tree, [1, 1]), &[])
        }),
        case("a chunk tree of shared subtrees", TWICE, |forge| {
            let tree = doubled(forge, 1, [chunk_key(1, 0), chunk_key(1, 1)], 0);
            forge.image(&[2, 1], chunked(tree, [1, 1]), &[])
        }),
        case("a chunk tree whose keys lead away from a chunk", Some("out of order"), |forge| {
            let [first, second] = [0, 1].map(|row| forge.node(1, 0, &[(chunk_key(1, row), row)]));
            let tree = forge.node(1, 1, &[(chunk_key(1, 0), first), (chunk_key(1, 2), second)]);
            forge.image(&[3, 1], chunked(tree, [1, 1]), &[])
        }),
        case("a version 2 tree of chunks in falling order", Some("out of order"), |forge| {
            let tree = forge.leaf(10, &[fields![[1_u64, 1, 0]], fields![[0_u64, 0, 0]]]);
            forge.image(&[2, 1], indexed(5, tree), &[])
        }),
        case("a version 2 tree in itself", TWICE, |forge| {
            let node = forge.put(checksummed(fields![b"BTIN\0\x0a", forge.next(), 0_u8, 0_u16]));
            let tree = forge.tree(10, 24, 2, node, 0);
            forge.image(&[2, 1], indexed(5, tree), &[])
        }),
        case("a version 2 tree of shared subtrees", TWICE, |forge| {
            let leaf = forge.put(checksummed(fields![b"BTLF\0\x0a"]));
            let node = forge.put(checksummed(fields![b"BTIN\0\x0a", [0_u64, 1, 0], leaf, 0_u8, leaf, 0_u8]));
            let tree = forge.tree(10, 24, 1, node, 1);
            forge.image(&[2, 1], indexed(5, tree), &[])
        }),
        case("a heap block in itself", TWICE, |forge| {
            let block = forge.put(checksummed(fields![b"FHIB", zeros(13), [forge.next(); 4]]));
            let index = forge.leaf(5, &[fields![0_u32, 0_u8, 3000_u32, 10_u16]]);
            let heap = forge.heap(512, block, 4);
            forge.object(&[link_info(heap, index)])
        }),
        case("an extensible array of one block many times", TWICE, |forge| {
            let data = forge.put(checksummed(fields![b"EADB", zeros(14), [NOWHERE; 2]]));
            let pointers = fields![NOWHERE, [data; 5], [NOWHERE; 29]];
            let index = forge.put(checksummed(fields![b"EAIB", zeros(10), pointers]));
            let sizes = [0_u8, 0, 8, 32, 0, 1, 4, 10];
            let array = forge.put(checksummed(fields![b"EAHD", sizes, zeros(32), [9_u64, 9], index]));
            forge.image(&[9, 1], indexed(4, array), &[])
        }),
        case("a fixed array of chunks in one block", TWICE, |forge| {
            let data = forge.put(checksummed(fields![b"FADB", zeros(10), [0_u64; 1000]]));
            let array = forge.put(checksummed(fields![b"FAHD", [0_u8, 0, 8, 10], 1000_u64, data]));
            forge.image(&[1000, 1], indexed(3, array), &[])
        }),
        case("many chunks in one block", TWICE, |forge| {
            let tree = column(forge, 10_000, 1, |_| 0);
            forge.image(&[10_000, 1], chunked(tree, [1, 1]), &[])
        }),
        case("many chunks that overlap", Some("overlaps others"), |forge| {
            let tree = column(forge, 10_000, 100_000, |row| row);
            forge.image(&[10_000, 1], chunked(tree, [1, 100_000]), &[])
        }),
    ]
}

pub fn sizes() -> Vec<Case> {
    vec![
        case("a chunk that inflates without end", Some("cannot undo deflate"), |forge| {
            let stream = endless_zeros(100_000);
            let (key, chunk) = (chunk_key(stream.len(), 0), forge.put(stream));
            let tree = forge.node(1, 0, &[(key, chunk)]);
            forge.image(&[8, 8], chunked(tree, [8, 8]), &[deflate()])
        }),
        case("a vast chunk", WORK, |forge| {
            let tree = column(forge, 1, 8, |_| 0);
            forge.image(&[1, 1], chunked(tree, [u32::MAX; 2]), &[deflate()])
        }),
        case("chunks that each reach a gigabyte past the image", WORK, |forge| {
            let tree = column(forge, 20, 1, |row| row);
            forge.image(&[20, 1], chunked(tree, [1, 1 << 30]), &[deflate()])
        }),
        case("a vast block", PAST_END, |forge| forge.image(&[1 << 15, 1 << 15], contiguous(0, 1 << 30), &[])),
        case("a vast frame", Some("pixel limit"), |forge| forge.image(&[1 << 31, 1 << 31], unwritten(), &[])),
        case("a frame past 64 bits", Some("pixel limit"), |forge| {
            forge.image(&[1 << 63; 32], unwritten(), &[])
        }),
        case("a vast row", MEMORY, |forge| forge.image(&[1, 1 << 32], unwritten(), &[])),
        case("a vast pixel", Some("components"), |forge| {
            forge.image(&[1, 1, 1 << 60], unwritten(), &[word("INTERLACE_MODE", "INTERLACE_PIXEL")])
        }),
        case("2⁶⁰ frames", WORK, |forge| forge.image(&[1 << 60, 2, 2], unwritten(), &[])),
        case("a million frames of four pixels", WORK, |forge| {
            forge.image(&[1 << 20, 2, 2], unwritten(), &[])
        }),
        case("a vast palette", WORK, |forge| {
            let palette = forge.dataset(&[1 << 28, 3], unwritten(), &[]);
            forge.image(&[1, 1], unwritten(), &[references("PALETTE", &[palette])])
        }),
        case("a vast attribute", Some("damaged attribute"), |forge| {
            forge.image(&[1, 1], unwritten(), &[attribute("IMAGE_MINMAXRANGE", byte_type(), &[1 << 60], &[])])
        }),
        case("a vast header", TOO_LARGE, |forge| forge.put(fields![[1_u32, 1, u32::MAX, 0]])),
        case("a vast local heap", TOO_LARGE, |forge| old_group(forge, 0, 1 << 60)),
        case("a vast global heap", TOO_LARGE, |forge| {
            let collection = forge.put(fields![b"GCOL\x01\0\0\0", 1_u64 << 60]);
            forge.dataset(&[1, 1], unwritten(), &[class_in(collection)])
        }),
        case("a vast fixed array", TOO_LARGE, |forge| {
            let array = forge.put(checksummed(fields![b"FAHD", [0_u8, 0, 8, 63], 1_u64 << 60, 0_u64]));
            forge.image(&[1, 1], indexed(3, array), &[])
        }),
    ]
}

/// Each object is sound and cheap on its own, but they all lead to one large thing.
pub fn sharing() -> Vec<Case> {
    vec![
        of_many("datasets that share their attributes", WORK, |forge| {
            let attributes = [dense_attributes(forge, 1 << 20, 1)];
            (0..1000).map(|_| forge.dataset(&[1, 1], unwritten(), &attributes)).collect()
        }),
        of_many("datasets that share a global heap", WORK, |forge| {
            let class = [class_in(forge.collection(1 << 20))];
            (0..1000).map(|_| forge.dataset(&[1, 1], unwritten(), &class)).collect()
        }),
        of_many("datasets that share a type with a long header", WORK, |forge| {
            let named = forge.object(&[message(3, byte_type()), padding(16)]);
            let messages = [message(1, space(&[1, 1])), type_of(named), unwritten(), word("CLASS", "IMAGE")];
            (0..1000).map(|_| forge.object(&messages)).collect()
        }),
        of_many("datasets that share a damaged chunk index", WORK, |forge| {
            let tree = forge.node(1, 0, &vec![(chunk_key(1, 1), 0); 25_000]);
            (0..1000).map(|_| forge.image(&[1, 1], chunked(tree, [2, 2]), &[])).collect()
        }),
        case("attributes that share a long header", WORK, |forge| {
            let owner = forge.object(&[word("other", "text"), padding(16)]);
            forge.image(&[1, 1], unwritten(), &[flagged(12, 2, fields![[2_u8, 0], owner]).repeat(1000)])
        }),
        case("references into one long header", WORK, |forge| {
            let block = forge.put(padding(16));
            let targets: Vec<_> = (0..1000).map(|_| forge.object(&[continuation(block, 1 << 20)])).collect();
            forge.image(&[1, 1], unwritten(), &[references("PALETTE", &targets)])
        }),
        of_many("datasets that share a global heap as large as libhdf5 makes them", None, |forge| {
            let class = [class_in(forge.collection(65_000))];
            (0..2000).map(|_| forge.dataset(&[1, 1], unwritten(), &class)).collect()
        }),
        case("many references to one palette", None, |forge| {
            let palette = forge.dataset(&[1000, 3], unwritten(), &[word("CLASS", "PALETTE"), padding(16)]);
            forge.image(&[1, 1], unwritten(), &[references("PALETTE", &[palette; 8000])])
        }),
        case("many links under a long path", WORK, |forge| {
            let member = forge.group(&[]);
            let crowd = forge.group(&[member; 2000]);
            let name = [b'n'; 60_000];
            (0..16).fold(crowd, |next, _| forge.object(&[link_info(NOWHERE, NOWHERE), link(&name, next)]))
        }),
    ]
}
