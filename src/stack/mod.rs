//! Pictures, arrays and datasets as the frames of a stack that can grow: a plain dataset, or the exchange group.
//!
//! The inputs are read once, so they may be pipes. [`record`](crate::record) does the writing.
//!
//! ```
//! use h5img::formats::Input;
//! use h5img::stack::StackImport;
//! use h5img::{Appender, File, Limits, Writer};
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path().join("scan.h5");
//!
//! Writer::new(std::fs::File::create(&path)?).finish()?;
//! for _run in 0..2 {
//!     let mut stack = StackImport::dataset("/frames").begin(Appender::open(&path)?)?;
//!     stack.add(&mut Input::open("golden/gray.pgm", &Limits::default())?.into())?;
//!     stack.finish()?;
//! }
//! assert_eq!(File::open(&path)?.dataset("/frames")?.shape(), [2, 9, 12]);
//! # Ok::<(), h5img::Error>(())
//! ```

mod committer;
pub(crate) mod exchange;
mod feed;
mod frames;
mod notes;
mod positions;
mod source;
mod stacking;
mod target;

use alloc::string::String;
use alloc::vec::Vec;

use h5img_format::{Appender, Compression, ObjectPath, Result};

use crate::record::Durability;
pub use committer::Committer;
use exchange::attributes::Attributes;
use exchange::{Stack, StackInput};
pub use positions::Positions;
pub use stacking::Stacking;

/// Where frames go, and how a new stack stores them. A stack that exists keeps its own storage and attributes.
#[derive(Clone, Debug)]
#[must_use]
pub struct StackImport {
    path: ObjectPath,
    /// The metadata and the file names, if it is the exchange group.
    exchange: Option<Stack>,
    compression: Compression,
    chunk: Option<(u64, u64)>,
    positions: Option<Positions>,
    durability: Durability,
    /// The attributes that the surveyed inputs share, once there is one.
    common: Option<Attributes>,
    /// Whether a surveyed input has no positions of its own.
    lacks_positions: bool,
}

impl StackImport {
    /// Records into the dataset at `path`, of the shape `[frames, height, width]` or
    /// `[frames, height, width, components]`.
    pub fn dataset(path: impl AsRef<[u8]>) -> Self {
        Self {
            path: ObjectPath::new(path),
            exchange: None,
            compression: Compression::new(),
            chunk: None,
            positions: None,
            durability: Durability::Synced,
            common: None,
            lacks_positions: false,
        }
    }

    /// Records into the exchange group, along its slowest dimension. Of `description`, only the metadata and the file
    /// names count. The metadata describes the frames that are added, and may leave out the slowest dimension.
    pub fn exchange(description: Stack) -> Self {
        Self { exchange: Some(description), ..Self::dataset(crate::exchange::PATH) }
    }

    /// Stores the frames through these filters.
    pub fn with_compression(self, compression: Compression) -> Self {
        Self { compression, ..self }
    }

    /// Stores the frames in chunks of this many rows. A chunk spans whole rows, so a smaller width gets a warning.
    pub fn with_chunk_size(self, width: u64, height: u64) -> Self {
        Self { chunk: Some((width, height)), ..self }
    }

    /// Gives each frame a position, in place of any that the metadata or the inputs have.
    pub fn with_positions(self, positions: Positions) -> Self {
        Self { positions: Some(positions), ..self }
    }

    /// Sets what a commit outlasts.
    pub fn with_durability(self, durability: Durability) -> Self {
        Self { durability, ..self }
    }

    /// Looks at an input beforehand, without reading its frames. A new stack gets only the attributes that are
    /// the same in all such inputs; without this, it gets those of the first frame.
    pub fn survey(&mut self, input: &StackInput<'_>) -> Result<()> {
        let (found, is_first) =
            (notes::own_attributes(input, &mut Vec::<String>::new())?, self.common.is_none());
        self.common.get_or_insert_default().keep_common(found, is_first);
        self.lacks_positions |= positions::Series::of(input)?.is_none();
        Ok(())
    }

    /// Starts to add frames to the file of `appender`. If it has no such stack, the first frame makes one.
    ///
    /// A stack that cannot grow is an error with [`Reason::NotExtendable`](crate::Reason::NotExtendable).
    pub fn begin(self, appender: Appender<'_>) -> Result<Stacking<'_>> {
        Stacking::begin(self, appender)
    }
}
