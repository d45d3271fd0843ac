//! The limits on what a file may ask for, and the accounts of memory and work that hold it to them.

pub(crate) mod budget;
pub(crate) mod huge_pages;
pub(crate) mod limits;
pub(crate) mod reclaim;
pub(crate) mod work;
