//! Settling words that a result seems to lack only because they begin and end elsewhere in it:
//! at a hyphen, at markup inside a word, or against a footnote's mark.

use std::collections::VecDeque;

use super::formats;
use super::ledger::Ledger;
use super::reading::Reading;
use super::tokens::Tokenizer;
use crate::base::context::Context;
use crate::base::error::Result;

const LACKING: i64 = 1;
const SPARE: i64 = -1;

/// Enough for a long word with a space after each letter.
const MOST_PIECES: usize = 48;
/// Hyphenation leaves at least this many bytes of a word on each line.
const SHORTEST_SYLLABLE: usize = 2;
/// No word of more bytes than this is tried.
const LONGEST_HYPHENATED: usize = 128;
/// A note's mark, such as `b` or `iii`, has at most this many letters.
const LONGEST_MARK: usize = 4;
/// A shorter word is too likely to begin or end another by chance.
const SHORTEST_MARKED_WORD: usize = 3;

/// A search for words in a row that together spell one that only the other side has.
#[derive(Clone, Copy)]
struct Search {
    /// The sign of the balance of the whole words.
    wanted: i64,
    /// How many words that are left over may stand between two pieces.
    most_skipped: usize,
    /// The fewest bytes of a word that is looked for.
    shortest: usize,
    finds_numbers: bool,
}

const ANY: Search = Search { wanted: LACKING, most_skipped: 0, shortest: 0, finds_numbers: true };

/// Long words come first, or the `a n d` of a spaced `e x p a n d e d` would be taken for a word.
const SPLIT_IN_RESULT: [Search; 2] = [Search { shortest: 5, ..ANY }, ANY];
const JOINED_IN_RESULT: Search = Search { wanted: SPARE, ..ANY };
/// The names of commands stand between the pieces: `un#emph[believ]able`.
const SPLIT_BY_MARKUP: Search = Search { most_skipped: 4, ..ANY };

pub(super) fn mend(
    context: &Context,
    ledger: &mut Ledger,
    source: &mut Reading,
    result: &mut Reading,
    may_join_numbers: bool,
) -> Result<()> {
    for search in SPLIT_IN_RESULT {
        join_neighbours(context, ledger, result, search)?;
    }
    let joined = Search { finds_numbers: may_join_numbers, ..JOINED_IN_RESULT };
    join_neighbours(context, ledger, source, joined)?;
    join_distant_halves(ledger);
    if result.files().iter().any(|file| formats::shows_commands(file.format)) {
        join_neighbours(context, ledger, result, SPLIT_BY_MARKUP)?;
    }
    strip_marks(ledger);
    Ok(())
}

fn join_neighbours(
    context: &Context,
    ledger: &mut Ledger,
    text: &mut Reading,
    search: Search,
) -> Result<()> {
    let mut wholes = ledger.words_with_sign(search.wanted);
    wholes.retain(|word| search.finds_numbers || !word.starts_with(char::is_numeric));
    if wholes.is_empty() || ledger.lacking() == 0 {
        return Ok(());
    }

    let mut row = Row::default();
    let mut skipped = 0;
    let mut tokenizer = Tokenizer::default();
    text.for_each_line(context, |_, line| {
        tokenizer.split(line, |word| {
            row.push(word.letters);

            let is_skipped = skipped < search.most_skipped
                && !word.is_number()
                && !begins_any(&row.letters, &wholes)
                && ledger.balance(word.letters) < 0
                && !begins_any(word.letters, &wholes);
            if is_skipped {
                row.pop_last();
                skipped += 1;
                return;
            }

            skipped = 0;
            while row.lengths.len() > MOST_PIECES || !begins_any(&row.letters, &wholes) {
                row.pop_first();
            }
            row.settle(ledger, search);
        });
    })
}

/// True of an empty start, unless there are no words.
fn begins_any(start: &str, sorted_words: &[Box<str>]) -> bool {
    let place = sorted_words.partition_point(|word| **word < *start);
    sorted_words.get(place).is_some_and(|word| word.starts_with(start))
}

/// The last few words, written together.
#[derive(Default)]
struct Row {
    letters: String,
    lengths: VecDeque<usize>,
}

impl Row {
    fn push(&mut self, word: &str) {
        self.letters.push_str(word);
        self.lengths.push_back(word.len());
    }

    fn pop_first(&mut self) {
        let length = self.lengths.pop_front().unwrap_or_default();
        self.letters.drain(..length);
    }

    fn pop_last(&mut self) {
        let length = self.lengths.pop_back().unwrap_or_default();
        self.letters.truncate(self.letters.len() - length);
    }

    /// The words from the one at index `first` on.
    fn pieces(&self, first: usize) -> impl Iterator<Item = &str> {
        let mut end = 0;
        let pieces = self.lengths.iter().map(move |length| {
            end += length;
            &self.letters[end - length..end]
        });
        pieces.skip(first)
    }

    /// Settles the longest ending of the row that spells a wanted word, and then starts anew.
    fn settle(&mut self, ledger: &mut Ledger, Search { wanted, shortest, .. }: Search) {
        let mut start = 0;
        for first in 0..self.lengths.len().saturating_sub(1) {
            let whole = &self.letters[start..];
            start += self.lengths[first];

            // If no piece is left over, both sides have these words side by side.
            let is_match = whole.len() >= shortest
                && ledger.balance(whole).signum() == wanted
                && self.pieces(first).any(|piece| ledger.balance(piece).signum() == -wanted);
            if !is_match {
                continue;
            }

            ledger.settle_one(whole);
            for piece in self.pieces(first) {
                if ledger.balance(piece).signum() == -wanted {
                    ledger.settle_one(piece);
                }
            }
            self.letters.clear();
            self.lengths.clear();
            return;
        }
    }
}

/// A page's footer, or a table's next cell, may stand between the halves of a hyphenated word.
fn join_distant_halves(ledger: &mut Ledger) {
    for sign in [LACKING, SPARE] {
        for whole in ledger.words_with_sign(sign) {
            // Pages 4 and 17 do not make up for 417.
            if whole.starts_with(char::is_numeric) || whole.len() > LONGEST_HYPHENATED {
                continue;
            }

            for middle in SHORTEST_SYLLABLE..=whole.len().saturating_sub(SHORTEST_SYLLABLE) {
                let Some((head, tail)) = whole.split_at_checked(middle) else { continue };
                while ledger.balance(&whole).signum() == sign
                    && ledger.balance(head).signum() == -sign
                    && ledger.balance(tail).signum() == -sign
                {
                    ledger.settle_one(&whole);
                    ledger.settle_one(head);
                    ledger.settle_one(tail);
                }
            }
        }
    }
}

/// A new word that is a lacking one with a few more letters at one end is that word and a mark.
fn strip_marks(ledger: &mut Ledger) {
    for marked in ledger.words_with_sign(SPARE) {
        if ledger.is_in_source(&marked) {
            continue;
        }
        // A numeric mark is one digit, or else any page number would pass for a marked number.
        let longest_mark = if marked.starts_with(char::is_numeric) { 1 } else { LONGEST_MARK };

        for mark in 1..=longest_mark.min(marked.len().saturating_sub(SHORTEST_MARKED_WORD)) {
            let candidates = [marked.get(..marked.len() - mark), marked.get(mark..)];
            for word in candidates.into_iter().flatten() {
                while ledger.lacks(word) && ledger.balance(&marked) < 0 {
                    ledger.settle_one(word);
                    ledger.settle_one(&marked);
                }
            }
        }
    }
}
