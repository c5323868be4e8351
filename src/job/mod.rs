//! One job from start to end: take the inputs, route, run the steps, publish, report.

mod execute;
mod identify;
mod intake;
mod memory;
mod naming;
mod outputs;
mod publish;
mod target;
mod workspace;

use std::path::Path;
use std::sync::Mutex;
use std::time::Instant;

use execute::Execution;
pub use identify::{Identity, identify};
use intake::Intake;
pub(crate) use intake::{known_to_programs, unwrapping};
pub(crate) use memory::Reservation;
pub(crate) use naming::without_extension;
pub(crate) use outputs::Outputs;
use publish::Destination;
pub(crate) use publish::Neighbours;
use target::Target;
use workspace::Workspace;
pub use workspace::abandon;

use crate::error::{Error, ErrorKind, Result};
use crate::format::Format;
use crate::handler::Source;
use crate::loss::{Loss, LossKind};
use crate::options::{OptionReader, OptionSet};
use crate::registry::Registry;
use crate::report::{Report, RouteStep, Status};
pub(crate) use crate::request::Event;
use crate::request::{Observer, Request, Settings};
use crate::route::Leg;
use crate::step::Step;
use crate::sync::lock;

/// Each refusal rules out a handler for a format; no input has more candidates than this.
const MAX_REFUSALS: usize = 4;
/// A document can lack thousands of pictures; the first ones make the point.
const MAX_LOSSES_OF_A_KIND: usize = 20;

/// What the steps of a job share.
pub(crate) struct Job<'a> {
    registry: &'a Registry,
    settings: &'a Settings,
    observer: &'a dyn Observer,
    name: &'a Path,
    started: Instant,
    pub workspace: Workspace,
    pub losses: Mutex<Vec<Loss>>,
    notes: Mutex<Vec<String>>,
}

pub(crate) fn run(
    registry: &Registry,
    request: &Request,
    neighbours: Option<Neighbours>,
    observer: &dyn Observer,
) -> Report {
    let Some(name) = request.inputs.first().map(|input| input.name()) else {
        return Report::failed(
            Path::new("-"),
            Error::usage("there is no input").with_hint("name a file"),
        );
    };
    let job = Job::new(registry, &request.settings, observer, name);
    let mut report = Report::new(name, Status::Ok);
    if let Err(error) = execute::contain_panic(|| job.convert(request, neighbours, &mut report)) {
        report.status = Status::Failed;
        if error.kind() != ErrorKind::Loss {
            lock(&job.losses).clear();
        }
        report.error =
            Some(if error.kind() == ErrorKind::Usage { error } else { error.in_file(name) });
    }
    report.losses = std::mem::take(&mut lock(&job.losses));
    report.notes = std::mem::take(&mut lock(&job.notes));
    report
}

impl<'a> Job<'a> {
    fn new(
        registry: &'a Registry,
        settings: &'a Settings,
        observer: &'a dyn Observer,
        name: &'a Path,
    ) -> Self {
        Self {
            registry,
            settings,
            observer,
            name,
            started: Instant::now(),
            workspace: Workspace::default(),
            losses: Mutex::default(),
            notes: Mutex::default(),
        }
    }

    /// A middle step that sees no options but the limits, and whose outputs are not published.
    pub fn plain_step<'s>(&'s self, inputs: &'s [Source], to: Format) -> Step<'s> {
        Step {
            inputs,
            to,
            target: to,
            is_last: false,
            every_frame: false,
            threads: 1,
            options: OptionReader::new(&self.settings.options, OptionSet::ALL),
            job: self,
            outputs: Outputs::new(&self.workspace, outputs::Place::Middle, to),
            memory: Reservation::default(),
        }
    }

    fn convert(
        &self,
        request: &Request,
        neighbours: Option<Neighbours>,
        report: &mut Report,
    ) -> Result<()> {
        let target = Target::resolve(self, &request.output)?;
        let options = &self.settings.options;
        let named_files =
            options.reference_doc.iter().chain(&options.defaults).chain(&options.filters);
        named_files.into_iter().try_for_each(|path| self.check_allowed(path))?;
        let take = |input| intake::take(self, input).map_err(|error| error.in_file(input.name()));
        let inputs = request.inputs.iter().map(take).collect::<Result<Vec<Intake>>>()?;
        inputs.iter().try_for_each(|input| intake::refuse_empty(input, target.format))?;
        report.bytes_in = inputs.iter().map(|input| input.size).sum();

        let routes = target.routes(self, &inputs, &[])?;
        report.route = self.describe(&routes);
        let destination = Destination::open(self, &inputs, &request.output, target.format)?;
        let execution = Execution {
            job: self,
            target: target.format,
            place: destination.place(),
            every_frame: destination.wants_every_frame(),
            used: Mutex::default(),
            refusal: Mutex::default(),
        };
        if destination.is_skipped() {
            self.note("the output exists already".into());
            (report.status, report.outputs) = (Status::Skipped, Vec::from_iter(destination.name()));
            return Ok(());
        }
        if self.settings.dry_run {
            (report.status, report.outputs) = (Status::Planned, Vec::from_iter(destination.name()));
            // The real run may still succeed by another route.
            return execution
                .explain(&routes)
                .or_else(|e| if e.kind() == ErrorKind::Unsupported { Ok(()) } else { Err(e) });
        }
        let replan = |refusals: &[(usize, Format)]| target.routes(self, &inputs, refusals);
        let written = self.run_routes(&execution, routes, replan, report)?;
        self.note_unused_options(&execution);
        self.refuse_losses()?;
        destination.publish(written, neighbours, report)
    }

    /// Runs the routes, and the next best ones while a handler does not support its input.
    fn run_routes(
        &self,
        execution: &Execution,
        mut routes: Vec<(Source, Vec<Leg>)>,
        replan: impl Fn(&[(usize, Format)]) -> Result<Vec<(Source, Vec<Leg>)>>,
        report: &mut Report,
    ) -> Result<outputs::Written> {
        let notes_before = lock(&self.notes).len();
        let mut refusals = Vec::new();
        let mut first_refusal: Option<Error> = None;
        loop {
            let error = match execution.run(&routes) {
                Ok(written) => return Ok(written),
                Err(error) if error.kind() == ErrorKind::Unsupported => error,
                Err(error) => return Err(error),
            };
            self.emit(Event::Trace(&format!("trying another route: {}", error.cause())));
            let reason = first_refusal.get_or_insert(error).clone();
            refusals.extend(lock(&execution.refusal).take());
            routes = match replan(&refusals) {
                Ok(routes) if refusals.len() <= MAX_REFUSALS => routes,
                Err(missing) if missing.kind() == ErrorKind::Missing => {
                    return Err(reason.with_hint(format!(
                        "{}; {}",
                        missing.cause(),
                        missing.hint().unwrap_or_default()
                    )));
                }
                _ if reason.hint().is_some() => return Err(reason),
                _ => {
                    return Err(
                        reason.with_hint("save it in another form with the program that made it")
                    );
                }
            };
            report.route = self.describe(&routes);
            lock(&self.losses).clear();
            lock(&self.notes).truncate(notes_before);
            *lock(&execution.used) = Default::default();
        }
    }

    /// Each distinct step once; a joining step comes last.
    fn describe(&self, routes: &[(Source, Vec<Leg>)]) -> Vec<RouteStep> {
        let middles = routes.iter().flat_map(|(_, legs)| &legs[..legs.len() - 1]);
        let mut steps = Vec::new();
        for leg in middles.chain(routes.iter().filter_map(|(_, legs)| legs.last())) {
            let handler = self.registry.members[leg.handler].handler.name();
            let step = RouteStep { handler, from: leg.from, to: leg.to };
            if !steps.contains(&step) {
                steps.push(step);
            }
        }
        steps
    }

    fn note_unused_options(&self, execution: &Execution) {
        let unused = lock(&execution.used).missing_flags(&self.settings.options);
        if !unused.is_empty() {
            self.note(format!("this conversion does not use {}", unused.join(", ")));
        }
    }

    fn refuse_losses(&self) -> Result<()> {
        let losses = lock(&self.losses);
        if !self.settings.strict || losses.is_empty() {
            return Ok(());
        }
        let lost: Vec<String> = losses.iter().map(Loss::to_string).collect();
        Err(Error::new(ErrorKind::Loss, format!("--strict refuses a loss ({})", lost.join("; ")))
            .with_hint("choose a format that holds it, or leave out --strict"))
    }

    fn check_allowed(&self, path: &Path) -> Result<()> {
        let allowed = &self.settings.options.allowed_folders;
        if allowed.is_empty() || crate::confine::is_within(path, allowed) {
            return Ok(());
        }
        let folders: Vec<_> = allowed.iter().map(|folder| folder.to_string_lossy()).collect();
        Err(Error::failed("this path is outside the allowed folders")
            .with_hint(format!("use a path in {}", folders.join(" or ")))
            .in_file(path))
    }

    pub fn lose(&self, kind: LossKind, detail: String) {
        let mut losses = lock(&self.losses);
        let is_full =
            losses.iter().filter(|loss| loss.kind == kind).count() >= MAX_LOSSES_OF_A_KIND;
        let loss =
            Loss { kind, detail: if is_full { "and more of this kind".into() } else { detail } };
        if !losses.contains(&loss) {
            losses.push(loss);
        }
    }

    pub fn note(&self, text: String) {
        let mut notes = lock(&self.notes);
        if !notes.contains(&text) {
            notes.push(text);
        }
    }

    pub fn emit(&self, event: Event) {
        self.observer.event(self.name, event);
    }

    pub fn checkpoint(&self) -> Result<()> {
        if self.observer.is_cancelled() {
            return Err(Error::new(ErrorKind::Cancelled, "interrupted"));
        }
        match self.settings.options.timeout {
            Some(limit) if self.started.elapsed() > limit => Err(Error::limit(
                format_args!("timed out after {limit:?}"),
                "allow more time with --timeout",
            )),
            _ => Ok(()),
        }
    }
}
