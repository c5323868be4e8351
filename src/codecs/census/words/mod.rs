//! The words and numbers of a document.
//!
//! Each file in `formats` writes a transcript, whose lines say which `Part` of the document they
//! belong to. A source's census holds only what is surely content, while a result gets credit for
//! all its text. The words are counted in one `Ledger`. Only if some are lacking are the
//! transcripts gone through again: to find words that were merely split or joined, and to quote.

mod comparison;
mod formats;
mod ledger;
mod mending;
mod passages;
mod reading;
#[cfg(test)]
mod tests;
mod tokens;
mod transcript;

pub(crate) use comparison::{Allowance, Comparison, WordCensus};
#[cfg(feature = "pdf")]
pub(crate) use formats::pdf::copied_pages;
pub(crate) use formats::{Coverage, Selection, coverage, is_readable};
pub(crate) use passages::Passage;
pub(crate) use reading::Reading;
pub(crate) use transcript::Part;
