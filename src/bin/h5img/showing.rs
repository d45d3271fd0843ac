//! The options that say how a picture shows, which `preview` and `export` share.

use h5img::picture::{Axes, Preview, PreviewOptions, Range, Scale};
use h5img::{Limits, Number};

use crate::failure::Outcome;
use crate::name::Name;
use crate::{palette_file, values};

#[derive(clap::Args)]
#[command(next_help_heading = "Pictures")]
pub struct Showing {
    /// A letter for each stored dimension: y, x, c for colour, and . for one that counts frames
    #[arg(long, value_name = "LETTERS", value_parser = values::axes)]
    pub axes: Option<Axes>,

    /// The samples that show as darkest and brightest; auto leaves out the outliers, and full none
    #[arg(long, value_name = "MIN,MAX|auto|full", value_parser = values::shown_range)]
    #[arg(allow_hyphen_values = true)]
    pub range: Option<Range>,

    /// How the range is spread from dark to bright
    #[arg(long, value_parser = values::scale(), ignore_case = true)]
    scale: Option<Scale>,

    /// viridis, magma, inferno, turbo, cividis, RdBu or gray, each reversed by _r after it; or a palette file
    #[arg(long, value_name = "NAME|FILE", value_hint = clap::ValueHint::FilePath)]
    pub colormap: Option<Name>,

    /// A sample that is not data, and so transparent; none shows those that the file says are not
    #[arg(long, value_name = "VALUE|none", value_parser = values::no_data, allow_hyphen_values = true)]
    nodata: Vec<NoData>,
}

/// One use of `--nodata`.
#[derive(Clone, Copy)]
pub enum NoData {
    Value(Number),
    None,
}

impl Showing {
    /// The first option that was given and that only a preview can follow.
    pub fn option_of_preview(&self) -> Option<&'static str> {
        let options = [
            ("--axes", self.axes.is_some()),
            ("--range", self.range.is_some_and(|range| !matches!(range, Range::Between(..)))),
            ("--scale", self.scale.is_some()),
            ("--colormap", self.colormap.is_some()),
            ("--nodata", !self.nodata.is_empty()),
        ];
        options.into_iter().find_map(|(option, is_given)| is_given.then_some(option))
    }

    pub fn options(&self, limits: &Limits) -> Outcome<PreviewOptions> {
        let mut options = PreviewOptions::new();
        if let Some(axes) = self.axes {
            options = options.with_axes(axes);
        }
        if let Some(range) = self.range {
            options = options.with_range(range);
        }
        if let Some(scale) = self.scale {
            options = options.with_scale(scale);
        }
        if let Some(name) = &self.colormap {
            options = options.with_colormap(palette_file::read_colormap(name, limits)?);
        }
        Ok(self.nodata.iter().fold(options, |options, no_data| match *no_data {
            NoData::Value(value) => options.with_no_data(value),
            NoData::None => options.without_no_data(),
        }))
    }
}

/// What was chosen, as in `frame 2 of 5, range 0 to 4095, log scale`.
pub fn choices(preview: &Preview<'_>) -> String {
    let picture = preview.picture();
    let frames = match (preview.frame(), picture.frame_count()) {
        (_, 1) => None,
        (Some(frame), count) => Some(format!("frame {frame} of {count}")),
        (None, count) => Some(format!("{count} frames")),
    };
    let range = preview.range().map_or("in its own colours".into(), |(min, max)| {
        format!("range {} to {}, {} scale", briefly(min), briefly(max), preview.scale())
    });
    frames.into_iter().chain([range]).collect::<Vec<_>>().join(", ")
}

/// A float with the digits of a 32-bit one, which are enough to tell levels apart.
fn briefly(number: Number) -> String {
    match number {
        Number::Float(real) if (real as f32).is_normal() => format!("{:?}", real as f32),
        _ => number.to_string(),
    }
}
