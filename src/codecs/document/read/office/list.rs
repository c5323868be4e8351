//! Lists of an Office file, with their labels as Word shows them.

use office_oxide::ir::{self, ListStyle};

use super::Reader;
use crate::base::loss::LossKind;
use crate::content::document::{Block, Item, Label, List, Numerals};

impl Reader<'_> {
    /// `outer` has the numerals of the numbered items that the list lies in, outermost first.
    pub(super) fn list(&mut self, list: &ir::List, outer: &[String]) -> Option<Block> {
        let numerals = numerals_of(list);
        let start = i64::from(list.start_number.unwrap_or(1));

        let mut items = Vec::new();
        for (item, number) in list.items.iter().zip(start..) {
            let mut counters = outer.to_vec();
            let mut label = None;
            if list.ordered {
                counters.push(numerals.spell(number));
                label = Some(self.label(list, Label::new(number, numerals), &counters));
            }

            let mut blocks = self.blocks(&item.content);
            if let Some(nested) = &item.nested {
                blocks.extend(self.list(nested, &counters));
            }
            items.push(Item { label, blocks });
        }
        List { items }.into_block()
    }

    fn label(&self, list: &ir::List, usual: Label, counters: &[String]) -> Label {
        let Some(pattern) = &list.marker_pattern else { return usual };

        match filled_in(pattern, counters) {
            Some(text) => Label { text, ..usual },
            None => {
                let detail = "list labels such as 1.2 are counted anew, as plain numbers";
                self.context.lose(LossKind::Structure, detail);
                usual
            }
        }
    }
}

fn numerals_of(list: &ir::List) -> Numerals {
    match list.style {
        Some(ListStyle::LowerAlpha) => Numerals::LowerAlpha,
        Some(ListStyle::UpperAlpha) => Numerals::UpperAlpha,
        Some(ListStyle::LowerRoman) => Numerals::LowerRoman,
        Some(ListStyle::UpperRoman) => Numerals::UpperRoman,
        _ => Numerals::Decimal,
    }
}

/// A `lvlText` such as `(%2)` or `%1.%2`, whose last placeholder is the item's own counter.
/// `None` if it shows outer counters that are not known, as in a list that begins at a deep level.
fn filled_in(pattern: &str, counters: &[String]) -> Option<String> {
    let first_shown = counters.len().checked_sub(pattern.matches('%').count())?;

    let mut pieces = pattern.split('%');
    let mut text = pieces.next()?.to_owned();
    for (piece, counter) in pieces.zip(&counters[first_shown..]) {
        text += counter;
        text += piece.strip_prefix(|level: char| level.is_ascii_digit())?;
    }
    Some(text.split_whitespace().collect::<Vec<_>>().join(" "))
}
