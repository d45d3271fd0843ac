//! What a dataset or an attribute holds, as a caller sees it: elements, regions of them, and references.

pub(crate) mod address;
pub(crate) mod element;
pub(crate) mod id;
pub(crate) mod number;
pub(crate) mod region;
pub(crate) mod sample;
pub(crate) mod value;
