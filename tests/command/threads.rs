//! Work that is large enough to be shared among threads gives the same bytes on any number of them.

use crate::folder::Folder;

/// A PGM whose bands are noise, a noisy slope, a pattern and one gray, so that each is deflated its own way.
fn varied(width: usize, height: usize) -> Vec<u8> {
    let mut state = 1_u32;
    let sample = |at: usize| {
        state = state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        let (x, y, noise) = (at % width, at / width, (state >> 24) as u8);
        [noise, (x / 3) as u8 ^ noise >> 6, (x % 37 * (y / 9)) as u8, 200][y * 4 / height]
    };
    format!("P5\n{width} {height}\n255\n").bytes().chain((0..width * height).map(sample)).collect()
}

#[test]
fn compressed_chunks_and_png_bands_are_the_same_and_read_back() {
    let picture = varied(1000, 900);
    let folder = Folder::with(&[("in.pgm", &picture)]);
    for n in [1, 2, 5] {
        folder.ok(&format!("import in.pgm {n}.h5 --deflate 4 --fletcher32 --chunk 300,100 --threads {n}"));
        folder.ok(&format!("export {n}.h5 {n}.png --threads {n}"));
        folder.ok(&format!("export {n}.h5 {n}.pgm --threads {n}"));
        assert!(folder.read(format!("{n}.h5")) == folder.read("1.h5"), "HDF5 on {n} threads");
        assert!(folder.read(format!("{n}.png")) == folder.read("1.png"), "PNG on {n} threads");
        assert!(folder.read(format!("{n}.pgm")) == picture, "PGM on {n} threads");
    }
}
