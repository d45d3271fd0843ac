//! Writes the groups, arrays and images that the input describes. All of it must read back, and conform.

#![no_main]

use std::collections::BTreeSet;

use h5img::format::{DatasetSpec, GroupSpec, ObjectPath, Region, Value};
use h5img::rows::RowSink;
use h5img::{
    ColorModel, Compression, File, Image, ImageSpec, Interlace, Origin, Palette, Rect, RenderOptions,
    SampleType, Writer,
};
use libfuzzer_sys::arbitrary::{Result, Unstructured};

/// Holds the file to what was written.
type Check = Box<dyn Fn(&File<'_>)>;

const TYPES: [SampleType; 11] = {
    use SampleType::*;
    [U8, U16, U32, U64, I8, I16, I32, I64, F16, F32, F64]
};

/// `count` bytes that repeat a part of the input.
fn samples(input: &mut Unstructured<'_>, count: u64) -> Result<Vec<u8>> {
    let period = (0..input.int_in_range(1..=19)?).map(|_| input.arbitrary()).collect::<Result<Vec<u8>>>()?;
    Ok(period.into_iter().cycle().take(count as usize).collect())
}

fn compression(input: &mut Unstructured<'_>) -> Result<Compression> {
    let mut compression = Compression::new();
    if input.arbitrary()? {
        compression = compression.with_shuffle();
    }
    compression = match input.int_in_range(0..=7)? {
        1 | 2 => compression.with_deflate(input.int_in_range(0..=9)?),
        3 => compression.with_lz4(),
        4 => compression.with_zstd(input.int_in_range(1..=4)?),
        5 => compression.with_bitshuffle(),
        _ => compression,
    };
    Ok(if input.arbitrary()? { compression.with_fletcher32() } else { compression })
}

fn value(input: &mut Unstructured<'_>) -> Result<Value> {
    Ok(match input.int_in_range(0..=2)? {
        0 => Value::scalar(input.arbitrary::<i64>()?),
        1 => Value::array(&input.arbitrary::<Vec<u16>>()?),
        _ => Value::text(input.arbitrary()?),
    })
}

/// A group of up to 60 groups, which takes its links out of its header and its index past one leaf.
fn group(input: &mut Unstructured<'_>, writer: &mut Writer<'_>, path: ObjectPath) -> Result<Check> {
    let (value, count) = (value(input)?, input.int_in_range(0..=60)?);
    let spec = if input.arbitrary()? { GroupSpec::new().with_creation_order() } else { GroupSpec::new() };
    writer.create_group(&path, &spec.with_attribute("value", value.clone())).unwrap();
    let members: Vec<_> = (0..count).map(|index| path.join(format!("member {index:02}"))).collect();
    members.iter().for_each(|member| writer.create_group(member, &GroupSpec::new()).unwrap());
    Ok(Box::new(move |file| {
        let group = file.group(&path).unwrap();
        assert_eq!(group.attribute("value").unwrap().unwrap().value().unwrap(), value);
        let links = group.links().unwrap();
        assert!(members.iter().all(|member| links.iter().any(|link| link.name() == member.name())));
        members.last().map(|member| file.group(member).unwrap());
    }))
}

fn array(input: &mut Unstructured<'_>, writer: &mut Writer<'_>, path: ObjectPath) -> Result<Check> {
    let (sample, (rank, longest)) =
        (*input.choose(&TYPES)?, *input.choose(&[(0, 0), (1, 200), (2, 14), (4, 4)])?);
    let mut sides =
        |least| (0..rank).map(|_| input.int_in_range(least..=longest)).collect::<Result<Vec<u64>>>();
    let (shape, chunk) = (sides(0)?, sides(1)?);
    let mut spec = DatasetSpec::new(sample, &shape);
    if rank > 0 && input.arbitrary()? {
        spec = spec.with_chunks(&chunk, compression(input)?);
    }
    let bytes = samples(input, shape.iter().product::<u64>() * sample.size() as u64)?;
    let mut dataset = writer.begin_dataset(&path, &spec).unwrap();
    bytes
        .chunks(input.int_in_range(1..=250)? * sample.size())
        .for_each(|piece| dataset.write_bytes(piece).unwrap());
    dataset.finish().unwrap();
    Ok(Box::new(move |file| {
        let (dataset, mut found) = (file.dataset(&path).unwrap(), vec![0xa5; bytes.len()]);
        dataset.read_bytes(&Region::whole(&shape), &mut found).unwrap();
        assert_eq!((dataset.shape(), dataset.element_type().sample_type()), (&shape[..], Some(sample)));
        assert!(found == bytes);
    }))
}

fn image(input: &mut Unstructured<'_>, writer: &mut Writer<'_>, path: ObjectPath) -> Result<Check> {
    let (width, height, sample) =
        (input.int_in_range(1..=20)?, input.int_in_range(1..=20)?, *input.choose(&TYPES)?);
    let size = (width, height, sample);
    match input.int_in_range(0..=3)? {
        0 => {
            let spec = ImageSpec::gray(width, height, sample).with_white_is_zero(input.arbitrary()?);
            pixels(input, writer, path, spec, size, 1)
        }
        1 => {
            let colors: Vec<[u8; 3]> = [vec![input.arbitrary()?], input.arbitrary()?].concat();
            let palette = Palette::rgb(&colors).unwrap().write(writer, [path.as_bytes(), b"+"].concat());
            let spec = ImageSpec::indexed(width, height, sample, palette.unwrap());
            let spec = spec.with_transparent(input.arbitrary::<u8>()?.into());
            let check = pixels(input, writer, path.clone(), spec, size, 1)?;
            Ok(Box::new(move |file| {
                let palette = Image::open(file, &path).unwrap().palette(0).unwrap().unwrap();
                assert!(palette.colors().eq(colors.iter().copied()));
                check(file);
            }))
        }
        kind => {
            let model = *input.choose(&[ColorModel::Rgb, ColorModel::Hsv, ColorModel::YCbCr])?;
            let interlace = *input.choose(&[Interlace::Pixel, Interlace::Plane])?;
            let spec =
                ImageSpec::truecolor(width, height, sample).with_interlace(interlace).with_color_model(model);
            pixels(input, writer, path, if kind == 3 { spec.with_alpha() } else { spec }, size, kind + 1)
        }
    }
}

fn pixels<Kind>(
    input: &mut Unstructured<'_>,
    writer: &mut Writer<'_>,
    path: ObjectPath,
    spec: ImageSpec<Kind>,
    (width, height, sample): (u64, u64, SampleType),
    components: usize,
) -> Result<Check> {
    let origin =
        *input.choose(&[Origin::UpperLeft, Origin::LowerLeft, Origin::UpperRight, Origin::LowerRight])?;
    let mut spec = spec.with_origin(origin).with_compression(compression(input)?);
    if input.arbitrary()? {
        spec = spec.with_chunk_size(input.int_in_range(1..=22)?, input.int_in_range(1..=22)?);
    }
    let pixel_bytes = components * sample.size();
    let (row_bytes, bytes) =
        (width as usize * pixel_bytes, samples(input, width * height * pixel_bytes as u64)?);
    let mut image = spec.begin(writer, &path).unwrap();
    bytes.chunks(input.int_in_range(1..=20)? * row_bytes).for_each(|rows| image.write_rows(rows).unwrap());
    image.finish().unwrap();
    let (x, y) = (input.int_in_range(0..=width - 1)?, input.int_in_range(0..=height - 1)?);
    Ok(Box::new(move |file| {
        let image = Image::open(file, &path).unwrap();
        assert_eq!((image.width(), image.height(), image.sample_type()), (width, height, sample));
        assert_eq!((image.properties().origin.unwrap_or_default(), image.warnings()), (origin, &[][..]));
        let rows = bytes.chunks(row_bytes).skip(y as usize);
        let corner: Vec<u8> = rows.flat_map(|row| &row[x as usize * pixel_bytes..]).copied().collect();
        let (frame, mut found) = (image.frame(0).unwrap(), vec![0xa5; corner.len()]);
        frame.read_bytes(Rect::new(x, y, width - x, height - y), &mut found).unwrap();
        assert!(found == corner);
        let picture = frame.render(&RenderOptions::new()).unwrap().read_rgba8().unwrap();
        assert_eq!(picture.len() as u64, width * height * 4);
    }))
}

fn write(input: &mut Unstructured<'_>, writer: &mut Writer<'_>) -> Result<Vec<Check>> {
    let (mut checks, mut parents) = (Vec::new(), vec![ObjectPath::root()]);
    while !input.is_empty() && checks.len() < 12 {
        // Any bytes, with a number that keeps the name from being taken.
        let name = input.arbitrary::<Vec<u8>>()?.into_iter().filter(|byte| !b"/\0".contains(byte));
        let name: Vec<u8> = name.chain(format!("#{}", checks.len()).bytes()).collect();
        let (path, kind) = (input.choose(&parents)?.join(name), input.int_in_range(0..=2)?);
        checks.push([group, array, image][kind](input, writer, path.clone())?);
        parents.extend((kind == 0).then_some(path));
    }
    Ok(checks)
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let mut bytes = Vec::new();
    let mut writer = Writer::new(&mut bytes);
    let Ok(checks) = write(&mut Unstructured::new(data), &mut writer) else { return };
    writer.finish().unwrap();

    let file = File::new(&bytes).unwrap();
    checks.iter().for_each(|check| check(&file));
    assert_eq!(h5img::check(&file).unwrap().findings(), []);
    let mut seen = BTreeSet::new();
    assert!(file.walk().unwrap().all(|object| seen.insert(object.unwrap().id())));
});
