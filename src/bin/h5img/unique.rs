//! Names that must not repeat.

use std::collections::{HashMap, HashSet};

/// The names given so far.
pub struct Unique {
    /// What two names are compared by.
    key: fn(&[u8]) -> Vec<u8>,
    taken: HashSet<Vec<u8>>,
    /// The last number tried for each name, so that many alike do not cost their square.
    numbers: HashMap<Vec<u8>, u64>,
}

impl Unique {
    pub fn exactly() -> Self {
        Self { key: <[u8]>::to_vec, taken: HashSet::new(), numbers: HashMap::new() }
    }

    /// For files, since some file systems ignore case.
    pub fn in_any_case() -> Self {
        Self {
            key: |name| String::from_utf8_lossy(name).to_lowercase().to_uppercase().into(),
            ..Self::exactly()
        }
    }

    /// The ending that makes `name` new: none, or else `_2`, `_3` and so on.
    pub fn ending(&mut self, name: &[u8]) -> String {
        let key = (self.key)(name);
        let number = self.numbers.entry(key.clone()).or_default();
        loop {
            *number += 1;
            let ending = if *number == 1 { String::new() } else { format!("_{number}") };
            if self.taken.insert([&key, ending.as_bytes()].concat()) {
                return ending;
            }
        }
    }
}
