//! Pictures, arrays and datasets, stacked into one exchange group.

pub(crate) mod attributes;
mod fit;
pub(crate) mod gray;
mod grow;
pub(crate) mod input;
#[cfg(feature = "json")]
mod json;
pub(crate) mod work;

use alloc::collections::BTreeSet;
use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

use h5img_format::internal::volume;
use h5img_format::{Result, ensure, error};

use crate::formats::with_file_name;
use crate::profiles::exchange::{ExchangeSpec, Metadata};
use attributes::Attributes;
pub(crate) use grow::Addition;
use input::Layer;
pub use input::StackInput;

/// Works out the exchange group that holds some inputs: gray pictures of one size, or arrays of one shape.
///
/// The group states its sizes first, so the inputs are gone through twice. They need not stay open between.
///
/// ```
/// use h5img::exchange::{Exchange, Stack, StackInput};
/// use h5img::formats::Input;
/// use h5img::{File, Limits, Writer};
///
/// let open = |path| Input::open(path, &Limits::default()).map(StackInput::from);
/// let paths = ["golden/gray.pgm", "golden/gray.pgm"];
/// let mut stack = Stack::new();
/// for path in paths {
///     stack.add(&mut open(path)?)?;
/// }
///
/// let mut bytes = Vec::new();
/// let mut writer = Writer::new(&mut bytes);
/// let mut samples = stack.spec()?.begin(&mut writer)?;
/// for path in paths {
///     open(path)?.copy_to(&mut samples)?;
/// }
/// samples.finish()?;
/// writer.finish()?;
/// assert_eq!(Exchange::open(&File::new(bytes)?)?.shape(), [2, 9, 12]);
/// # Ok::<(), h5img::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Stack {
    given: Option<Described>,
    /// That of an exchange group, while it is the only input.
    carried: Option<Described>,
    file_names: Vec<String>,
    /// With the name of its file.
    first: Option<(Layer, Option<String>)>,
    layers: u64,
    attributes: Attributes,
    /// The losses that have been warned of, since a thousand frames may share one.
    warned_of: BTreeSet<&'static str>,
    warnings: Vec<String>,
}

/// Metadata, and where it came from.
#[derive(Clone, Debug, Default)]
struct Described {
    metadata: Metadata,
    /// Whether it says what `original_filenames` is, even if that is nothing.
    names_files: bool,
    file: Option<String>,
}

impl Described {
    fn new(metadata: Metadata, file: Option<String>) -> Self {
        Self { names_files: !metadata.original_filenames.is_empty(), metadata, file }
    }
}

impl Stack {
    /// A stack with no inputs yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the axes and the notes. `dimensions` may be empty, or may split or join those of the inputs.
    /// Without this, an exchange group that is the only input keeps its own.
    #[must_use]
    pub fn with_metadata(self, metadata: Metadata) -> Self {
        Self { given: Some(Described::new(metadata, None)), ..self }
    }

    /// As [`with_metadata`](Self::with_metadata), from a JSON object keyed by the items' names. It may be in
    /// any usual encoding, and may have `NaN` and `Infinity` as Python writes them.
    #[cfg(feature = "json")]
    pub fn with_json(self, input: &mut crate::formats::Input<'_>) -> Result<Self> {
        let (metadata, names_files) = json::read(input).map_err(|error| input.locate(error))?;
        Ok(Self {
            given: Some(Described { metadata, names_files, file: input.name().map(Into::into) }),
            ..self
        })
    }

    /// Sets `original_filenames`, unless the metadata does.
    #[must_use]
    pub fn with_file_names(self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { file_names: names.into_iter().map(Into::into).collect(), ..self }
    }

    /// Counts the layers of `input`, which must be like those so far: each picture is one, and so is a whole
    /// array. What cannot be copied is reported in [its warnings](StackInput::take_warnings).
    ///
    /// An HDF5 input is refused if it declares more samples than its file's work limit allows.
    pub fn add(&mut self, input: &mut StackInput<'_>) -> Result<()> {
        let (file, is_first) = (input.file_name(), self.first.is_none());
        let (mut number, mut warnings) = (0_u64, Vec::new());
        input.for_each_layer(&mut |layer| {
            let it = if number == 0 { "it".into() } else { format!("its frame {number}") };
            number += 1;
            self.add_layer(layer, &it, &file, &mut warnings)
        })?;
        self.attributes.keep_common(input.attributes(&mut warnings)?, is_first);
        self.carried = input.metadata().filter(|_| is_first).map(|it| Described::new(it.clone(), file));
        input.warnings.append(&mut warnings);
        Ok(())
    }

    fn add_layer(
        &mut self,
        layer: Layer,
        it: &str,
        file: &Option<String>,
        warnings: &mut Vec<String>,
    ) -> Result<()> {
        let (first, first_file) = self.first.get_or_insert_with(|| (layer.clone(), file.clone()));
        ensure!(
            layer.is_like(first),
            InvalidRequest,
            "{it} is {layer}, but the first{} is {first}",
            first_file.as_ref().map(|file| format!(", in {file},")).unwrap_or_default()
        );
        if let (Some(own), Some(other)) = (layer.maxval, first.maxval)
            && own != other
            && self.warned_of.insert("scale")
        {
            warnings.push(format!("{it} has the maxval {own} and the first has {other}; none is rescaled"));
        }
        let lost = layer.lost.iter().filter(|what| self.warned_of.insert(what));
        warnings.extend(lost.map(|what| format!("the samples go in as they are stored, without its {what}")));
        self.layers += 1;
        Ok(())
    }

    /// The bytes in the samples of all the inputs so far.
    pub fn data_bytes(&self) -> u64 {
        let bytes = |layer: &Layer| {
            let parts = if layer.is_complex { 2 } else { 1 };
            volume(&[volume(&layer.shape), parts, layer.sample.size() as u64, self.layers])
        };
        self.first.as_ref().map_or(0, |(layer, _)| bytes(layer))
    }

    /// The group to write, with the metadata fitted to the inputs. Its `image` has the attributes that all
    /// their datasets share.
    pub fn spec(&mut self) -> Result<ExchangeSpec> {
        let (layer, _) =
            self.first.as_ref().ok_or_else(|| error!(InvalidRequest, "the inputs hold no frames"))?;
        let Described { mut metadata, names_files, file } =
            self.given.as_ref().or(self.carried.as_ref()).cloned().unwrap_or_default();
        if !names_files {
            metadata.original_filenames = self.file_names.clone();
        }
        let sizes = layer.shape.iter().rev().copied().chain((self.layers > 1).then_some(self.layers));
        let old_index = metadata.complex_index.filter(|_| layer.is_complex);
        let metadata = fit::fit(metadata, sizes.collect(), layer.is_complex)
            .map_err(|error| with_file_name(error, file.as_deref()))?;
        if let Some(index @ 1..) = old_index {
            self.warnings
                .push(format!("complex input is stored as pairs, so its axis moves from {index} to 0"));
        }
        let mut spec = ExchangeSpec::new(metadata, layer.sample);
        if let Some(text) = &layer.description {
            spec = spec.with_attribute(crate::rows::DESCRIPTION, h5img_format::Value::text(text));
        }
        Ok(self.attributes.apply(spec, &mut self.warnings))
    }

    /// The type of the samples, once there is an input.
    pub fn sample_type(&self) -> Option<h5img_format::SampleType> {
        self.first.as_ref().map(|(layer, _)| layer.sample)
    }

    /// Returns and clears the warnings about what [`spec`](Self::spec) had to change or leave out.
    pub fn take_warnings(&mut self) -> Vec<String> {
        core::mem::take(&mut self.warnings)
    }
}
