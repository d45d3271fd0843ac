//! Refuses a dataset whose elements are in other files or datasets, with the name of each.

use alloc::collections::BTreeSet;
use alloc::string::{String, ToString};
use alloc::vec::Vec;

use super::Dataset;
use crate::message::layout::Layout;
use crate::message::mappings::{Mapping, Mappings};
use crate::message::{MessageType, external};
use crate::store::Store;
use crate::text::ShellWord;
use crate::{ErrorKind, Lease, ObjectPath, Result, error};

const WHAT: &str = "the names of a dataset's sources";
/// Where a patterned name has a block's number.
const BLOCK_NUMBER: &str = "%b";

impl Dataset<'_> {
    pub(super) fn check_in_this_file(&self) -> Result<()> {
        let store = self.file.store();
        let external = |fields: crate::fields::Cursor<'_>| {
            let mut lease = store.budget.lease(0, WHAT)?;
            let mut words = Words::new(store)?;
            external::file_names(store, fields, &mut lease)?.iter().try_for_each(|name| words.add(name))?;
            Ok(words.line)
        };
        if let Some(names) = self.message(MessageType::EXTERNAL_FILES, external)? {
            return Err(error!(Unsupported, "its data is in external files, which are not opened:{names}"));
        }
        let Layout::Virtual(heap_id) = &self.info.layout else { return Ok(()) };
        let sources = match Mappings::read(store, heap_id).and_then(|mappings| self.sources(&mappings.list)) {
            Ok(sources) => sources,
            Err(error) if matches!(error.kind(), ErrorKind::Limit | ErrorKind::Io) => return Err(error),
            Err(error) => alloc::format!("its sources cannot be listed: {}", error.message()),
        };
        Err(error!(Unsupported, "it is a virtual dataset, which is not read; {sources}"))
    }

    /// Names each source as `FILE:/PATH`, by a path that leads there from where this file's name does.
    fn sources(&self, mappings: &[Mapping]) -> Result<String> {
        let own = self.file.name().unwrap_or(".");
        let is_separator = |character| character == '/' || (cfg!(windows) && character == '\\');
        let folder = own.trim_end_matches(|character| !is_separator(character));
        let (mut words, mut has_pattern) = (Words::new(self.file.store())?, false);
        for Mapping { file, dataset, .. } in mappings {
            // Mappings share names, so a small file can repeat a long one many times.
            words.store.spend((dataset.0.len() + file.as_ref().map_or(0, |file| file.0.len())) as u64)?;
            has_pattern |= dataset.is_pattern() || file.as_ref().is_some_and(|file| file.is_pattern());
            let file = match file.as_ref().map(|file| file.expand(BLOCK_NUMBER.as_bytes())) {
                None => own.into(),
                Some(file) if is_absolute(&file) => file,
                Some(file) => [folder.as_bytes(), &file].concat(),
            };
            let path = ObjectPath::new(dataset.expand(BLOCK_NUMBER.as_bytes()));
            words.add(&[&file, &b":"[..], path.as_bytes()].concat())?;
        }
        Ok(match (mappings.is_empty(), has_pattern) {
            (true, _) => "it has no sources".into(),
            (_, false) => alloc::format!("it takes its data from{}", words.line),
            (_, true) => {
                alloc::format!("with 0, 1, 2 ... for {BLOCK_NUMBER}, it takes its data from{}", words.line)
            }
        })
    }
}

/// Whether it is so on the system that wrote it, which may not be this one.
fn is_absolute(file: &[u8]) -> bool {
    matches!(file, [b'/' | b'\\', ..] | [_, b':', b'/' | b'\\', ..])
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
