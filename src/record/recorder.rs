//! A stack that is being recorded.

use alloc::string::String;
use alloc::vec::Vec;

use h5img_format::internal::{Members, Recording};
use h5img_format::{
    Appender, Editable, Error, Object, ObjectKind, ObjectPath, Result, Sample, SampleType, ensure, error,
};

use super::{RecordSpec, stack};
use crate::profiles::exchange::growing;
use crate::rows::RowSink;

/// Which failures a commit survives.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Durability {
    /// A power cut. A commit waits for the disk, as a rule twice, or three times with filters.
    #[default]
    Synced,
    /// The end of the process, however sudden. A commit hands its writes to the operating system, in order.
    ///
    /// The system may put them on the disk in another order, so a power cut can damage the whole file.
    Ordered,
}

/// Adds frames to a stack in a file; see the [module](super). It owns its storage, and is `Send`.
///
/// Samples come in pieces of any size, and become part of the file when their frame is whole and
/// [committed](Self::commit). A recorder that is dropped loses only the rest. If it has committed nothing, an
/// old file is then byte for byte what it was.
///
/// Once a write to the storage has failed, so does every later call. The committed frames are whole, and
/// [`resume`](Self::resume) goes on from them.
#[derive(Debug)]
pub struct Recorder<'s> {
    recording: Recording<'s>,
    frame_shape: Vec<u64>,
    place: Place,
    /// An exchange group cannot be empty.
    needs_frame: bool,
}

/// What errors name.
#[derive(Debug)]
struct Place {
    file: Option<String>,
    path: ObjectPath,
}

impl Place {
    fn locate<T>(&self, outcome: Result<T>) -> Result<T> {
        outcome.map_err(|error| self.name(error))
    }

    fn name(&self, error: Error) -> Error {
        self.file.iter().fold(error.in_object(&self.path), Error::in_file)
    }
}

#[cfg(all(feature = "std", any(unix, windows)))]
impl Recorder<'static> {
    /// Starts a new file at `path`. One that is there must be empty, or the error's kind is
    /// [`AlreadyExists`](crate::ErrorKind::AlreadyExists).
    ///
    /// The file is locked against other writers. On Unix, readers can open it meanwhile.
    pub fn create(path: impl AsRef<std::path::Path>, spec: &RecordSpec) -> Result<Self> {
        let path = path.as_ref();
        let recording = Recording::create_file(path, &spec.limits, &|outline| spec.describe(outline));
        Self::of(recording, Some(alloc::format!("{}", path.display())), spec)
    }
}

impl<'s> Recorder<'s> {
    /// Starts a new file in `storage`, which is empty. It reads nothing, so firmware does not link the reader.
    ///
    /// The file is sound at once, and the stack appears in it with the first commit.
    pub fn new(storage: impl Editable + 's, spec: &RecordSpec) -> Result<Self> {
        Self::of(Recording::create(storage, &spec.limits, &|outline| spec.describe(outline)), None, spec)
    }

    /// Starts a new stack in the file of `appender`. It appears with the first commit, as does whatever else
    /// the appender holds.
    pub fn add(appender: Appender<'s>, spec: &RecordSpec) -> Result<Self> {
        let file = appender.file().name().map(String::from);
        Self::of(Recording::add(appender, &|outline| spec.describe(outline)), file, spec)
    }

    fn of(recording: Result<Recording<'s>>, file: Option<String>, spec: &RecordSpec) -> Result<Self> {
        let place = Place { file, path: spec.path.clone() };
        let (frame_shape, needs_frame) = (spec.frame_shape.clone(), spec.metadata.is_some());
        Ok(Self { recording: place.locate(recording)?, frame_shape, place, needs_frame })
    }

    /// Continues the stack at `path` in the file of `appender`, along its slowest dimension.
    ///
    /// That is an exchange group, or a dataset that can be extended and has a version 1 B-tree, as those of
    /// libhdf5 do by default. An exchange group of a fixed size is made extendable by the first commit, without
    /// a copy of its samples. What cannot grow is refused with [`NotExtendable`](crate::Reason::NotExtendable).
    ///
    /// ```no_run
    /// # #[cfg(feature = "std")] {
    /// use h5img::{Appender, record::Recorder};
    ///
    /// let mut recorder = Recorder::resume(Appender::open("run.h5")?, "/frames")?;
    /// assert_eq!(recorder.frame_shape(), [480, 640]);
    /// recorder.write(&[0_u16; 480 * 640])?;
    /// recorder.finish()?;
    /// # }
    /// # Ok::<(), h5img::Error>(())
    /// ```
    pub fn resume(appender: Appender<'s>, path: impl AsRef<[u8]>) -> Result<Self> {
        Self::resume_with(appender, path.as_ref(), |object| match object.kind() {
            ObjectKind::Group => growing::members(&object.into_group()?, false),
            _ => stack::members(object.into_dataset()?),
        })
    }

    /// Continues the exchange group at `path`, all of which becomes the first frame of a stack: a picture
    /// gets a third dimension. The group must have no names, units or positions for its axes.
    pub fn resume_with_new_axis(appender: Appender<'s>, path: impl AsRef<[u8]>) -> Result<Self> {
        Self::resume_with(appender, path.as_ref(), |object| growing::members(&object.into_group()?, true))
    }

    fn resume_with(
        appender: Appender<'s>,
        path: &[u8],
        members: fn(Object<'s>) -> Result<(Members<'s>, Vec<u64>)>,
    ) -> Result<Self> {
        let place = Place { file: appender.file().name().map(String::from), path: ObjectPath::new(path) };
        let (members, frame_shape) = place.locate(appender.file().object(path).and_then(members))?;
        let recording = place.locate(Recording::resume(appender, &members))?;
        Ok(Self { recording, frame_shape, place, needs_frame: false })
    }

    /// The shape of a frame, slowest dimension first.
    pub fn frame_shape(&self) -> &[u64] {
        &self.frame_shape
    }

    /// The type of the samples.
    pub fn sample_type(&self) -> SampleType {
        self.recording.sample_type()
    }

    /// Whether each frame needs a [position](Self::set_position).
    pub fn has_positions(&self) -> bool {
        self.recording.has_positions()
    }

    /// The number of whole frames, committed or not.
    pub fn frame_count(&self) -> u64 {
        self.recording.frame_count()
    }

    /// The number of frames that the file has.
    pub fn committed_count(&self) -> u64 {
        self.recording.committed_count()
    }

    /// Sets which failures later commits survive. A synced one also puts the earlier ones on the disk.
    pub fn set_durability(&mut self, durability: Durability) {
        self.recording.set_syncs(durability == Durability::Synced);
    }

    /// Gives the next frame its position or its time, at any moment before its last sample.
    pub fn set_position(&mut self, position: f64) -> Result<()> {
        self.place.locate(self.recording.set_position(position))
    }

    /// Takes the next samples, in row-major order: a row, a frame or many frames.
    ///
    /// If it refuses them, as when a frame would end without its position, it takes none and can go on.
    pub fn write<T: Sample>(&mut self, samples: &[T]) -> Result<()> {
        let sample = self.sample_type();
        if T::TYPE != sample {
            return Err(self.place.name(error!(InvalidRequest, "it holds {sample}, not {}", T::TYPE)));
        }
        self.write_rows(bytemuck::cast_slice(samples))
    }

    /// Forgets the frame that was begun and not finished, and its position.
    pub fn discard_frame(&mut self) {
        self.recording.discard_frame();
    }

    /// Makes every whole frame part of the file. An unfinished one can go on afterwards.
    ///
    /// If it fails, the file has all of the new frames or none.
    pub fn commit(&mut self) -> Result<()> {
        if self.lacks_frame() {
            return Ok(());
        }
        self.place.locate(self.recording.commit())
    }

    /// Commits, and frees the space that the file had reserved for more frames.
    ///
    /// An unfinished frame is an error, which comes after the whole ones have been committed. So is an exchange
    /// group without a frame, which is left out of the file.
    pub fn finish(self) -> Result<()> {
        let (lacks_frame, unfinished) = (self.lacks_frame(), self.recording.unfinished_samples());
        let finish = || {
            ensure!(!lacks_frame, InvalidRequest, "an exchange group needs at least one whole frame");
            self.recording.finish()?;
            ensure!(
                unfinished == 0,
                InvalidRequest,
                "its last frame has only {unfinished} samples, and is left out"
            );
            Ok(())
        };
        self.place.locate(finish())
    }

    fn lacks_frame(&self) -> bool {
        self.needs_frame && self.frame_count() == 0
    }
}

/// Takes any whole samples, in the machine's byte order.
impl RowSink for Recorder<'_> {
    fn write_rows(&mut self, rows: &[u8]) -> Result<()> {
        self.place.locate(self.recording.write(rows))
    }
}
