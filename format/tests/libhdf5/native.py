"""The calls of libhdf5 that h5py does not wrap, made on the copy of the library that h5py has loaded."""

import ctypes

import h5py

# A symbol looked up in one of h5py's modules is also sought in the libraries that the module needs.
LIBRARY = ctypes.CDLL(h5py.h5p.__file__)


def call(function: str, *arguments: object) -> None:
    """Calls a function that returns a status. h5py's identifiers pass as `hid_t`, integers as `int`."""
    converted = [ctypes.c_int64(value.id) if hasattr(value, "id") else value for value in arguments]
    if getattr(LIBRARY, function)(*converted) < 0:
        raise RuntimeError(f"{function} failed")


# The references that came with HDF5 1.12: `H5T_STD_REF`, and the size of an `H5R_ref_t`.
REFERENCE = h5py.h5t.typewrap(ctypes.c_int64.in_dll(LIBRARY, "H5T_STD_REF_g").value)
REFERENCE.locked = True
REFERENCE_BYTES = 64
DEFAULT_LIST = ctypes.c_int64(0)


def write_reference(owner: h5py.HLObject, name: str, target: h5py.HLObject) -> None:
    """Adds an attribute that holds one reference of the newer kind."""
    reference = ctypes.create_string_buffer(REFERENCE_BYTES)
    call("H5Rcreate_object", target.id, b".", DEFAULT_LIST, reference)
    attribute = h5py.h5a.create(owner.id, name.encode(), REFERENCE, h5py.h5s.create_simple(()))
    call("H5Awrite", attribute, REFERENCE, reference)
    call("H5Rdestroy", reference)


def read_reference(attribute: h5py.h5a.AttrID) -> str:
    """A path of the object that such an attribute refers to."""
    reference, path = ctypes.create_string_buffer(REFERENCE_BYTES), ctypes.create_string_buffer(1 << 16)
    call("H5Aread", attribute, REFERENCE, reference)
    call("H5Rget_obj_name", reference, DEFAULT_LIST, path, ctypes.c_size_t(len(path)))
    call("H5Rdestroy", reference)
    return path.value.decode()
