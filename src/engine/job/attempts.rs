//! The search for a whole result: one route after another, while a handler declines its input or
//! the audit finds a provisional result lacking.

use std::slice;

use super::Job;
use super::execute::{Execution, Product};
use crate::base::environment::Findings;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::format::Format;
use crate::base::observer::Event;
use crate::base::sync::lock;
use crate::engine::audit::{self, Audit, HeadStart, Shortfall};
use crate::engine::route::{Leg, Route};

/// Each refusal rules out a handler for a format; no job has more candidates than this.
const MAX_REFUSALS: usize = 8;

/// A handler's position in the registry, and the format for which it is ruled out.
type Refusal = (usize, Format);

/// Finds the best routes that are left after these refusals.
pub(super) type Replan<'a> = &'a (dyn Fn(&[Refusal]) -> Result<Vec<Route>> + Sync);

pub(super) struct Attempts<'a> {
    job: &'a Job<'a>,
    execution: &'a Execution<'a>,
    replan: Replan<'a>,
    /// What the job knew before any step ran.
    findings_before: Findings,
    refusals: Vec<Refusal>,
    /// Why a handler first declined the input itself.
    unasked_refusal: Option<String>,
    /// Those of the latest attempt, or once there is a result, those that made it.
    pub routes: Vec<Route>,
}

/// A result with what its audit found.
pub(super) struct Candidate {
    pub product: Product,
    pub audit: Audit,
    routes: Vec<Route>,
    findings: Findings,
}

impl Candidate {
    fn is_better_than(&self, other: &Self) -> bool {
        if self.findings.testimony.has_blanks && !other.findings.testimony.has_blanks {
            return false;
        }

        let is_slight = other.audit.shortfall.as_ref().is_some_and(|shortfall| shortfall.is_slight);
        let is_last_resort = provisional_legs(&self.routes) < provisional_legs(&other.routes);
        self.audit.lacking() < other.audit.lacking() && !(is_slight && is_last_resort)
    }
}

fn provisional_legs(routes: &[Route]) -> usize {
    routes.iter().flat_map(|route| &route.legs).filter(|leg| leg.is_provisional).count()
}

impl<'a> Attempts<'a> {
    pub fn new(
        job: &'a Job<'a>,
        execution: &'a Execution<'a>,
        replan: Replan<'a>,
        routes: Vec<Route>,
    ) -> Self {
        let findings_before = lock(&job.findings).clone();
        Self {
            job,
            execution,
            replan,
            findings_before,
            refusals: Vec::new(),
            unasked_refusal: None,
            routes,
        }
    }

    /// The first whole result, or else the one that lacks least. The job gets its findings.
    pub fn best_result(&mut self) -> Result<Candidate> {
        let planned = self.routes.clone();
        let (product, head_start) = audit::count_beside(self.job, &planned, || self.run())?;

        if provisional_legs(&self.routes) < provisional_legs(&planned)
            && let Some(refusal) = self.unasked_refusal.take()
        {
            self.job.note(format!("another way was taken, since {refusal}"));
        }

        let mut best = self.audited(product, head_start)?;
        let Some(first_shortfall) = best.audit.shortfall.clone() else { return Ok(best) };

        let mut culprits = self.culprits(&best)?;
        let first_culprit = culprits.first().copied();
        let mut is_replaced = false;
        while let Some(next) = self.without(&culprits)? {
            culprits = self.culprits(&next)?;
            if next.is_better_than(&best) {
                best = next;
                is_replaced = true;
            }
        }

        *lock(&self.job.findings) = best.findings.clone();
        self.routes.clone_from(&best.routes);
        if is_replaced && let Some(culprit) = first_culprit {
            self.explain_replacement(culprit, &first_shortfall);
        }
        Ok(best)
    }

    /// Runs the routes, and the next best ones while a handler does not support its input.
    fn run(&mut self) -> Result<Product> {
        let mut first_refusal: Option<Error> = None;
        loop {
            let error = match self.execution.run(&self.routes) {
                Err(error) if error.kind() == ErrorKind::Unsupported => error,
                outcome => return outcome,
            };
            self.trace_retry(error.cause());
            // A refusal that the user's options have caused says which to leave out.
            if error.hint().is_none() {
                self.unasked_refusal.get_or_insert_with(|| error.cause().to_owned());
            }
            let reason = first_refusal.get_or_insert(error).clone();
            self.refusals.extend(self.execution.start_over());

            self.routes = match (self.replan)(&self.refusals) {
                Ok(routes) if self.refusals.len() <= MAX_REFUSALS => routes,
                outcome => return Err(with_next_step(reason, outcome.err())),
            };
            self.forget_findings();
        }
    }

    fn audited(&self, product: Product, head_start: HeadStart) -> Result<Candidate> {
        let audit = audit::compare(self.job, head_start, &product.stages)?;
        let findings = lock(&self.job.findings).clone();
        Ok(Candidate { product, audit, routes: self.routes.clone(), findings })
    }

    /// The provisional steps that have left something out of the candidate.
    fn culprits(&self, candidate: &Candidate) -> Result<Vec<Leg>> {
        let Some(shortfall) = &candidate.audit.shortfall else { return Ok(Vec::new()) };
        let legs = candidate.routes.iter().flat_map(|route| &route.legs);

        let mut culprits = Vec::new();
        for &leg in legs.filter(|leg| leg.is_provisional) {
            let is_alone = candidate.routes.len() == 1;
            if !culprits.contains(&leg) && (is_alone || self.falls_short(leg, candidate)?) {
                self.trace_retry(&shortfall.detail);
                culprits.push(leg);
            }
        }
        Ok(culprits)
    }

    /// Audits by itself each run of one step of a join, so that the other inputs keep their ways.
    fn falls_short(&self, leg: Leg, candidate: &Candidate) -> Result<bool> {
        let step = leg.described(self.job.registry);
        for stage in candidate.product.stages.iter().filter(|stage| stage.step == step) {
            let audit = audit::compare(self.job, HeadStart::default(), slice::from_ref(stage))?;
            if audit.shortfall.is_some() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The result of the next way. `None` if there is none or it fails, since the job has a result.
    fn without(&mut self, culprits: &[Leg]) -> Result<Option<Candidate>> {
        if culprits.is_empty() {
            return Ok(None);
        }
        self.refusals.extend(culprits.iter().map(|leg| (leg.handler, leg.from)));
        let Ok(routes) = (self.replan)(&self.refusals) else { return Ok(None) };

        self.routes = routes;
        self.execution.start_over();
        self.forget_findings();

        let outcome = self.run().and_then(|product| self.audited(product, HeadStart::default()));
        self.job.checkpoint()?;
        Ok(outcome.ok())
    }

    fn explain_replacement(&self, culprit: Leg, shortfall: &Shortfall) {
        let handler = culprit.described(self.job.registry).handler;
        self.job.note(format!(
            "another way was taken, since by {handler} {}; --handler {handler} gives that result",
            shortfall.detail
        ));
    }

    fn forget_findings(&self) {
        *lock(&self.job.findings) = self.findings_before.clone();
    }

    fn trace_retry(&self, cause: &str) {
        self.job.emit(Event::Trace(&format!("trying another route: {cause}")));
    }
}

/// Gives a hint to the refusal that ends a job. `obstacle` is why no other route was found.
fn with_next_step(refusal: Error, obstacle: Option<Error>) -> Error {
    match obstacle {
        Some(missing) if missing.kind() == ErrorKind::Missing => {
            let remedy = missing.hint().unwrap_or_default();
            refusal.with_hint(format!("{}; {remedy}", missing.cause()))
        }
        _ if refusal.hint().is_some() => refusal,
        _ => refusal.with_hint("save it in another form with the program that made it"),
    }
}
