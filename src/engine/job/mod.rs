//! One job from start to end: take the inputs, route, run the steps, audit, publish, report.

mod attempts;
mod execute;
mod flow;
mod identify;
mod intake;
mod outputs;
mod target;
mod terms;

use std::ops::Deref;
use std::path::Path;

use attempts::{Attempts, Candidate, Replan};
use execute::Execution;
use flow::Flow;
pub use identify::Identity;
pub(crate) use identify::identify;
pub(crate) use intake::{Intake, is_descriptor, known_to_programs, recognized, unwrapping};
pub(crate) use outputs::{Outputs, Place, Written};
use target::Target;

use crate::base::confine::is_within;
use crate::base::environment::Environment;
use crate::base::error::{Error, ErrorKind, Result, contain_panic};
use crate::base::format::{Category, Format};
use crate::base::observer::Observer;
use crate::base::source::Source;
use crate::base::sync::lock;
use crate::engine::options::{OptionReader, OptionSet};
use crate::engine::publish::{Destination, Neighbours};
use crate::engine::registry::Registry;
use crate::engine::report::{Report, RouteStep, Status};
use crate::engine::request::{Request, Settings};
use crate::engine::route::Route;
use crate::engine::step::Step;

/// Why a file that would keep its format is left alone.
pub(crate) const NOT_CONCERNED: &str = "none of the options applies to its format";

/// What the steps of a job share.
pub(crate) struct Job<'a> {
    pub registry: &'a Registry,
    pub settings: &'a Settings,
    /// In a batch.
    pub neighbours: Option<Neighbours<'a>>,
    environment: Environment<'a>,
}

impl<'a> Deref for Job<'a> {
    type Target = Environment<'a>;

    fn deref(&self) -> &Environment<'a> {
        &self.environment
    }
}

pub(crate) fn run(
    registry: &Registry,
    request: &Request,
    neighbours: Option<Neighbours>,
    observer: &dyn Observer,
) -> Report {
    let Some(name) = request.inputs.first().map(|input| input.name()) else {
        let error = Error::usage("there is no input").with_hint("name a file");
        return Report::failed(Path::new("-"), error);
    };

    let job = Job { neighbours, ..Job::new(registry, &request.settings, observer, name) };
    let mut report = Report::new(name, Status::Ok);
    let outcome = contain_panic(|| job.convert(request, &mut report));
    report.losses = job.losses();
    report.notes = job.notes();

    if let Err(error) = outcome {
        report.status = Status::Failed;
        if error.kind() != ErrorKind::Loss {
            report.losses.clear();
        }
        let is_about_the_file = error.kind() != ErrorKind::Usage;
        report.error = Some(if is_about_the_file { error.in_file(name) } else { error });
    }
    report
}

impl<'a> Job<'a> {
    fn new(
        registry: &'a Registry,
        settings: &'a Settings,
        observer: &'a dyn Observer,
        name: &'a Path,
    ) -> Self {
        let environment = Environment::new(settings.options.limits(), observer, name);
        Self { registry, settings, neighbours: None, environment }
    }

    /// A middle step on one thread, which sees all options but the `hidden` ones.
    fn step<'s>(&'s self, inputs: &'s [Source], to: Format, hidden: OptionSet) -> Step<'s> {
        let options = OptionReader::new(&self.settings.options, hidden);
        let mut context = self.context();
        context.encoding = options.deferred().encoding();
        context.link_folders = inputs.iter().flat_map(|input| input.link_folders.clone()).collect();
        context.is_from_web = inputs.iter().any(|input| input.address().is_some());

        Step {
            inputs,
            to,
            target: to,
            is_last: false,
            every_frame: false,
            is_handler_named: self.settings.handler.is_some(),
            options,
            context,
            outputs: Outputs::new(&self.workspace, Place::Middle, to),
        }
    }

    fn convert(&self, request: &Request, report: &mut Report) -> Result<()> {
        let target = Target::resolve(self, &request.output)?;
        terms::question_options(self, target.content_format())?;
        let Some(inputs) = self.take_inputs(request, &target, report)? else { return Ok(()) };
        let target = target.suited_to(self, &inputs, &request.output)?;
        report.bytes_in = inputs.iter().map(|input| input.size).sum();

        let routes = target.routes(self, &inputs, &[])?;
        report.route = self.describe(&routes);
        let destination = Destination::open(self, &inputs, &request.output, target.format)?;
        let execution = Execution::new(self, &target, &destination);
        let replan = |refusals: &[(usize, Format)]| target.routes(self, &inputs, refusals);

        if destination.is_skipped() {
            self.note("the output exists already".into());
            report.status = Status::Skipped;
            report.outputs.extend(destination.name());
            return Ok(());
        }
        if self.settings.dry_run {
            report.status = Status::Planned;
            report.outputs.extend(destination.name());
            if let Destination::Folder(folder) = &destination {
                folder.foresee(&|| execution.outline(&routes), report)?;
            }
            return self.explain(&execution, &routes, &replan, report);
        }

        let mut attempts = Attempts::new(self, &execution, &replan, routes);
        let outcome = attempts.best_result();
        report.route = self.describe(&attempts.routes);
        let Candidate { product, audit, .. } = outcome?;

        terms::enforce_crop(self, product.used_options)?;
        terms::enforce_encryption(self, product.used_options)?;
        if terms::is_needless_replacement(self, product.used_options) {
            self.note(NOT_CONCERNED.into());
            report.status = Status::Skipped;
            lock(&self.findings).losses.clear();
            return Ok(());
        }
        terms::enforce_max_size(self, &product.written)?;
        terms::note_unused_options(self, product.used_options);
        report.checks = audit.checks;

        terms::refuse_losses(self)?;
        destination.publish(self, product.written, report)
    }

    /// A dry run. If the first step can tell that it will decline, the next route is shown.
    fn explain(
        &self,
        execution: &Execution,
        routes: &[Route],
        replan: Replan,
        report: &mut Report,
    ) -> Result<()> {
        let mut outcome = execution.explain(routes);

        let first = routes[0].legs[0];
        if outcome.as_ref().is_err_and(|error| error.kind() == ErrorKind::Unsupported)
            && let Ok(routes) = replan(&[(first.handler, first.from)])
        {
            report.route = self.describe(&routes);
            outcome = execution.explain(&routes);
        }

        match outcome {
            // The real run may still succeed by another route.
            Err(error) if error.kind() == ErrorKind::Unsupported => Ok(()),
            outcome => outcome,
        }
    }

    /// `None` if the input has flowed to the output meanwhile, which ends the job.
    fn take_inputs(
        &self,
        request: &Request,
        target: &Target,
        report: &mut Report,
    ) -> Result<Option<Vec<Intake>>> {
        for path in self.settings.options.named_files() {
            self.check_allowed(path)?;
        }

        let may_flow = flow::is_possible(self, request, target);
        let mut inputs = Vec::new();
        for input in &request.inputs {
            let mut taken = if may_flow {
                let Flow::Spooled(path) = flow::run(self, target, report)? else { return Ok(None) };
                intake::take_spooled(self, path)?
            } else {
                intake::take(self, input).map_err(|error| error.in_file(input.name()))?
            };
            intake::refuse_empty(&taken, target.format)?;

            // Anything is packed as it is.
            if target.format.medium() != Category::Archive {
                intake::ask_programs(self, &mut taken.source);
            }
            inputs.push(taken);
        }
        Ok(Some(inputs))
    }

    /// Each distinct step once; a joining step comes last.
    fn describe(&self, routes: &[Route]) -> Vec<RouteStep> {
        let middles = routes.iter().flat_map(Route::middle_legs).copied();
        let mut steps = Vec::new();
        for leg in middles.chain(routes.iter().map(Route::last_leg)) {
            let step = leg.described(self.registry);
            if !steps.contains(&step) {
                steps.push(step);
            }
        }
        steps
    }

    /// Whether the output is meant to replace the input.
    pub fn is_in_place(&self) -> bool {
        self.neighbours.is_some_and(|neighbours| neighbours.is_in_place)
    }

    pub fn check_allowed(&self, path: &Path) -> Result<()> {
        let allowed = &self.limits.allowed_folders;
        if allowed.is_empty() || is_within(path, allowed) {
            return Ok(());
        }

        let folders: Vec<_> = allowed.iter().map(|folder| folder.to_string_lossy()).collect();
        Err(Error::failed("this path is outside the allowed folders")
            .with_hint(format!("use a path in {}", folders.join(" or ")))
            .in_file(path))
    }
}
