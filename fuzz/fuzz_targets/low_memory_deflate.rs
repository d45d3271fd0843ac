//! Writes any bytes as one chunk with the deflate encoder for little memory. zlib-rs must read them back.

#![no_main]

use h5img::format::{DatasetSpec, Region};
use h5img::{Compression, File, SampleType, Writer};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let [choice, data @ ..] = data else { return };
    let sample = [SampleType::U8, SampleType::U16, SampleType::U32, SampleType::U64][usize::from(choice % 4)];
    // Repeats take a short input to the sizes at which a chunk has several blocks.
    let mut samples = data.repeat(usize::from(choice / 4).saturating_sub(40).max(1));
    let shape = [(samples.len() / sample.size()) as u64];
    samples.truncate(shape[0] as usize * sample.size());
    if samples.is_empty() {
        return;
    }

    let compression = Compression::new().with_shuffle().with_low_memory_deflate();
    let mut bytes = Vec::new();
    let mut writer = Writer::new(&mut bytes);
    let spec = DatasetSpec::new(sample, &shape).with_chunks(&shape, compression);
    let mut dataset = writer.begin_dataset("/data", &spec).unwrap();
    dataset.write_bytes(&samples).unwrap();
    dataset.finish().unwrap();
    writer.finish().unwrap();

    let (file, mut found) = (File::new(&bytes).unwrap(), vec![0xa5; samples.len()]);
    file.dataset("/data").unwrap().read_bytes(&Region::whole(&shape), &mut found).unwrap();
    assert!(found == samples);
});
