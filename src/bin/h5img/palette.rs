//! `h5img palette`: changes which palettes an image has, in place.

use h5img::format::Object;
use h5img::{Appender, Image, Limits, Palette, PaletteId, PaletteList, Role};

use crate::failure::{Failure, Outcome, refusal};
use crate::name::Name;
use crate::{append, console, palette_file, select};

/// Add, link or unlink the palettes of an image, in place
///
/// An image lists any number of palettes, and shows with the first. Whatever fails, the file keeps all that
/// it had.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  h5img palette add scan.h5:/frame viridis.csv --default
  h5img palette link scan.h5:/other /frame_palette
  h5img palette unlink scan.h5:/frame /frame_palette")]
pub struct Arguments {
    #[command(subcommand)]
    action: Action,
}

#[derive(clap::Subcommand)]
enum Action {
    /// Store a new palette in the file, and attach it to an image
    #[command(after_help = "Examples:
  h5img palette add scan.h5:/frame viridis.csv --default
  h5img palette add scan.h5:/frame other.h5:/fire --path /palettes/fire")]
    Add {
        #[command(flatten)]
        target: Target,

        /// A picture of one row, a text table of numbers, or FILE.h5:/PATH
        #[arg(value_hint = clap::ValueHint::FilePath)]
        palette: Name,

        /// Where to store it [default: beside the image, as IMAGE_palette]
        #[arg(long)]
        path: Option<std::ffi::OsString>,

        /// Put it first, so that the image shows with it
        #[arg(long)]
        default: bool,
    },

    /// Attach a palette that is in the file already, or make it the default
    #[command(after_help = "Examples:
  h5img palette link scan.h5:/frame /palettes/fire
  h5img palette link scan.h5:/frame /palettes/fire --default")]
    Link {
        #[command(flatten)]
        target: Target,

        /// The palette's path in the same file
        palette: Name,

        /// Put it first, so that the image shows with it
        #[arg(long)]
        default: bool,
    },

    /// Detach a palette from an image; it stays in the file
    #[command(after_help = "Examples:
  h5img palette unlink scan.h5:/frame /palettes/fire
  h5img palette unlink scan.h5:/frame --number 0")]
    Unlink {
        #[command(flatten)]
        target: Target,

        /// The palette's path in the same file
        #[arg(required_unless_present = "number")]
        palette: Option<Name>,

        /// Its place in the image's list instead, counted from 0; a deleted palette has only that
        #[arg(long, value_name = "N", conflicts_with = "palette")]
        number: Option<usize>,
    },
}

#[derive(clap::Args)]
struct Target {
    /// The image; without a path, the file's only one
    #[arg(value_name = "FILE.h5[:/PATH]", value_hint = clap::ValueHint::FilePath)]
    image: Name,
}

pub fn run(arguments: &Arguments, limits: &Limits) -> Outcome {
    match &arguments.action {
        Action::Add { target, palette, path, default } => {
            let palette = palette_file::read(palette, limits)?;
            target.change(limits, |appender, image, list| {
                let id = match path {
                    Some(path) => palette.write(appender.writer(), path.as_encoded_bytes())?,
                    None => palette.write_beside(appender.writer(), image.dataset().path())?,
                };
                attach(image, list, id, *default);
                Ok(())
            })
        }
        Action::Link { target, palette, default } => target.change(limits, |appender, image, list| {
            let object = target.find(appender, palette)?;
            let role = Role::of(&object)?;
            let id = match role {
                Role::Palette | Role::Dataset => Palette::from_dataset(object.clone().into_dataset()?)?.id(),
                _ => None,
            };
            let id = id.ok_or_else(|| object.locate(refusal("it is not a palette")))?;
            if role != Role::Palette {
                console::warn_of(&object, ["it is not marked as a palette, so others may ignore it"]);
            }
            attach(image, list, id, *default);
            Ok(())
        }),
        Action::Unlink { target, palette, number } => target.change(limits, |appender, image, list| {
            let Some(palette) = palette else { return Ok(list.unlink(number.unwrap_or(0))?) };
            let object = target.find(appender, palette)?;
            if list.position(object.id()).is_none() {
                let message = format!("{} is not among its palettes", object.path());
                return Err(image.dataset().locate(refusal(message)).into());
            }
            // H5IM lists a palette again each time that it is linked.
            while let Some(index) = list.position(object.id()) {
                list.unlink(index)?;
            }
            Ok(())
        }),
    }
}

impl Target {
    fn change(
        &self,
        limits: &Limits,
        change: impl FnOnce(&mut Appender<'_>, &Image<'_>, &mut PaletteList<'_>) -> Outcome,
    ) -> Outcome {
        append::edit(&self.image.file, limits, |appender| {
            let object = select::one(appender.file(), &self.image)?;
            if !matches!(Role::of(&object)?, Role::Image | Role::Dataset) {
                return Err(object.locate(refusal("it is not an image")).into());
            }
            let image = Image::from_dataset(object.into_dataset()?)?;
            let mut list = PaletteList::of(&image)?;
            change(appender, &image, &mut list)?;
            Ok(list.save(appender)?)
        })
    }

    /// The object that `name` names in the image's file: as `/PATH`, or in full.
    fn find<'s>(&self, appender: &Appender<'s>, name: &Name) -> Outcome<Object<'s>> {
        let path = match &name.path {
            Some(path) if name.file.canonicalize().ok() == self.image.file.canonicalize().ok() => {
                path.clone()
            }
            Some(_) => {
                let error = refusal("a palette must be in its image's file").in_file(name.file.display());
                return Err(Failure::advised(error, "`h5img palette add` copies it there"));
            }
            None => name.file.as_os_str().as_encoded_bytes().to_vec(),
        };
        let object =
            select::named(appender.file(), &Name { file: self.image.file.clone(), path: Some(path) })?;
        Ok(object.ok_or_else(|| refusal("name the palette"))?)
    }
}

fn attach(image: &Image<'_>, list: &mut PaletteList<'_>, palette: PaletteId, is_default: bool) {
    let is_marked = Role::of(image.dataset()).is_ok_and(|role| role == Role::Image);
    let doubts = [
        (!is_marked).then_some("it is not marked as an image, so it shows its palette only when it is named"),
        (image.components() > 1).then_some("it has colours of its own, so a palette does not change them"),
    ];
    console::warn_of(image.dataset(), doubts.into_iter().flatten());
    if is_default { list.make_default(palette) } else { list.link(palette) }
}
