//! How a caller follows and steers the work.

use std::path::Path;

use crate::base::format::Format;

/// News from a running job.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub enum Event<'a> {
    /// A step begins.
    Step {
        /// The handler that runs it.
        handler: &'a str,
        /// What it reads.
        from: Format,
        /// What it writes.
        to: Format,
    },
    /// A long step has advanced.
    Progress {
        /// From 0 to 1.
        fraction: f64,
        /// For a recording, how many times faster than real time.
        speed: Option<f64>,
    },
    /// A detail, such as a program's command line or a line of its log.
    Trace(&'a str),
    /// The result is about to be written to a stream.
    Streaming,
    /// A loss or a note about rows that are flowing to stdout. The report has it too.
    Remark(&'a str),
}

/// Follows and steers jobs. It is called from several threads.
pub trait Observer: Sync {
    /// News from the job whose (first) input is `input`.
    fn event(&self, _input: &Path, _event: Event) {}

    /// Asked often; `true` ends the job and its programs.
    fn is_cancelled(&self) -> bool {
        false
    }

    /// Asked under [`Existing::Keep`](crate::Existing::Keep) before an existing file makes the job fail.
    fn may_replace(&self, _output: &Path) -> bool {
        false
    }
}

pub(crate) struct Unobserved;

impl Observer for Unobserved {}
