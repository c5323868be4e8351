//! Routing: from what the inputs are and what is wanted to a plan of steps.
//!
//! The search runs on what the handlers declare. Only those on the best route are then asked what
//! their programs really offer, so a native route starts no process.

mod cost;
pub(crate) mod refusal;
mod search;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;

use search::{Demand, Graph, Path};

use crate::base::error::{Error, Result};
use crate::base::format::{Category, FOLDER, Format, Trait};
use crate::base::source::Source;
use crate::engine::handler::Ability;
use crate::engine::registry::Registry;
use crate::engine::report::RouteStep;

/// One step of a route.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Leg {
    /// The position in the registry.
    pub handler: usize,
    pub from: Format,
    pub to: Format,
    /// As in `Ability`.
    pub joins: bool,
    /// As in `Ability`.
    pub on_request: bool,
    /// As in `Ability`.
    pub is_provisional: bool,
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

    /// Has the next step take the input as `format`, which it is too.
    pub fn reinterpret(&mut self, format: Format) {
        match self.legs.last_mut() {
            Some(leg) => leg.to = format,
            None => self.source.format = format,
        }
    }
}

/// For each format among the inputs, its steps. When there are several inputs, the last step of
/// each route is the same joining step.
pub(crate) type Plan = BTreeMap<Format, Vec<Leg>>;

/// What a plan must achieve.
#[derive(Clone, Copy)]
pub(crate) struct Wish<'a> {
    /// One for each input.
    pub sources: &'a [Format],
    pub target: Format,
    /// A format that the route must pass through.
    pub via: Option<Format>,
    /// Of a picture, the text is wanted and not the look.
    pub reads_pictures: bool,
    /// A handler that the route must use.
    pub handler: Option<usize>,
    /// Handlers that have refused this input, with the format in which they got it.
    pub refusals: &'a [(usize, Format)],
    /// The last step must be one that edits pictures.
    pub needs_editor: bool,
}

impl<'a> Wish<'a> {
    pub fn new(sources: &'a [Format], target: Format) -> Self {
        Self {
            sources,
            target,
            via: None,
            reads_pictures: false,
            handler: None,
            refusals: &[],
            needs_editor: false,
        }
    }

    /// The format that an input's route passes through. A picture is read as a scanned page is.
    fn via_for(&self, source: Format) -> Option<Format> {
        let holds_text = matches!(self.target.medium(), Category::Document | Category::Data);
        if self.via.is_none()
            && self.reads_pictures
            && source.medium() == Category::Image
            && holds_text
        {
            return Format::catalogued().find(|format| format.has(Trait::FixedLayout));
        }
        self.via
    }

    /// The format in which the route takes an input of the format `source`.
    fn start_of(&self, source: Format) -> Format {
        source.read_as(self.via.unwrap_or(self.target))
    }

    /// Whether the sources are of both these media, and of no other.
    fn is_of_pictures_and_sounds(&self) -> bool {
        let count = |medium| self.sources.iter().filter(|source| source.medium() == medium).count();
        let (pictures, sounds) = (count(Category::Image), count(Category::Audio));

        pictures > 0 && sounds > 0 && pictures + sounds == self.sources.len()
    }

    /// Whether the wish needs the content of a file that no handler reads.
    fn needs_unread_content(&self) -> bool {
        if self.target.medium() != Category::Archive {
            return self.sources.iter().any(|&source| self.start_of(source).is_unread());
        }

        // Anything can be packed or compressed. But who turns one archive into another wants its
        // entries, and not an archive with the first one inside.
        let is_lone_archive = matches!(self.sources, [source] if source.has(Trait::HoldsFiles));
        is_lone_archive && !self.target.has(Trait::Wrapper)
    }
}

/// The cheapest plan, or an error that says why there is none.
pub(crate) fn plan(registry: &Registry, wish: Wish) -> Result<Plan> {
    try_plan(registry, wish).map_err(|obstacles| {
        refusal::obstructed(&obstacles).unwrap_or_else(|| refusal::no_route(registry, wish))
    })
}

/// Fails with what stood in the way of the routes that exist in principle.
pub(crate) fn try_plan<'r>(registry: &'r Registry, wish: Wish) -> Result<Plan, Vec<&'r Error>> {
    let mut obstacles = Vec::new();
    if wish.needs_unread_content() {
        return Err(obstacles);
    }

    let declared = registry.members.iter().map(|member| member.declared.as_slice());
    let mut graph = Graph { registry, abilities: declared.collect(), refusals: wish.refusals };
    let mut is_checked = vec![false; registry.members.len()];

    // Each round replaces what the handlers of the best plan declare with what they really offer.
    loop {
        let found = best_plan(&graph, wish);
        let candidates: Vec<usize> = match &found {
            Some(plan) => plan.values().flatten().map(|leg| leg.handler).collect(),
            // A program may know formats that its handler does not declare.
            None => (0..is_checked.len()).collect(),
        };
        if candidates.iter().all(|&handler| is_checked[handler]) {
            return found.ok_or(obstacles);
        }

        for handler in candidates {
            if is_checked[handler] {
                continue;
            }
            is_checked[handler] = true;

            let available = registry.members[handler].available();
            graph.abilities[handler] = available.unwrap_or_default();
            if let Err(obstacle) = available
                && found.is_some()
            {
                obstacles.push(obstacle);
            }
        }
    }
}

/// Every format that `source` can become on this machine, by name.
pub(crate) fn targets(registry: &Registry, source: Format) -> Vec<Format> {
    let working = registry.members.iter().map(|member| member.available().unwrap_or_default());
    let graph = Graph { registry, abilities: working.collect(), refusals: &[] };

    let abilities = graph.abilities.iter().copied().flatten();
    let mut targets = distinct(abilities.flat_map(|ability| &ability.to));

    let sources = [source];
    targets.retain(|&target| {
        let wish = Wish::new(&sources, target);
        // A folder is asked for by the output's name, and is no format to offer.
        target != FOLDER && !wish.needs_unread_content() && best_plan(&graph, wish).is_some()
    });
    targets
}

/// Each format once, by name.
fn distinct<'a>(formats: impl IntoIterator<Item = &'a Format>) -> Vec<Format> {
    let mut formats: Vec<Format> = formats.into_iter().copied().collect();
    formats.sort_unstable();
    formats.dedup();
    formats
}

fn best_plan(graph: &Graph, wish: Wish) -> Option<Plan> {
    let (&[source], false) = (wish.sources, wish.needs_editor) else {
        return best_joining_plan(graph, wish);
    };

    let demand = wish.handler.map_or(Demand::Nothing, Demand::Handler);
    let path = best_path(graph, wish, source, demand)?;
    Some(Plan::from([(source, path.legs)]))
}

/// Of the abilities that join inputs into the target, takes the one that all reach most cheaply.
fn best_joining_plan(graph: &Graph, wish: Wish) -> Option<Plan> {
    let sources = distinct(wish.sources);

    let mut candidates: Vec<Vec<Path>> = Vec::new();
    for joiner in joiners(graph, wish) {
        let demand = Demand::Ending(joiner);
        let paths = sources.iter().map(|&source| best_path(graph, wish, source, demand));
        if let Some(paths) = paths.collect() {
            candidates.push(paths);
        }
    }

    let best = candidates.into_iter().min_by_key(|paths| total_cost(paths))?;
    let legs = best.into_iter().map(|path| path.legs);
    Some(sources.into_iter().zip(legs).collect())
}

fn joiners<'g>(graph: &Graph<'g>, wish: Wish) -> impl Iterator<Item = &'g Ability> {
    let allowed = match wish.handler {
        Some(handler) => &graph.abilities[handler..=handler],
        None => &graph.abilities[..],
    };

    let abilities = allowed.iter().copied().flatten();
    abilities.filter(move |ability| {
        let is_suited = if wish.needs_editor { ability.edits } else { ability.joins };
        let takes_the_mix = !ability.sets_to_sound || wish.is_of_pictures_and_sounds();
        is_suited && takes_the_mix && ability.to.contains(&wish.target)
    })
}

fn total_cost(paths: &[Path]) -> u64 {
    paths.iter().map(|path| u64::from(path.cost)).sum()
}

/// One input's path, in two halves when it must pass through a format.
fn best_path(graph: &Graph, wish: Wish, source: Format, demand: Demand) -> Option<Path> {
    let (source, target) = (wish.start_of(source), wish.target);
    let Some(via) = wish.via_for(source).filter(|&via| via != source && via != target) else {
        return graph.cheapest(source, target, demand);
    };

    // A handler may do its step in either half; an ending belongs to the second.
    let mut splits = vec![[Demand::Nothing, demand]];
    if matches!(demand, Demand::Handler(_)) {
        splits.insert(0, [demand, Demand::Nothing]);
    }

    let paths = splits.into_iter().filter_map(|[before, after]| {
        let first_half = graph.cheapest(source, via, before)?;
        let second_half = graph.cheapest(via, target, after)?;
        Some(first_half.followed_by(second_half))
    });
    paths.min_by_key(|path| path.cost)
}
