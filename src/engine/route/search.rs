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

impl Path {
    pub fn followed_by(mut self, rest: Path) -> Path {
        self.legs.extend(rest.legs);
        self.cost += rest.cost;
        self
    }
}

/// A node of the search: a format, and what the way to it still allows and owes.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Position {
    format: Format,
    may_change_medium: bool,
    demand_is_met: bool,
}

/// One way to a position.
struct Visit {
    position: Position,
    cost: u32,
    /// `None` at the source.
    arrival: Option<Arrival>,
}

#[derive(Clone, Copy)]
struct Arrival {
    /// The index of the visit before this one.
    previous: usize,
    leg: Leg,
}

/// A visit that waits to be expanded. Ties go to the earlier, which makes the result repeatable.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Waiting {
    /// No path through it costs less.
    least_total: u32,
    visit: usize,
}

/// An ability costs the same from any format of one medium, so it is tried from the cheapest only.
#[derive(PartialEq, Eq, Hash)]
struct Attempt {
    ability: *const Ability,
    medium: Category,
    may_change_medium: bool,
    demand_is_met: bool,
}

/// The state of one A* search.
struct Search<'a> {
    graph: &'a Graph<'a>,
    source: Format,
    target: Format,
    demand: Demand<'a>,
    worth_carrying: Vec<Trait>,
    visits: Vec<Visit>,
    queue: BinaryHeap<Reverse<Waiting>>,
    attempts: HashSet<Attempt>,
}

/// The index of the visit at the source.
const START: usize = 0;

impl Graph<'_> {
    pub fn cheapest(&self, source: Format, target: Format, demand: Demand) -> Option<Path> {
        let demand_is_met = matches!(demand, Demand::Nothing);
        let start = Position { format: source, may_change_medium: true, demand_is_met };

        let search = Search {
            graph: self,
            source,
            target,
            demand,
            worth_carrying: cost::worth_carrying(source, target),
            visits: vec![Visit { position: start, cost: 0, arrival: None }],
            queue: BinaryHeap::new(),
            attempts: HashSet::new(),
        };
        search.run()
    }
}

impl Search<'_> {
    fn run(mut self) -> Option<Path> {
        // The start is never the goal: even a format to itself takes a step.
        self.expand(START);

        let mut settled = HashSet::new();
        while let Some(Reverse(Waiting { visit, .. })) = self.queue.pop() {
            let position = self.visits[visit].position;
            if self.is_goal(position) {
                return Some(self.path_to(visit));
            }
            if settled.insert(position) {
                self.expand(visit);
            }
        }
        None
    }

    fn is_goal(&self, position: Position) -> bool {
        position.format == self.target && position.demand_is_met
    }

    /// Queues every step that leads on from a visit.
    fn expand(&mut self, visit: usize) {
        let Position { format, may_change_medium, demand_is_met } = self.visits[visit].position;
        let medium = format.medium();
        let graph = self.graph;

        for (handler, abilities) in graph.abilities.iter().enumerate() {
            if graph.refusals.contains(&(handler, format)) {
                continue;
            }

            for ability in *abilities {
                let is_demanded =
                    matches!(self.demand, Demand::Ending(last) if ptr::eq(last, ability));
                let applies = ability.reads(format)
                    && (visit == START || !ability.first_only)
                    && (is_demanded || !ability.sets_to_sound);
                let attempt = Attempt { ability, medium, may_change_medium, demand_is_met };
                if !applies || !self.attempts.insert(attempt) {
                    continue;
                }

                for &to in &ability.to {
                    let Ability { joins, on_request, is_provisional, .. } = *ability;
                    let leg = Leg { handler, from: format, to, joins, on_request, is_provisional };
                    self.consider(visit, ability, leg);
                }
            }
        }
    }

    /// Queues one step, if a path may take it.
    fn consider(&mut self, previous: usize, ability: &Ability, leg: Leg) {
        let here = self.visits[previous].position;
        let Some(next) = self.position_after(here, ability, leg) else { return };

        let is_goal = self.is_goal(next);
        let gains_something =
            next.format != here.format || next.demand_is_met != here.demand_is_met;
        let is_worthwhile = is_goal || (gains_something && self.may_pass_through(ability, leg.to));
        if !is_worthwhile {
            return;
        }

        let step = Move {
            ability,
            is_native: self.graph.registry.members[leg.handler].is_native(),
            from: leg.from,
            to: leg.to,
            is_last: leg.to == self.target,
        };
        let cost = self.visits[previous].cost + step.cost(&self.worth_carrying);
        let least_total = if is_goal { cost } else { cost + cost::NATIVE_STEP };

        self.queue.push(Reverse(Waiting { least_total, visit: self.visits.len() }));
        self.visits.push(Visit { position: next, cost, arrival: Some(Arrival { previous, leg }) });
    }

    /// `None` if the step changes the medium where that is no longer allowed.
    fn position_after(&self, here: Position, ability: &Ability, leg: Leg) -> Option<Position> {
        let mut may_change_medium = here.may_change_medium;
        if leg.to.medium() != leg.from.medium() {
            if !may_change_medium {
                return None;
            }
            may_change_medium = ability.onward == Onward::AnyMedium;
        }

        let demand_is_met = match self.demand {
            Demand::Nothing => true,
            Demand::Handler(wanted) => here.demand_is_met || leg.handler == wanted,
            Demand::Ending(wanted) => ptr::eq(wanted, ability) && leg.to == self.target,
        };
        Some(Position { format: leg.to, may_change_medium, demand_is_met })
    }

    fn may_pass_through(&self, ability: &Ability, middle: Format) -> bool {
        // A detour from a format back to itself could only lose something.
        if self.source == self.target || ability.onward == Onward::Nowhere {
            return false;
        }
        if middle.has(Trait::NamedOnly) || middle.has(Trait::Wrapper) {
            return false;
        }
        // An input reaches the target format early only to be joined with others there.
        if middle == self.target && !matches!(self.demand, Demand::Ending(_)) {
            return false;
        }

        // A route leaves its medium only if it must, and never by way of an archive.
        let home = self.source.medium();
        let must_leave = home != self.target.medium();
        middle.medium() == home || (must_leave && middle.medium() != Category::Archive)
    }

    fn path_to(&self, end: usize) -> Path {
        let mut legs = Vec::new();
        let mut visit = end;
        while let Some(Arrival { previous, leg }) = self.visits[visit].arrival {
            legs.push(leg);
            visit = previous;
        }

        legs.reverse();
        Path { legs, cost: self.visits[end].cost }
    }
}
