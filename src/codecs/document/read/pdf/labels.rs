//! What a short text says of itself: that it is a number, a caption or a page of a book.

use std::ops::RangeInclusive;

use super::run::Run;
use super::wording::FIRST_UNSPACED;

/// How captions begin, in lower case.
const CAPTION_WORDS: [&str; 24] = [
    "figure",
    "fig",
    "table",
    "tab",
    "chart",
    "diagram",
    "graph",
    "exhibit",
    "plate",
    "scheme",
    "abbildung",
    "abb",
    "tabelle",
    "tableau",
    "figura",
    "tabla",
    "tabella",
    "tabela",
    "tabel",
    "рис",
    "рисунок",
    "таблица",
    "图",
    "表",
];
/// A caption's number has a digit among so many first characters, as `A1` has.
const NUMBER_PREFIX: usize = 3;
/// A number has at least so many digits for each letter of its unit or exponent.
const DIGITS_PER_LETTER: usize = 2;
/// Fewer letters than this are a symbol, except in Chinese, Japanese and Korean.
const SHORTEST_WORD: usize = 3;
const SYLLABIC: RangeInclusive<char> = FIRST_UNSPACED..='\u{D7AF}';
const MAX_PAGE_DIGITS: usize = 4;
/// Front matter counts no further than these letters do.
const ROMAN_DIGITS: &str = "ivx";
/// In ems: a page number in a table of contents stands at least this far from its title.
const PAGE_NUMBER_GAP: f64 = 1.5;

/// Such as `12`, `-3.5%`, `(1,200)` or `1.7E-06`.
pub(super) fn is_number(text: &str) -> bool {
    let digits = text.chars().filter(char::is_ascii_digit).count();
    let letters = text.chars().filter(|c| c.is_alphabetic()).count();
    digits > 0 && letters * DIGITS_PER_LETTER < digits
}

/// Whether it begins like `Figure 3`, `Table A1` or `Table:`.
pub(super) fn is_caption(text: &str) -> bool {
    let end = text.find(|c: char| !c.is_alphabetic()).unwrap_or(text.len());
    let (word, rest) = text.split_at(end);
    let mut number = rest.trim_start_matches(['.', ' ']).chars().take(NUMBER_PREFIX);

    !word.starts_with(char::is_lowercase)
        && (rest.starts_with(':') || number.any(|c| c.is_ascii_digit()))
        && CAPTION_WORDS.contains(&word.to_lowercase().as_str())
}

/// The pages of front matter count as 0.
pub(super) fn page_number(text: &str) -> Option<u32> {
    if text.is_empty() || text.len() > MAX_PAGE_DIGITS {
        return None;
    }
    if text.chars().all(|c| ROMAN_DIGITS.contains(c)) {
        return Some(0);
    }
    text.bytes().all(|byte| byte.is_ascii_digit()).then(|| text.parse().ok())?
}

/// Whether a page number stands far out at the end of the line, as in a table of contents.
pub(super) fn ends_in_page_number(line: &Run) -> bool {
    let mut words = line.words().rev();
    let (Some(last), Some(before)) = (words.next(), words.next()) else { return false };

    last.left() - before.right() > PAGE_NUMBER_GAP * line.size
        && page_number(&last.text()).is_some()
}

/// Whether it begins like `2.` or `3.1`, before a capital.
pub(super) fn has_section_number(text: &str) -> bool {
    text.split_once(' ').is_some_and(|(number, title)| {
        number.contains('.')
            && number.starts_with(|c: char| c.is_ascii_digit())
            && number.chars().all(|c| c.is_ascii_digit() || c == '.')
            && title.starts_with(char::is_uppercase)
    })
}

/// Whether it has more letters in a row than a symbol has.
pub(super) fn has_word(text: &str) -> bool {
    let mut words = text.split(|c: char| !c.is_alphabetic());
    words.any(|word| {
        word.chars().count() >= SHORTEST_WORD || word.contains(|c| SYLLABIC.contains(&c))
    })
}
