//! The numbers in a header or footer.

use super::super::run::Run;
use super::super::sheet::Sheet;
use crate::content::document::Numerals;

/// The words of "page 7 of 12" in some languages, in lower case.
const PAGE_WORDS: [&str; 17] = [
    "page",
    "p",
    "pg",
    "seite",
    "s",
    "página",
    "pág",
    "pagina",
    "pag",
    "side",
    "sida",
    "strona",
    "стр",
    "страница",
    "第",
    "页",
    "頁",
];
const OF_WORDS: [&str; 12] =
    ["of", "von", "de", "sur", "di", "van", "av", "af", "z", "из", "共", "页共"];
/// What stands around a number, or between it and a title.
const ORNAMENTS: &str = "-–—|·•~[]() ";
/// Front matter is seldom longer, and `xl` or `li` may be something else.
const LARGEST_ROMAN: i64 = 39;
/// The most words of "Page 7 of 12".
const LONGEST_LABEL: usize = 4;
/// After fewer words a number is theirs, as in "Question 2" or "Invoice no. 7".
const WORDS_OF_A_TITLE: usize = 3;
/// In ems: a number that is nearer to the words of its line belongs to them.
const DISTANCE_FROM_WORDS: f64 = 3.0;
/// Sections are numbered with fewer.
const DIGITS_OF_A_LONG_NUMBER: usize = 3;
const CURRENCY_SIGNS: [char; 5] = ['$', '€', '£', '¥', '₹'];
const DIGITS_OF_CENTS: usize = 2;

pub(super) struct Number {
    pub value: i64,
    pub is_roman: bool,
    /// The index of its run on the sheet.
    pub run: usize,
    pub place: Place,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Place {
    /// It is a run to itself.
    Apart,
    /// It begins or ends a run of words.
    Within,
}

/// What may be the page's number among these runs, and the rest of their `texts`.
pub(super) fn find(sheet: &Sheet, runs: &[usize], texts: &[String]) -> Option<(Number, String)> {
    let mut found = Vec::new();
    for (position, (&run, text)) in runs.iter().zip(texts).enumerate() {
        let roman = roman(text);
        let mut others = runs.iter().filter(|&&other| other != run);
        let is_apart = others.all(|&other| are_apart(&sheet.runs[run], &sheet.runs[other]));

        let (value, place) = match (roman.or_else(|| label(text)), within(text)) {
            (Some(value), _) if is_apart || has_page_word(text) => (value, Place::Apart),
            (Some(value), _) if position == 0 => (value, Place::Within),
            (None, Some((value, _))) => (value, Place::Within),
            _ => continue,
        };
        found.push(Number { value, is_roman: roman.is_some(), run, place });
    }

    // A year or a chapter's number may stand there too.
    let number = found.into_iter().min_by_key(|number| {
        (number.place != Place::Apart, number.value.abs_diff(sheet.number as i64))
    })?;
    let words: Vec<String> = texts.iter().filter_map(|text| without(number.value, text)).collect();
    Some((number, words.join(" ")))
}

/// `None` if the text is nothing but that number. A line may show it twice.
fn without(number: i64, text: &str) -> Option<String> {
    if roman(text).or_else(|| label(text)) == Some(number) {
        return None;
    }
    let shortened = within(text).filter(|(value, _)| *value == number);
    Some(shortened.map_or(text.into(), |(_, title)| title))
}

fn are_apart(a: &Run, b: &Run) -> bool {
    let gap = (a.left - b.right).max(b.left - a.right);
    gap > DISTANCE_FROM_WORDS * a.size || (a.baseline - b.baseline).abs() > a.size / 2.0
}

fn roman(text: &str) -> Option<i64> {
    let numeral = text.trim_matches(is_ornament);
    if !numeral.starts_with(['i', 'v', 'x']) {
        return None;
    }
    (1..=LARGEST_ROMAN).find(|&number| Numerals::LowerRoman.spell(number) == numeral)
}

/// The 7 of `7`, `- 7 -`, `7/12` or `Page 7 of 12`.
fn label(text: &str) -> Option<i64> {
    let text = text.trim_matches(is_ornament).to_lowercase();
    let (before, rest) = text.split_at(text.find(|c: char| c.is_ascii_digit())?);
    let after = rest.trim_start_matches(|c: char| c.is_ascii_digit());
    let value = rest[..rest.len() - after.len()].parse().ok()?;

    let before = before.trim_matches(|c| is_ornament(c) || ".:".contains(c));
    let after: String = after.chars().filter(|&c| !is_ornament(c) && c != '，').collect();
    let link = after.split(|c: char| c.is_ascii_digit()).next().unwrap_or_default();
    let tail = after[link.len()..].trim_start_matches(|c: char| c.is_ascii_digit());

    let is_page_word = |word: &str| word.is_empty() || PAGE_WORDS.contains(&word);
    let has_total = (link == "/" || OF_WORDS.contains(&link)) && is_page_word(tail);
    (is_page_word(before) && (has_total || is_page_word(&after))).then_some(value)
}

fn has_page_word(label: &str) -> bool {
    label.contains(char::is_alphabetic) && label.contains(char::is_numeric)
}

/// The number with which a title begins or ends, and the title.
fn within(text: &str) -> Option<(i64, String)> {
    let words: Vec<&str> = text.split(' ').collect();
    for length in (1..=LONGEST_LABEL.min(words.len() - 1)).rev() {
        let (title, end) = words.split_at(words.len() - length);
        let is_set_off = length > 1 || title.len() >= WORDS_OF_A_TITLE;
        if let Some(value) = label(&end.join(" ")).filter(|_| is_set_off) {
            return Some((value, title.join(" ")));
        }
    }

    let (first, title) = text.split_once(' ')?;
    Some((label(first)?, title.trim_start_matches(is_ornament).into()))
}

fn is_ornament(character: char) -> bool {
    ORNAMENTS.contains(character)
}

pub(super) fn has_long_number(text: &str) -> bool {
    text.split(|c: char| !c.is_ascii_digit()).any(|digits| digits.len() >= DIGITS_OF_A_LONG_NUMBER)
}

/// A sum of money: a number with a currency's sign, or with cents at the end of the line.
pub(super) fn has_amount(text: &str) -> bool {
    let is_digits = |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
    let has_cents = text.rsplit(' ').take(2).any(|word| {
        let Some((whole, cents)) = word.rsplit_once(['.', ',']) else { return false };
        let is_date = whole.contains(&word[whole.len()..=whole.len()]);
        cents.len() == DIGITS_OF_CENTS
            && is_digits(cents)
            && whole.ends_with(|c: char| c.is_ascii_digit())
            && !is_date
    });
    let begins_with_words = text.starts_with(char::is_alphabetic);

    (has_cents && begins_with_words)
        || (text.contains(CURRENCY_SIGNS) && text.contains(char::is_numeric))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_label_is_a_number_and_the_words_for_pages() {
        for text in ["7", "- 7 -", "7/12", "Page 7 of 12", "S. 7", "7 | Page", "第 7 页，共 12 页"]
        {
            assert_eq!(label(text), Some(7), "{text}");
        }
        for text in ["7.50", "Invoice 7", "7 boats", "7/12/2020", "7."] {
            assert_eq!(label(text), None, "{text}");
        }
    }

    #[test]
    fn an_amount_is_no_date_and_no_section() {
        assert!(has_amount("Total 1,200.00") && has_amount("Due 12,50 EUR") && has_amount("$5"));
        assert!(!has_amount("Printed 01.02.21") && !has_amount("3.12 Knots"));
    }
}
