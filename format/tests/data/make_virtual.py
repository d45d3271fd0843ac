"""Has libhdf5 write one virtual dataset in the encodings of 1.10 and of 2.0. Run it in this folder."""

import h5py
from h5py import h5d, h5p, h5s, h5t


def selection(*hyperslabs):
    space = h5s.create_simple((4, 6), (h5s.UNLIMITED, 6))
    space.select_none()
    for start, count, stride, block in hyperslabs:
        space.select_hyperslab(start, count, stride, block, h5s.SELECT_OR)
    return space


for name, version in [("virtual-1.10.h5", "v110"), ("virtual-2.0.h5", "v200")]:
    layout, one = h5p.create(h5p.DATASET_CREATE), (1, 1)
    layout.set_obj_track_times(False)
    for target, file, dataset, size in [
        (selection(((0, 0), one, one, (1, 6))), b"first_module.h5", b"/entry/data", 6),
        (selection(((1, 0), (1, 3), (1, 2), one)), b"first_module.h5", b"dark", 3),
        (selection(((2, 0), one, one, (1, 2)), ((2, 4), one, one, one)), b".", b"/entry/data", 3),
        (selection(((3, 0), (h5s.UNLIMITED, 1), (2, 1), (1, 6))), b"%b.h5", b"/entry/data", 6),
    ]:
        layout.set_virtual(target, file, dataset, h5s.create_simple((size,)))
    with h5py.File(name, "w", libver=(version, version)) as out:
        h5d.create(out.id, b"stack", h5t.STD_U8LE, selection(), dcpl=layout)
