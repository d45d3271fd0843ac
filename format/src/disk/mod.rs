//! A file by its addresses, and the fields that its records are made of: to read, to write and to change.

pub(crate) mod checksum;
pub(crate) mod fields;
pub(crate) mod output;
pub(crate) mod plan;
pub(crate) mod store;
