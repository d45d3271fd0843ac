//! The pictures of a TIFF: its pages, the frames of a stack with one directory, and the bands of each.

use alloc::boxed::Box;
use alloc::collections::BTreeSet;
use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

use h5img_format::{Error, Lease, Limits, Result, ensure, error};
use tiff::Directory;
use tiff::tags::Tag;

use super::file::TiffFile;
use super::pixels::Pixels;
use super::reader::{Part, Reader};
use super::stacks::stated_frames;
use super::storage::Storage;
use crate::codecs::io::{OnPicture, ReadSeek};
use crate::rows::Transposed;

/// The bits of `NewSubfileType` for a smaller copy of another page, and for its mask.
const REDUCED_OR_MASK: u64 = 0b101;
/// The older `SubfileType` of a smaller copy.
const REDUCED: u64 = 2;
/// What the lists of directories hold for each, at most.
const MEMORY_PER_DIRECTORY: u64 = 48;
/// Making an image of a picture takes about as long as decoding this many bytes.
const WORK_PER_PICTURE: u64 = 16 << 10;
/// An attribute holds a little under 64 KiB.
const MOST_DESCRIPTION_BYTES: usize = 65_000;

/// Passes each picture to `take`, and returns the warnings that belong to no one of them.
pub(crate) fn for_each_picture(
    source: Box<dyn ReadSeek + '_>,
    limits: &Limits,
    take: OnPicture<'_>,
) -> Result<Vec<String>> {
    let mut file = TiffFile::open(source, limits)?;
    let (mut lease, mut warnings) = (file.budget.lease(0, "a list of pages")?, Vec::new());
    let offsets = list_pages(&mut file, &mut lease, &mut warnings)?;
    for (index, &offset) in offsets.iter().enumerate() {
        let number = (offsets.len() > 1).then_some(index);
        Page::read(&mut file, offset, number)
            .map_err(|error| in_page(error, number))?
            .give(&mut file, take)?;
    }
    Ok(warnings)
}

/// Names the page in `error`, if the file has several.
pub(super) fn in_page(error: Error, number: Option<usize>) -> Error {
    match number {
        Some(number) => error.with_context(format_args!("page {number}")),
        None => error,
    }
}

/// The offsets of the directories that are pictures in their own right. The whole chain is followed first, so a
/// loop or a break in it is found before any picture is read.
fn list_pages(file: &mut TiffFile<'_>, lease: &mut Lease, warnings: &mut Vec<String>) -> Result<Vec<u64>> {
    let (mut seen, mut pages, mut lesser) = (BTreeSet::new(), Vec::new(), Vec::new());
    let (mut offset, mut has_children) = (file.first_directory()?, false);
    while offset != 0 {
        lease.grow(MEMORY_PER_DIRECTORY, "a list of pages")?;
        if !seen.insert(offset) {
            return Err(error!(Damaged, "the TIFF's directories form a loop").at(offset));
        }
        let directory = file.directory(offset)?;
        let is_lesser = file.integer(&directory, Tag::NewSubfileType)?.unwrap_or(0) & REDUCED_OR_MASK != 0
            || file.integer(&directory, Tag::SubfileType)? == Some(REDUCED);
        if is_lesser { &mut lesser } else { &mut pages }.push(offset);
        has_children |= directory.contains(Tag::SubIfd);
        offset = directory.next().map_or(0, |next| next.0);
    }
    ensure!(!seen.is_empty(), Damaged, "the TIFF has no pages");
    if pages.is_empty() {
        ensure!(
            !has_children,
            Unsupported,
            "the TIFF's pages are thumbnails; its picture is in a sub-directory, as in a camera's raw file"
        );
        return Ok(lesser);
    }
    if !lesser.is_empty() {
        let (count, all) = (lesser.len(), seen.len());
        warnings.push(format!("smaller copies and masks are left out: {count} of its {all} pages"));
    }
    if has_children {
        warnings.push("its sub-directories, which usually hold smaller copies, are left out".into());
    }
    Ok(pages)
}

struct Page {
    number: Option<usize>,
    storage: Storage,
    pixels: Pixels,
    description: Option<String>,
    frames: u64,
    /// From the samples of one frame to those of the next.
    frame_bytes: u64,
    warnings: Vec<String>,
}

impl Page {
    fn read(file: &mut TiffFile<'_>, offset: u64, number: Option<usize>) -> Result<Self> {
        let (directory, mut warnings) = (file.directory(offset)?, Vec::new());
        let storage = Storage::read(file, &directory)?;
        let pixels = Pixels::read(file, &directory, &storage, &mut warnings)?;
        let description = description(file, &directory, &mut warnings)?;
        let stated = match number {
            None => stated_frames(&directory, &storage, description.as_deref().unwrap_or_default()),
            Some(_) => 1,
        };
        let mut page = Self { number, storage, pixels, description, frames: 1, frame_bytes: 0, warnings };
        if stated > 1 {
            page.find_frames(file, offset, stated)?;
        }
        let planes = if page.storage.is_planar { page.pixels.sources.len() } else { 1 };
        // Each picture has a copy of the palette.
        let palette = size_of_val(page.pixels.layout.colors()) as u64;
        let each = page.storage.work(planes as u64).saturating_add(WORK_PER_PICTURE + palette);
        file.spend(each.saturating_mul(page.frames).saturating_mul(page.pixels.bands as u64), "its pixels")?;
        Ok(page)
    }

    /// Looks for the `stated` frames after the first. A page that was cut out of a stack states them too.
    fn find_frames(&mut self, file: &TiffFile<'_>, directory: u64, stated: u64) -> Result<()> {
        if let Some((start, bytes)) = self.storage.contiguous() {
            let total = bytes.saturating_mul(stated);
            let meets_directory = (start..start.saturating_add(total)).contains(&directory);
            if !meets_directory && file.length - start - bytes >= bytes {
                file.check_holds(start, total, &format!("its {stated} frames"))?;
                (self.frames, self.frame_bytes) = (stated, bytes);
                return Ok(());
            }
        }
        self.warnings.push(format!("it says that it has {stated} frames, but holds only the first"));
        Ok(())
    }

    fn give(mut self, file: &mut TiffFile<'_>, take: OnPicture<'_>) -> Result<()> {
        for frame in 0..self.frames {
            for band in 0..self.pixels.bands {
                let part = Part {
                    page: self.number,
                    shift: frame * self.frame_bytes,
                    sources: self.pixels.sources.iter().map(|source| source + band).collect(),
                };
                let layout = self.pixels.layout.clone().with_description(self.description.take());
                let (budget, warnings) = (file.budget.clone(), core::mem::take(&mut self.warnings));
                let mut reader = Reader::new(file, &self.storage, part, layout, warnings);
                match self.pixels.is_transposed {
                    true => take(&mut Transposed::new(&mut reader, &budget)?),
                    false => take(&mut reader),
                }?;
            }
        }
        Ok(())
    }
}

fn description(
    file: &mut TiffFile<'_>,
    directory: &Directory,
    warnings: &mut Vec<String>,
) -> Result<Option<String>> {
    // A character of UTF-8 that is cut in two must lie past the end of what is kept.
    let most = MOST_DESCRIPTION_BYTES + size_of::<char>();
    let Some(stored) = file.first_integers(directory, Tag::ImageDescription, most as u64)? else {
        return Ok(None);
    };
    let mut bytes = stored.bytes.split(|&byte| byte == 0).next().unwrap_or_default();
    if let Err(fault) = str::from_utf8(bytes)
        && fault.valid_up_to() > MOST_DESCRIPTION_BYTES
    {
        bytes = bytes.get(..fault.valid_up_to()).unwrap_or(bytes);
    }
    // The specification asks for ASCII. Programs write UTF-8, or their system's code page.
    let mut text =
        crate::text::decode_roughly(bytes).unwrap_or_else(|_| String::from_utf8_lossy(bytes)).into_owned();
    if text.len() > MOST_DESCRIPTION_BYTES {
        text.truncate(text.floor_char_boundary(MOST_DESCRIPTION_BYTES));
        warnings.push(format!(
            "its description is cut to the {MOST_DESCRIPTION_BYTES} bytes that an attribute holds"
        ));
    }
    Ok(Some(text).filter(|text| !text.is_empty()))
}
