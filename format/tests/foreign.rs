//! A file in another format is named for what it is.

use h5img_format::{ErrorKind, File, Reason};

/// The start of a ZIP archive whose first member has this name.
fn zip(member: &str) -> Vec<u8> {
    [b"PK\x03\x04", &[0; 22][..], &[member.len() as u8, 0, 0, 0], member.as_bytes(), b"contents"].concat()
}

#[test]
fn a_known_format_is_named_with_the_way_to_convert_it() {
    for (start, words) in [
        (&b"II*\0\x08\0\0\0"[..], "not an HDF5 file: it is TIFF"),
        (b"MM\0*\0\0\0\x08", "not an HDF5 file: it is TIFF"),
        (b"II+\0\x08\0\0\0", "not an HDF5 file: it is BigTIFF"),
        (b"MM\0+\0\x08\0\0", "not an HDF5 file: it is BigTIFF"),
        (&zip("arr_0.npy"), "this is NumPy's .npz"),
        (&zip("scan.h5"), "this is a ZIP archive"),
        (b"PK\x03\x04", "this is a ZIP archive"),
        (b"\xff\xd8\xff\xe0", "not an HDF5 file: it is JPEG"),
        (b"GIF89a", "this is GIF"),
        (b"BM\x3a\0\0\0\0\0\0\0\x36\0", "this is BMP"),
    ] {
        let error = File::new(start).unwrap_err();
        assert_eq!((error.kind(), error.reason()), (ErrorKind::WrongFormat, Some(Reason::OtherFormat)));
        assert!(error.message().starts_with(words), "{error}");
    }
}

#[test]
fn text_that_starts_as_a_signature_does_is_not_named() {
    for text in ["BMI,age,height\n", "GIF8 is a gene\n"] {
        assert_eq!(File::new(text.as_bytes()).unwrap_err().reason(), None);
    }
}
