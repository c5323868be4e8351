//! The totals of a batch.

use std::collections::BTreeMap;
use std::fmt;

use convert_cli::{Report, Status};
use indicatif::DecimalBytes;

#[derive(Default)]
pub struct Summary {
    pub reports: u64,
    converted: u64,
    planned: u64,
    failed: u64,
    /// By reason.
    skipped: BTreeMap<String, u64>,
    bytes_in: u64,
    bytes_out: u64,
    pub status: u8,
}

impl Summary {
    pub fn add(&mut self, report: &Report) {
        self.reports += 1;
        match report.status {
            Status::Failed => self.failed += 1,
            Status::Planned => self.planned += 1,
            Status::Skipped => {
                *self
                    .skipped
                    .entry(report.notes.last().cloned().unwrap_or_default())
                    .or_default() += 1
            }
            _ => {
                self.converted += 1;
                self.bytes_in += report.bytes_in;
                self.bytes_out += report.bytes_out;
            }
        }
        self.status = self.status.max(report.error.as_ref().map_or(0, super::status_of));
    }
}

impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (done, verb) = if self.planned > 0 {
            (self.planned, "planned")
        } else {
            (self.converted, "converted")
        };
        write!(
            f,
            "{done} {verb}, {} skipped, {} failed",
            self.skipped.values().sum::<u64>(),
            self.failed
        )?;
        if self.converted > 0 {
            write!(f, "; {} -> {}", DecimalBytes(self.bytes_in), DecimalBytes(self.bytes_out))?;
        }
        self.skipped
            .iter()
            .try_for_each(|(reason, count)| write!(f, "\n  {count} skipped: {reason}"))
    }
}
