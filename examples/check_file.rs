//! Holds a file to the specifications, prints the findings, and fails if any is an error.
//!
//! `cargo run --example check_file photo.h5`

use std::error::Error;
use std::process::ExitCode;

fn main() -> Result<ExitCode, Box<dyn Error>> {
    let path = std::env::args_os().nth(1).ok_or("usage: check_file FILE.h5")?;
    let report = h5img::check(&h5img::File::open(path)?)?;
    for finding in report.findings() {
        println!("{finding}");
    }
    println!("objects checked: {}", report.objects_checked());
    Ok(if report.conforms() { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
