//! How a job ended. Its JSON form is the `--json` line.

use std::path::{Path, PathBuf};

use serde::{Serialize, Serializer};

use crate::base::error::Error;
use crate::base::format::Format;
use crate::base::loss::Loss;
use crate::base::testimony::Measure;

/// How a job ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Status {
    /// The outputs were written.
    Ok,
    /// A dry run found a route.
    Planned,
    /// There was nothing to do; the notes say why.
    Skipped,
    /// Nothing was written; the error says why.
    Failed,
}

/// One step of a route.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct RouteStep {
    /// The handler that runs it.
    pub handler: &'static str,
    /// What it reads.
    pub from: Format,
    /// What it writes.
    pub to: Format,
}

/// One comparison of the result with its source.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Check {
    /// What was compared.
    pub what: Measure,
    /// False when something is missing, or when the comparison could not be made.
    pub ok: bool,
    /// What was found, for people.
    pub detail: String,
}

/// What a job did.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Report {
    /// The input, or the first of several; `-` for a stream.
    #[serde(serialize_with = "path_as_text")]
    pub input: PathBuf,
    /// The files and folders written, or planned; `-` for the standard output.
    #[serde(serialize_with = "paths_as_text")]
    pub outputs: Vec<PathBuf>,
    /// How it ended.
    pub status: Status,
    /// The steps taken, or planned.
    pub route: Vec<RouteStep>,
    /// What the input had and the outputs lack.
    pub losses: Vec<Loss>,
    /// Guesses, unused options and other things worth knowing that are no loss.
    pub notes: Vec<String>,
    /// Why it failed.
    #[serde(serialize_with = "error_as_text")]
    pub error: Option<Error>,
    /// The size of the inputs.
    pub bytes_in: u64,
    /// The size of the outputs.
    pub bytes_out: u64,
    /// What the audit compared.
    pub checks: Vec<Check>,
    /// The result, for [`Output::Memory`](crate::Output::Memory).
    #[serde(skip)]
    pub data: Vec<u8>,
}

impl Report {
    pub(crate) fn new(input: &Path, status: Status) -> Self {
        Self {
            input: input.to_owned(),
            outputs: Vec::new(),
            status,
            route: Vec::new(),
            losses: Vec::new(),
            notes: Vec::new(),
            error: None,
            bytes_in: 0,
            bytes_out: 0,
            checks: Vec::new(),
            data: Vec::new(),
        }
    }

    pub(crate) fn skipped(input: &Path, reason: impl Into<String>) -> Self {
        Self { notes: vec![reason.into()], ..Self::new(input, Status::Skipped) }
    }

    pub(crate) fn failed(input: &Path, error: Error) -> Self {
        Self { error: Some(error.in_file(input)), ..Self::new(input, Status::Failed) }
    }
}

// A name that is not Unicode must not make the report fail.
fn path_as_text<S: Serializer>(path: &Path, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_str(&path.display())
}

fn paths_as_text<S: Serializer>(paths: &[PathBuf], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(paths.iter().map(|path| path.to_string_lossy()))
}

fn error_as_text<S: Serializer>(error: &Option<Error>, serializer: S) -> Result<S::Ok, S::Error> {
    error.as_ref().map(Error::to_string).serialize(serializer)
}
