//! Packs 120 frames of 640x480 into `/image_exchange`, one at a time, and prints a spectrum from the file.
//!
//! `cargo run --release --example pack_stack stack.h5`

use std::error::Error;

use h5img::exchange::{Exchange, ExchangeSpec, ImageType, Metadata, Unit};
use h5img::{Compression, File, Rect, SampleType, Writer};

const WIDTH: u32 = 640;
const HEIGHT: u32 = 480;
const PIXEL_MICRONS: f64 = 0.05;

/// Stands in for a detector. It sees a disc that absorbs around 285 eV.
fn expose(energy: f64) -> Vec<u16> {
    const OPEN_BEAM: f64 = 4000.0;
    let through_disc = OPEN_BEAM * (-1.0 / (1.0 + (energy - 285.0).powi(2))).exp();
    let is_in_disc =
        |x: u32, y: u32| x.abs_diff(WIDTH / 2).pow(2) + y.abs_diff(HEIGHT / 2).pow(2) < 100 * 100;
    let count = |at| if is_in_disc(at % WIDTH, at / WIDTH) { through_disc } else { OPEN_BEAM };
    (0..WIDTH * HEIGHT).map(|at| count(at) as u16).collect()
}

fn main() -> Result<(), Box<dyn Error>> {
    let path = std::env::args_os().nth(1).ok_or("usage: pack_stack OUT.h5")?;
    let energies: Vec<f64> = (0..120).map(|step| 280.0 + 0.125 * f64::from(step)).collect();
    let mut metadata = Metadata::default()
        .with_axis("X", Unit::Microns, (0..WIDTH).map(|x| f64::from(x) * PIXEL_MICRONS))
        .with_axis("Y", Unit::Microns, (0..HEIGHT).map(|y| f64::from(y) * PIXEL_MICRONS))
        .with_axis("Energy", Unit::ElectronVolts, energies.clone());
    metadata.image_type = Some(ImageType::Transmission);
    metadata.specimen_names.push("simulated disc".into());

    let mut writer = Writer::new(std::fs::File::create_new(&path)?);
    let compression = Compression::new().with_shuffle().with_deflate(4);
    let mut frames =
        ExchangeSpec::new(metadata, SampleType::U16).with_compression(compression).begin(&mut writer)?;
    for energy in energies {
        frames.write(&expose(energy))?;
    }
    frames.finish()?;
    writer.finish()?;

    // All that follows comes from the file alone.
    let stack = Exchange::open(&File::open(&path)?)?;
    let energies = stack.metadata().axes().last().and_then(|axis| axis.positions).ok_or("no positions")?;
    for (energy, mean) in energies.iter().zip(stack.spectrum(Rect::new(300, 220, 40, 40))?) {
        println!("{energy:.3} eV  {mean}");
    }
    Ok(())
}
