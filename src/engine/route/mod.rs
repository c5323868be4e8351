//! Routing: from what the inputs are and what is wanted to a plan of steps.
//!
//! The search runs on what the handlers declare. Only those on the best route are then asked what
//! their programs really offer, so a native route starts no process.

mod cost;
mod search;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;

use search::{Demand, Graph, Path};

use crate::base::error::{Error, ErrorKind, Result};
use crate::base::format::{Category, Format, UNKNOWN};
use crate::base::source::Source;
use crate::engine::registry::Registry;
use crate::engine::report::RouteStep;

/// One step of a route.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Leg {
    /// The position in the registry.
    pub handler: usize,
    pub from: Format,
    pub to: Format,
    pub joins: bool,
    pub on_request: bool,
}

impl Leg {
    pub fn described(self, registry: &Registry) -> RouteStep {
        let handler = registry.members[self.handler].handler.name();
        RouteStep { handler, from: self.from, to: self.to }
    }
}

/// One input with its steps, of which a finished route has at least one.
#[derive(Debug, Clone)]
pub(crate) struct Route {
    pub source: Source,
    pub legs: Vec<Leg>,
}

impl Route {
    pub fn last_leg(&self) -> Leg {
        self.legs[self.legs.len() - 1]
    }

    pub fn middle_legs(&self) -> &[Leg] {
        &self.legs[..self.legs.len() - 1]
    }

    /// The format in which the steps so far leave the input.
    pub fn reached_format(&self) -> Format {
        self.legs.last().map_or(self.source.format, |leg| leg.to)
    }
}

/// For each format among the inputs, its steps. When there are several inputs, the last step of
/// each route is the same joining step.
pub(crate) type Plan = BTreeMap<Format, Vec<Leg>>;

#[derive(Clone, Copy)]
pub(crate) struct Wish<'a> {
    /// One for each input.
    pub sources: &'a [Format],
    pub target: Format,
    pub via: Option<Format>,
    /// A handler that the route must use.
    pub handler: Option<usize>,
    /// Handlers that have refused this input, with the format in which they got it.
    pub refusals: &'a [(usize, Format)],
}

impl<'a> Wish<'a> {
    pub fn new(sources: &'a [Format], target: Format) -> Self {
        Self { sources, target, via: None, handler: None, refusals: &[] }
    }
}

pub(crate) fn plan(registry: &Registry, wish: Wish) -> Result<Plan> {
    try_plan(registry, wish).map_err(|obstacles| match obstacles.split_first() {
        Some((first, others)) => {
            let hints = [first].into_iter().chain(others).filter_map(|error| error.hint());
            (*first).clone().with_hint(hints.collect::<Vec<_>>().join("; or "))
        }
        None => no_route(registry, wish),
    })
}

/// Fails with what stood in the way of the routes that exist in principle.
pub(crate) fn try_plan<'r>(registry: &'r Registry, wish: Wish) -> Result<Plan, Vec<&'r Error>> {
    let declared = registry.members.iter().map(|member| member.declared.as_slice());
    let mut graph = Graph { registry, abilities: declared.collect(), refusals: wish.refusals };
    let mut is_checked = vec![false; registry.members.len()];
    let mut obstacles = Vec::new();
    loop {
        let found = best_plan(&graph, wish);
        let mut unchecked: Vec<usize> = match &found {
            Some(plan) => plan.values().flatten().map(|leg| leg.handler).collect(),
            // A program may know formats that its handler does not declare.
            None => (0..is_checked.len()).collect(),
        };
        unchecked.retain(|&handler| !std::mem::replace(&mut is_checked[handler], true));
        if unchecked.is_empty() {
            return found.ok_or(obstacles);
        }
        for handler in unchecked {
            let available = registry.members[handler].available();
            graph.abilities[handler] = available.unwrap_or_default();
            obstacles.extend(available.err().filter(|_| found.is_some()));
        }
    }
}

/// Every format that `source` can become on this machine, by name.
pub(crate) fn targets(registry: &Registry, source: Format) -> Vec<Format> {
    let working = registry.members.iter().map(|member| member.available().unwrap_or_default());
    let graph = Graph { registry, abilities: working.collect(), refusals: &[] };
    let written = graph.abilities.iter().copied().flatten().flat_map(|ability| &ability.to);
    let mut targets: Vec<Format> = written.copied().collect();
    targets.sort_unstable();
    targets.dedup();
    targets.retain(|&target| graph.cheapest(source, target, Demand::Nothing).is_some());
    targets
}

fn best_plan(graph: &Graph, wish: Wish) -> Option<Plan> {
    if let &[source] = wish.sources {
        let demand = wish.handler.map_or(Demand::Nothing, Demand::Handler);
        return Some(Plan::from([(source, route(graph, wish, source, demand)?.legs)]));
    }
    let mut sources = wish.sources.to_vec();
    sources.sort_unstable();
    sources.dedup();
    let handlers = graph.abilities.iter().enumerate();
    let chosen =
        handlers.filter(|(handler, _)| wish.handler.is_none_or(|wanted| wanted == *handler));
    let joiners = chosen.flat_map(|(_, abilities)| *abilities);
    let candidates =
        joiners.filter(|a| a.joins && a.to.contains(&wish.target)).filter_map(|joiner| {
            let paths =
                sources.iter().map(|&source| route(graph, wish, source, Demand::Ending(joiner)));
            paths.collect::<Option<Vec<Path>>>()
        });
    let best = candidates
        .min_by_key(|paths| paths.iter().map(|path| u64::from(path.cost)).sum::<u64>())?;
    Some(sources.into_iter().zip(best.into_iter().map(|path| path.legs)).collect())
}

/// One input's path, in two halves when it must pass through a format.
fn route(graph: &Graph, wish: Wish, source: Format, demand: Demand) -> Option<Path> {
    let Some(via) = wish.via.filter(|&via| via != source && via != wish.target) else {
        return graph.cheapest(source, wish.target, demand);
    };
    let halves = |before, after| {
        let (first, second) =
            (graph.cheapest(source, via, before)?, graph.cheapest(via, wish.target, after)?);
        Some(Path { cost: first.cost + second.cost, legs: [first.legs, second.legs].concat() })
    };
    let early = matches!(demand, Demand::Handler(_)).then(|| halves(demand, Demand::Nothing));
    early.flatten().into_iter().chain(halves(Demand::Nothing, demand)).min_by_key(|path| path.cost)
}

fn no_route(registry: &Registry, wish: Wish) -> Error {
    let target = wish.target;
    let alone = |source: &&Format| try_plan(registry, Wish::new(&[**source], target)).is_err();
    let Some(&source) = wish.sources.iter().find(alone) else {
        return blame_constraint(registry, wish);
    };
    if source == UNKNOWN {
        return Error::new(ErrorKind::NoRoute, "the format of this file is not recognized")
            .with_hint("name it with --from; --list-formats shows what is read");
    }
    // Anything can be packed, which is no answer to someone who asked for something else.
    let mut offers = targets(registry, source);
    offers.retain(|offer| {
        offer.medium() != Category::Archive || source.medium() == Category::Archive
    });
    offers.sort_by_key(|offer| {
        (
            offer.medium() != source.medium(),
            Format::catalogued().position(|f| f == *offer).unwrap_or(usize::MAX),
        )
    });
    let error =
        Error::new(ErrorKind::NoRoute, format!("there is no conversion from {source} to {target}"));
    const SHOWN: usize = 24;
    let names: Vec<&str> = offers.iter().take(SHOWN).map(|offer| offer.name()).collect();
    error.with_hint(match offers.len() {
        0 => format!(
            "nothing here reads {}; --doctor shows the programs that add formats",
            source.description()
        ),
        1..=SHOWN => format!("{source} can become: {}", names.join(", ")),
        _ => format!("{source} can become: {} and more (--list-formats FILE)", names.join(", ")),
    })
}

/// Each input has a route by itself, so `--via`, `--handler` or joining is at fault.
fn blame_constraint(registry: &Registry, wish: Wish) -> Error {
    let (source, target) = (wish.sources[0], wish.target);
    let (condition, flag) = match (wish.via, wish.handler) {
        (_, Some(handler)) => {
            (format!("with {}", registry.members[handler].handler.name()), "--handler")
        }
        (Some(via), _) => (format!("through {via}"), "--via"),
        _ => {
            return Error::usage(format!(
                "{} inputs do not fit in one {target} file",
                wish.sources.len()
            ))
            .with_hint(format!(
                "to convert each by itself, use --to {target} and perhaps --out-dir"
            ));
        }
    };
    Error::new(
        ErrorKind::NoRoute,
        format!("there is no route from {source} to {target} {condition}"),
    )
    .with_hint(format!("change {flag} or leave it out"))
}
