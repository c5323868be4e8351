//! Running the steps of a plan over temp files.

use std::path::{Path, PathBuf};
use std::slice;
use std::sync::Mutex;

use super::Job;
use super::outputs::{Outputs, Place, Written};
use super::target::Target;
use crate::base::error::{ErrorKind, Result, contain_panic};
use crate::base::format::{Format, Trait};
use crate::base::observer::Event;
use crate::base::source::Source;
use crate::base::sync::{lock, map_in_parallel};
use crate::base::unpack;
use crate::engine::audit::Stage;
use crate::engine::handler::Handler;
use crate::engine::options::OptionSet;
use crate::engine::publish::Destination;
use crate::engine::route::{Leg, Route};
use crate::engine::step::{Part, Step};

/// The attempts at a job's routes.
pub(super) struct Execution<'a> {
    job: &'a Job<'a>,
    /// The format of the result, before it is compressed.
    target: Format,
    /// Whether each route ends with a step that compresses the result.
    is_wrapped: bool,
    /// Where the last step writes.
    place: Place<'a>,
    every_frame: bool,
    attempt: Mutex<Attempt>,
}

#[derive(Default)]
struct Attempt {
    used: OptionSet,
    stages: Vec<Stage>,
    /// The handler that did not support its input, and that input's format.
    refusal: Option<(usize, Format)>,
}

/// What an attempt that succeeded has made.
pub(super) struct Product {
    pub written: Written,
    /// Every step that ran, the last one last.
    pub stages: Vec<Stage>,
    pub used_options: OptionSet,
}

/// A file on its way, with its label if it is one of several.
#[derive(Clone)]
struct Piece {
    part: Option<Part>,
    source: Source,
}

/// The circumstances of one step.
#[derive(Clone, Copy)]
struct Turn<'a> {
    /// Its output is the result, though that may still be compressed.
    is_last: bool,
    place: Place<'a>,
    hidden: OptionSet,
    threads: usize,
}

impl<'a> Execution<'a> {
    pub fn new(job: &'a Job<'a>, target: &Target, destination: &'a Destination) -> Self {
        Self {
            job,
            target: target.content_format(),
            is_wrapped: target.inside.is_some(),
            place: destination.place(),
            every_frame: destination.wants_every_frame(),
            attempt: Mutex::default(),
        }
    }

    fn used_options(&self) -> OptionSet {
        lock(&self.attempt).used
    }

    /// Forgets a failed attempt, and tells which handler refused which format in it.
    pub fn start_over(&self) -> Option<(usize, Format)> {
        std::mem::take(&mut *lock(&self.attempt)).refusal
    }

    /// For several inputs, the last step is shared and joins them.
    pub fn run(&self, routes: &[Route]) -> Result<Product> {
        let results = if self.is_wrapped {
            self.run_and_wrap(routes)?
        } else {
            self.run_to_end(routes, self.place)?
        };

        let side_folder = results.iter().find_map(|(_, written)| written.side_folder.clone());
        let files = results.into_iter().flat_map(|(_, written)| written.files).collect();
        let stages = std::mem::take(&mut lock(&self.attempt).stages);
        let written = Written { files, side_folder };
        Ok(Product { written, stages, used_options: self.used_options() })
    }

    /// Makes the result as if for a stream, with all options that speak of it, and compresses that.
    fn run_and_wrap(&self, routes: &[Route]) -> Result<Vec<(Source, Written)>> {
        let mut inner = routes.to_vec();
        for route in &mut inner {
            route.legs.pop();
        }

        let mut pieces = Vec::new();
        match inner[0].legs.last() {
            None => pieces.push(Piece { part: None, source: inner[0].source.clone() }),
            Some(&leg) => {
                for (input, written) in self.run_to_end(&inner, Place::Stream)? {
                    pieces.extend(next_pieces(&input, leg, written));
                }
            }
        }
        Ok(self.run_leg(routes[0].last_leg(), &pieces, false, self.last_turn(self.place))?.0)
    }

    /// What each run of the last step took and wrote.
    fn run_to_end(&self, routes: &[Route], place: Place) -> Result<Vec<(Source, Written)>> {
        let threads = self.job.settings.thread_budget();
        let is_join = routes.len() > 1 || self.job.settings.options.appends();
        // The joining step shapes the whole, so that pages are chosen and sizes changed once.
        let reserved = match routes {
            [_, _, ..] => OptionSet::shaping(),
            _ if is_join => OptionSet::editing(),
            _ => OptionSet::default(),
        };
        let branches = map_in_parallel(routes, threads, |route, threads| {
            self.run_middle(&route.source, route.middle_legs(), reserved, threads)
        })?;

        let pieces: Vec<Piece> = branches.into_iter().flatten().collect();
        Ok(self.run_leg(routes[0].last_leg(), &pieces, is_join, self.last_turn(place))?.0)
    }

    fn last_turn<'p>(&self, place: Place<'p>) -> Turn<'p> {
        let hidden = self.used_options().hidden_after(true);
        Turn { is_last: true, place, hidden, threads: self.job.settings.thread_budget() }
    }

    fn run_middle(
        &self,
        source: &Source,
        legs: &[Leg],
        reserved: OptionSet,
        threads: usize,
    ) -> Result<Vec<Piece>> {
        let mut pieces = vec![Piece { part: None, source: source.clone() }];
        let mut used = OptionSet::default();
        for &leg in legs {
            let hidden = used.hidden_after(false).union(reserved);
            let turn = Turn { is_last: false, place: Place::Middle, hidden, threads };
            let (results, used_now) = self.run_leg(leg, &pieces, false, turn)?;
            used = used.union(used_now);
            pieces = results
                .into_iter()
                .flat_map(|(input, written)| next_pieces(&input, leg, written))
                .collect();
        }
        Ok(pieces)
    }

    /// Runs the leg once for all pieces if it joins them, or else once for each.
    fn run_leg(
        &self,
        leg: Leg,
        pieces: &[Piece],
        must_join: bool,
        turn: Turn,
    ) -> Result<(Vec<(Source, Written)>, OptionSet)> {
        let handler = self.job.registry.members[leg.handler].handler.name();
        self.job.emit(Event::Step { handler, from: leg.from, to: leg.to });
        let joins_pages = leg.joins && leg.to.has(Trait::Pages) && !self.every_frame;
        let steps = if must_join || joins_pages {
            let sources: Vec<Source> = pieces.iter().map(|piece| piece.source.clone()).collect();
            vec![self.run_step(leg, &sources, turn)?]
        } else {
            map_in_parallel(pieces, turn.threads, |piece, threads| {
                let (mut written, used) =
                    self.run_step(leg, slice::from_ref(&piece.source), Turn { threads, ..turn })?;
                let is_alone = written.files.len() == 1;
                for (part, _) in &mut written.files {
                    *part = combined(piece.part.as_ref(), part.take(), is_alone);
                }
                Ok((written, used))
            })?
        };
        let used = steps.iter().fold(OptionSet::default(), |all, (_, used)| all.union(*used));
        let mut attempt = lock(&self.attempt);
        attempt.used = attempt.used.union(used);
        let inputs = pieces.iter().map(|piece| piece.source.clone());
        Ok((inputs.zip(steps.into_iter().map(|(written, _)| written)).collect(), used))
    }

    fn run_step(&self, leg: Leg, inputs: &[Source], turn: Turn) -> Result<(Written, OptionSet)> {
        self.job.checkpoint()?;
        let step = self.step(leg, inputs, turn);
        unpack::check_packages(&step, inputs, leg.to)?;

        let handler = &self.job.registry.members[leg.handler].handler;
        let outcome = contain_panic(|| handler.convert(&step)).and_then(|()| step.outputs.finish());
        let written = outcome.map_err(|error| {
            if error.kind() == ErrorKind::Unsupported {
                lock(&self.attempt).refusal = Some((leg.handler, leg.from));
            }
            // A library may have wrapped the cancellation in an error of its own.
            self.job.checkpoint().err().unwrap_or(error).in_file(&inputs[0].origin)
        })?;

        lock(&self.attempt).stages.push(Stage {
            step: leg.described(self.job.registry),
            inputs: inputs.to_vec(),
            outputs: sources_of(&inputs[0], leg, &written),
            used_options: step.options.used(),
        });
        Ok((written, step.options.used()))
    }

    /// Lets the first step of a dry run say what it would do; later ones have no input yet.
    pub fn explain(&self, routes: &[Route]) -> Result<()> {
        self.ask_first_step(routes, &|handler, step| handler.explain(step))
    }

    /// The folder that a dry run would make, if the first step makes it.
    pub fn outline(&self, routes: &[Route]) -> Result<Option<PathBuf>> {
        self.ask_first_step(routes, &|handler, step| {
            if step.is_last { handler.outline(step) } else { Ok(None) }
        })
    }

    fn ask_first_step<T>(
        &self,
        routes: &[Route],
        ask: &dyn Fn(&dyn Handler, &Step) -> Result<T>,
    ) -> Result<T> {
        let is_one_step = routes.iter().all(|route| route.legs.len() == 1);
        let explained = if is_one_step { routes } else { &routes[..1] };
        let sources: Vec<Source> = explained.iter().map(|route| route.source.clone()).collect();
        let (leg, is_last) = (explained[0].legs[0], explained[0].legs.len() == 1);
        let hidden = OptionSet::default().hidden_after(is_last);
        let step = self.step(
            leg,
            &sources,
            Turn { is_last, place: self.place, hidden, threads: self.job.settings.thread_budget() },
        );
        contain_panic(|| ask(self.job.registry.members[leg.handler].handler.as_ref(), &step))
    }

    fn step<'s>(&'s self, leg: Leg, inputs: &'s [Source], turn: Turn<'s>) -> Step<'s> {
        let mut step = self.job.step(inputs, leg.to, turn.hidden);
        step.target = self.target;
        step.is_last = turn.is_last;
        step.every_frame = self.every_frame;
        step.context.threads = turn.threads;
        step.outputs = Outputs::new(&self.job.workspace, turn.place, leg.to);
        step
    }
}

fn next_pieces(input: &Source, leg: Leg, written: Written) -> Vec<Piece> {
    let sources = sources_of(input, leg, &written);
    let parts = written.files.into_iter().map(|(part, _)| part);
    parts.zip(sources).map(|(part, source)| Piece { part, source }).collect()
}

/// The files that a step wrote from `input`, as whoever reads them next sees them.
fn sources_of(input: &Source, leg: Leg, written: &Written) -> Vec<Source> {
    // Taking a file out of its wrapper changes nothing in it.
    let is_unwrapped = leg.from.has(Trait::Wrapper) && input.is_original;
    let origin = if is_unwrapped { input.origin.with_extension("") } else { input.origin.clone() };

    let own_folder = written.side_folder.as_deref().and_then(Path::parent).map(Path::to_owned);
    let mut link_folders = Vec::from_iter(own_folder);
    link_folders.extend_from_slice(&input.link_folders);

    let files = written.files.iter().map(|(_, path)| Source {
        path: path.clone(),
        format: leg.to,
        origin: origin.clone(),
        is_original: is_unwrapped,
        link_folders: link_folders.clone(),
    });
    files.collect()
}

/// The label of a file made from a piece that has a label itself.
fn combined(outer: Option<&Part>, inner: Option<Part>, is_alone: bool) -> Option<Part> {
    let text = |part: &Part| match part {
        Part::Number(number) => number.to_string(),
        Part::Name(name) => name.clone(),
    };
    match (outer, inner) {
        (Some(outer), Some(inner)) if !is_alone => {
            Some(Part::Name(format!("{}-{}", text(outer), text(&inner))))
        }
        (Some(outer), _) => Some(outer.clone()),
        (None, inner) => inner,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::format::{HTML, TEXT};
    use crate::base::observer::Unobserved;
    use crate::engine::handler::{Ability, Handler};
    use crate::engine::registry::Registry;
    use crate::engine::request::{Input, Output, Request};

    struct Brittle;

    impl Handler for Brittle {
        fn name(&self) -> &'static str {
            "brittle"
        }

        fn abilities(&self) -> Vec<Ability> {
            vec![Ability::new(&[TEXT], &[HTML])]
        }

        fn convert(&self, step: &Step) -> Result<()> {
            let text = step.read_text(step.input())?;
            assert!(text != "bad", "index out of range");
            Ok(std::fs::write(step.output()?, text)?)
        }
    }

    #[test]
    fn a_panic_fails_its_own_job_and_not_the_next() {
        let registry = Registry::new(vec![Box::new(Brittle)], Vec::new());
        let [bad, good] = ["bad", "good"].map(|text| {
            let mut request = Request::new(vec![Input::Bytes(text.into())], Output::Memory);
            request.settings.to = Some(HTML);
            crate::engine::job::run(&registry, &request, None, &Unobserved)
        });
        assert_eq!(bad.error.unwrap().cause(), "a codec gave up on this file (index out of range)");
        assert_eq!(good.data, b"good");
    }
}
