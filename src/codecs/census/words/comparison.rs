//! Counting a source's words, and finding which of them a result lacks.

use std::collections::{BTreeSet, HashMap};

use super::formats;
use super::ledger::Ledger;
use super::mending;
use super::passages::{self, Passage};
use super::reading::Reading;
use super::tokens::{Tokenizer, Word, is_reordered};
use super::transcript::Part;
use crate::base::context::Context;
use crate::base::error::Result;
use crate::base::format::PDF;

/// What a result need not have.
#[derive(Default)]
pub(crate) struct Allowance<'a> {
    /// Parts that the user left out, or that were no content to this route.
    pub unwanted: Vec<Part>,
    /// Parts whose loss has been reported.
    pub reported: Vec<Part>,
    /// Text that a step left out knowingly.
    pub dropped_text: &'a [String],
    /// Characters whose loss has been reported, which explains the words that have them.
    pub undrawn: BTreeSet<char>,
    /// The loss of unknown characters has been reported, which explains any word beyond ASCII.
    pub lacks_glyphs: bool,
}

#[derive(Debug, Default)]
pub(crate) struct Comparison {
    /// The words and numbers that the result owes.
    pub counted: u64,
    /// Of those, how many it lacks because a step dropped them knowingly.
    pub dropped: u64,
    /// How many it lacks that a reported loss explains.
    pub explained: u64,
    /// How many it lacks that nothing explains.
    pub missing: u64,
    /// How many of those may be the labels of charts and diagrams.
    pub missing_labels: u64,
    /// The first few places where those stand.
    pub passages: Vec<Passage>,
}

/// The words of the sources, counted.
pub(crate) struct WordCensus {
    source: Reading,
    ledger: Ledger,
    counted: u64,
}

impl WordCensus {
    pub fn of(context: &Context, mut source: Reading) -> Result<Self> {
        let mut ledger = Ledger::default();
        let mut tokenizer = Tokenizer::default();
        let mut counted = 0;

        source.for_each_line(context, |part, line| {
            tokenizer.split(line, |word| {
                if is_owed(part, &word) {
                    ledger.owe(word.letters);
                    counted += 1;
                }
            });
        })?;
        Ok(Self { source, ledger, counted })
    }

    pub fn source(&self) -> &Reading {
        &self.source
    }

    /// Counts the result's words against the source's. Fails if the result cannot be read.
    pub fn credit(&mut self, context: &Context, result: &mut Reading) -> Result<()> {
        let mut tokenizer = Tokenizer::default();
        result.for_each_line(context, |_, line| {
            tokenizer.split(line, |word| self.ledger.credit(word.letters));
        })
    }

    /// Looks into the words that are still lacking after `credit`.
    pub fn compare(
        mut self,
        context: &Context,
        result: &mut Reading,
        allowance: &Allowance,
    ) -> Result<Comparison> {
        let mut comparison = Comparison { counted: self.counted, ..Comparison::default() };
        if self.ledger.lacking() == 0 {
            return Ok(comparison);
        }

        self.excuse(context, result, allowance, &mut comparison)?;
        if self.ledger.lacking() == 0 {
            return Ok(comparison);
        }

        // Mending does not keep the letters in balance.
        let letters = self.ledger.letter_balances();
        // A page that is set anew keeps the 1 and the 2 of a half apart, or it has made twelve of them.
        let is_set_anew = has_pages(result) && !has_pages(&self.source);
        mending::mend(context, &mut self.ledger, &mut self.source, result, !is_set_anew)?;
        self.confirm_by_letters(context, letters, !is_set_anew)?;

        comparison.missing = self.ledger.lacking();
        if comparison.missing > 0 {
            comparison.missing_labels = self.lacking_labels(context)?;
            let excused = [allowance.unwanted.as_slice(), &allowance.reported].concat();
            comparison.passages =
                passages::find(context, self.ledger, &mut self.source, result, &excused)?;
        }
        Ok(comparison)
    }

    fn lacking_labels(&mut self, context: &Context) -> Result<u64> {
        let mut labels = Ledger::default();
        let mut tokenizer = Tokenizer::default();
        self.source.for_each_line(context, |part, line| {
            tokenizer.split(line, |word| {
                let is_lacking = labels.balance(word.letters) < self.ledger.balance(word.letters);
                if part == Part::Drawing && is_lacking {
                    labels.owe(word.letters);
                }
            });
        })?;
        Ok(labels.lacking())
    }

    /// Takes off the ledger what the result need not have.
    fn excuse(
        &mut self,
        context: &Context,
        result: &Reading,
        allowance: &Allowance,
        comparison: &mut Comparison,
    ) -> Result<()> {
        let ledger = &mut self.ledger;
        let mut tokenizer = Tokenizer::default();

        // Kept apart, so that a word that is also in an excused part is not taken off twice.
        let mut dropped = Ledger::default();
        for text in allowance.dropped_text {
            tokenizer.split(text, |word| {
                comparison.dropped += u64::from(ledger.lacks(word.letters));
                ledger.credit(word.letters);
                dropped.owe(word.letters);
            });
        }

        // A long source would be read again for the rest.
        if ledger.lacking() == 0 {
            return Ok(());
        }

        let names_letters = result.files().iter().any(|file| formats::names_letters(file.format));
        self.source.for_each_line(context, |part, line| {
            tokenizer.split(line, |word| {
                let written = &line[word.span.clone()];
                let is_beyond_ascii = !written.is_ascii();
                let is_unwanted =
                    allowance.unwanted.contains(&part) || (is_beyond_ascii && names_letters);
                let is_reported = allowance.reported.contains(&part)
                    || (is_beyond_ascii && allowance.lacks_glyphs)
                    || written.chars().any(|letter| allowance.undrawn.contains(&letter));
                if !(is_unwanted || is_reported) || !is_owed(part, &word) {
                    return;
                }

                if dropped.lacks(word.letters) {
                    dropped.credit(word.letters);
                } else if ledger.lacks(word.letters) {
                    ledger.credit(word.letters);
                    if is_unwanted {
                        comparison.counted -= 1;
                    } else {
                        comparison.explained += 1;
                    }
                }
            });
        })
    }

    /// On a page, in a formula and in a reordered script, where a word ends is a guess. Such a word
    /// is missing only if its letters are.
    fn confirm_by_letters(
        &mut self,
        context: &Context,
        mut letters: HashMap<char, i64>,
        are_formulas_unsure: bool,
    ) -> Result<()> {
        if self.ledger.lacking() == 0 {
            return Ok(());
        }
        let is_drawn = has_pages(&self.source);

        // Long words first: a stray letter would take what belongs to one of them.
        let mut lacking = self.ledger.words_with_sign(1);
        lacking.sort_by_key(|word| std::cmp::Reverse(word.len()));
        let mut unconfirmed = Ledger::default();
        for word in &lacking {
            for _ in 0..self.ledger.balance(word) {
                if !take_letters(&mut letters, word) {
                    unconfirmed.owe(word);
                }
            }
        }

        let mut tokenizer = Tokenizer::default();
        self.source.for_each_line(context, |part, line| {
            tokenizer.split(line, |word| {
                let is_guess = is_drawn
                    || (part == Part::Formula && are_formulas_unsure)
                    || is_reordered(word.letters);
                if is_guess && is_owed(part, &word) && unconfirmed.lacks(word.letters) {
                    unconfirmed.credit(word.letters);
                    self.ledger.credit(word.letters);
                }
            });
        })
    }
}

fn has_pages(text: &Reading) -> bool {
    text.files().iter().any(|file| file.format == PDF)
}

pub(super) fn is_owed(part: Part, word: &Word) -> bool {
    part != Part::Formula || word.is_number()
}

/// Takes the word's letters from the lacking ones, if most of them are among those. Not all need be,
/// since what a result adds has letters too.
fn take_letters(lacking: &mut HashMap<char, i64>, word: &str) -> bool {
    let found = word.chars().filter(|letter| lacking.get(letter).is_some_and(|count| *count > 0));
    if found.count() * 2 <= word.chars().count() {
        return false;
    }

    for letter in word.chars() {
        *lacking.entry(letter).or_default() -= 1;
    }
    true
}
