//! Writes the viewer's built-in sample: a colour picture, an indexed image with four palettes, and an
//! exchange stack. All of it is computed.
//!
//! ```sh
//! cargo run --example viewer_sample -- sample.h5
//! ```

mod diatom;
mod julia;
mod lake;
mod paint;

use h5img::exchange::{ExchangeSpec, ImageType, Metadata, Unit};
use h5img::format::Value;
use h5img::{Compression, ImageSpec, Palette, SampleType, Writer};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let path = std::env::args_os().nth(1).ok_or("usage: viewer_sample OUT.h5")?;
    let mut writer = Writer::new(std::fs::File::create(path)?);
    let compression = Compression::new().with_deflate(2);

    ImageSpec::truecolor(lake::WIDTH.into(), lake::HEIGHT.into(), SampleType::U8)
        .with_compression(compression.clone())
        .with_attribute("title", Value::text("A lake at dusk, made of noise"))
        .write(&mut writer, "/pictures/lake", &lake::pixels())?;

    let mut palettes = Vec::new();
    for (name, colors) in julia::palettes() {
        palettes.push(Palette::rgb(&colors)?.write(&mut writer, format!("/palettes/{name}"))?);
    }
    let indexed = ImageSpec::indexed(julia::WIDTH.into(), julia::HEIGHT.into(), SampleType::U8, palettes[0]);
    (palettes[1..].iter().fold(indexed, |image, &palette| image.with_palette(palette)))
        .with_compression(compression.clone())
        .with_attribute("title", Value::text("The Julia set of z² + c"))
        .with_attribute("c", Value::array(&julia::C))
        .write(&mut writer, "/pictures/julia", &julia::indices())?;

    let microns = |count: u32| (0..count).map(|index| f64::from(index) / 20.0);
    let mut metadata = Metadata::default()
        .with_axis("X", Unit::Microns, microns(diatom::WIDTH))
        .with_axis("Y", Unit::Microns, microns(diatom::HEIGHT))
        .with_axis("Energy", Unit::ElectronVolts, diatom::energies());
    metadata.image_type = Some(ImageType::OpticalDensity);
    metadata.specimen_names.push("A diatom with grains of iron oxide".into());
    metadata.comment_strings.push("Simulated across the iron L edges; not a measurement".into());
    metadata.processing_strings.push("Scaled by 1000".into());
    ExchangeSpec::new(metadata, SampleType::I16)
        .with_compression(compression.with_shuffle())
        .write(&mut writer, &diatom::frames())?;

    Ok(writer.finish()?)
}
