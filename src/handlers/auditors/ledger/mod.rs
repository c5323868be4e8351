//! The audit of what streams: the counts of a step's two ends are compared with each other, and
//! under `--verify` each with a census of the file at that end.

#[cfg(all(test, feature = "archives", feature = "data"))]
mod tests;

use crate::base::context::Context;
use crate::base::error::{ErrorKind, Result};
use crate::base::format::Trait;
use crate::base::loss::LossKind;
use crate::base::source::Source;
use crate::base::testimony::{Measure, Tally, Throughput};
use crate::engine::audit::{Auditor, Case, Census, Stage, Verdict, Work};

/// Audits the steps of one handler.
#[derive(Clone, Copy)]
pub(super) struct Ledger {
    pub measure: Measure,
    pub handler: &'static str,
    pub items: Unit,
    pub content: Unit,
    /// `None` where it would take guesses, or the user has left something out.
    pub count_sources: fn(&Context, &Case, &Stage) -> Result<Option<Tally>>,
    pub count_result: fn(&Context, &Case, &Source) -> Result<Tally>,
    /// False if those two count the content alone.
    pub census_has_items: bool,
    /// The loss that explains a difference in a step that keeps no count of its own.
    pub explanation: Option<LossKind>,
}

#[derive(Clone, Copy)]
pub(super) struct Unit {
    pub one: &'static str,
    pub many: &'static str,
}

impl Auditor for Ledger {
    fn measure(&self) -> Measure {
        self.measure
    }

    fn applies(&self, case: &Case) -> bool {
        // The route does not show a wrapper around the result, so only the work can tell.
        case.is_thorough || case.route.iter().any(|step| step.handler == self.handler)
    }

    /// The steps themselves count as they go.
    fn count(&self, _: &Context, _: &Case) -> Result<Box<dyn Census>> {
        Ok(Box::new(*self))
    }
}

impl Census for Ledger {
    fn compare(self: Box<Self>, context: &Context, case: &Case, work: &Work) -> Result<Verdict> {
        let stages = self.stages(work);
        let mut total: Option<Balance> = None;

        for stage in &stages {
            let mut balance = match self.balance(context, case, work, stage) {
                Ok(Some(balance)) => balance,
                Ok(None) => continue,
                Err(error) if error.kind() == ErrorKind::Damaged => {
                    return Ok(Verdict::Unreadable(error));
                }
                Err(error) => return Err(error),
            };

            // A later step on the way holds the same content once more.
            if stage.step != stages[0].step {
                balance.held = Tally::default();
            }
            total.get_or_insert_default().add(&balance);
        }

        Ok(total.map_or(Verdict::NothingToCompare, |total| self.verdict(&total, case)))
    }
}

/// How the outputs of one or more stages compare with their inputs.
#[derive(Default)]
struct Balance {
    /// By the inputs.
    held: Tally,
    missing: Tally,
    /// The part of `missing` that a reported loss does not account for.
    unexplained: Tally,
    /// Some input has been counted by its reader alone.
    trusts_reader: bool,
}

impl Balance {
    fn of(throughput: &Throughput) -> Self {
        let missing = throughput.read.beyond(throughput.written);
        let unexplained = missing.beyond(throughput.excused);
        Self { held: throughput.read, missing, unexplained, trusts_reader: true }
    }

    fn add(&mut self, other: &Self) {
        self.held += other.held;
        self.missing += other.missing;
        self.unexplained += other.unexplained;
        self.trusts_reader |= other.trusts_reader;
    }

    fn add_unexplained(&mut self, missing: Tally) {
        self.missing += missing;
        self.unexplained += missing;
    }
}

impl Ledger {
    fn stages<'w>(&self, work: &Work<'w>) -> Vec<&'w Stage> {
        let around_result = work.wrapping.iter().filter(|stage| stage.step.to.has(Trait::Wrapper));
        let stages = work.stages.iter().chain(around_result).copied();
        stages.filter(|stage| stage.step.handler == self.handler).collect()
    }

    /// Fails if an output cannot be read back.
    fn balance(
        &self,
        context: &Context,
        case: &Case,
        work: &Work,
        stage: &Stage,
    ) -> Result<Option<Balance>> {
        let mut throughputs = work.findings.testimony.throughputs.iter();
        let throughput = throughputs.rfind(|throughput| {
            throughput.measure == self.measure && throughput.source == stage.inputs[0].path
        });
        if !case.is_thorough {
            return Ok(throughput.map(Balance::of));
        }

        let mut in_results = Tally::default();
        for output in &stage.outputs {
            in_results += (self.count_result)(context, case, output)?;
        }
        // A reader takes more variants of its format than a census does.
        let in_sources = (self.count_sources)(context, case, stage).unwrap_or(None);

        let Some(throughput) = throughput else {
            return Ok(Some(self.of_censuses(in_sources, in_results, work)));
        };

        let mut balance = Balance::of(throughput);
        let countable = throughput.written.beyond(throughput.as_text);
        balance.add_unexplained(self.as_census_counts(countable).beyond(in_results));
        if let Some(in_sources) = in_sources {
            let unread = in_sources.beyond(self.as_census_counts(throughput.read));
            balance.held += unread;
            balance.add_unexplained(unread);
            balance.trusts_reader = false;
        }
        Ok(Some(balance))
    }

    /// For a step that copies or repacks a file whole.
    fn of_censuses(&self, in_sources: Option<Tally>, in_results: Tally, work: &Work) -> Balance {
        let held = in_sources.unwrap_or(in_results);
        let missing = held.beyond(in_results);

        let losses = &work.findings.losses;
        let is_explained = losses.iter().any(|loss| Some(loss.kind) == self.explanation);
        let unexplained = if is_explained { Tally::default() } else { missing };
        Balance { held, missing, unexplained, trusts_reader: in_sources.is_none() }
    }

    fn as_census_counts(&self, tally: Tally) -> Tally {
        Tally {
            items: if self.census_has_items { tally.items } else { 0 },
            content: tally.content + tally.overhead,
            overhead: 0,
        }
    }

    fn verdict(&self, balance: &Balance, case: &Case) -> Verdict {
        let result = if case.is_thorough { "the result, read back," } else { "the result" };
        let held = self.amount(balance.held);

        if balance.missing.is_empty() {
            let standard = if balance.trusts_reader { "was read" } else { "the source has" };
            return Verdict::Whole(format!("{result} has all that {standard}: {held}"));
        }

        let detail = format!("of {held}, {result} lacks {}", self.amount(balance.missing));
        if balance.unexplained.is_empty() {
            return Verdict::Explained(format!("{detail}, as reported"));
        }
        Verdict::Missing(detail)
    }

    fn amount(&self, tally: Tally) -> String {
        let content = self.content.counted(tally.content);
        if tally.items == 0 {
            return content;
        }
        format!("{} with {content}", self.items.counted(tally.items))
    }
}

impl Unit {
    fn counted(self, count: u64) -> String {
        format!("{count} {}", if count == 1 { self.one } else { self.many })
    }
}
