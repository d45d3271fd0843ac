//! Filters that a user registers, and the plugins that we write.

use h5img_format::{
    Codec, Compression, DatasetSpec, Decoded, Encoded, ErrorKind, File, Limits, OpenOptions, Reason, Result,
    SampleType, Writer,
};

/// Stores a chunk as it is, under any number, and decodes it as its function does.
struct Custom(u16, fn(&[u32], &[u8], &mut Decoded<'_>) -> Result<()>);

impl Codec for Custom {
    fn id(&self) -> u16 {
        self.0
    }

    fn name(&self) -> &str {
        "custom"
    }

    fn decode(&self, parameters: &[u32], input: &[u8], output: &mut Decoded<'_>) -> Result<()> {
        self.1(parameters, input, output)
    }

    fn encode(&self, _: &[u32], input: &[u8], output: &mut Encoded<'_>) -> Result<()> {
        output.extend_from_slice(input);
        Ok(())
    }
}

fn add_parameter(parameters: &[u32], input: &[u8], output: &mut Decoded<'_>) -> Result<()> {
    output.take(input.len())?.iter_mut().zip(input).for_each(|(to, from)| *to = from + parameters[0] as u8);
    Ok(())
}

fn write(compression: Compression) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let mut writer = Writer::new(&mut bytes);
    let spec = DatasetSpec::new(SampleType::U8, &[4]).with_chunks(&[2], compression);
    writer.write_dataset("/data", &spec, &[1_u8, 2, 3, 4])?;
    writer.finish()?;
    Ok(bytes)
}

fn read(bytes: &[u8], options: OpenOptions) -> Result<Vec<u8>> {
    options.open_source(bytes)?.dataset("/data")?.read()
}

#[test]
fn a_registered_codec_gets_its_parameters_and_without_it_the_file_names_it() {
    let bytes =
        write(Compression::new().with_codec(Custom(300, add_parameter), &[10]).with_deflate(1)).unwrap();
    let options = OpenOptions::new().with_codec(Custom(300, add_parameter));
    assert_eq!(read(&bytes, options).unwrap(), [11, 12, 13, 14]);

    let dataset = File::new(&bytes).unwrap().dataset("/data").unwrap();
    for error in [dataset.check_supported().unwrap_err(), dataset.read::<u8>().unwrap_err()] {
        assert_eq!(error.message(), "filter 300 (custom) is not supported");
    }
}

#[test]
fn a_registered_codec_takes_the_place_of_a_built_in_one() {
    let bytes = write(Compression::new().with_shuffle()).unwrap();
    assert_eq!(read(&bytes, OpenOptions::new().with_codec(Custom(2, add_parameter))).unwrap(), [2, 3, 4, 5]);
}

#[test]
fn a_registered_codec_is_held_to_the_chunks_size_and_the_files_limits() {
    let bytes = write(Compression::new().with_codec(Custom(300, add_parameter), &[])).unwrap();
    let error = |decode| {
        let options = OpenOptions::new().with_limits(&Limits::new().with_max_memory(1 << 20));
        read(&bytes, options.with_codec(Custom(300, decode))).unwrap_err()
    };
    assert_eq!(error(|_, _, output| output.take(usize::MAX).map(drop)).kind(), ErrorKind::Damaged);
    assert_eq!(error(|_, _, output| output.take(1).map(drop)).kind(), ErrorKind::Damaged);
    assert_eq!(error(|_, _, output| output.fill(|room| Ok(room.len() + 1))).kind(), ErrorKind::Damaged);
    assert_eq!(error(|_, _, _| Ok(())).kind(), ErrorKind::Damaged);
    let greedy = error(|_, _, output| output.budget().buffer(2 << 20, "a table").map(drop));
    assert_eq!(greedy.reason(), Some(Reason::MemoryLimit));
}

#[test]
fn a_pipeline_that_hdf5_cannot_record_is_refused() {
    let add = |compression: Compression, _| compression.with_codec(Custom(300, add_parameter), &[0]);
    assert!(write((0..32).fold(Compression::new(), add)).is_ok());
    assert_eq!(write((0..33).fold(Compression::new(), add)).unwrap_err().kind(), ErrorKind::InvalidRequest);
    assert!(write(Compression::new().with_codec(Custom(300, add_parameter), &[0; 1 << 16])).is_err());
}

#[cfg(all(feature = "parallel", feature = "bitshuffle", feature = "zstd"))]
#[test]
fn a_stack_of_large_chunks_is_the_same_file_on_any_number_of_threads() {
    let shape = [3, 600, 1001];
    let samples: Vec<u32> = (0..shape.iter().product()).map(|at: u64| (at / 3000 % 7) as u32).collect();
    let plain = Compression::new;
    for compression in [plain().with_lz4(), plain().with_shuffle().with_zstd(1), plain().with_bitshuffle()] {
        let spec = DatasetSpec::new(SampleType::U32, &shape).with_chunks(&[1, 600, 1001], compression);
        let [alone, shared] = [1, 2].map(|threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| {
                let mut bytes = Vec::new();
                let mut writer = Writer::new(&mut bytes);
                let mut dataset = writer.begin_dataset("/stack", &spec).unwrap();
                samples.chunks(700_000).for_each(|piece| dataset.write(piece).unwrap());
                dataset.finish().unwrap();
                writer.finish().unwrap();
                bytes
            })
        });
        assert!(alone == shared, "{spec:?}");
        assert!(File::new(&shared).unwrap().dataset("/stack").unwrap().read::<u32>().unwrap() == samples);
    }
}
