//! Refuses a dataset whose elements are in other files when there is no resolver, with the name of each.

use alloc::collections::BTreeSet;
use alloc::string::{String, ToString};
use alloc::vec::Vec;

use super::IS_BUILT;
use super::resolver::is_absolute;
use crate::base::text::ShellWord;
use crate::disk::store::Store;
use crate::message::external::Slot;
use crate::message::layout::Layout;
use crate::message::mappings::{Mapping, Mappings};
use crate::read::Dataset;
use crate::{Error, Lease, ObjectPath, Result, error};

const WHAT: &str = "the names of a dataset's sources";
/// Where a patterned name has a block's number.
const BLOCK_NUMBER: &str = "%b";

impl Dataset<'_> {
    pub(super) fn raw_refusal(&self, slots: &[Slot]) -> Result<Error> {
        let mut words = Words::new(self.file.store())?;
        slots.iter().try_for_each(|slot| words.add(&slot.name))?;
        let names = words.line;
        Ok(error!(Unsupported(OtherFile), "its data is in external files, which are not opened:{names}"))
    }

    pub(super) fn virtual_refusal(&self) -> Result<Error> {
        let sources = match &self.info.layout {
            Layout::Virtual(id) => self.name_sources(&Mappings::read(self.file.store(), id)?.list)?,
            _ => String::new(),
        };
        let bar = if IS_BUILT { "and other files are not opened" } else { "which this build does not read" };
        Ok(error!(Unsupported(OtherFile), "it is a virtual dataset, {bar}; {sources}"))
    }

    /// Names each source as `FILE:/PATH`, by a path that leads there from where this file's name does.
    fn name_sources(&self, mappings: &[Mapping]) -> Result<String> {
        let own = self.file.name().unwrap_or(".");
        let is_separator = |character| character == '/' || (cfg!(windows) && character == '\\');
        let folder = own.trim_end_matches(|character| !is_separator(character));
        let (mut words, mut has_pattern) = (Words::new(self.file.store())?, false);
        for mapping @ Mapping { file, dataset, .. } in mappings {
            words.store.spend(mapping.name_bytes())?;
            has_pattern |= dataset.is_pattern() || file.as_ref().is_some_and(|file| file.is_pattern());
            let file = match file.as_ref().map(|file| file.expand(BLOCK_NUMBER.as_bytes())) {
                None => own.into(),
                Some(file) if is_absolute(&file) => file,
                Some(file) => [folder.as_bytes(), &file].concat(),
            };
            let path = ObjectPath::new(dataset.expand(BLOCK_NUMBER.as_bytes()));
            words.add(&[&file, &b":"[..], path.as_bytes()].concat())?;
        }
        Ok(if has_pattern {
            alloc::format!("with 0, 1, 2 ... for {BLOCK_NUMBER}, it takes its data from{}", words.line)
        } else {
            alloc::format!("it takes its data from{}", words.line)
        })
    }
}

/// Arguments for a shell, each once and with a space before it.
struct Words<'a> {
    store: &'a Store<'a>,
    line: String,
    seen: BTreeSet<Vec<u8>>,
    lease: Lease,
}

impl<'a> Words<'a> {
    fn new(store: &'a Store<'a>) -> Result<Self> {
        Ok(Self { store, line: String::new(), seen: BTreeSet::new(), lease: store.budget.lease(0, WHAT)? })
    }

    fn add(&mut self, word: &[u8]) -> Result<()> {
        /// The set, the line with room to grow, and the messages that are made of it.
        const COPIES: u64 = 8;
        if self.seen.insert(word.into()) {
            let quoted = ShellWord(word).to_string();
            self.lease.grow(COPIES * (quoted.len() + size_of::<Vec<u8>>()) as u64, WHAT)?;
            self.line.extend([" ", &quoted]);
        }
        Ok(())
    }
}
