//! Writes each input as one image, or as several.

use h5img::format::{Escaped, ObjectPath};
use h5img::rows::RowSource;
use h5img::{ColorIndex, ColorModel, Image, Import, Limits, RenderOptions, Result, Role, Writer};

use super::Arguments;
use super::names::Names;
use crate::failure::{Outcome, refusal};
use crate::input::{Input, Kind};
use crate::name::Name;
use crate::{console, palette_file, pictures, progress, select};

struct Importer<'a, 'w> {
    writer: &'a mut Writer<'w>,
    import: Import,
    names: Names,
    is_indexed: bool,
}

pub fn write(arguments: &Arguments, writer: &mut Writer<'_>, limits: &Limits) -> Outcome {
    let mut names = Names::new(&arguments.output, arguments.inputs.len());
    let mut import = Import::new().with_compression(arguments.compression());
    if let Some((width, height)) = arguments.chunk {
        import = import.with_chunk_size(width, height);
    }
    if let Some(interlace) = arguments.interlace {
        import = import.with_interlace(interlace);
    }
    if let Some(origin) = arguments.origin {
        import = import.with_origin(origin);
    }
    for (index, name) in arguments.palette.iter().enumerate() {
        let path = names.palette(index, writer)?;
        import = import.with_palette(palette_file::read(name, limits)?.write(writer, path)?);
    }
    let mut importer = Importer { writer, import, names, is_indexed: arguments.indexed };
    arguments.inputs.iter().try_for_each(|name| {
        let input = Input::open(&name.file, limits)?;
        match (&name.path, input.kind()) {
            (Some(_), _) | (_, Kind::Other) => importer.dataset(name, input),
            _ => Ok(importer.pictures(name, input)?),
        }
    })
}

impl Importer<'_, '_> {
    fn pictures(&mut self, name: &Name, mut input: Input) -> Result<()> {
        let mut colors = Vec::new();
        if self.is_indexed {
            input.keep()?;
            pictures::for_each(&input, &mut |picture| {
                ColorIndex::scan(picture).map(|found| colors.push(found))
            })
            .map_err(|error| error.in_file(&input.label))?;
        }
        let mut count = 0;
        pictures::for_each(&input, &mut |picture| {
            let path = self.names.image(name, count as u64);
            let imported = match colors.get(count) {
                Some(colors) => self.import.write_indexed(self.writer, path, picture, colors),
                None => self.import.write(self.writer, path, picture),
            };
            console::warn(Escaped::new(&input.label), imported?.warnings());
            count += 1;
            Ok(())
        })
    }

    fn dataset(&mut self, name: &Name, input: Input) -> Outcome {
        let object = select::one(&pictures::or_hdf5(input)?, name)?;
        if Role::of(&object)? == Role::Exchange {
            return Err(object.locate(refusal("it is not an image; --exchange takes it")).into());
        }
        let image = Image::from_dataset(object.into_dataset()?)?;
        progress::begin(console::full_name(image.dataset()), None);
        image.dataset().advise_sequential();
        let has_indices = image.components() == 1 && image.palette_count() > 0;
        for frame in 0..image.frame_count().max(1) {
            let path = self.names.image(name, frame);
            let warnings = if self.is_indexed && !has_indices {
                self.index(&path, &image, frame)?
            } else {
                self.import.copy(self.writer, path, &image, frame)?.warnings().to_vec()
            };
            // Every frame has the same attributes, and so the same warnings.
            console::warn_of(image.dataset(), warnings.iter().filter(|_| frame == 0));
        }
        Ok(())
    }

    /// Indexes the colours of a frame, if its picture holds its samples unchanged. Returns the warnings.
    fn index(&mut self, path: &ObjectPath, image: &Image<'_>, frame: u64) -> Result<Vec<String>> {
        let (frame, dataset) = (image.frame(frame)?, image.dataset());
        let mut picture = frame.render(&RenderOptions::new())?;
        let is_exact = picture.layout().sample_type() == image.sample_type()
            && picture.range() == picture.layout().maxval().map(|maxval| (0.into(), maxval.into()))
            && image.properties().color_model.is_none_or(|model| model == ColorModel::Rgb);
        if !is_exact {
            let message = "only unscaled gray or RGB samples of 8 or 16 bits can be indexed without loss";
            return Err(dataset.locate(refusal(message)));
        }
        let colors = ColorIndex::scan(&mut picture).map_err(|error| dataset.locate(error))?;
        let mut picture = frame.render(&RenderOptions::new())?;
        let mut warnings =
            self.import.write_indexed(self.writer, path, &mut picture, &colors)?.warnings().to_vec();
        for attribute in image.other_attributes()? {
            let name = Escaped::new(attribute.name());
            warnings.push(format!("the attribute {name} is not carried over with --indexed"));
        }
        Ok(warnings)
    }
}
