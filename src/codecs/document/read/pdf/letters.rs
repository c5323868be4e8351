//! From glyphs as they are drawn to letters as they are read: accents, ligatures and direction.

use unicode_normalization::UnicodeNormalization;

use super::marks::Glyph;

/// Accents that TeX draws as glyphs of their own, and the marks that they stand for.
const ACCENTS: [(&str, char); 11] = [
    ("`", '\u{300}'),
    ("´", '\u{301}'),
    ("ˆ", '\u{302}'),
    ("˜", '\u{303}'),
    ("¯", '\u{304}'),
    ("˘", '\u{306}'),
    ("˙", '\u{307}'),
    ("¨", '\u{308}'),
    ("˚", '\u{30A}'),
    ("ˇ", '\u{30C}'),
    ("¸", '\u{327}'),
];

/// Also spells out ligatures and the presentation forms of Arabic letters.
pub(super) fn with_accents_composed(drawn: Vec<Glyph>) -> Vec<Glyph> {
    let mut glyphs: Vec<Glyph> = Vec::with_capacity(drawn.len());
    let mark =
        |glyph: &Glyph| ACCENTS.iter().find(|(accent, _)| *accent == glyph.text).map(|pair| pair.1);
    for mut glyph in drawn {
        if glyph.text.contains(|c| ('\u{FB00}'..='\u{FEFC}').contains(&c)) {
            glyph.text = glyph.text.nfkc().collect();
        }
        let is_stacked = |last: &&mut Glyph| {
            last.right.min(glyph.right) - last.left.max(glyph.left) > 0.1 * glyph.size
        };
        let composed = |letter: &Glyph, mark: char| {
            letter.text.replace('ı', "i").chars().chain([mark]).nfc().collect()
        };
        match glyphs.last_mut().filter(is_stacked).map(|last| (mark(last), mark(&glyph), last)) {
            Some((Some(mark), None, last)) => {
                *last = Glyph { text: composed(&glyph, mark), ..glyph }
            }
            Some((None, Some(mark), last)) => last.text = composed(last, mark),
            _ => glyphs.push(glyph),
        }
    }
    glyphs
}

pub(super) fn is_right_to_left_letter(character: char) -> bool {
    ('\u{590}'..='\u{8FF}').contains(&character) && !character.is_numeric()
}

pub(super) fn is_right_to_left<'a>(glyphs: impl Iterator<Item = &'a Glyph>) -> bool {
    let letters =
        glyphs.filter_map(|glyph| glyph.text.chars().next()).filter(|c| c.is_alphabetic());
    letters.map(|letter| if is_right_to_left_letter(letter) { 1 } else { -1 }).sum::<i64>() > 0
}

/// From the order on the page: stretches against the line's own direction are turned around.
pub(super) fn into_reading_order(glyphs: &mut [Glyph]) {
    let is_leftward = is_right_to_left(glyphs.iter());
    if is_leftward {
        glyphs.reverse();
    }
    let direction = |glyph: &Glyph| {
        glyph.text.chars().next().filter(|c| c.is_alphanumeric()).map(is_right_to_left_letter)
    };
    for stretch in glyphs.split_mut(|glyph| direction(glyph) == Some(is_leftward)) {
        let is_against = |glyph: &Glyph| direction(glyph).is_some();
        if let (Some(first), Some(last)) =
            (stretch.iter().position(is_against), stretch.iter().rposition(is_against))
        {
            stretch[first..=last].reverse();
        }
    }
}
