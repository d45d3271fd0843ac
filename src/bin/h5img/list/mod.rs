//! `h5img ls`: what is in a file.

mod objects;
mod pictures;

use h5img::describe::{ListOptions, Listing};
use h5img::format::{Dataset, Escaped};
use h5img::{Error, ErrorKind, Limits};

use crate::console::counted;
use crate::failure::{Failure, Outcome};
use crate::name::Name;
use crate::{console, input, json, progress, select};

/// List the images, the palettes and the exchange group of a file
///
/// If it has none, the table is that of --pictures.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  h5img ls album.h5
  h5img ls radar.h5 --pictures
  h5img ls scan.h5 --all --crc --json")]
pub struct Arguments {
    /// The file, or a group in it; - is standard input
    #[arg(value_name = "FILE[:/PATH]", value_hint = clap::ValueHint::FilePath)]
    input: Name,

    /// List what could be shown, the likeliest first: the first is what `h5img preview` takes
    #[arg(long, conflicts_with_all = ["all", "links", "crc"])]
    pictures: bool,

    /// List every other dataset too and, without --json, the external links
    #[arg(long)]
    all: bool,

    /// List every soft and external link, with its target
    #[arg(long)]
    links: bool,

    /// Read the samples, and give the CRC-32 of their little-endian bytes
    #[arg(long)]
    crc: bool,

    /// Print an array of {"path", "kind", "shape", "dtype"}; with --pictures, of {"path", "width", "height",
    /// "frames", "axes", "convention", ...}
    #[arg(long)]
    json: bool,
}

pub fn run(arguments: &Arguments, limits: &Limits) -> Outcome {
    let file = input::open_hdf5(&arguments.input.file, limits)?;
    let start = arguments.input.object(&file).map_err(select::with_advice)?;
    if arguments.pictures {
        return pictures::run(&file, start.as_ref(), arguments);
    }
    let listing = match &start {
        Some(start) => Listing::of(start, &arguments.options())?,
        None => Listing::of_file(&file, &arguments.options())?,
    };
    let rows = listing.rows();
    if arguments.json {
        json::print(&rows.iter().map(objects::to_json).collect())?;
    } else if rows.is_empty() {
        let is_plain = !(arguments.all || arguments.links || arguments.crc);
        let has_ranking = is_plain && pictures::show_unasked(&file, start.as_ref())?;
        arguments.say_empty(&listing, has_ranking);
    } else {
        console::print(|out| objects::write(out, rows, arguments.crc))?;
    }
    // What is merely outside the subset is no fault of the file.
    let errors = rows.iter().filter_map(|row| row.error());
    match errors.filter(|error| error.kind() != ErrorKind::Unsupported).count() {
        0 => Ok(()),
        count => {
            let message = format!("{} could not be read", counted(count as u64, "object"));
            Err(Failure::Error(file.locate(Error::new(ErrorKind::Damaged, message))))
        }
    }
}

impl Arguments {
    fn options(&self) -> ListOptions {
        ListOptions::new()
            .with_datasets(self.all)
            .with_soft_links(self.links)
            .with_external_links(self.links || (self.all && !self.json))
            .with_storage(!self.json)
            .with_crc32(self.crc)
            .with_progress(show_progress)
    }

    fn say_empty(&self, listing: &Listing<'_>, has_ranking: bool) {
        let (what, others) = match () {
            _ if has_ranking => {
                ("nothing is marked as an image, so these are its likeliest pictures", "dataset")
            }
            _ if self.all => ("no datasets", "dataset"),
            _ => ("no images, palettes or exchange group", "other dataset"),
        };
        let unlisted =
            [(listing.unlisted_datasets(), others), (listing.unlisted_external_links(), "external link")];
        let unlisted: Vec<_> = unlisted
            .into_iter()
            .filter(|&(count, _)| count > 0)
            .map(|(count, it)| counted(count, it))
            .collect();
        let advice = if unlisted.is_empty() {
            String::new()
        } else {
            format!("; --all lists its {}", unlisted.join(" and "))
        };
        console::say(format_args!("{}: {what}{advice}", Escaped::new(&input::label(&self.input.file))));
    }
}

fn show_progress(dataset: &Dataset<'_>, bytes: usize) {
    match bytes {
        0 => progress::begin(dataset.path(), Some(dataset.unfiltered_bytes())),
        _ => progress::advance(bytes),
    }
}
