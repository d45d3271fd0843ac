//! The `h5img` command. Each subcommand has a module, with its arguments and its `run`.

mod append;
mod check;
mod console;
mod export;
mod failure;
mod import;
mod info;
mod input;
mod interrupt;
mod json;
mod links;
mod list;
mod manual;
mod name;
mod output;
mod palette;
mod palette_file;
mod preview;
mod progress;
mod select;
mod showing;
mod table;
mod unique;
mod values;
mod writers;

use std::num::NonZeroU16;
use std::process::ExitCode;

use clap::{Parser, Subcommand};
use h5img::Limits;
use rayon::ThreadPoolBuilder;

use failure::Outcome;

/// Images in HDF5: show, convert, list, describe and check them.
///
/// An object in a file is named FILE:/PATH, and - is standard input or output. The exit status is 0 on
/// success, 1 for bad input or a failed check, and 2 for bad usage.
#[derive(Parser)]
#[command(
    name = "h5img",
    version,
    max_term_width = 100,
    after_help = "Examples:
  h5img preview scan.nxs scan.png
  h5img import photo.ppm photo.h5 --deflate 6
  h5img ls photo.h5
  h5img export photo.h5:/image photo.png"
)]
struct Arguments {
    #[command(subcommand)]
    command: Command,

    /// Read external links, virtual datasets and external storage from the files in or below the input's folder
    #[arg(long, global = true, help_heading = "Resources")]
    follow_links: bool,

    /// Use this many threads; the output is the same for any number [default: one for each core]
    #[arg(long, global = true, value_name = "N", help_heading = "Resources")]
    threads: Option<NonZeroU16>,

    /// The most memory that an input may ask for, such as 512M or 8G [default: 2G]
    #[arg(long, global = true, value_name = "BYTES", value_parser = values::size, help_heading = "Resources")]
    max_memory: Option<u64>,

    /// The most pixels in one frame [default: 4G]
    #[arg(long, global = true, value_name = "N", value_parser = values::size, help_heading = "Resources")]
    max_pixels: Option<u64>,

    /// The most that a file may have read and decoded beyond what its size explains [default: 2G]
    #[arg(long, global = true, value_name = "BYTES", value_parser = values::size, help_heading = "Resources")]
    max_work: Option<u64>,
}

#[derive(Subcommand)]
enum Command {
    Preview(preview::Arguments),
    Import(import::Arguments),
    Export(export::Arguments),
    Ls(list::Arguments),
    Info(info::Arguments),
    Check(check::Arguments),
    Palette(palette::Arguments),
    Completions(manual::Completions),
    Man(manual::Man),
}

impl Arguments {
    fn limits(&self) -> Limits {
        let default = Limits::default();
        let memory = self.max_memory.unwrap_or(default.max_memory());
        let pixels = self.max_pixels.unwrap_or(default.max_pixels());
        let work = self.max_work.unwrap_or(default.max_work());
        default.with_max_memory(memory).with_max_pixels(pixels).with_max_work(work)
    }

    fn run(&self) -> Outcome {
        let limits = &self.limits();
        if self.follow_links {
            links::follow();
        }
        match &self.command {
            Command::Preview(arguments) => preview::run(arguments, limits),
            Command::Import(arguments) => import::run(arguments, limits),
            Command::Export(arguments) => export::run(arguments, limits),
            Command::Ls(arguments) => list::run(arguments, limits),
            Command::Info(arguments) => info::run(arguments, limits),
            Command::Check(arguments) => check::run(arguments, limits),
            Command::Palette(arguments) => palette::run(arguments, limits),
            Command::Completions(arguments) => arguments.run(),
            Command::Man(arguments) => arguments.run(),
        }
    }
}

fn main() -> ExitCode {
    let mut arguments = Arguments::parse_from(std::env::args_os().map(name::protect_dash));
    if let Command::Import(import) = &mut arguments.command {
        import.split_names();
    }
    let threads = arguments.threads.map_or(0, |threads| threads.get().into());
    // Where the system allows no more threads, the work is done on this one.
    let pool = ThreadPoolBuilder::new().num_threads(threads).build();
    let outcome = match pool.or_else(|_| ThreadPoolBuilder::new().num_threads(1).use_current_thread().build())
    {
        Ok(pool) => pool.install(|| arguments.run()),
        Err(_) => arguments.run(),
    };
    writers::finish();
    progress::end();
    outcome.map_or_else(|failure| failure.report(), |()| ExitCode::SUCCESS)
}
