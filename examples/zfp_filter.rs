//! Adds a filter of one's own: ZFP, a lossy compressor of floats, as libhdf5's plugin H5Z-ZFP stores it.
//!
//! It copies a dataset, which may be in ZFP already, as 64-bit floats that are each within a tolerance.
//!
//! `cargo run --example zfp_filter field.h5 /pressure small.h5 0.001`

use std::fmt::Display;

use h5img::format::{ChunkInfo, Codec, DatasetSpec, Decoded, Encoded};
use h5img::{Compression, Error, ErrorKind, OpenOptions, Result, Sample, SampleType, Writer};
use zfp_rs::{
    ZFP_HEADER_MAX_BITS, ZfpBitStream, ZfpConfig, ZfpField, ZfpFieldMetadata, ZfpFieldMut, ZfpHeaderMask,
    ZfpScalar, ZfpScalarType,
};

/// The first parameter: zfp 1.0.1, its format 5, and H5Z-ZFP 1.1.1. ZFP's own header is the rest.
const VERSIONS: u32 = 0x1010_5111;

/// The mode is for writing. A file that is read states its own.
struct Zfp(ZfpConfig);

impl Codec for Zfp {
    fn id(&self) -> u16 {
        32013
    }

    fn name(&self) -> &str {
        "zfp"
    }

    fn decode(&self, parameters: &[u32], input: &[u8], output: &mut Decoded<'_>) -> Result<()> {
        let (config, field) = read_header(parameters)?;
        let decode = match field.scalar_type {
            ZfpScalarType::I32 => decode_as::<i32>,
            ZfpScalarType::I64 => decode_as::<i64>,
            ZfpScalarType::F32 => decode_as::<f32>,
            ZfpScalarType::F64 => decode_as::<f64>,
        };
        decode(&config, field.dims, input, output)
    }

    fn parameters(&self, _: &[u32], chunk: &ChunkInfo<'_>) -> Result<Vec<u32>> {
        // ZFP lists the fastest dimension first, and H5Z-ZFP leaves out those of size 1.
        let sizes: Vec<_> = chunk.shape().iter().rev().filter(|&&size| size > 1).collect();
        if chunk.sample_type() != SampleType::F64 || !(1..=4).contains(&sizes.len()) {
            return Err(refused("it takes 64-bit floats in one to four dimensions"));
        }
        let dims = std::array::from_fn(|axis| sizes.get(axis).map_or(0, |&&size| size as usize));
        let field = ZfpFieldMetadata { scalar_type: ZfpScalarType::F64, dims };
        let mut header = ZfpBitStream::new(ZFP_HEADER_MAX_BITS as usize).map_err(refused)?;
        header.write_header(&self.0, &field, ZfpHeaderMask::FULL).map_err(refused)?;
        let header = header.into_bytes().map_err(refused)?;
        let words = header.as_chunks().0.iter().map(|word| u32::from_le_bytes(*word));
        Ok([VERSIONS].into_iter().chain(words).collect())
    }

    fn encode(&self, parameters: &[u32], input: &[u8], output: &mut Encoded<'_>) -> Result<()> {
        let (config, ZfpFieldMetadata { scalar_type, dims }) = read_header(parameters)?;
        let samples: Vec<_> = input.as_chunks().0.iter().map(|bytes| f64::from_le_bytes(*bytes)).collect();
        let most = config.maximum_size(scalar_type, dims).ok_or_else(|| refused("a chunk is too large"))?;
        let mut stream = ZfpBitStream::new(most).map_err(refused)?;
        stream.compress(&config, &ZfpField::new(&samples, dims).map_err(refused)?).map_err(refused)?;
        output.extend_from_slice(stream.as_bytes());
        Ok(())
    }
}

fn read_header(parameters: &[u32]) -> Result<(ZfpConfig, ZfpFieldMetadata)> {
    let bytes: Vec<u8> = parameters.iter().skip(1).flat_map(|word| word.to_le_bytes()).collect();
    let mut stream = ZfpBitStream::from_bytes(&bytes).map_err(damaged)?;
    let header = stream.read_header(ZfpHeaderMask::FULL).map_err(damaged)?;
    header.config.zip(header.metadata).ok_or_else(|| damaged("its header is not whole"))
}

fn decode_as<T: ZfpScalar + Sample>(
    config: &ZfpConfig,
    dims: [usize; 4],
    input: &[u8],
    output: &mut Decoded<'_>,
) -> Result<()> {
    // The sizes come from the file. `take` refuses more than the chunk, and the budget more than the limit.
    let count = dims.iter().fold(1_usize, |count, &size| count.saturating_mul(size.max(1)));
    let budget = output.budget().clone();
    let out = output.take(count.saturating_mul(size_of::<T>()))?;
    let _copies = budget.lease((input.len() + out.len()) as u64, "ZFP's aligned copies of a chunk")?;

    let mut samples = vec![T::default(); count];
    let mut field = ZfpFieldMut::new(&mut samples, dims).map_err(damaged)?;
    ZfpBitStream::from_bytes(input).map_err(damaged)?.decompress(config, &mut field).map_err(damaged)?;
    out.copy_from_slice(field.data());
    Ok(())
}

fn damaged(cause: impl Display) -> Error {
    Error::new(ErrorKind::Damaged, cause.to_string())
}

fn refused(cause: impl Display) -> Error {
    Error::new(ErrorKind::InvalidRequest, cause.to_string())
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    let [input, path, output, tolerance] = &arguments[..] else {
        return Err("usage: zfp_filter IN.h5 PATH OUT.h5 TOLERANCE".into());
    };
    let config = ZfpConfig::fixed_accuracy(tolerance.parse()?);

    let dataset = OpenOptions::new().with_codec(Zfp(config)).open(input)?.dataset(path)?;
    let samples = dataset.read::<f64>()?;

    let chunk = vec![64; dataset.shape().len()];
    let spec = DatasetSpec::new(SampleType::F64, dataset.shape())
        .with_chunks(&chunk, Compression::new().with_codec(Zfp(config), &[]));
    let mut file = std::fs::File::create_new(output)?;
    let mut writer = Writer::new(&mut file);
    writer.write_dataset(path, &spec, &samples)?;
    Ok(writer.finish()?)
}
