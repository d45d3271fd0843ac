//! What a check finds.

use alloc::string::{String, ToString};
use alloc::vec::Vec;
use core::fmt::{self, Display};

use h5img_format::{Budget, Escaped, Lease, ObjectPath, Result};

/// How much a [`Finding`] matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Severity {
    /// The file conforms, but this is deprecated or doubtful.
    Warning,
    /// The file does not conform.
    Error,
}

impl Severity {
    /// Its name in reports: `warning` or `error`.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Warning => "warning",
            Self::Error => "error",
        }
    }
}

impl Display for Severity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// One broken rule. It displays as one line, with any control characters from the file escaped.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Finding {
    severity: Severity,
    rule: &'static str,
    object: ObjectPath,
    attribute: Option<&'static str>,
    found: String,
    required: String,
}

impl Finding {
    /// How much it matters.
    pub fn severity(&self) -> Severity {
        self.severity
    }

    /// The rule's ID, such as `attribute-missing`, which stays the same from release to release.
    pub fn rule(&self) -> &'static str {
        self.rule
    }

    /// The image, palette or group.
    pub fn object(&self) -> &ObjectPath {
        &self.object
    }

    /// The attribute, or the item of the exchange group. `None` if the rule is about the object itself.
    pub fn attribute(&self) -> Option<&str> {
        self.attribute
    }

    /// What the file has. It is not escaped.
    pub fn found(&self) -> &str {
        &self.found
    }

    /// What the specification asks for.
    pub fn required(&self) -> &str {
        &self.required
    }
}

impl Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}: ", self.object, self.severity)?;
        if let Some(attribute) = self.attribute {
            write!(f, "{attribute}: ")?;
        }
        write!(
            f,
            "found {}; required: {} [{}]",
            Escaped::new(&self.found),
            Escaped::new(&self.required),
            self.rule
        )
    }
}

/// The outcome of [`check`](fn@crate::check).
///
/// ```
/// use h5img::{File, Severity};
///
/// let report = h5img::check(&File::open("golden/range-index.h5")?)?;
/// let finding = &report.findings()[0];
/// assert_eq!((finding.severity(), finding.rule()), (Severity::Warning, "range-index-deprecated"));
/// assert!(report.conforms());
/// # Ok::<(), h5img::Error>(())
/// ```
#[derive(Debug)]
pub struct Report {
    findings: Vec<Finding>,
    pub(super) objects: u64,
    lease: Lease,
}

impl Report {
    pub(super) fn new(budget: &Budget) -> Result<Self> {
        Ok(Self { findings: Vec::new(), objects: 0, lease: budget.lease(0, "findings")? })
    }

    /// The errors and warnings, in the order of the walk.
    pub fn findings(&self) -> &[Finding] {
        &self.findings
    }

    /// How many images, palettes and exchange groups were checked.
    pub fn objects_checked(&self) -> u64 {
        self.objects
    }

    /// Whether there is no error. There may be warnings.
    pub fn conforms(&self) -> bool {
        self.findings.iter().all(|finding| finding.severity != Severity::Error)
    }

    pub(super) fn about<'a>(&'a mut self, object: &'a ObjectPath) -> Subject<'a> {
        Subject { report: self, object }
    }
}

/// Records findings about one object.
pub(super) struct Subject<'a> {
    report: &'a mut Report,
    object: &'a ObjectPath,
}

impl Subject<'_> {
    pub fn error(
        &mut self,
        rule: &'static str,
        attribute: Option<&'static str>,
        found: impl Display,
        required: impl Display,
    ) -> Result<()> {
        self.record(Severity::Error, rule, attribute, &found, &required)
    }

    pub fn warning(
        &mut self,
        rule: &'static str,
        attribute: Option<&'static str>,
        found: impl Display,
        required: impl Display,
    ) -> Result<()> {
        self.record(Severity::Warning, rule, attribute, &found, &required)
    }

    fn record(
        &mut self,
        severity: Severity,
        rule: &'static str,
        attribute: Option<&'static str>,
        found: &dyn Display,
        required: &dyn Display,
    ) -> Result<()> {
        let (object, found, required) = (self.object.clone(), found.to_string(), required.to_string());
        let bytes = 2 * size_of::<Finding>() + object.as_bytes().len() + found.len() + required.len();
        self.report.lease.grow(bytes as u64, "findings")?;
        self.report.findings.push(Finding { severity, rule, object, attribute, found, required });
        Ok(())
    }
}
