//! `collection_systime`: a date, a time of day and perhaps a zone.

use core::fmt;
use core::ops::RangeInclusive;
use core::str::FromStr;

use h5img_format::{Error, Result, ensure, error};

pub(super) const EXAMPLE: &str = "2009-01-22 16:43:42 UTC-5";

/// A moment on the calendar, to the second. It displays as the format writes it.
///
/// It parses from that form, and from ISO 8601's. A fraction of a second is dropped.
///
/// ```
/// let time: h5img::exchange::Timestamp = "2009-01-22T16:43:42-05:00".parse()?;
/// assert_eq!(time.to_string(), "2009-01-22 16:43:42 UTC-5");
/// assert_eq!((time.date(), time.zone_minutes()), ((2009, 1, 22), Some(-300)));
/// # Ok::<(), h5img::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Timestamp {
    date: (u16, u8, u8),
    time: (u8, u8, u8),
    zone: Option<i16>,
}

impl Timestamp {
    /// The moment at this year, month and day, and this hour, minute and second, in no stated zone.
    pub fn new(date: (u16, u8, u8), time: (u8, u8, u8)) -> Result<Self> {
        let ((year, month, day), (hour, minute, second)) = (date, time);
        let days = match month {
            2 => 28 + u8::from(year % 4 == 0 && (year % 100 != 0 || year % 400 == 0)),
            4 | 6 | 9 | 11 => 30,
            1..=12 => 31,
            _ => 0,
        };
        let moment = Self { date, time, zone: None };
        // Second 60 is a leap second.
        let exists = year <= 9999 && (1..=days).contains(&day) && hour < 24 && minute < 60 && second <= 60;
        ensure!(exists, InvalidRequest, "the calendar has no {moment}");
        Ok(moment)
    }

    /// Sets the zone, in minutes ahead of UTC. It must be less than a day.
    pub fn with_zone_minutes(self, minutes: i16) -> Result<Self> {
        ensure!(minutes.unsigned_abs() < 24 * 60, InvalidRequest, "no zone is {minutes} minutes from UTC");
        Ok(Self { zone: Some(minutes), ..self })
    }

    /// The year, month and day.
    pub fn date(&self) -> (u16, u8, u8) {
        self.date
    }

    /// The hour, minute and second.
    pub fn time(&self) -> (u8, u8, u8) {
        self.time
    }

    /// The minutes that its zone is ahead of UTC, if it states one.
    pub fn zone_minutes(&self) -> Option<i16> {
        self.zone
    }

    /// Whether `text` is a time in the format's own form, in which a zone's hours may be written in any way.
    pub(super) fn is_strict(text: &str) -> bool {
        let zone = |time: Self| text.strip_prefix(&alloc::format!("{}", Self { zone: None, ..time }));
        text.parse().ok().and_then(zone).is_some_and(|zone| zone.is_empty() || zone.starts_with(" UTC"))
    }
}

/// The text that is still to be parsed.
struct Rest<'a>(&'a str);

impl Rest<'_> {
    fn skip(&mut self, words: &[&str]) -> Option<()> {
        let starts =
            |word: &str| self.0.split_at_checked(word.len()).filter(|s| s.0.eq_ignore_ascii_case(word));
        self.0 = words.iter().find_map(|word| starts(word))?.1;
        Some(())
    }

    fn number<T: FromStr>(&mut self, digits: RangeInclusive<usize>) -> Option<T> {
        let count = self.0.bytes().take(*digits.end()).take_while(u8::is_ascii_digit).count();
        let (number, rest) = self.0.split_at_checked(count).filter(|_| digits.contains(&count))?;
        self.0 = rest;
        number.parse().ok()
    }

    fn after(&mut self, marks: &[&str], digits: RangeInclusive<usize>) -> Option<u8> {
        self.skip(marks)?;
        self.number(digits)
    }

    fn moment(&mut self) -> Option<Result<Timestamp>> {
        let date = (self.number(4..=4)?, self.after(&["-"], 1..=2)?, self.after(&["-"], 1..=2)?);
        let time = (self.after(&[" ", "T"], 1..=2)?, self.after(&[":"], 2..=2)?, self.after(&[":"], 2..=2)?);
        if self.skip(&[".", ","]).is_some() {
            let rest = self.0.trim_start_matches(|character: char| character.is_ascii_digit());
            self.0 = Some(rest).filter(|rest| rest.len() < self.0.len())?;
        }
        self.0 = self.0.trim_start();
        let moment = Timestamp::new(date, time);
        if self.0.is_empty() {
            return Some(moment);
        }
        let minutes = self.zone().filter(|_| self.0.is_empty())?;
        Some(moment.and_then(|moment| moment.with_zone_minutes(minutes)))
    }

    fn zone(&mut self) -> Option<i16> {
        if self.skip(&["UTC", "GMT", "Z"]).is_some() && self.0.is_empty() {
            return Some(0);
        }
        let sign = self.skip(&["+"]).map(|()| 1).or_else(|| self.skip(&["-", "\u{2212}"]).map(|()| -1))?;
        // Three digits, as in +130, could be cut in two ways.
        let is_clear = self.0.len() != 3;
        let hours: i16 = self.number(1..=2).filter(|_| is_clear)?;
        let minutes = if self.0.is_empty() { 0 } else { self.after(&[":", ""], 2..=2)? };
        (minutes < 60).then(|| sign * (hours * 60 + i16::from(minutes)))
    }
}

impl FromStr for Timestamp {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let unreadable = || Err(error!(InvalidRequest, "\"{text}\" is not a time like \"{EXAMPLE}\""));
        Rest(text.trim()).moment().unwrap_or_else(unreadable)
    }
}

impl fmt::Display for Timestamp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { date: (year, month, day), time: (hour, minute, second), zone } = *self;
        write!(f, "{year:04}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}")?;
        let Some(zone) = zone else { return Ok(()) };
        let sign = if zone < 0 { '-' } else { '+' };
        match (zone.abs() / 60, zone.abs() % 60) {
            (0, 0) => f.write_str(" UTC"),
            (hours, 0) => write!(f, " UTC{sign}{hours}"),
            (hours, minutes) => write!(f, " UTC{sign}{hours}:{minutes:02}"),
        }
    }
}
