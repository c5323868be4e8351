//! The bullet or number with which an item of a list begins.

/// The last three are Word's bullets in the Symbol and Wingdings fonts.
const BULLETS: &str = "•◦▪▫■□●○‣⁃∙·➢➤⮚❖►▸✓–-*\u{F0B7}\u{F0A7}\u{F0D8}";
/// These also begin a negative number or a footnote, so they count only before a space.
const AMBIGUOUS_BULLETS: &str = "–-*·";
/// A longer number before a full stop is a year.
const MAX_DIGITS: usize = 3;
/// Such as `(iii)`.
const LONGEST_LETTERED: usize = 5;
const LIST_LETTERS: &[u8] = b"abcdefghivx";

#[derive(Clone, Copy)]
pub(super) struct Marker {
    /// `None` for a bullet.
    pub number: Option<i64>,
    /// In bytes.
    pub length: usize,
}

impl Marker {
    pub fn of(line: &str) -> Option<Self> {
        let first = line.chars().next()?;
        let stands_alone = line[first.len_utf8()..].starts_with(' ');
        if BULLETS.contains(first) && (stands_alone || !AMBIGUOUS_BULLETS.contains(first)) {
            return Some(Self { number: None, length: first.len_utf8() });
        }

        let (word, _) = line.split_once(' ')?;
        let digits = word.strip_suffix(['.', ')'])?;
        if digits.len() > MAX_DIGITS || !first.is_ascii_digit() {
            return None;
        }
        Some(Self { number: Some(digits.parse().ok()?), length: word.len() })
    }

    pub fn is_bullet(self) -> bool {
        self.number.is_none()
    }
}

/// Whether it is nothing but a bullet, or a number such as `3`, `2.1`, `(a)` or `[12]`.
pub(super) fn is_label(text: &str) -> bool {
    let inner = text.trim_matches(['(', ')', '[', ']', '.']);
    let is_number = inner.split('.').all(|digits| {
        (1..=MAX_DIGITS).contains(&digits.len()) && digits.bytes().all(|one| one.is_ascii_digit())
    });
    let is_letter = inner.len() < text.len()
        && inner.len() < LONGEST_LETTERED
        && inner.bytes().all(|letter| LIST_LETTERS.contains(&letter.to_ascii_lowercase()));
    let is_sign = text.chars().count() == 1 && !text.starts_with(char::is_alphanumeric);
    is_number || is_letter || is_sign
}

/// Whether the line begins like `(a)` or `iv)`. Such a label stays part of the text.
pub(super) fn is_lettered(line: &str) -> bool {
    let word = line.split(' ').next().unwrap_or_default();
    word.len() <= LONGEST_LETTERED
        && word.ends_with(')')
        && word.trim_matches(['(', ')']).bytes().all(|letter| LIST_LETTERS.contains(&letter))
}
