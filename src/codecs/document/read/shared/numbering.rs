//! Counting the paragraphs of multi-level lists, as Word does.

use std::collections::HashMap;

use super::numerals::NumberFormat;
use crate::base::context::Context;
use crate::content::document::Label;

pub(crate) const LEVELS: usize = 9;

/// How one level of a list is marked.
#[derive(Debug, Clone, Default)]
pub(crate) struct Level {
    pub start: i64,
    pub format: NumberFormat,
    /// Its label, in which `%1` to `%9` stand for the levels' counts: `%1.%2`, `(%3)`.
    pub pattern: String,
    /// It starts again after an item of the first so many levels; by default, of any outer one.
    pub restarting_levels: Option<usize>,
    /// The outer levels' counts are shown in digits, as in Article I, section 1.1.
    pub is_legal: bool,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Marker {
    Bullet,
    Numbered(Label),
    None,
}

/// The count of each level of each list; `None` for a level that has not begun.
#[derive(Default)]
pub(crate) struct Counters(HashMap<u64, [Option<i64>; LEVELS]>);

impl Level {
    pub fn bullet() -> Self {
        Self { format: NumberFormat::Bullet, pattern: "•".into(), ..Self::default() }
    }
}

impl Marker {
    pub fn label(&self) -> Option<&Label> {
        match self {
            Self::Numbered(label) => Some(label),
            Self::Bullet | Self::None => None,
        }
    }
}

impl Counters {
    /// Makes the next item at `level` of `list` the number `start`.
    pub fn restart(&mut self, list: u64, level: usize, start: i64) {
        if let Some(count) = self.0.entry(list).or_default().get_mut(level) {
            *count = Some(start.saturating_sub(1));
        }
    }

    /// Counts one item. `level` is from 0, and `levels` defines them from the outermost.
    pub fn next(&mut self, context: &Context, list: u64, levels: &[Level], level: usize) -> Marker {
        let levels = &levels[..levels.len().min(LEVELS)];
        let Some(own) = levels.get(level) else { return Marker::Bullet };
        let counts = self.0.entry(list).or_default();

        let number = counts[level].map_or(own.start, |count| count.saturating_add(1));
        counts[level] = Some(number);
        for (index, (count, definition)) in counts.iter_mut().zip(levels).enumerate() {
            if index < level {
                // An outer level that was skipped counts as begun.
                count.get_or_insert(definition.start);
            } else if index > level && level < definition.restarting_levels.unwrap_or(index) {
                *count = None;
            }
        }

        if own.pattern.trim().is_empty() {
            return Marker::None;
        }
        if own.format == NumberFormat::Bullet {
            return Marker::Bullet;
        }
        match filled_in(context, own, levels, counts) {
            text if text.is_empty() => Marker::None,
            text => Marker::Numbered(Label { text, number, numerals: own.format.numerals() }),
        }
    }
}

fn filled_in(context: &Context, own: &Level, levels: &[Level], counts: &[Option<i64>]) -> String {
    let mut pieces = own.pattern.split('%');
    let mut text = pieces.next().unwrap_or_default().to_owned();

    for piece in pieces {
        let Some(digit @ b'1'..=b'9') = piece.bytes().next() else {
            text.push('%');
            text.push_str(piece);
            continue;
        };

        let index = usize::from(digit - b'1');
        if let Some(level) = levels.get(index) {
            let is_in_digits = own.is_legal && level.format != NumberFormat::DecimalZero;
            let format = if is_in_digits { NumberFormat::Decimal } else { level.format };
            text += &format.spell(context, counts[index].unwrap_or(level.start));
        }
        text.push_str(&piece[1..]);
    }
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::environment::Environment;

    fn labels(levels: &[Level], items: &[usize]) -> Vec<String> {
        let environment = Environment::default();
        let mut counters = Counters::default();
        let markers =
            items.iter().map(|&level| counters.next(&environment.context(), 1, levels, level));
        markers.map(|marker| marker.label().unwrap().text.clone()).collect()
    }

    fn level(format: NumberFormat, pattern: &str) -> Level {
        Level { start: 1, format, pattern: pattern.into(), ..Level::default() }
    }

    #[test]
    fn inner_levels_restart_and_skipped_ones_count_as_begun() {
        let levels = [
            level(NumberFormat::UpperRoman, "Article %1"),
            Level { is_legal: true, ..level(NumberFormat::Decimal, "%1.%2") },
            level(NumberFormat::LowerLetter, "(%3)"),
        ];
        let expected = ["1.1", "(a)", "(b)", "1.2", "(a)", "Article II", "2.1"];
        assert_eq!(labels(&levels, &[1, 2, 2, 1, 2, 0, 1]), expected);
    }

    #[test]
    fn a_level_can_count_on_across_outer_items() {
        let through = Level { restarting_levels: Some(0), ..level(NumberFormat::Decimal, "%2)") };
        let levels = [level(NumberFormat::UpperLetter, "%1."), through];
        assert_eq!(labels(&levels, &[0, 1, 0, 1]), ["A.", "1)", "B.", "2)"]);
    }
}
