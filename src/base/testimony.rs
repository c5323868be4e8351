//! What the steps of a job tell its audit.

use serde::{Serialize, Serializer};

/// What a check of the audit compares.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Measure {
    /// The words and numbers of a document.
    Words,
    /// The size, frames and look of a picture.
    Pixels,
    /// The rows and filled cells of tables.
    Cells,
    /// The entries of an archive, and their bytes.
    Files,
    /// The length of a recording or an animation.
    Duration,
}

impl Measure {
    /// The name used in messages and in JSON.
    pub fn name(self) -> &'static str {
        match self {
            Self::Words => "words",
            Self::Pixels => "pixels",
            Self::Cells => "cells",
            Self::Files => "files",
            Self::Duration => "duration",
        }
    }
}

impl Serialize for Measure {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.name())
    }
}

/// What streamed past one end of a step.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Tally {
    /// Rows of a table, or entries of an archive.
    pub items: u64,
    /// The filled cells of those rows, or the bytes of those entries.
    pub content: u64,
}

/// What one step read and wrote, each counted at its own end.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Throughput {
    pub measure: Measure,
    pub read: Tally,
    pub written: Tally,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Testimony {
    /// Text of the source that a step left out knowingly: it reported the loss, or the user asked.
    pub dropped_text: Vec<String>,
    pub throughputs: Vec<Throughput>,
}
