//! Finding where the missing words stand in the source, to quote them.
//!
//! The ledger knows that a "the" is missing, but not which. It is one that the result shows beside
//! neither of the neighbours that it has in the source.

use std::collections::HashSet;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::ops::Range;

use super::comparison::is_owed;
use super::ledger::Ledger;
use super::reading::Reading;
use super::tokens::Tokenizer;
use super::transcript::Part;
use crate::base::context::Context;
use crate::base::error::Result;

const MOST_PASSAGES: usize = 3;
/// In characters.
const LONGEST_QUOTATION: usize = 60;
/// Missing words with at most this many others between them are one passage.
const WIDEST_GAP: usize = 3;
/// A passage of so few words is hard to find without the words before it, of which as many are given.
const FEW_WORDS: usize = 3;
/// Bounds the memory. Beyond it, a quotation may be of another occurrence of a missing word.
const MOST_PAIRS: usize = 1 << 20;

/// Text of the source that the result lacks.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Passage {
    pub text: String,
    /// The words that lead up to a short one. May be empty.
    pub lead: String,
}

/// A word of a line of the source.
struct Place {
    letters: String,
    span: Range<usize>,
    is_owed: bool,
}

pub(super) fn find(
    context: &Context,
    ledger: Ledger,
    source: &mut Reading,
    result: &mut Reading,
    excused: &[Part],
) -> Result<Vec<Passage>> {
    let kept_pairs = pairs_with_lacking_words(context, &ledger, result)?;
    let mut search = Search { ledger, kept_pairs, passages: Vec::new() };
    search.go_through(context, source, excused)?;

    // The source repeats itself, so any occurrence is as good as the missing one.
    if search.passages.is_empty() {
        search.kept_pairs.clear();
        search.go_through(context, source, excused)?;
    }
    Ok(search.passages)
}

fn pairs_with_lacking_words(
    context: &Context,
    ledger: &Ledger,
    result: &mut Reading,
) -> Result<HashSet<u64>> {
    let mut pairs = HashSet::new();
    let mut previous = String::new();
    let mut tokenizer = Tokenizer::default();

    result.for_each_line(context, |_, line| {
        tokenizer.split(line, |word| {
            if pairs.len() < MOST_PAIRS && (ledger.lacks(&previous) || ledger.lacks(word.letters)) {
                pairs.insert(fingerprint(&previous, word.letters));
            }
            word.letters.clone_into(&mut previous);
        });
    })?;
    Ok(pairs)
}

fn fingerprint(first: &str, second: &str) -> u64 {
    BuildHasherDefault::<DefaultHasher>::default().hash_one((first, second))
}

struct Search {
    /// The missing words that have not been found yet.
    ledger: Ledger,
    kept_pairs: HashSet<u64>,
    passages: Vec<Passage>,
}

impl Search {
    fn go_through(
        &mut self,
        context: &Context,
        source: &mut Reading,
        excused: &[Part],
    ) -> Result<()> {
        let mut tokenizer = Tokenizer::default();
        let mut last_word = String::new();

        source.for_each_line(context, |part, line| {
            if self.passages.len() == MOST_PASSAGES || excused.contains(&part) {
                return;
            }

            let mut places = Vec::new();
            tokenizer.split(line, |word| {
                let is_owed = is_owed(part, &word);
                places.push(Place { letters: word.letters.into(), span: word.span, is_owed });
            });

            let missing = self.missing_among(&places, &last_word);
            let runs = missing.chunk_by(|before, after| after - before <= WIDEST_GAP + 1);
            for run in runs.take(MOST_PASSAGES - self.passages.len()) {
                let passage = quote(line, &places, run[0], run[run.len() - 1]);
                if !self.passages.contains(&passage) {
                    self.passages.push(passage);
                }
            }

            if let Some(last) = places.pop() {
                last_word = last.letters;
            }
        })
    }

    /// The indexes of the missing words in a line, which follows `last_word`.
    fn missing_among(&mut self, places: &[Place], last_word: &str) -> Vec<usize> {
        let mut missing = Vec::new();
        for (index, place) in places.iter().enumerate() {
            if !place.is_owed || !self.ledger.lacks(&place.letters) {
                continue;
            }

            let before = index.checked_sub(1).map_or(last_word, |before| &places[before].letters);
            let after = places.get(index + 1).map_or("", |after| &after.letters);
            let is_kept = self.kept_pairs.contains(&fingerprint(before, &place.letters))
                || self.kept_pairs.contains(&fingerprint(&place.letters, after));
            if !is_kept {
                self.ledger.credit(&place.letters);
                missing.push(index);
            }
        }
        missing
    }
}

/// The words from index `first` to `last`, as the source spells them.
fn quote(line: &str, places: &[Place], first: usize, last: usize) -> Passage {
    let start = places[first].span.start;
    let lead_start = if last - first < FEW_WORDS {
        places[first.saturating_sub(FEW_WORDS)].span.start
    } else {
        start
    };

    Passage {
        text: shortened(&line[start..places[last].span.end]),
        lead: shortened(&line[lead_start..start]),
    }
}

/// On one line, and with nothing that a terminal would obey.
fn shortened(text: &str) -> String {
    let pieces = text.split(|character: char| character.is_whitespace() || character.is_control());
    let mut short = pieces.filter(|piece| !piece.is_empty()).collect::<Vec<_>>().join(" ");

    if let Some((end, _)) = short.char_indices().nth(LONGEST_QUOTATION) {
        short.truncate(short[..end].rfind(' ').unwrap_or(end));
        short.push_str("...");
    }
    short
}
