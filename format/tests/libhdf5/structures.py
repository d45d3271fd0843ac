"""Finds the deeper structures in a file by their signatures, to prove that the generated files reach them."""

import re
import struct
from collections.abc import Iterator

SIGNATURE = b"\x89HDF\r\n\x1a\n"
V1_TREES = {0: "groups", 1: "chunks"}
V2_TREES = {5: "link names", 8: "attribute names", 10: "chunks", 11: "filtered chunks"}
HUGE_OBJECT_TREE = 1
# With libhdf5's default parameters, the data blocks of an extensible array are paged from this element on.
FIRST_PAGED_ELEMENT = 131_056

WANTED = {
    *(f"superblock {version}" for version in range(4)),
    *(f"a version 1 B-tree of {kind} with three levels" for kind in V1_TREES.values()),
    *(f"a version 2 B-tree of {kind} with three levels" for kind in V2_TREES.values()),
    "a paged fixed array",
    "a paged extensible array",
    "a nested indirect heap block",
    "huge heap objects",
    "shared messages",
    "a continued header",
}


def structures(file: bytes) -> Iterator[str]:
    """The members of WANTED that the file has. Those that follow an address are sought with 8-byte sizes only."""

    def fields(signature: bytes, layout: str) -> Iterator[tuple[int, ...]]:
        for found in re.finditer(signature, file[: -struct.calcsize(layout)]):
            yield struct.unpack_from(layout, file, found.end())

    superblock = file[file.index(SIGNATURE) + len(SIGNATURE) :]
    yield f"superblock {superblock[0]}"
    for kind, level in fields(b"TREE", "<BB"):
        if kind in V1_TREES and level >= 2:
            yield f"a version 1 B-tree of {V1_TREES[kind]} with three levels"
    for kind, depth in fields(b"BTHD", "<xB6xH"):
        if kind in V2_TREES and depth >= 2:
            yield f"a version 2 B-tree of {V2_TREES[kind]} with three levels"
        if kind == HUGE_OBJECT_TREE:
            yield "huge heap objects"
    if b"SMTB" in file:
        yield "shared messages"
    if b"OCHK" in file:
        yield "a continued header"

    if (superblock[1:3] if superblock[0] >= 2 else superblock[5:7]) != bytes([8, 8]):
        return
    if any(count > 1 << page_bits for page_bits, count in fields(b"FAHD", "<3xBQ")):
        yield "a paged fixed array"
    if any(first >= FIRST_PAGED_ELEMENT for (first,) in fields(b"EASB", "<10xI")):
        yield "a paged extensible array"
    if any(heap_offset > 0 for (heap_offset,) in fields(b"FHIB", "<9xI")):
        yield "a nested indirect heap block"
