//! The frames that `--frame` chooses: one, or a range.

use std::ops::Range;
use std::str::FromStr;

use h5img::Result;

use crate::failure::refusal;

/// `N` or `A:B`, as it was typed.
#[derive(Clone, Copy)]
pub enum FrameChoice {
    One(u64),
    /// As a slice in Python: `end` is the first frame that is left out.
    Range {
        start: u64,
        end: Option<u64>,
    },
}

/// The frames that go into one file.
#[derive(Clone, PartialEq, Eq)]
pub enum Frames {
    /// The first as a picture, or all as samples.
    Unchosen,
    One(u64),
    /// Never empty. An array of these has a dimension that counts them, even if there is only one.
    Range(Range<u64>),
}

impl FromStr for FrameChoice {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        const FORMS: &str =
            "give a frame such as 12, or a range such as 10:20, 10: or :20; frames count from 0";
        let number = |text: &str| text.trim().parse::<u64>().map_err(|_| FORMS);
        let bound = |text: &str| (!text.trim().is_empty()).then(|| number(text)).transpose();
        let Some((start, end)) = text.split_once(':') else { return number(text).map(Self::One) };
        let (start, end) = (bound(start)?.unwrap_or(0), bound(end)?);
        if end.is_some_and(|end| end <= start) {
            return Err("the range is empty: A:B runs from frame A up to, but not including, frame B");
        }
        Ok(Self::Range { start, end })
    }
}

impl FrameChoice {
    pub fn first(self) -> u64 {
        match self {
            Self::One(start) | Self::Range { start, .. } => start,
        }
    }

    /// What it comes to in a stack of `count()` frames. A single frame is checked when it is read.
    pub fn among(self, count: impl FnOnce() -> Result<u64>) -> Result<Frames> {
        let (start, end) = match self {
            Self::One(frame) => return Ok(Frames::One(frame)),
            Self::Range { start, end } => (start, end),
        };
        let count = count()?;
        let range = start..end.unwrap_or(count);
        let last = start.max(range.end.saturating_sub(1));
        match count {
            0 => Err(refusal("it has no frames")),
            _ if last >= count => {
                Err(refusal(format!("there is no frame {last}; the whole stack is --frame 0:{count}")))
            }
            _ => Ok(Frames::Range(range)),
        }
    }
}

impl Frames {
    /// Each chosen frame in turn, or `None` once if there is no choice.
    pub fn each(&self) -> impl Iterator<Item = Option<u64>> + use<> {
        let (single, range) = match self {
            Self::Unchosen => (Some(None), 0..0),
            Self::One(frame) => (Some(Some(*frame)), 0..0),
            Self::Range(range) => (None, range.clone()),
        };
        single.into_iter().chain(range.map(Some))
    }

    pub fn first(&self) -> Option<u64> {
        self.each().next().flatten()
    }

    /// How many they are, of a stack of `all`.
    pub fn count(&self, all: u64) -> u64 {
        match self {
            Self::Unchosen => all,
            Self::One(_) => 1,
            Self::Range(range) => range.end - range.start,
        }
    }

    /// The shape of an array of these frames, cut from one whose dimensions are `stack` and then `frame`.
    pub fn shape(&self, stack: &[u64], frame: &[u64]) -> Vec<u64> {
        match self {
            Self::Unchosen => [stack, frame].concat(),
            Self::One(_) => frame.to_vec(),
            Self::Range(range) => [&[range.end - range.start], frame].concat(),
        }
    }
}
