//! A dataset and the objects around it, for conventions to read. What is malformed counts as absent.

use alloc::collections::BTreeMap;
use alloc::rc::Rc;
use alloc::string::String;
use alloc::vec::Vec;

use h5img_format::{
    Attribute, Dataset, Error, ErrorKind, File, Number, Object, ObjectId, ObjectPath, Reason, Result, Value,
};

/// The objects that were looked up are forgotten when there are this many.
const MOST_KEPT: usize = 64;
/// A dataset with more bytes than this is too large to be read as metadata.
const MOST_HINT_BYTES: u64 = 64 << 10;
/// No hint has more numbers than this, and the next one is enough to show that it has too many.
const MOST_NUMBERS: usize = crate::picture::no_data::MOST_VALUES + 1;

/// Whether `error` comes from I/O or a limit, and not from a malformed object. It must not be ignored.
pub(crate) fn is_fatal(error: &Error) -> bool {
    error.kind() == ErrorKind::Io || matches!(error.reason(), Some(Reason::MemoryLimit | Reason::WorkLimit))
}

/// Turns an error into `None`, unless it [is fatal](is_fatal).
pub(in crate::picture) fn tolerate<T>(outcome: Result<T>) -> Result<Option<T>> {
    match outcome {
        Err(error) if is_fatal(&error) => Err(error),
        outcome => Ok(outcome.ok()),
    }
}

/// Whether `name` is `prefix` and then a number.
pub(super) fn is_numbered(name: &[u8], prefix: &str) -> bool {
    name.strip_prefix(prefix.as_bytes())
        .is_some_and(|rest| !rest.is_empty() && rest.iter().all(u8::is_ascii_digit))
}

/// An object with its attributes, or nothing.
#[derive(Default)]
pub(super) struct Node<'s> {
    pub object: Option<Object<'s>>,
    attributes: Vec<Attribute<'s>>,
}

impl<'s> Node<'s> {
    fn read(object: Option<Object<'s>>) -> Result<Self> {
        let attributes = object.as_ref().map(|object| tolerate(object.attributes())).transpose()?;
        Ok(Self { object, attributes: attributes.flatten().unwrap_or_default() })
    }

    /// Counts the work of a search among its attributes, or of decoding one: many datasets may share it.
    fn spend(&self, bytes: usize) -> Result<()> {
        self.object.as_ref().map_or(Ok(()), |object| object.file().spend(bytes as u64, "its attributes"))
    }

    fn attribute(&self, name: &str) -> Result<Option<&Attribute<'s>>> {
        self.spend(size_of_val(&self.attributes[..]))?;
        Ok(self.attributes.iter().find(|attribute| attribute.name() == name.as_bytes()))
    }

    pub fn has(&self, name: &str) -> Result<bool> {
        Ok(self.attribute(name)?.is_some())
    }

    pub fn value(&self, name: &str) -> Result<Option<Value>> {
        let Some(attribute) = self.attribute(name)? else { return Ok(None) };
        let value = tolerate(attribute.value())?;
        self.spend(value.as_ref().map_or(0, |value| value.as_bytes().len()))?;
        Ok(value)
    }

    /// An attribute's text, which may be the first of an array.
    pub fn text(&self, name: &str) -> Result<Option<String>> {
        Ok(self.value(name)?.and_then(|value| Some(value.texts().next()?.trim().into())))
    }

    /// An attribute's numbers, which may be written as text.
    pub fn numbers(&self, name: &str) -> Result<Vec<Number>> {
        let Some(value) = self.value(name)? else { return Ok(Vec::new()) };
        let parse =
            |text: &str| text.parse().map(Number::Int).or_else(|_| text.parse().map(Number::Float)).ok();
        let written = value.texts().filter_map(|text| parse(text.trim()));
        Ok(value.numbers().chain(written).take(MOST_NUMBERS).collect())
    }

    pub fn number(&self, name: &str) -> Result<Option<Number>> {
        Ok(self.numbers(name)?.first().copied().filter(|number| number.to_f64().is_finite()))
    }

    /// For each element of an attribute that holds lists of references, the first in its list.
    pub fn first_references(&self, name: &str) -> Result<Vec<Option<ObjectId>>> {
        let Some(attribute) = self.attribute(name)? else { return Ok(Vec::new()) };
        Ok(tolerate(attribute.first_references())?.unwrap_or_default())
    }

    pub fn float(&self, name: &str) -> Result<Option<f64>> {
        Ok(self.number(name)?.map(Number::to_f64))
    }

    pub fn dataset(&self) -> Result<Option<Dataset<'s>>> {
        Ok(self.object.clone().map(|object| tolerate(object.into_dataset())).transpose()?.flatten())
    }

    /// Its own elements, if it is a small dataset.
    pub fn content(&self) -> Result<Option<Value>> {
        let small = self.dataset()?.filter(|dataset| dataset.unfiltered_bytes() <= MOST_HINT_BYTES);
        Ok(small.map(|dataset| tolerate(dataset.value())).transpose()?.flatten())
    }

    /// Whether it is a dataset of text with one of `words` in it, which are in small letters.
    pub fn mentions(&self, words: &[&str]) -> Result<bool> {
        let has_word = |text: &str| words.iter().any(|word| text.contains(word));
        Ok(self
            .content()?
            .is_some_and(|value| value.texts().any(|text| has_word(&text.to_ascii_lowercase()))))
    }
}

/// Looks up the objects around a dataset, under one work limit, and caches the latest.
pub(in crate::picture) struct Neighbors<'s> {
    file: File<'s>,
    kept: BTreeMap<Vec<u8>, Rc<Node<'s>>>,
}

impl<'s> Neighbors<'s> {
    pub fn new(file: &File<'s>) -> Self {
        Self { file: file.origin().metered(), kept: BTreeMap::new() }
    }

    /// `object`, with all that is read of it counted against the same limit.
    pub fn metering(&self, object: &Object<'s>) -> Object<'s> {
        object.through(&self.file)
    }

    pub(super) fn at(&mut self, path: &ObjectPath) -> Result<Rc<Node<'s>>> {
        if let Some(node) = self.kept.get(path.as_bytes()) {
            return Ok(node.clone());
        }
        if self.kept.len() >= MOST_KEPT {
            self.kept.clear();
        }
        let node = Rc::new(Node::read(tolerate(self.file.object(path))?)?);
        self.kept.insert(path.as_bytes().to_vec(), node.clone());
        Ok(node)
    }
}

/// What a convention can read: one dataset, its attributes, and the objects around it.
pub(super) struct Context<'a, 's> {
    pub dataset: &'a Dataset<'s>,
    /// The dataset's own attributes.
    pub own: Node<'s>,
    /// The names on its path, from the root down.
    pub names: Vec<&'a [u8]>,
    neighbors: &'a mut Neighbors<'s>,
}

impl<'a, 's> Context<'a, 's> {
    pub fn new(dataset: &'a Dataset<'s>, neighbors: &'a mut Neighbors<'s>) -> Result<Self> {
        let names = dataset.path().as_bytes().split(|&byte| byte == b'/').filter(|name| !name.is_empty());
        Ok(Self {
            dataset,
            own: Node::read(Some(neighbors.metering(dataset)))?,
            names: names.collect(),
            neighbors,
        })
    }

    pub fn rank(&self) -> usize {
        self.dataset.shape().len()
    }

    /// The object at `path` in the group `levels` above the dataset. An empty `path` is that group.
    pub fn relative(&mut self, levels: usize, path: &str) -> Result<Rc<Node<'s>>> {
        let Some(depth) = self.names.len().checked_sub(levels) else { return Ok(Rc::default()) };
        let group = ObjectPath::new(self.names.get(..depth).unwrap_or_default().join(&b'/'));
        self.neighbors.at(&group.join(path))
    }

    pub fn dereference(&self, id: ObjectId) -> Result<Node<'s>> {
        Node::read(tolerate(self.neighbors.file.dereference(id))?)
    }
}
