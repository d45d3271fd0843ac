//! A stack that is taking frames.

use alloc::collections::BTreeSet;
use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

use h5img_format::{Appender, Error, ErrorKind, File, Object, ObjectPath, Result, ensure, error};

use super::exchange::input::Source;
use super::feed::Feed;
use super::frames::Frames;
use super::notes::{self, NamedValues};
use super::positions::Series;
use super::target::Target;
use super::{Committer, Positions, StackImport};
use crate::formats::with_file_name;
use crate::profiles::exchange::{self, Exchange, StackInput};
use crate::record::Recorder;

/// Takes the frames of its inputs; made by [`StackImport::begin`].
///
/// Nothing shows until [`finish`](Self::finish): if it is dropped before, the file is byte for byte what it was.
/// To keep frames as they come, take its [`committer`](Self::committer). After an error it takes no more.
#[derive(Debug)]
pub struct Stacking<'s> {
    import: StackImport,
    /// For the errors' sake.
    file: File<'s>,
    /// Until the first frame of a new stack.
    appender: Option<Appender<'s>>,
    /// An exchange group of under three dimensions, until the first frame shows whether it is one frame or many.
    flat_group: Option<Exchange<'s>>,
    pub(super) target: Option<Target>,
    feed: Option<Feed<'s>>,
    committer: Committer<'s>,
    is_live: bool,
    has_failed: bool,
    /// The frames that have been admitted.
    count: u64,
    pub(super) place: Place,
    /// The attributes and the positions of the input that is being read, until its frames are admitted.
    own: (NamedValues, Option<Series>),
    /// What has been warned of, since a thousand frames may share it.
    warned_of: BTreeSet<String>,
    /// The same for one input, of what is worth saying again of the next.
    said: BTreeSet<String>,
    warnings: Vec<String>,
}

/// The input that is being read, and how many of its frames have been admitted.
#[derive(Clone, Debug, Default)]
pub(super) struct Place {
    file: Option<String>,
    object: Option<ObjectPath>,
    frame: u64,
}

impl Place {
    pub fn locate(&self, error: Error) -> Error {
        with_file_name(self.object.iter().fold(error, Error::in_object), self.file.as_deref())
    }
}

impl<'s> Stacking<'s> {
    pub(super) fn begin(import: StackImport, appender: Appender<'s>) -> Result<Self> {
        let file = appender.file().clone();
        let in_group = import.path.as_bytes().strip_prefix(exchange::PATH.as_bytes());
        if import.exchange.is_none() && matches!(in_group, Some([] | [b'/', ..])) {
            let error =
                error!(InvalidRequest, "it belongs to the exchange group, and cannot be a plain stack");
            return Err(file.locate(error.in_object(&import.path)));
        }
        let existing = match file.object(&import.path) {
            Err(error) if error.kind() == ErrorKind::NotFound => None,
            found => Some(found?),
        };
        let mut stack = Self {
            import,
            file,
            appender: Some(appender),
            flat_group: None,
            target: None,
            feed: None,
            committer: Committer::default(),
            is_live: false,
            has_failed: false,
            count: 0,
            place: Place::default(),
            own: Default::default(),
            warned_of: BTreeSet::new(),
            said: BTreeSet::new(),
            warnings: Vec::new(),
        };
        match existing {
            None => {
                stack.appender.iter_mut().try_for_each(|it| it.writer().check_free(&stack.import.path))?
            }
            Some(object) if stack.is_exchange() => {
                let group = Exchange::from_group(object.clone().into_group()?)?;
                if group.shape().len() > 2 {
                    stack.resume(&object, false)?
                } else {
                    stack.flat_group = Some(group)
                }
            }
            Some(object) => stack.resume(&object, false)?,
        }
        Ok(stack)
    }

    fn resume(&mut self, object: &Object<'s>, new_axis: bool) -> Result<()> {
        let appender = self.take_appender()?;
        let opened = Target::resume(&self.import, appender, object, new_axis, &mut self.warnings)?;
        self.start(opened);
        Ok(())
    }

    /// A handle that commits the frames so far from another thread. From now on no frame waits for the next,
    /// and each is committed at once for as long as that takes little of the time.
    pub fn committer(&mut self) -> Committer<'s> {
        self.is_live = true;
        self.feed.iter_mut().for_each(|feed| feed.destination.is_live = true);
        self.committer.clone()
    }

    /// Adds the frames of `input`, which must be like the stack's. What cannot be carried over joins
    /// [its warnings](StackInput::take_warnings).
    pub fn add(&mut self, input: &mut StackInput<'_>) -> Result<()> {
        ensure!(!self.has_failed, InvalidRequest, "the stack cannot go on after an error");
        let earlier = core::mem::take(&mut self.warnings);
        let outcome = self.read(input);
        input.warnings.extend(core::mem::replace(&mut self.warnings, earlier));
        self.has_failed = outcome.is_err();
        outcome
    }

    /// Returns and clears the warnings about the stack itself, such as options that change nothing.
    pub fn take_warnings(&mut self) -> Vec<String> {
        core::mem::take(&mut self.warnings)
    }

    /// The type of the stack's samples, once that is known.
    pub fn sample_type(&self) -> Option<h5img_format::SampleType> {
        self.target.as_ref().map(|target| target.form.sample)
    }

    /// Commits the frames, and returns once they are in the file.
    pub fn finish(mut self) -> Result<()> {
        let locate = |error: Error| self.file.locate(error.in_object(&self.import.path));
        ensure!(!self.has_failed, InvalidRequest, "the stack cannot go on after an error");
        let feed = self.feed.as_mut().filter(|_| self.count > 0);
        let feed = feed.ok_or_else(|| locate(error!(InvalidRequest, "the inputs hold no frames")))?;
        if let Some(promised) = self.target.as_ref().and_then(|target| target.promised)
            && promised != self.count
        {
            let message =
                format!("there are positions or a size for {promised} frames, but {} came", self.count);
            return Err(locate(Error::new(ErrorKind::InvalidRequest, message)));
        }
        feed.flush().and_then(|()| self.committer.close()).map_err(locate)
    }

    fn read(&mut self, input: &mut StackInput<'_>) -> Result<()> {
        let object = match &input.source {
            Source::File(_) => None,
            Source::Dataset(dataset) => Some(dataset.path().clone()),
            Source::Group(group) => Some(group.group().path().clone()),
        };
        self.place = Place { file: input.file_name(), object, frame: 0 };
        self.said.clear();
        let mut warnings = Vec::new();
        let own = notes::own_attributes(input, &mut warnings).and_then(|own| Ok((own, Series::of(input)?)));
        self.own = own.map_err(|error| self.locate(error))?;
        self.warn(warnings);
        if let (Some(description), Source::Group(group)) = (&mut self.import.exchange, &input.source)
            && self.target.is_none()
            && self.flat_group.is_none()
        {
            description.carry_axes(group.metadata());
        }
        match &mut input.source {
            Source::File(input) => self.add_file(input),
            Source::Dataset(dataset) => self.add_dataset(dataset),
            Source::Group(group) => self.add_group(group),
        }
    }

    /// Checks `frames` against the stack, or makes the stack for them. Their samples go to what it returns.
    pub(super) fn admit(&mut self, frames: Result<Frames>) -> Result<&mut Feed<'s>> {
        let mut frames = frames.map_err(|error| self.locate(error))?;
        let (attributes, series) = core::mem::take(&mut self.own);
        frames.notes.others.extend(attributes);
        let series = series.filter(|series| series.values.len() as u64 == frames.count);
        if let Some(group) = self.flat_group.take() {
            self.resume(group.group(), frames.form.shape.len() >= group.shape().len())?;
        }
        if self.target.is_none() {
            let spec = Target::plan(&self.import, &frames, series.as_ref(), &mut self.warnings);
            let plan = spec.map_err(|error| self.locate(error))?;
            let appender = self.take_appender()?;
            let created = plan.create(&self.import, appender).map_err(|error| self.file.locate(error))?;
            self.start(created);
        }
        self.check(&frames, series).map_err(|error| match self.place.frame {
            0 => self.locate(error),
            frame => self.locate(error.with_context(format_args!("frame {frame}"))),
        })?;
        self.count = self.count.saturating_add(frames.count);
        self.place.frame += 1;
        self.feed.as_mut().ok_or_else(closed)
    }

    fn check(&mut self, frames: &Frames, series: Option<Series>) -> Result<()> {
        let (target, feed) = self.target.as_ref().zip(self.feed.as_mut()).ok_or_else(closed)?;
        target.check_form(&frames.form)?;
        frames.notes.compare(&target.notes, &mut self.warned_of, &mut self.warnings)?;
        if let Some(promised) = target.promised {
            let is_within = frames.count <= promised - self.count;
            ensure!(is_within, InvalidRequest, "there are positions or a size for only {promised} frames");
        }
        match (&mut feed.destination.positions, series) {
            (Some(positions), Some(series)) if target.takes_own_positions => {
                target.check_units(&series.units)?;
                positions.extend(&series.values);
            }
            (Some(_), None) if target.takes_own_positions => {
                return Err(error!(
                    InvalidRequest(NoPosition),
                    "it has no position, and each frame of the stack has one"
                ));
            }
            (None, Some(_)) => self.warn(["its positions are left out: the stack has none".into()]),
            _ => {}
        }
        Ok(())
    }

    fn start(&mut self, (target, mut recorder, positions): (Target, Recorder<'s>, Option<Positions>)) {
        recorder.set_durability(self.import.durability);
        self.committer.start(recorder);
        let mut feed =
            Feed::new(self.committer.clone(), self.file.budget(), target.form.bytes(), target.is_filtered);
        (feed.destination.positions, feed.destination.is_live) = (positions, self.is_live);
        (self.target, self.feed) = (Some(target), Some(feed));
    }

    fn take_appender(&mut self) -> Result<Appender<'s>> {
        self.appender.take().ok_or_else(closed)
    }

    pub(super) fn is_exchange(&self) -> bool {
        self.import.exchange.is_some()
    }

    /// Names the input in `error`.
    pub(super) fn locate(&self, error: Error) -> Error {
        self.place.locate(error)
    }

    pub(super) fn warn(&mut self, warnings: impl IntoIterator<Item = String>) {
        self.warnings.extend(warnings.into_iter().filter(|warning| self.said.insert(warning.clone())));
    }
}

fn closed() -> Error {
    error!(InvalidRequest, "the stack has been closed")
}
