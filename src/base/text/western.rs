//! Western text from an old Mac or from DOS, which the detector of web encodings does not know.
//!
//! Read in a code page of Windows, its accents become capitals and signs in the middle of words.

use encoding_rs::MACINTOSH;

use super::Charset;
use super::dos::DosPage;

/// Enough accents are seen in this many bytes.
const WINDOW: usize = 1 << 16;
const WESTERN_LETTERS: &str = "àáâãäåæçèéêëìíîïñòóôõöøùúûüßœÀÁÂÃÄÅÆÇÈÉÊÍÎÑÓÔÕÖØÚÜŒ";
/// These stand beside words, and not within them.
const SIGNS: &str = "€£¥¢§©®™°ºª±×÷µ²³½¼¾«»“”‘„•¿¡†‡‰¶";
/// But for these, as in O‘Brien. They tell against a guess only together with other oddities.
const SIGNS_IN_NAMES: [char; 4] = ['‘', '•', '™', '®'];
const JOINERS: &str = "’´–—…·\u{A0}\u{AD}";
/// Unicode calls them letters.
const LETTER_LIKE_SIGNS: &str = "ƒˆˇºªµ";

/// Other scripts have longer runs of bytes beyond ASCII.
const LONGEST_ACCENTED_RUN: usize = 3;
/// The first guess stands unless one in this many of its accents is out of place.
const ACCENTS_PER_ODDITY: usize = 8;
/// Another must do this many times better.
const MARGIN: usize = 4;

/// Mac Roman or code page 850 if that makes plainly better words of `bytes`, or else `guessed`.
pub(super) fn reconsidered(guessed: Charset, bytes: &[u8]) -> Charset {
    let window = &bytes[..bytes.len().min(WINDOW)];
    if window.split(u8::is_ascii).any(|run| run.len() > LONGEST_ACCENTED_RUN) {
        return guessed;
    }

    let accents = window.iter().filter(|byte| !byte.is_ascii()).count();
    let text = guessed.decode(window).0;
    let of_guess = oddities(&text, is_any_letter);
    if of_guess * ACCENTS_PER_ODDITY < accents
        || oddities(&text.replace(SIGNS_IN_NAMES, " "), is_any_letter) == 0
    {
        return guessed;
    }

    let rivals = [Some(Charset::Standard(MACINTOSH)), DosPage::named("cp850").map(Charset::Dos)];
    let scored = rivals.into_iter().flatten().map(|rival| {
        (oddities(&rival.decode(window).0, |letter| WESTERN_LETTERS.contains(letter)), rival)
    });
    match scored.min_by_key(|&(oddities, _)| oddities) {
        Some((of_rival, rival)) if of_rival * MARGIN < of_guess => rival,
        _ => guessed,
    }
}

fn is_any_letter(character: char) -> bool {
    character.is_alphabetic() && !LETTER_LIKE_SIGNS.contains(character)
}

/// How many characters beyond ASCII stand where no writer would put them.
fn oddities(text: &str, is_letter: fn(char) -> bool) -> usize {
    let characters: Vec<char> = format!(" {text} ").chars().collect();
    let mut count = 0;

    for around in characters.windows(3).filter(|around| !around[1].is_ascii()) {
        let [before, character, after] = [around[0], around[1], around[2]];
        let is_within_word = before.is_alphabetic() && after.is_alphabetic();

        let is_odd = match character {
            _ if JOINERS.contains(character) => false,
            _ if SIGNS.contains(character) => is_within_word,
            _ if !is_letter(character) => true,
            _ if character.is_uppercase() => {
                before.is_lowercase() || (is_within_word && after.is_lowercase())
            }
            // A Mac's ö and ú, but for the clusters that Slavic languages have.
            'š' if "lr".contains(before) || "kt".contains(after) => false,
            'š' => is_consonant(before) && is_consonant(after),
            'œ' => is_consonant(after),
            _ if is_latin(character) => false,
            // A letter of another script within a Latin word.
            _ => before.is_ascii_alphabetic() && after.is_ascii_lowercase(),
        };
        count += usize::from(is_odd);
    }
    count
}

fn is_consonant(character: char) -> bool {
    character.is_ascii_alphabetic() && !"aeiouy".contains(character.to_ascii_lowercase())
}

fn is_latin(letter: char) -> bool {
    matches!(letter, 'A'..='\u{24F}' | '\u{1E00}'..='\u{1EFF}')
}
