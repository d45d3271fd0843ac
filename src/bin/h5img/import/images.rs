//! Writes each input as one image, or as several.

use std::collections::BTreeSet;

use h5img::format::{Escaped, ObjectPath};
use h5img::rows::RowSource;
use h5img::{
    ColorIndex, ColorModel, Error, Image, Import, Imported, Limits, Reason, RenderOptions, Result, Role,
    Writer,
};

use super::Arguments;
use super::names::Names;
use crate::failure::{Failure, Outcome, refusal};
use crate::input::Input;
use crate::name::Name;
use crate::progress::{self, Tracked};
use crate::{console, palette_file, select};

struct Importer<'a, 'w> {
    writer: &'a mut Writer<'w>,
    import: Import,
    names: Names,
    arguments: &'a Arguments,
}

pub fn write(arguments: &Arguments, writer: &mut Writer<'_>, limits: &Limits) -> Outcome {
    let mut names = Names::new(&arguments.output, arguments.inputs.len() > 1 || arguments.had_folder);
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
    if let Some(map) = arguments.colormap {
        import = import.with_colormap(map);
    }
    for (index, name) in arguments.palette.iter().enumerate() {
        let path = names.palette(index, writer)?;
        import = import.with_palette(palette_file::read(name, limits)?.write(writer, path)?);
    }
    let mut importer = Importer { writer, import, names, arguments };
    arguments.inputs.iter().try_for_each(|name| {
        let input = Input::open(&name.file, limits)?;
        if name.path.is_none() && input.has_pictures() {
            importer.pictures(name, input).map_err(advise_exchange)
        } else {
            importer.dataset(name, input)
        }
    })
}

fn advise_exchange(error: Error) -> Failure {
    match error.reason() {
        Some(Reason::NotAnImage) => Failure::advised(error, "--exchange takes it"),
        _ => error.into(),
    }
}

/// Drops the warnings that have been `told`, since the frames of one input tend to share theirs.
fn new_ones(told: &mut BTreeSet<String>, warnings: impl IntoIterator<Item = impl AsRef<str>>) -> Vec<String> {
    warnings.into_iter().map(|it| String::from(it.as_ref())).filter(|it| told.insert(it.clone())).collect()
}

impl Importer<'_, '_> {
    fn pictures(&mut self, name: &Name, mut input: Input) -> Result<()> {
        if self.arguments.indexed {
            input.keep()?;
        }
        let (label, mut input) = (input.label.clone(), input.into_formats()?);
        let mut colors = Vec::new();
        if self.arguments.indexed {
            input.for_each_picture(|picture| {
                let found = ColorIndex::scan(&mut Tracked::new(picture, &label));
                found.map(|found| colors.push(found)).map_err(|error| error.in_file(&label))
            })?;
        }
        let (mut count, mut told) = (0, BTreeSet::new());
        input.for_each_picture(|picture| {
            let (path, picture) = (self.names.image(name, count as u64), &mut Tracked::new(picture, &label));
            let imported = match colors.get(count) {
                Some(colors) => self.import.write_indexed(self.writer, path, picture, colors),
                None => self.import.write(self.writer, path, picture),
            };
            console::warn(Escaped::new(&label), new_ones(&mut told, self.warnings(&imported?)));
            count += 1;
            Ok(())
        })?;
        console::warn(Escaped::new(&label), new_ones(&mut told, input.take_warnings()));
        Ok(())
    }

    fn dataset(&mut self, name: &Name, input: Input) -> Outcome {
        let object = select::one(&input.into_hdf5_to_import()?, name)?;
        if Role::of(&object)? == Role::Exchange {
            return Err(object.locate(refusal("it is not an image; --exchange takes it")).into());
        }
        let image = Image::from_dataset(object.into_dataset()?)?;
        progress::begin(console::full_name(image.dataset()), None);
        let has_indices = image.components() == 1 && image.palette_count() > 0;
        if self.arguments.indexed && has_indices {
            console::warn_of(image.dataset(), ["--indexed changes nothing: it has a palette already"]);
        }
        let mut told = BTreeSet::new();
        for frame in 0..image.frame_count().max(1) {
            let path = self.names.image(name, frame);
            let warnings = if self.arguments.indexed && !has_indices {
                self.index(&path, &image, frame)?
            } else {
                let imported = self.import.copy(self.writer, path, &image, frame)?;
                self.warnings(&imported)
            };
            console::warn_of(image.dataset(), new_ones(&mut told, warnings));
        }
        Ok(())
    }

    fn warnings(&self, imported: &Imported) -> Vec<String> {
        let idle = self.arguments.idle_shuffle(imported.sample_type());
        imported.warnings().iter().cloned().chain(idle.map(Into::into)).collect()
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
        let imported = self.import.write_indexed(self.writer, path, &mut picture, &colors)?;
        let mut warnings = self.warnings(&imported);
        for attribute in image.other_attributes()? {
            let name = Escaped::new(attribute.name());
            warnings.push(format!("the attribute {name} is not carried over with --indexed"));
        }
        Ok(warnings)
    }
}
