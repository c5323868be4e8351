//! The contract between the audit and what counts for it.

use crate::base::context::Context;
use crate::base::environment::Findings;
use crate::base::error::{Error, Result};
use crate::base::format::Format;
use crate::base::source::Source;
use crate::base::testimony::Measure;
use crate::engine::options::{OptionSet, Options};
use crate::engine::report::RouteStep;

/// Compares results with their sources by one measure, and shares no logic with the handlers.
pub(crate) trait Auditor: Send + Sync {
    fn measure(&self) -> Measure;

    /// Whether it has anything to say of this conversion. Opens no file.
    fn applies(&self, case: &Case) -> bool;

    /// Whether the census of the sources is work enough to be taken on a thread of its own.
    fn counts_beside(&self, _case: &Case) -> bool {
        false
    }

    /// The census of `case.sources`. It may be taken before the route is final.
    fn count(&self, context: &Context, case: &Case) -> Result<Box<dyn Census>>;
}

/// What the sources hold.
pub(crate) trait Census: Send {
    /// An error says that the result could not be checked, which never fails the job.
    fn compare(self: Box<Self>, context: &Context, case: &Case, work: &Work) -> Result<Verdict>;
}

/// A conversion, with the compressed wrappers at both of its ends taken off.
pub(crate) struct Case<'a> {
    /// The user's inputs.
    pub sources: Vec<Source>,
    pub target: Format,
    pub route: Vec<RouteStep>,
    /// As given, whether or not a step used them.
    pub options: &'a Options,
    /// `--verify`: read the result back, whatever that costs.
    pub is_thorough: bool,
}

/// One run of a step.
#[derive(Debug, Clone)]
pub(crate) struct Stage {
    pub step: RouteStep,
    pub inputs: Vec<Source>,
    pub outputs: Vec<Source>,
    pub used_options: OptionSet,
}

/// What the steps of a `Case` did.
pub(crate) struct Work<'a> {
    /// The finished files, not yet published.
    pub outputs: Vec<Source>,
    pub stages: Vec<&'a Stage>,
    /// The stages that only put a compressed wrapper on or take it off, unless they are all there is.
    pub wrapping: Vec<&'a Stage>,
    /// What the handlers have reported, and what they told the audit.
    pub findings: Findings,
}

/// What a result lacks without a reported reason.
#[derive(Clone)]
pub(crate) struct Shortfall {
    /// In the auditor's own unit.
    pub count: u64,
    /// It is less than a last resort would lose, which keeps no design and draws no chart.
    pub is_slight: bool,
    pub detail: String,
}

/// How a result compares. Each text says what was compared and found, for people.
pub(crate) enum Verdict {
    /// Nothing is missing, but for what the user asked to leave out.
    Whole(String),
    /// Something is missing, and a reported loss says so already.
    Explained(String),
    /// Something is missing that nothing has reported: the loss `content`.
    Missing(String),
    /// The same, counted, so that it can be weighed against what another route lacks.
    Short(Shortfall),
    /// Something is missing that the user's own filter or arguments may have removed: a note.
    Altered(String),
    /// The result cannot be read back. Under `--verify` it is not published.
    Unreadable(Error),
    /// These files hold nothing of this measure, as a still picture has no length.
    NothingToCompare,
}
