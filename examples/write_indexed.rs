//! Writes rings of colour as an indexed image with its palette.
//!
//! `cargo run --example write_indexed rings.h5`

use std::error::Error;

use h5img::{ImageSpec, Palette, SampleType, Writer};

const SIZE: u64 = 256;
const COLORS: [[u8; 3]; 4] = [[20, 40, 90], [30, 130, 140], [240, 200, 80], [220, 80, 60]];

fn main() -> Result<(), Box<dyn Error>> {
    let path = std::env::args_os().nth(1).ok_or("usage: write_indexed OUT.h5")?;
    let ring = |x: u64, y: u64| (x.abs_diff(SIZE / 2).pow(2) + y.abs_diff(SIZE / 2).pow(2)).isqrt() / 16;
    let indices: Vec<u8> = (0..SIZE * SIZE).map(|at| (ring(at % SIZE, at / SIZE) % 4) as u8).collect();

    let mut writer = Writer::new(std::fs::File::create_new(path)?);
    let palette = Palette::rgb(&COLORS)?.write(&mut writer, "/palette")?;
    ImageSpec::indexed(SIZE, SIZE, SampleType::U8, palette).write(&mut writer, "/image", &indices)?;
    Ok(writer.finish()?)
}
