//! The recordings that are stopped at each of their writes.

use h5img::exchange::{Metadata, PATH};
use h5img::record::{Durability, RecordSpec, Recorder};
use h5img::{Appender, Compression, Result, SampleType};

use super::disk::Disk;
use super::stacks::*;

#[derive(Clone)]
enum Start {
    New(RecordSpec),
    Add(RecordSpec),
    Resume,
    NewAxis,
}

pub struct Run {
    pub name: &'static str,
    pub path: &'static str,
    pub before: Vec<u8>,
    start: Start,
    /// Frames that are committed before the first stop, to come near a split of the index.
    lead: u64,
    /// The frames in each commit.
    commits: &'static [u64],
}

impl Run {
    /// Records on `disk`, which holds [`before`](Self::before), and notes each commit there.
    pub fn record(&self, disk: &Disk, durability: Durability) -> Result<()> {
        let mut recorder = match &self.start {
            Start::New(spec) => Recorder::new(disk, spec)?,
            Start::Add(spec) => {
                disk.note_commit(None);
                Recorder::add(Appender::new(disk)?, spec)?
            }
            Start::Resume | Start::NewAxis => {
                disk.note_commit(count_frames(&self.before, self.path)?);
                match self.start {
                    Start::Resume => resume(disk, self.path)?,
                    _ => Recorder::resume_with_new_axis(Appender::new(disk)?, self.path)?,
                }
            }
        };
        if matches!(self.start, Start::New(_)) && self.lead == 0 {
            disk.note_commit(None);
        }
        let mut durabilities = [Durability::Synced].into_iter().filter(|_| self.lead > 0);
        for &count in [self.lead].iter().filter(|&&lead| lead > 0).chain(self.commits) {
            recorder.set_durability(durabilities.next().unwrap_or(durability));
            write_frames(&mut recorder, count)?;
            recorder.commit()?;
            disk.note_commit(Some(recorder.committed_count()));
        }
        recorder.finish()
    }
}

/// A node of ours has room for 64 chunks, and most of libhdf5's here for 4.
pub fn all() -> Vec<Run> {
    let new = |name, path, spec, lead, commits| Run {
        name,
        path,
        before: Vec::new(),
        start: Start::New(spec),
        lead,
        commits,
    };
    let old = |name, path, before, start, commits| Run { name, path, before, start, lead: 0, commits };
    let theirs = |name, commits| old(name, FRAMES, libhdf5s(name), Start::Resume, commits);
    let group = |width, height| RecordSpec::exchange(axes(width, height, 0), SampleType::U16);
    let timed = || gray(3, 2).with_positions("time", "s");
    let fixed = |name, metadata, compression| {
        old(name, PATH, fixed_group(metadata, compression), Start::Resume, &[1, 2])
    };
    let picture = fixed_group(Metadata::new([40, 20]), Compression::new());
    vec![
        new(
            "first-frames",
            FRAMES,
            gray(30, 10).with_compression(deflate()).with_positions("time", "s"),
            0,
            &[0, 1, 2],
        ),
        new("root-splits", FRAMES, timed(), 62, &[1, 1, 1, 1]),
        new("leaf-splits", FRAMES, gray(3, 5).with_chunk_rows(2), 41, &[1, 1, 1]),
        new("third-level", FRAMES, gray(2, 7).with_chunk_rows(1), 584, &[1, 1, 1]),
        new("first-group", PATH, group(8, 4), 0, &[1, 1]),
        new(
            "group-splits",
            PATH,
            group(32, 2).with_chunk_rows(1).with_compression(deflate()),
            29,
            &[1, 1, 1, 1],
        ),
        new("tiny-frames", PATH, group(3, 3).with_compression(deflate()), 0, &[1, 2, 2]),
        old("added", FRAMES, picture.clone(), Start::Add(timed()), &[1, 1]),
        old("added-group", PATH, libhdf5s("small-nodes"), Start::Add(group(8, 4)), &[3, 2]),
        fixed("contiguous-group", axes(20, 10, 4), Compression::new()),
        fixed("chunked-group", axes(20, 10, 4), deflate()),
        torn_header(),
        old("picture", PATH, picture, Start::NewAxis, &[1, 1]),
        old("exchange", PATH, libhdf5s("exchange"), Start::Resume, &[1, 1]),
        theirs("plain", &[1, 2]),
        theirs("empty", &[1, 3, 1, 12]),
        theirs("small-nodes", &[1, 1, 1, 9]),
        theirs("shrunk", &[1, 3]),
        theirs("continued", &[1, 1]),
        theirs("thick", &[1, 1, 1, 3]),
        theirs("thick-filtered", &[1, 1, 1, 3]),
        theirs("tiles", &[1, 1]),
        theirs("paged", &[1, 1]),
    ]
}

/// A group of a fixed size in which a sector's edge runs through a header that must change. Its items lie further
/// on the more positions it has.
fn torn_header() -> Run {
    let mut runs = (1..64).map(|width| {
        let before = fixed_group(axes(width, 1, 2), Compression::new());
        Run { name: "torn-header", path: PATH, before, start: Start::Resume, lead: 0, commits: &[1] }
    });
    let is_torn = |run: &Run| {
        let disk = Disk::new(&run.before);
        run.record(&disk, Durability::Synced).unwrap();
        disk.events().iter().any(|event| event.crosses_sectors_before(run.before.len()))
    };
    runs.find(is_torn).unwrap()
}
