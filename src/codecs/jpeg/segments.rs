//! The walk over a JPEG's marker segments (ITU-T T.81, annex B), for what the decoder does not tell.

use core::ops::{Range, RangeInclusive};

pub(super) const MARKER: u8 = 0xff;
/// After [`MARKER`] in coded data, this stands for that byte itself.
pub(super) const STUFFED: u8 = 0x00;
pub(super) const RESTARTS: RangeInclusive<u8> = 0xd0..=0xd7;
pub(super) const PROGRESSIVE_FRAME: u8 = 0xc2;
pub(super) const HUFFMAN_TABLES: u8 = 0xc4;
pub(super) const START_OF_SCAN: u8 = 0xda;
pub(super) const RESTART_INTERVAL: u8 = 0xdd;
const BASELINE_FRAME: u8 = 0xc0;
const LOSSLESS_FRAME: u8 = 0xc3;
const LAST_FRAME: u8 = 0xcf;
const START_OF_IMAGE: u8 = 0xd8;
const END_OF_IMAGE: u8 = 0xd9;

/// A marker, and where the bytes that belong to it lie.
pub(super) struct Segment {
    pub code: u8,
    /// Its fields, after its length.
    pub body: Range<usize>,
    /// What comes before the next segment: a scan's coded data, or else nothing.
    pub rest: Range<usize>,
}

impl Segment {
    /// The first that starts at `start` or later, if it is all there.
    pub fn next(bytes: &[u8], start: usize) -> Option<Self> {
        let marker = find_marker(bytes, start);
        let (code, length) = match *bytes.get(marker..)? {
            [_, END_OF_IMAGE, ..] => return Some(Self { code: END_OF_IMAGE, body: 0..0, rest: 0..0 }),
            [_, code, high, low, ..] => (code, usize::from(u16::from_be_bytes([high, low]))),
            _ => return None,
        };
        let body = marker + 4..marker + 2 + length;
        bytes.get(body.clone())?;
        Some(Self { code, rest: body.end..find_marker(bytes, body.end), body })
    }

    pub fn is_end(&self) -> bool {
        self.code == END_OF_IMAGE
    }
}

/// The place of the next marker that starts a segment or ends the picture, or else the end of `bytes`.
fn find_marker(bytes: &[u8], start: usize) -> usize {
    let is_it = |&[first, code]: &[u8; 2]| {
        first == MARKER && !matches!(code, STUFFED | MARKER | START_OF_IMAGE) && !RESTARTS.contains(&code)
    };
    let gap = bytes.get(start..).unwrap_or_default().array_windows().position(is_it);
    gap.map_or(bytes.len(), |gap| start + gap)
}

/// Whether a component in the header of a frame has 3 blocks across a unit.
fn has_odd_sampling(frame: &[u8]) -> bool {
    const FIELDS_BEFORE_COMPONENTS: usize = 6;
    let components = frame.get(FIELDS_BEFORE_COMPONENTS..).unwrap_or_default().as_chunks().0;
    components.iter().any(|&[_id, sampling, _table]| sampling >> 4 == 3)
}

/// What the segments of a JPEG come to, as far as its bytes go.
#[derive(Default)]
pub(super) struct Summary {
    pub scans: usize,
    /// The bytes of all its scans.
    pub coded_bytes: u64,
    pub is_progressive: bool,
    /// What it has that the decoder lacks.
    pub unsupported: Option<&'static str>,
    /// Whether the end of the picture is marked.
    pub is_complete: bool,
}

impl Summary {
    /// Some cameras leave bytes between the segments of the header. This turns them into fill bytes.
    pub fn repair_and_read(bytes: &mut [u8]) -> Self {
        let (mut found, mut start) = (Self::default(), 0);
        while let Some(segment) = Segment::next(bytes, start) {
            let body = bytes.get(segment.body).unwrap_or_default();
            match segment.code {
                END_OF_IMAGE => return Self { is_complete: true, ..found },
                START_OF_SCAN => {
                    found.scans += 1;
                    found.coded_bytes += segment.rest.len() as u64;
                }
                HUFFMAN_TABLES => {}
                code @ BASELINE_FRAME..=PROGRESSIVE_FRAME if body.first() == Some(&8) => {
                    found.unsupported =
                        found.unsupported.or(has_odd_sampling(body).then_some("subsampling by 3"));
                    found.is_progressive |= code == PROGRESSIVE_FRAME;
                }
                BASELINE_FRAME..=PROGRESSIVE_FRAME => {
                    found.unsupported = Some("samples of other than 8 bits")
                }
                LOSSLESS_FRAME..=LAST_FRAME => {
                    found.unsupported = Some("lossless, hierarchical or arithmetic coding")
                }
                _ => {}
            }
            start = segment.rest.end;
            if found.scans == 0 {
                bytes.get_mut(segment.rest).unwrap_or_default().fill(MARKER);
            }
        }
        found
    }
}
