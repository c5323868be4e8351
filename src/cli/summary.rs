//! The totals of a batch.

use std::collections::BTreeMap;
use std::fmt;

use convert_cli::{Report, Status};
use indicatif::DecimalBytes;

#[derive(Default)]
pub struct Summary {
    /// The reports that a complete run would still give.
    pub outstanding: usize,
    /// The highest exit status of a job.
    pub status: u8,
    converted: u64,
    planned: u64,
    failed: u64,
    /// By reason.
    skipped: BTreeMap<String, u64>,
    bytes_in: u64,
    bytes_out: u64,
}

impl Summary {
    pub fn add(&mut self, report: &Report) {
        self.outstanding = self.outstanding.saturating_sub(1);
        let status = report.error.as_ref().map_or(0, super::status_of);
        self.status = self.status.max(status);

        match report.status {
            // An interrupted job has an error, and is no failure.
            Status::Failed => self.failed += u64::from(status != 0),
            Status::Planned => self.planned += 1,
            Status::Skipped => {
                let reason = report.notes.last().cloned().unwrap_or_default();
                *self.skipped.entry(reason).or_default() += 1;
            }
            _ => {
                self.converted += 1;
                self.bytes_in += report.bytes_in;
                self.bytes_out += report.bytes_out;
            }
        }
    }
}

impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.planned > 0 {
            write!(f, "{} planned", self.planned)?;
        } else {
            write!(f, "{} converted", self.converted)?;
        }
        write!(f, ", {} skipped, {} failed", self.skipped.values().sum::<u64>(), self.failed)?;
        if self.converted > 0 {
            write!(f, "; {} -> {}", DecimalBytes(self.bytes_in), DecimalBytes(self.bytes_out))?;
        }

        for (reason, count) in &self.skipped {
            write!(f, "\n  {count} skipped: {reason}")?;
        }
        if self.outstanding > 0 {
            write!(f, "\n  {} left undone", self.outstanding)?;
        }
        Ok(())
    }
}
