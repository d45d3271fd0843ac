//! Objects: the header that lists an object's messages, and the other places where those may be kept.
//!
//! These build on both the [structures](crate::structure) and the [messages](crate::message).

pub(crate) mod dense;
pub(crate) mod header;
pub(crate) mod shared;
pub(crate) mod shared_table;
pub(crate) mod symbol_table;
