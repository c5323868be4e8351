//! Splitting text into words, spelled so that only a change of content changes them.
//!
//! A word is a run of letters or a run of digits. Case, accents, ligatures and invisible characters
//! are folded away. Where a script has no spaces, each character is a word.

use std::ops::Range;

use unicode_normalization::char::{decompose_compatible, is_combining_mark};

pub(super) struct Word<'a> {
    /// The folded spelling.
    pub letters: &'a str,
    /// Where it stands in the text.
    pub span: Range<usize>,
}

impl Word<'_> {
    pub fn is_number(&self) -> bool {
        self.letters.starts_with(char::is_numeric)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Class {
    Letter,
    Digit,
    /// A word by itself.
    Unspaced,
    /// Neither spelled nor the end of a word.
    Transparent,
    Separator,
}

/// Holds the buffer in which words are folded, so that splitting allocates nothing.
#[derive(Default)]
pub(super) struct Tokenizer {
    folded: String,
}

impl Tokenizer {
    pub fn split(&mut self, text: &str, mut visit: impl FnMut(Word)) {
        let bytes = text.as_bytes();
        let mut start = 0;

        while let Some(first) = bytes.get(start) {
            if first.is_ascii() && !first.is_ascii_alphanumeric() {
                start += 1;
                continue;
            }

            // Most words are ASCII throughout, and most of those need no folding.
            let end = start + ascii_word_length(&bytes[start..]);
            if bytes.get(end).is_none_or(u8::is_ascii) {
                visit(Word { letters: self.fold_ascii(&text[start..end]), span: start..end });
                start = end;
                continue;
            }

            let end = start + self.fold_first_word(&text[start..]);
            if !self.folded.is_empty() {
                visit(Word { letters: &self.folded, span: start..end });
            }
            start = end;
        }
    }

    fn fold_ascii<'a>(&'a mut self, word: &'a str) -> &'a str {
        if !word.bytes().any(|byte| byte.is_ascii_uppercase()) {
            return word;
        }

        self.folded.clear();
        self.folded.push_str(word);
        self.folded.make_ascii_lowercase();
        &self.folded
    }

    /// Returns how many bytes it took: a word, or else one character that begins none.
    fn fold_first_word(&mut self, text: &str) -> usize {
        self.folded.clear();
        let mut characters = text.char_indices();
        let Some((_, first)) = characters.next() else { return 0 };

        let class = class_of(first);
        if matches!(class, Class::Separator | Class::Transparent) {
            return first.len_utf8();
        }
        fold_into(&mut self.folded, first);
        if class == Class::Unspaced {
            return first.len_utf8();
        }

        let mut length = text.len();
        for (offset, character) in characters {
            match class_of(character) {
                Class::Transparent => {}
                same if same == class => fold_into(&mut self.folded, character),
                _ => {
                    length = offset;
                    break;
                }
            }
        }

        if is_reordered(&self.folded) {
            let mut letters: Vec<char> = self.folded.drain(..).collect();
            letters.sort_unstable();
            self.folded.extend(letters);
        }
        length
    }
}

/// Whether pages draw this word's letters in another order than they are typed, as they do in
/// Hebrew, Arabic and the scripts of India. The folded spelling of such a word is sorted.
pub(super) fn is_reordered(letters: &str) -> bool {
    letters.starts_with(|first| matches!(first, '\u{590}'..='\u{DFF}'))
}

fn ascii_word_length(bytes: &[u8]) -> usize {
    let end = if bytes[0].is_ascii_digit() {
        bytes.iter().position(|byte| !byte.is_ascii_digit())
    } else {
        bytes.iter().position(|byte| !byte.is_ascii_alphabetic())
    };
    end.unwrap_or(bytes.len())
}

fn class_of(character: char) -> Class {
    match character {
        'a'..='z' | 'A'..='Z' => Class::Letter,
        '0'..='9' => Class::Digit,
        '\0'..='\u{7F}' => Class::Separator,
        // The soft hyphen, the Arabic tatweel, joiners and marks of direction.
        '\u{AD}' | '\u{640}' | '\u{200B}'..='\u{200F}' | '\u{2060}' | '\u{FEFF}' => {
            Class::Transparent
        }
        // Accents that TeX draws as glyphs of their own.
        '¨' | '¯' | '´' | '¸' | '\u{2C6}'..='\u{2DF}' => Class::Transparent,
        // Apostrophes and primes that Unicode calls letters.
        '\u{2B9}'..='\u{2BF}' => Class::Separator,
        // Radicals, which fonts give for the ideographs that look the same.
        '\u{2F00}'..='\u{2FD5}' => Class::Unspaced,
        _ if is_combining_mark(character) => Class::Transparent,
        _ if !character.is_alphanumeric() => Class::Separator,
        _ if is_unspaced(character) => Class::Unspaced,
        _ if character.is_numeric() => Class::Digit,
        _ => Class::Letter,
    }
}

fn is_unspaced(character: char) -> bool {
    matches!(
        character,
        '\u{E00}'..='\u{109F}' // Thai, Lao, Tibetan and Myanmar
        | '\u{1780}'..='\u{17FF}' // Khmer
        | '\u{3000}'..='\u{9FFF}' // kana and ideographs
        | '\u{F900}'..='\u{FAFF}' // compatibility ideographs
        | '\u{FF66}'..='\u{FF9F}' // half-width kana
        | '\u{20000}'..='\u{3FFFF}' // rare ideographs
    )
}

fn fold_into(folded: &mut String, character: char) {
    if character.is_ascii() {
        return folded.push(character.to_ascii_lowercase());
    }

    decompose_compatible(character, |base| {
        if !base.is_alphanumeric() || is_combining_mark(base) {
            return;
        }
        for lower in base.to_lowercase() {
            // These do not come back from their capitals.
            match lower {
                'ß' => folded.push_str("ss"),
                'ς' => folded.push('σ'),
                'ı' => folded.push('i'),
                other => folded.push(other),
            }
        }
    });
}

#[cfg(test)]
mod tests {
    use super::*;

    fn words(text: &str) -> Vec<String> {
        let mut words = Vec::new();
        Tokenizer::default().split(text, |word| words.push(word.letters.to_owned()));
        words
    }

    #[test]
    fn letters_and_digits_are_separate_words() {
        assert_eq!(words("Don't pay €3.50 for H2O—ever"), words("don t pay 3 50 for h 2 o ever"));
        assert_eq!(words("note12, x²"), ["note", "12", "x", "2"]);
    }

    #[test]
    fn spellings_of_one_word_fold_to_one() {
        assert_eq!(words("ﬁnal Straße ΟΔΟΣ"), words("FINAL STRASSE οδός"));
        assert_eq!(
            words("caf\u{E9} hy\u{AD}phen 한글"),
            words("cafe\u{301} hyphen \u{1112}\u{1161}\u{11AB}글")
        );
        assert_eq!(words("שלום"), words("םולש"));
    }

    #[test]
    fn each_character_of_an_unspaced_script_is_a_word() {
        assert_eq!(words("東京はTokyo。"), ["東", "京", "は", "tokyo"]);
    }
}
