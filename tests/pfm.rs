//! PFM, as programs and people save it.

#![cfg(feature = "std")]

use std::io::Cursor;

use h5img::formats::Input;
use h5img::{ErrorKind, Limits, Result, rows};

/// Its first byte is a line feed in a little-endian file.
const AWKWARD: f32 = f32::from_bits(0x3f80_000a);

/// The samples and the warnings.
fn read(parts: &[&[u8]]) -> Result<(Vec<f32>, Vec<String>)> {
    let (mut bytes, mut warnings) = (Vec::new(), Vec::new());
    Input::new(Cursor::new(parts.concat()), &Limits::default())?.for_each_picture(|picture| {
        warnings = picture.take_warnings();
        rows::copy(picture, &mut bytes)
    })?;
    Ok((bytes.as_chunks().0.iter().copied().map(f32::from_ne_bytes).collect(), warnings))
}

fn little() -> Vec<u8> {
    [AWKWARD, -2.5].map(f32::to_le_bytes).concat()
}

#[test]
fn rows_come_from_the_top_in_the_order_that_the_scale_gives() {
    let big = [1.0, 2.0, 3.0, 4.0, 5.0, 6.0].map(f32::to_be_bytes).concat();
    assert_eq!(read(&[b"PF\n1 2\n1.0\n", &big]).unwrap(), (vec![4.0, 5.0, 6.0, 1.0, 2.0, 3.0], vec![]));
    let (samples, warnings) = read(&[b"Pf\n1 2\n-0.004\n", &little(), b"more"]).unwrap();
    assert_eq!((samples, warnings.len()), (vec![-2.5, AWKWARD], 2));
}

#[test]
fn a_header_reads_however_it_is_spaced() {
    for header in [
        "Pf\n1 2\n-1\n",
        "Pf 1 2 -1.000000 ",
        "Pf\r\n1 2\r\n-1.0\r\n",
        "Pf\r1 2\r-1.0\r",
        "\u{feff}Pf \n# note\n1\t2 \n\n-1e0 \n",
    ] {
        assert_eq!(
            read(&[header.as_bytes(), &little()]).unwrap(),
            (vec![-2.5, AWKWARD], vec![]),
            "{header:?}"
        );
    }
}

#[test]
fn a_file_whose_samples_are_in_doubt_is_refused() {
    for (header, kind) in [
        ("Pf\n1 3\n-1\n", ErrorKind::Truncated),
        ("Pf\n60000 60000\n-1\n", ErrorKind::Truncated),
        ("Pf\n99999999999 99999999999\n-1\n", ErrorKind::Limit),
        ("Pf\n1 2\n0\n", ErrorKind::Damaged),
        ("Pf\n1 2\nnan\n", ErrorKind::Damaged),
        ("Pf\n1 -2\n-1\n", ErrorKind::Damaged),
        // Copied as text, which also put a carriage return before the first sample's line feed.
        ("Pf\r\n1 2\r\n-1\r\n\r", ErrorKind::Damaged),
    ] {
        assert_eq!(read(&[header.as_bytes(), &little()]).unwrap_err().kind(), kind, "{header:?}");
    }
}
