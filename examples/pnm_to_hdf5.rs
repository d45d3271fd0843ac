//! Converts a PBM, PGM, PPM or PAM file to a deflated HDF5 image, a few rows at a time.
//!
//! `cargo run --example pnm_to_hdf5 photo.ppm photo.h5`

use std::error::Error;
use std::fs::File;

use h5img::{Compression, Import, Writer, pnm};

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    let [input, output] = &arguments[..] else { return Err("usage: pnm_to_hdf5 IN.pnm OUT.h5".into()) };

    let mut reader = pnm::Reader::new(File::open(input)?);
    let mut picture = reader.next_image()?.ok_or("the input has no picture")?;
    let mut writer = Writer::new(File::create_new(output)?);
    let mut import = Import::new().with_compression(Compression::new().with_shuffle().with_deflate(4));
    for warning in import.write(&mut writer, "/image", &mut picture)?.warnings() {
        eprintln!("warning: {warning}");
    }
    Ok(writer.finish()?)
}
