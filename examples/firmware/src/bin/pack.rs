//! Writes packed.h5, deflated: photo.ppm, map.pgm with a palette, and the frames of scan.pgm as an exchange
//! group.

#![no_std]
#![no_main]

use firmware::{Card, Port};
use h5img::exchange::{ExchangeSpec, Metadata};
use h5img::{Compression, Import, Palette, Result, SampleType, Writer, pnm, rows};

#[cortex_m_rt::entry]
fn main() -> ! {
    firmware::run(pack)
}

fn pack() -> Result<()> {
    let mut writer = Writer::new(Card::create(c"packed.h5")?);
    let deflate = Compression::new().with_shuffle().with_low_memory_deflate().with_fletcher32();
    // The writer holds one band of chunks, so they are low.
    let plain = Import::new().with_chunk_size(160, 8).with_compression(deflate.clone());
    let heat: [_; 256] = core::array::from_fn(|level| [level as u8, 0, !level as u8]);
    let colored = plain.clone().with_palette(Palette::rgb(&heat)?.write(&mut writer, "/heat")?);
    for (name, path, mut import) in [(c"photo.ppm", "/photo", plain), (c"map.pgm", "/map", colored)] {
        let mut reader = pnm::Reader::new(Port::open(name)?);
        while let Some(mut picture) = reader.next_image()? {
            import.write(&mut writer, path, &mut picture)?;
        }
    }

    let mut metadata = Metadata::new([64, 48, 3]);
    metadata.specimen_names.push("diatom".into());
    let mut stack =
        ExchangeSpec::new(metadata, SampleType::U16).with_compression(deflate).begin(&mut writer)?;
    let mut reader = pnm::Reader::new(Port::open(c"scan.pgm")?);
    while let Some(mut frame) = reader.next_image()? {
        rows::copy(&mut frame, &mut stack)?;
    }
    stack.finish()?;
    writer.finish()
}
