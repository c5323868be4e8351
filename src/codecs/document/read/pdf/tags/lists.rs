//! Tagged lists, and the labels that their items show.

use std::mem;

use super::super::marks::text_of;
use super::super::run::Run;
use crate::base::context::Context;
use crate::content::document::{Block, Item, Label, List, Numerals};

/// No list counts further in letters or in Roman numerals.
const LARGEST_SPELLED: i64 = 99;

/// They say more than a bullet does, and stay in the text.
const TICKS: &str = "☐☑☒✗✘";

/// The lists that are open, from the outermost, and those that are finished.
#[derive(Default)]
pub(super) struct Lists {
    open: Vec<Vec<Item>>,
    finished: Vec<Block>,
}

/// What an item begins with.
pub(super) enum Start {
    Bullet,
    /// Such as `3.`, `(c)` or `1.2`.
    Count(String),
}

impl Lists {
    /// Without a `start`, the paragraph is more of the last item at that depth.
    pub fn add(&mut self, depth: usize, start: Option<Start>, paragraph: Option<Block>) {
        // A list that goes on after an interruption may have lost those around it.
        let depth = depth.clamp(1, self.open.len() + 1);
        self.close(depth);

        let Some(start) = start else {
            self.innermost_blocks().extend(paragraph);
            return;
        };

        let last = self.open.get(depth - 1).and_then(|items| items.last());
        let label = match start {
            Start::Bullet => None,
            Start::Count(text) => label(text, last.and_then(|item| item.label.as_ref())),
        };
        if last.is_some_and(|last| !goes_on(last.label.as_ref(), label.as_ref())) {
            self.close(depth - 1);
        }

        self.open.resize_with(depth, Vec::new);
        self.open[depth - 1].push(Item { label, blocks: Vec::from_iter(paragraph) });
    }

    pub fn take(&mut self) -> Vec<Block> {
        self.close(0);
        mem::take(&mut self.finished)
    }

    /// Leaves the outermost `kept` open.
    fn close(&mut self, kept: usize) {
        while self.open.len() > kept
            && let Some(items) = self.open.pop()
        {
            self.innermost_blocks().extend(List { items }.into_block());
        }
    }

    fn innermost_blocks(&mut self) -> &mut Vec<Block> {
        let item = self.open.last_mut().and_then(|items| items.last_mut());
        item.map_or(&mut self.finished, |item| &mut item.blocks)
    }
}

fn goes_on(last: Option<&Label>, next: Option<&Label>) -> bool {
    match (last, next) {
        (Some(last), Some(next)) => {
            last.numerals == next.numerals && next.number == last.number + 1
        }
        (last, next) => last.is_none() && next.is_none(),
    }
}

/// Takes the first word off an item if that is its label, which not every file tags as such.
pub(super) fn take_label(context: &Context, lines: &mut [Run]) -> Start {
    let glyphs = &mut lines[0].glyphs;
    let Some(length) = glyphs.iter().position(|glyph| glyph.is_space()) else {
        return Start::Bullet;
    };
    let word = text_of(&glyphs[..length]);

    // Word draws its hollow bullet with a typewriter's letter.
    let is_hollow = word == "o" && glyphs[0].face.is_monospaced;
    let is_sign = length == 1 && !word.contains(char::is_alphanumeric) && !TICKS.contains(&word);
    let start = if is_hollow || is_sign {
        Start::Bullet
    } else if label(word.clone(), None).is_some() {
        Start::Count(word.clone())
    } else {
        return Start::Bullet;
    };

    if is_hollow {
        context.drop_text(word);
    }
    glyphs.drain(..=length);
    start
}

/// The label before it tells whether `i` is a letter or a numeral.
fn label(text: String, previous: Option<&Label>) -> Option<Label> {
    let inner = text.trim_matches(['(', ')', '[', ']', '.']);
    let own = inner.rsplit('.').next()?;
    let mut outer = inner.rsplit('.').skip(1);
    if own.len() == text.len() || !outer.all(|part| part.parse::<u16>().is_ok()) {
        return None;
    }
    if let Ok(number) = own.parse::<u16>() {
        return Some(Label { text, number: number.into(), numerals: Numerals::Decimal });
    }

    let mut readings = Vec::new();
    for numerals in Numerals::ALL {
        let is_letters = matches!(numerals, Numerals::LowerAlpha | Numerals::UpperAlpha);
        if !is_letters || own.len() == 1 {
            let number = (1..=LARGEST_SPELLED).find(|&number| numerals.spell(number) == own);
            readings.extend(number.map(|number| Label { text: text.clone(), number, numerals }));
        }
    }
    readings.into_iter().min_by_key(|label| (!goes_on(previous, Some(label)), label.number))
}
