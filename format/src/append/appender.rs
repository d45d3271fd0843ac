//! An existing file, open for adding to.

use alloc::boxed::Box;
use alloc::collections::BTreeMap;
use alloc::sync::Arc;
use alloc::vec::Vec;
use core::fmt;

use super::attributes::{self, Changes};
use super::commit::Transaction;
use super::editable::Sink;
use super::requirements::{Requirements, join_point};
use super::{Editable, links};
use crate::disk::fields::Address;
use crate::disk::output::Output;
use crate::disk::plan::{Patch, Plan};
use crate::message::{MessageType, attribute};
use crate::object::header::{Continuation, HeaderEdit};
use crate::write::{Host, NewGroup};
use crate::{Escaped, File, Object, ObjectPath, OpenOptions, Result, Value, Writer, ensure};

/// Adds objects and attributes to an existing file, in place, whatever wrote it.
///
/// Nothing shows until [`commit`](Self::commit). If that fails, or the appender is dropped without it, the
/// file is byte for byte what it was. If the process or the machine stops, it keeps all its old content.
///
/// ```
/// use h5img_format::{Appender, File, Value};
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("scan.h5");
/// # let mut writer = h5img_format::Writer::new(std::fs::File::create(&path)?);
/// # writer.write_value("/counts", &Value::array(&[3_u8, 1, 4]))?;
/// # writer.finish()?;
///
/// let mut appender = Appender::open(&path)?;
/// let dark = appender.writer().write_value("/calibration/dark", &Value::array(&[1_u8, 0, 1]))?;
/// let counts = appender.file().object("/counts")?;
/// appender.set_attribute(&counts, "dark", Value::from_references([dark]))?;
/// appender.commit()?;
///
/// assert_eq!(File::open(&path)?.dataset("/calibration/dark")?.read::<u8>()?, [1, 0, 1]);
/// # Ok::<(), h5img_format::Error>(())
/// ```
pub struct Appender<'s> {
    file: File<'s>,
    writer: Writer<'s>,
    /// The objects whose attributes change.
    changes: BTreeMap<Address, (ObjectPath, Changes)>,
    transaction: Transaction<'s>,
}

impl OpenOptions {
    /// Opens the file at `path` to add to it, and locks it as libhdf5 does from version 1.10 on.
    #[cfg(all(feature = "std", any(unix, windows)))]
    pub fn append(mut self, path: impl AsRef<std::path::Path>) -> Result<Appender<'static>> {
        let locked = Arc::new(self.with_file(path.as_ref(), super::locked::LockedFile::open)?);
        let mut appender = self.append_to(locked.clone())?;
        appender.transaction.locked = Some(locked);
        Ok(appender)
    }

    /// Opens the file in `storage` to add to it. Keeping other writers away is up to the caller.
    pub fn append_to<'s>(mut self, storage: impl Editable + 's) -> Result<Appender<'s>> {
        let storage: Arc<dyn Editable + 's> = Arc::new(storage);
        // An address in another file must never be written to in this one.
        self.resolver = None;
        Appender::on(self.open_source(storage.clone())?, storage)
    }
}

#[cfg(all(feature = "std", any(unix, windows)))]
impl Appender<'static> {
    /// [Opens](OpenOptions::append) the file at `path` with the default options.
    pub fn open(path: impl AsRef<std::path::Path>) -> Result<Self> {
        OpenOptions::new().append(path)
    }
}

impl<'s> Appender<'s> {
    /// [Opens](OpenOptions::append_to) the file in `storage` with the default options.
    pub fn new(storage: impl Editable + 's) -> Result<Self> {
        OpenOptions::new().append_to(storage)
    }

    fn on(file: File<'s>, storage: Arc<dyn Editable + 's>) -> Result<Self> {
        let requirements = Requirements::of(&file).map_err(|error| file.locate(error))?;
        let store = file.store();
        // Bytes that trail the superblock's end may be someone's, so they are kept too.
        let end = Address(store.size - store.base);
        let mut output =
            Output::new(Box::new(Sink(storage.clone())), store.base, end, store.sizes, store.file_id);
        if let Some(page) = requirements.page {
            output.use_pages(page);
        }
        let old = file.clone();
        let host = Host::new(move |path| join_point(&old, path).map_err(|error| old.locate(error)));
        let writer = Writer::on(output, requirements.ranks, file.budget().clone(), Some(host));
        let transaction = Transaction::new(storage, store.size);
        Ok(Self { file, writer, changes: BTreeMap::new(), transaction })
    }

    /// The file as it was when it was opened. After the commit, open it anew to read it.
    pub fn file(&self) -> &File<'s> {
        &self.file
    }

    /// The writer for new objects. Its paths lead through the file's groups and soft links.
    pub fn writer(&mut self) -> &mut Writer<'s> {
        &mut self.writer
    }

    /// A handle that cancels the change from another thread, if the file was opened by its path.
    #[cfg(all(feature = "std", any(unix, windows)))]
    pub fn canceller(&self) -> Option<super::Canceller> {
        self.transaction.locked.clone().map(super::Canceller)
    }

    /// Gives `object`, which is from [`file`](Self::file), an attribute, in place of any of that name.
    pub fn set_attribute(&mut self, object: &Object<'_>, name: &str, value: Value) -> Result<()> {
        object.locating(|| {
            let body = attribute::encode(name, &value, &self.writer.output)?;
            self.changes_of(object)?.insert(name.into(), Some(body));
            Ok(())
        })
    }

    /// Takes an attribute from `object`, which is from [`file`](Self::file).
    pub fn remove_attribute(&mut self, object: &Object<'_>, name: &str) -> Result<()> {
        object.locating(|| {
            ensure!(!name.is_empty(), InvalidRequest, "an attribute's name is empty");
            let changes = self.changes_of(object)?;
            let exists = match changes.get(name.as_bytes()) {
                Some(change) => change.is_some(),
                None => object.attribute(name)?.is_some(),
            };
            ensure!(exists, NotFound, "it has no attribute {}", Escaped::new(name));
            changes.insert(name.into(), None);
            Ok(())
        })
    }

    fn changes_of(&mut self, object: &Object<'_>) -> Result<&mut Changes> {
        let is_ours = object.file.store().file_id == self.file.store().file_id;
        ensure!(is_ours, InvalidRequest, "it was not read through this appender");
        object.header.check_writable()?;
        Ok(&mut self.changes.entry(object.address).or_insert_with(|| (object.path.clone(), Changes::new())).1)
    }

    /// Makes everything part of the file, and returns once that is on the disk.
    pub fn commit(self) -> Result<()> {
        let file = self.file.clone();
        self.plan_and_apply().map_err(|error| file.locate(error))
    }

    fn plan_and_apply(self) -> Result<()> {
        let Planned { file, mut output, steps, transaction, .. } = self.plan(Vec::new())?;
        if steps.is_empty() {
            return Ok(());
        }
        let (store, end) = (file.store(), output.close_page()?);
        output.flush()?;
        let raise = Patch::new(store, Address(0), &file.0.superblock.with_end(store, end)?.bytes)?;
        let steps: Vec<_> = [raise.as_slice()].into_iter().chain(steps.iter().map(Vec::as_slice)).collect();
        transaction.commit(store.offset(end), &steps)
    }

    /// Whether the attributes of the object at `address` are to change.
    pub(crate) fn changes(&self, address: Address) -> bool {
        self.changes.contains_key(&address)
    }

    /// Writes the new structures, and works out how the old ones must change.
    pub(crate) fn plan(self, hand_overs: Vec<HandOver>) -> Result<Planned<'s>> {
        let Self { file, mut writer, mut changes, transaction } = self;
        writer.check_all_finished()?;
        let (store, ranks) = (file.store(), writer.ranks);
        let new_members = writer.host.take().map(|host| host.new_members).unwrap_or_default();
        for hand_over in &hand_overs {
            changes.entry(hand_over.object).or_insert_with(|| (hand_over.path.clone(), Changes::new()));
        }
        let paths = new_members.values().map(|(path, _)| path).chain(changes.values().map(|(path, _)| path));
        let changed = paths.cloned().collect();
        let mut plan = Plan::new(store, &mut writer.output)?;
        let mut change = |address, path, new: Option<&NewGroup>, changes: Option<&Changes>| {
            let object = Object::read(&file, address, path)?;
            object.locating(|| {
                let mut header = HeaderEdit::new(&mut plan, &object.header)?;
                new.map_or(Ok(()), |new| links::add(&mut plan, ranks, &object, &mut header, new))?;
                let hand_over = hand_overs.iter().find(|hand_over| hand_over.object == address);
                if let Some(changes) = changes.filter(|changes| hand_over.is_none() || !changes.is_empty()) {
                    attributes::apply(&mut plan, &object, &mut header, changes)?;
                }
                hand_over.map_or(Ok(()), |it| header.hand_over(it.kinds, it.continuation))?;
                header.finish(&mut plan)
            })
        };
        // Groups come first, so that an attribute's references lead to objects that have names.
        for (address, (path, new)) in new_members {
            change(address, path, Some(&new), changes.remove(&address).as_ref().map(|(_, changes)| changes))?;
        }
        for (address, (path, changes)) in changes {
            change(address, path, None, Some(&changes))?;
        }
        plan.check_disjoint()?;
        let mut steps = Vec::new();
        if !plan.switches.is_empty() {
            steps.push(plan.preparations);
            steps.extend(plan.switches.into_iter().map(|switch| alloc::vec![switch]));
        }
        Ok(Planned { file: file.clone(), output: writer.output, steps, changed, transaction })
    }
}

/// Messages of an old object that a new continuation block takes over.
pub(crate) struct HandOver {
    pub object: Address,
    pub path: ObjectPath,
    pub kinds: &'static [MessageType],
    pub continuation: Continuation,
}

/// A change of which only the patches are left to write.
pub(crate) struct Planned<'s> {
    pub file: File<'s>,
    pub output: Output<'s>,
    /// Each needs all before it, and the superblock's new end, to be on the disk.
    pub steps: Vec<Vec<Patch>>,
    /// The objects that they change.
    pub changed: Vec<ObjectPath>,
    pub transaction: Transaction<'s>,
}

impl fmt::Debug for Appender<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Appender").field("file", &self.file).finish_non_exhaustive()
    }
}
