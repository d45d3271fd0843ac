//! Prints the samples in a rectangle of an image, reading only the chunks that it touches.
//!
//! `cargo run --example read_region photo.h5 /image 10 20 4 2`

use std::error::Error;

use h5img::{File, Image, Rect};

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    let [file, path, x, y, width, height] = &arguments[..] else {
        return Err("usage: read_region FILE.h5 PATH X Y WIDTH HEIGHT".into());
    };
    let rect = Rect::new(x.parse()?, y.parse()?, width.parse()?, height.parse()?);

    let frame = Image::open(&File::open(file)?, path)?.frame(0)?;
    let samples = frame.read_region::<f64>(rect)?;
    for row in samples.chunks((rect.width * frame.components()) as usize) {
        println!("{}", row.iter().map(f64::to_string).collect::<Vec<_>>().join(" "));
    }
    Ok(())
}
