//! What programs write in a page about the stack that it begins.

use alloc::vec::Vec;

use h5img_format::internal::volume;
use tiff::Directory;
use tiff::tags::Tag;

use super::storage::Storage;

/// MetaMorph's `UIC2tag`, which has a value for each plane.
const METAMORPH_PLANES: Tag = Tag::Unknown(33629);
const IMAGEJ: &str = "ImageJ=";
const TIFFFILE: &str = "{\"shape\": [";

/// How many frames a file's only directory stands for. ImageJ, MetaMorph and tifffile then put them end to end.
pub(super) fn stated_frames(directory: &Directory, storage: &Storage, description: &str) -> u64 {
    let of_metamorph = || directory.get(METAMORPH_PLANES).map(|entry| entry.count());
    of_imagej(description)
        .or_else(|| of_tifffile(description, storage))
        .or_else(of_metamorph)
        .unwrap_or(1)
        .max(1)
}

fn of_imagej(description: &str) -> Option<u64> {
    description
        .strip_prefix(IMAGEJ)?
        .lines()
        .find_map(|line| line.strip_prefix("images=")?.trim().parse().ok())
}

fn of_tifffile(description: &str, storage: &Storage) -> Option<u64> {
    let (sizes, rest) = description.strip_prefix(TIFFFILE)?.split_once(']')?;
    let sizes = sizes.split(',').map(|size| size.trim().parse().ok()).collect::<Option<Vec<u64>>>()?;
    let frame = volume(&[storage.width, storage.height, storage.samples_per_pixel as u64]);
    rest.contains("\"truncated\": true").then(|| volume(&sizes) / frame)
}

/// Whether a description says how its file's pages are arranged, and so would misdescribe another file.
pub(super) fn describes_its_file(description: &str) -> bool {
    let is_ome = description.starts_with('<') && description.contains("<OME");
    is_ome || [IMAGEJ, TIFFFILE, "shape=(", "SCIFIO="].iter().any(|start| description.starts_with(start))
}
