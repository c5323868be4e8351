//! What a step costs. Each tier outweighs any likely sum of the tiers below it.

use crate::base::format::{Format, Trait};
use crate::engine::handler::Ability;

/// A middle format that is not its medium's preferred one.
const UNUSUAL_MIDDLE: u32 = 4;
pub(super) const NATIVE_STEP: u32 = 10;
/// Starting a program is slower than two native steps, and its version is not ours to choose.
const OUTSIDE_STEP: u32 = 25;
const LOSSY_MIDDLE: u32 = 100;
/// For each thing that both ends of the route hold and this step does not carry.
const DROPPED: u32 = 1_000;
const CHANGE_OF_MEDIUM: u32 = 100_000;

const CARRIED: [Trait; 5] =
    [Trait::Motion, Trait::Sound, Trait::Alpha, Trait::Depth, Trait::Structure];

/// What a route between two formats ought to carry.
pub(super) fn worth_carrying(source: Format, target: Format) -> Vec<Trait> {
    let mut carried = Vec::from(CARRIED);
    carried.retain(|&held| source.has(held) && target.has(held));

    if target.has(Trait::WrittenAsStill) {
        carried.retain(|&held| held != Trait::Motion);
    }
    carried
}

/// One step that the search considers.
pub(super) struct Move<'a> {
    pub ability: &'a Ability,
    pub is_native: bool,
    pub from: Format,
    pub to: Format,
    /// Whether `to` is the route's target, and so no middle format.
    pub is_last: bool,
}

impl Move<'_> {
    pub fn cost(&self, worth_carrying: &[Trait]) -> u32 {
        let mut cost = self.ability.penalty.0;
        cost += if self.is_native { NATIVE_STEP } else { OUTSIDE_STEP };

        for &held in worth_carrying {
            if !self.to.has(held) {
                cost += DROPPED;
            }
        }
        if self.from.medium() != self.to.medium() {
            cost += CHANGE_OF_MEDIUM;
        }

        if !self.is_last && !self.to.has(Trait::Lossless) {
            cost += LOSSY_MIDDLE;
        }
        if !self.is_last && !self.to.has(Trait::Hub) {
            cost += UNUSUAL_MIDDLE;
        }
        cost
    }
}
