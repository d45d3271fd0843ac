//! A disk in memory that records what is done to it, and fails on demand.

use std::sync::Mutex;

use h5img_format::{Editable, Error, ErrorKind, ReadAt, Result, WriteAt};

#[derive(Clone, Debug, PartialEq)]
pub enum Event {
    Write(u64, Vec<u8>),
    Resize(u64),
    Sync,
}

impl Event {
    fn apply(&self, bytes: &mut Vec<u8>) {
        match self {
            Self::Write(offset, new) => bytes.write_at(*offset, new).unwrap(),
            Self::Resize(size) => bytes.resize(*size as usize, 0),
            Self::Sync => {}
        }
    }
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
        Self {
            original: bytes.to_vec(),
            state: Mutex::new((bytes.to_vec(), Vec::new())),
            fault: Box::new(fault),
        }
    }

    pub fn bytes(&self) -> Vec<u8> {
        self.state.lock().unwrap().0.clone()
    }

    pub fn events(&self) -> Vec<Event> {
        self.state.lock().unwrap().1.clone()
    }

    /// What a crash could leave: the file after each event in turn, and, since a disk may reorder what is
    /// not yet synced, with each such event alone done and alone lost.
    pub fn crash_states(&self) -> Vec<Vec<u8>> {
        let (mut synced, mut states) = (self.original.clone(), Vec::new());
        for run in self.events().split(|event| *event == Event::Sync) {
            let with = |is_done: &dyn Fn(usize) -> bool| {
                let mut bytes = synced.clone();
                (0..run.len()).filter(|&index| is_done(index)).for_each(|index| run[index].apply(&mut bytes));
                bytes
            };
            for last in 0..run.len() {
                states.extend([with(&|at| at <= last), with(&|at| at == last), with(&|at| at != last)]);
            }
            synced = with(&|_| true);
        }
        states.sort_unstable();
        states.dedup();
        states
    }

    fn record(&self, event: Event) -> Result<()> {
        let (bytes, events) = &mut *self.state.lock().unwrap();
        let fails = (self.fault)(&event, events.len());
        if !fails {
            event.apply(bytes);
        }
        events.push(event);
        if fails { Err(Error::new(ErrorKind::Io, "the disk failed")) } else { Ok(()) }
    }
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
