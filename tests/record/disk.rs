//! A disk in memory that logs what is done to it, fails on demand, and lists what a crash could leave.

use std::collections::HashSet;
use std::hash::{BuildHasher, RandomState};
use std::sync::Mutex;

use h5img::format::{Editable, ReadAt, WriteAt};
use h5img::{Error, ErrorKind, Result};

const SECTOR_BYTES: u64 = 512;
/// Of a run of more unsynced sectors than this, not every subset is tried.
const MOST_SECTORS_FOR_ALL_SUBSETS: usize = 4;
const RANDOM_SUBSETS: usize = 4;

#[derive(Clone, Debug, PartialEq)]
pub enum Event {
    Write(u64, Vec<u8>),
    Resize(u64),
    Sync,
    /// A commit has returned, with this many frames. `None` stands for a file without the stack.
    Committed(Option<u64>),
}

impl Event {
    fn apply(&self, bytes: &mut Vec<u8>) {
        match self {
            Self::Write(offset, new) => bytes.write_at(*offset, new).unwrap(),
            Self::Resize(size) => bytes.resize(*size as usize, 0),
            Self::Sync | Self::Committed(_) => {}
        }
    }

    /// Whether it overwrites some of the first `size` bytes, and can be torn.
    pub fn crosses_sectors_before(&self, size: usize) -> bool {
        matches!(self, Self::Write(offset, _) if *offset < size as u64) && self.sectors().len() > 1
    }

    /// The same in parts that a disk does whole or not at all.
    fn sectors(&self) -> Vec<Self> {
        let Self::Write(offset, bytes) = self else { return vec![self.clone()] };
        let (first, rest) = bytes.split_at(bytes.len().min((SECTOR_BYTES - offset % SECTOR_BYTES) as usize));
        let mut next = *offset;
        let parts = [first].into_iter().chain(rest.chunks(SECTOR_BYTES as usize));
        parts.map(|part| (Self::Write(next, part.to_vec()), next += part.len() as u64).0).collect()
    }
}

/// How the work is stopped.
#[derive(Clone, Copy, PartialEq)]
pub enum Crash {
    /// Every write so far is kept, and the last may be cut short.
    Kill,
    /// Any of the sectors written since the last sync may be lost.
    PowerCut,
}

/// Given an event and how many came before it, says whether it fails.
type Fault = dyn Fn(&Event, usize) -> bool + Send + Sync;

pub struct Disk {
    original: Vec<u8>,
    state: Mutex<(Vec<u8>, Vec<Event>)>,
    fault: Box<Fault>,
}

impl Disk {
    pub fn new(bytes: &[u8]) -> Self {
        Self::failing(bytes, |_, _| false)
    }

    pub fn failing(bytes: &[u8], fault: impl Fn(&Event, usize) -> bool + Send + Sync + 'static) -> Self {
        let state = Mutex::new((bytes.to_vec(), Vec::new()));
        Self { original: bytes.to_vec(), state, fault: Box::new(fault) }
    }

    pub fn bytes(&self) -> Vec<u8> {
        self.state.lock().unwrap().0.clone()
    }

    pub fn events(&self) -> Vec<Event> {
        self.state.lock().unwrap().1.clone()
    }

    pub fn note_commit(&self, frames: Option<u64>) {
        self.state.lock().unwrap().1.push(Event::Committed(frames));
    }

    /// Passes each state that `crash` could leave after the first noted commit to `check`, with the counts of
    /// frames that it may have: that of the last commit, or of the one under way.
    pub fn for_each_crash(&self, crash: Crash, mut check: impl FnMut(&[u8], [Option<u64>; 2])) {
        let (events, hasher, mut seen) = (self.events(), RandomState::new(), HashSet::new());
        let commit = |event: &Event| if let Event::Committed(count) = event { Some(*count) } else { None };
        let (mut safe, mut unsynced, mut committed) = (self.original.clone(), Vec::new(), None);
        for (index, event) in events.iter().enumerate() {
            let is_write = matches!(event, Event::Write(..) | Event::Resize(_));
            if is_write {
                unsynced.extend(event.sectors());
            }
            // Whatever a stop before this event could leave, a stop at it could too.
            if let Some(last) = committed.filter(|_| !is_write || index + 1 == events.len()) {
                let allowed = [last, events[index..].iter().find_map(commit).unwrap_or(last)];
                for kept in subsets(unsynced.len(), crash) {
                    let mut bytes = safe.clone();
                    unsynced
                        .iter()
                        .zip(kept)
                        .filter(|(_, is_kept)| *is_kept)
                        .for_each(|(it, _)| it.apply(&mut bytes));
                    if seen.insert(hasher.hash_one((&bytes, allowed))) {
                        check(&bytes, allowed);
                    }
                }
            }
            if *event == Event::Sync || (!is_write && crash == Crash::Kill) {
                unsynced.drain(..).for_each(|it: Event| it.apply(&mut safe));
            }
            committed = commit(event).or(committed);
        }
    }

    fn record(&self, event: Event) -> Result<()> {
        let (bytes, events) = &mut *self.state.lock().unwrap();
        let fails = (self.fault)(&event, events.len());
        let sectors = event.sectors();
        // A write that fails may have done all but its last sector.
        sectors[..sectors.len() - usize::from(fails)].iter().for_each(|sector| sector.apply(bytes));
        events.push(event);
        if fails { Err(Error::new(ErrorKind::Io, "the disk failed")) } else { Ok(()) }
    }
}

/// Which of `count` unsynced sectors reach the disk: each start of them; and after a power cut also each alone,
/// all but each, and others at random.
fn subsets(count: usize, crash: Crash) -> Vec<Vec<bool>> {
    let subset = |is_kept: &dyn Fn(usize) -> bool| (0..count).map(is_kept).collect::<Vec<_>>();
    let mut subsets: Vec<_> = (0..=count).map(|end| subset(&|at| at < end)).collect();
    if crash == Crash::PowerCut && count <= MOST_SECTORS_FOR_ALL_SUBSETS {
        subsets.extend((0..1 << count).map(|bits| subset(&|at| bits >> at & 1 == 1)));
    } else if crash == Crash::PowerCut {
        subsets.extend((0..count).flat_map(|one| [subset(&|at| at == one), subset(&|at| at != one)]));
        let is_drawn = |round: usize, at: usize| {
            ((round * count + at + 1) as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 40 & 1 == 1
        };
        subsets.extend((0..RANDOM_SUBSETS).map(|round| subset(&|at| is_drawn(round, at))));
    }
    subsets
}

impl ReadAt for Disk {
    fn size(&self) -> Result<u64> {
        self.state.lock().unwrap().0.size()
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> Result<()> {
        self.state.lock().unwrap().0.read_at(offset, buffer)
    }
}

impl Editable for Disk {
    fn store_at(&self, offset: u64, bytes: &[u8]) -> Result<()> {
        self.record(Event::Write(offset, bytes.to_vec()))
    }

    fn set_size(&self, size: u64) -> Result<()> {
        self.record(Event::Resize(size))
    }

    fn sync(&self) -> Result<()> {
        self.record(Event::Sync)
    }
}
