//! The cheapest path between two formats, over a given view of the handlers' abilities.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashSet};
use std::ptr;

use super::Leg;
use super::cost::{self, Move};
use crate::base::format::{Category, Format, Trait};
use crate::engine::handler::{Ability, Onward};
use crate::engine::registry::Registry;

/// What a path must contain.
#[derive(Clone, Copy)]
pub(super) enum Demand<'a> {
    Nothing,
    /// A step by this handler, anywhere.
    Handler(usize),
    /// This ability, as the last step.
    Ending(&'a Ability),
}

pub(super) struct Graph<'a> {
    pub registry: &'a Registry,
    /// Per handler, in the registry's order.
    pub abilities: Vec<&'a [Ability]>,
    /// Handlers that have refused this input, with the format in which they got it.
    pub refusals: &'a [(usize, Format)],
}

pub(super) struct Path {
    pub legs: Vec<Leg>,
    pub cost: u32,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Position {
    format: Format,
    may_change_medium: bool,
    demand_is_met: bool,
}

struct Visit {
    position: Position,
    cost: u32,
    /// The visit before this one, and the step from there. `None` at the source.
    arrival: Option<(usize, Leg)>,
}

struct Search<'a> {
    graph: &'a Graph<'a>,
    source: Format,
    target: Format,
    demand: Demand<'a>,
    worth_carrying: Vec<Trait>,
    visits: Vec<Visit>,
    /// By least possible total; on ties the earlier visit, which makes the result repeatable.
    queue: BinaryHeap<Reverse<(u32, usize)>>,
    /// An ability costs the same from any format of one medium, so it is tried from the cheapest only.
    tried: HashSet<(*const Ability, Category, bool, bool)>,
}

impl Graph<'_> {
    pub fn cheapest(&self, source: Format, target: Format, demand: Demand) -> Option<Path> {
        let demand_is_met = matches!(demand, Demand::Nothing);
        let start = Position { format: source, may_change_medium: true, demand_is_met };
        let mut search = Search {
            graph: self,
            source,
            target,
            demand,
            worth_carrying: cost::worth_carrying(source, target),
            visits: vec![Visit { position: start, cost: 0, arrival: None }],
            queue: BinaryHeap::new(),
            tried: HashSet::new(),
        };
        let mut settled = HashSet::new();
        search.expand(0);
        while let Some(Reverse((_, index))) = search.queue.pop() {
            let position = search.visits[index].position;
            if position.format == target && position.demand_is_met {
                return Some(search.path_to(index));
            }
            if settled.insert(position) {
                search.expand(index);
            }
        }
        None
    }
}

impl Search<'_> {
    fn expand(&mut self, index: usize) {
        let Position { format, may_change_medium, demand_is_met } = self.visits[index].position;
        let (graph, medium) = (self.graph, format.medium());
        for (handler, abilities) in graph.abilities.iter().enumerate() {
            if graph.refusals.contains(&(handler, format)) {
                continue;
            }
            for ability in *abilities {
                if ability.reads(format)
                    && (index == 0 || !ability.first_only)
                    && self.tried.insert((ability, medium, may_change_medium, demand_is_met))
                {
                    ability.to.iter().for_each(|&to| self.consider(index, handler, ability, to));
                }
            }
        }
    }

    fn consider(&mut self, index: usize, handler: usize, ability: &Ability, to: Format) {
        let here = self.visits[index].position;
        let demand_is_met = match self.demand {
            Demand::Nothing => true,
            Demand::Handler(wanted) => here.demand_is_met || handler == wanted,
            Demand::Ending(wanted) => ptr::eq(wanted, ability) && to == self.target,
        };
        let is_last = to == self.target && demand_is_met;
        let changes_medium = to.medium() != here.format.medium();
        let is_useful = to != here.format || demand_is_met != here.demand_is_met;
        if (changes_medium && !here.may_change_medium)
            || !(is_last || (is_useful && self.may_pass_through(ability, to)))
        {
            return;
        }
        let is_native = self.graph.registry.members[handler].is_native();
        let is_last_format = to == self.target;
        let step = Move { ability, is_native, from: here.format, to, is_last: is_last_format };
        let cost = self.visits[index].cost + step.cost(&self.worth_carrying);
        let may_change_medium = if changes_medium {
            ability.onward == Onward::AnyMedium
        } else {
            here.may_change_medium
        };
        let leg = Leg {
            handler,
            from: here.format,
            to,
            joins: ability.joins,
            on_request: ability.on_request,
        };
        let least_total = if is_last { cost } else { cost + cost::NATIVE_STEP };
        self.queue.push(Reverse((least_total, self.visits.len())));
        let position = Position { format: to, may_change_medium, demand_is_met };
        self.visits.push(Visit { position, cost, arrival: Some((index, leg)) });
    }

    fn may_pass_through(&self, ability: &Ability, middle: Format) -> bool {
        let medium = middle.medium();
        let stays = medium == self.source.medium();
        // A detour from a format back to itself could only lose something.
        self.source != self.target
            && ability.onward != Onward::Nowhere
            && !middle.has(Trait::NamedOnly)
            && !middle.has(Trait::Wrapper)
            && (stays
                || (self.source.medium() != self.target.medium() && medium != Category::Archive))
            && (middle != self.target || matches!(self.demand, Demand::Ending(_)))
    }

    fn path_to(&self, end: usize) -> Path {
        let arrivals = std::iter::successors(self.visits[end].arrival, |(before, _)| {
            self.visits[*before].arrival
        });
        let mut legs: Vec<Leg> = arrivals.map(|(_, leg)| leg).collect();
        legs.reverse();
        Path { legs, cost: self.visits[end].cost }
    }
}
