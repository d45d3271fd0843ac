//! The `h5img` command, run as a user runs it. None of this needs an outside tool.

mod append;
mod describing;
mod exchange;
mod export;
mod folder;
mod frame_ranges;
mod golden;
mod import;
mod listing;
mod outputs;
mod preview;
mod ranking;
mod threads;
mod usage;
mod writers;
