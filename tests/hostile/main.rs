//! Files built to do harm are answered or refused at once, by the library and by the command.

extern crate alloc;

#[macro_use]
mod forge;

mod cases;
#[cfg(all(feature = "cli", target_os = "linux"))]
mod command;
mod library;
#[cfg(all(feature = "cli", target_os = "linux"))]
mod names;

/// The name and bytes of each HDF5 file in `golden/`.
fn goldens() -> Vec<(String, Vec<u8>)> {
    let entries = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/golden")).unwrap();
    let paths =
        entries.map(|entry| entry.unwrap().path()).filter(|path| path.extension() == Some("h5".as_ref()));
    let goldens: Vec<_> =
        paths.map(|path| (path.display().to_string(), std::fs::read(path).unwrap())).collect();
    assert!(!goldens.is_empty());
    goldens
}
