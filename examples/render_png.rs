//! Renders an image as its attributes say, with its range, palette and origin, and saves it as PNG.
//!
//! `cargo run --example render_png rings.h5 /image rings.png`

use std::error::Error;

use h5img::rows::{self, RowSource};
use h5img::{File, Image, RenderOptions, png};

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    let [file, path, output] = &arguments[..] else {
        return Err("usage: render_png FILE.h5 PATH OUT.png".into());
    };

    let image = Image::open(&File::open(file)?, path)?;
    let mut picture = image.frame(0)?.render(&RenderOptions::new())?;
    let mut writer = png::Writer::new(std::fs::File::create_new(output)?, picture.layout())?;
    rows::copy(&mut picture, &mut writer)?;
    writer.finish()?;
    for warning in image.warnings().iter().chain(&picture.take_warnings()) {
        eprintln!("warning: {}", h5img::format::Escaped::new(warning));
    }
    Ok(())
}
