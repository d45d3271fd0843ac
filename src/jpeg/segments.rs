//! The walk over a JPEG's marker segments (ITU-T T.81, annex B), for what the decoder does not tell.

const MARKER: u8 = 0xff;
/// After [`MARKER`] in a scan, this stands for that byte itself.
const STUFFED: u8 = 0x00;
const FIRST_RESTART: u8 = 0xd0;
const START_OF_IMAGE: u8 = 0xd8;
const END_OF_IMAGE: u8 = 0xd9;
const START_OF_SCAN: u8 = 0xda;
const FIRST_FRAME: u8 = 0xc0;
const PROGRESSIVE_FRAME: u8 = 0xc2;
const HUFFMAN_TABLES: u8 = 0xc4;
const LAST_FRAME: u8 = 0xcf;

/// What the segments of a JPEG come to, as far as its bytes go.
#[derive(Default)]
pub(super) struct Segments {
    pub scans: u64,
    /// The bytes of all its scans.
    pub coded_bytes: u64,
    pub is_progressive: bool,
    /// The coding process, if it is one that the decoder lacks.
    pub unsupported: Option<&'static str>,
    /// Whether the end of the picture is marked.
    pub is_complete: bool,
}

impl Segments {
    /// Some cameras leave bytes between the segments of the header. This turns them into fill bytes.
    pub fn walk(bytes: &mut [u8]) -> Self {
        let mut rest = bytes.get_mut([MARKER, START_OF_IMAGE].len()..).unwrap_or_default();
        let (mut found, mut is_in_scan) = (Self::default(), false);
        while let Some(gap) = rest.array_windows().position(|&[first, code]| starts_segment(first, code)) {
            let between = rest.split_off_mut(..gap).unwrap_or_default();
            if is_in_scan {
                found.coded_bytes += gap as u64;
            } else if found.scans == 0 {
                between.fill(MARKER);
            }
            let Some(&mut [_, code]) = rest.split_off_mut(..2) else { break };
            let (length, precision) = match *rest {
                _ if code == END_OF_IMAGE => return Self { is_complete: true, ..found },
                [high, low, first, ..] => (u16::from_be_bytes([high, low]), first),
                _ => break,
            };
            if rest.split_off_mut(..usize::from(length)).is_none() {
                break;
            }
            is_in_scan = code == START_OF_SCAN;
            match code {
                START_OF_SCAN => found.scans += 1,
                HUFFMAN_TABLES => {}
                FIRST_FRAME..=PROGRESSIVE_FRAME if precision == 8 => {
                    found.is_progressive = code == PROGRESSIVE_FRAME;
                }
                FIRST_FRAME..=PROGRESSIVE_FRAME => found.unsupported = Some("samples of other than 8 bits"),
                FIRST_FRAME..=LAST_FRAME => {
                    found.unsupported = Some("lossless, hierarchical or arithmetic coding")
                }
                _ => {}
            }
        }
        found
    }
}

/// Whether two bytes are a marker, other than those that have no segment and end nothing.
fn starts_segment(first: u8, code: u8) -> bool {
    first == MARKER && !matches!(code, STUFFED | MARKER | FIRST_RESTART..=START_OF_IMAGE)
}
