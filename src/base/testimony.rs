//! What the steps of a job tell its audit.

use std::collections::{BTreeSet, HashMap};
use std::ops::AddAssign;
use std::path::PathBuf;

use serde::{Serialize, Serializer};

use crate::base::source::Source;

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
    /// The rows of a table that hold anything, or the entries of an archive.
    pub items: u64,
    /// The filled cells of those rows, or the bytes of those entries.
    pub content: u64,
    /// Cells that the file at this end has besides, and that are no cells at the other end: the
    /// names in a header row, or the further items of a list that becomes one cell.
    pub overhead: u64,
}

impl Tally {
    /// One entry of an archive.
    pub fn entry(bytes: u64) -> Self {
        Self { items: 1, content: bytes, overhead: 0 }
    }

    /// What `other` lacks of this.
    pub fn beyond(self, other: Self) -> Self {
        Self {
            items: self.items.saturating_sub(other.items),
            content: self.content.saturating_sub(other.content),
            overhead: 0,
        }
    }

    pub fn is_empty(self) -> bool {
        self.items == 0 && self.content == 0
    }
}

#[cfg(feature = "data")]
impl Tally {
    /// One row of a table. Formats differ in whether they keep empty rows, so none is counted.
    pub fn row(filled_cells: u64) -> Self {
        Self { items: u64::from(filled_cells > 0), content: filled_cells, overhead: 0 }
    }
}

impl AddAssign for Tally {
    fn add_assign(&mut self, other: Self) {
        self.items += other.items;
        self.content += other.content;
        self.overhead += other.overhead;
    }
}

/// What one step read and wrote, each counted at its own end.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Throughput {
    pub measure: Measure,
    /// The step's first input, by which the audit knows the step.
    pub source: PathBuf,
    pub read: Tally,
    pub written: Tally,
    /// The part of `read` that the step left out knowingly, and reported as a loss.
    pub excused: Tally,
    /// The part of `written` that became running text, where a census of the result does not look.
    pub as_text: Tally,
}

impl Throughput {
    /// Before anything has streamed.
    pub fn new(measure: Measure, source: &Source) -> Self {
        Self {
            measure,
            source: source.path.clone(),
            read: Tally::default(),
            written: Tally::default(),
            excused: Tally::default(),
            as_text: Tally::default(),
        }
    }
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Testimony {
    /// Text of the source that a step left out knowingly: it reported the loss, or the user asked.
    pub dropped_text: Vec<String>,
    /// A step left blank what the source does not store, and another route may compute.
    pub has_blanks: bool,
    /// The characters that no font draws, of which a loss has been reported.
    pub undrawn: BTreeSet<char>,
    /// By the path of a step's input, the PDF that was made of it before pages were chosen.
    pub unabridged: HashMap<PathBuf, PathBuf>,
    pub throughputs: Vec<Throughput>,
}
