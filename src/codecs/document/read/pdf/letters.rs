//! From glyphs as they are drawn to letters as they are read: accents, ligatures and direction.

use std::ops::RangeInclusive;

use ecow::EcoString;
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

/// Ligatures, and the shapes of Arabic letters.
const PRESENTATION_FORMS: RangeInclusive<char> = '\u{FB00}'..='\u{FEFC}';
/// They share their glyphs with ideographs, and some programs map those glyphs back to them.
const KANGXI_RADICALS: RangeInclusive<char> = '\u{2F00}'..='\u{2FD5}';
/// From Hebrew to the extensions of Arabic.
const RIGHT_TO_LEFT_SCRIPTS: RangeInclusive<char> = '\u{590}'..='\u{8FF}';
/// Glyphs that overlap by more than this many ems stand one above the other.
const STACKING_OVERLAP: f64 = 0.1;

/// Also spells out the presentation forms.
pub(super) fn with_accents_composed(drawn: Vec<Glyph>) -> Vec<Glyph> {
    if drawn.iter().all(|glyph| glyph.text.is_ascii() && glyph.text != "`") {
        return drawn;
    }

    let mut glyphs: Vec<Glyph> = Vec::with_capacity(drawn.len());
    for mut glyph in drawn {
        if glyph.text.contains(|c| PRESENTATION_FORMS.contains(&c) || KANGXI_RADICALS.contains(&c))
        {
            glyph.text = glyph.text.nfkc().collect();
        }
        if let Some(last) = glyphs.last_mut()
            && let Some(sign) = built_sign(last, &glyph)
        {
            *last = Glyph { text: sign, ..glyph };
            continue;
        }
        let Some(last) = glyphs.last_mut().filter(|last| are_stacked(last, &glyph)) else {
            glyphs.push(glyph);
            continue;
        };

        match (combining_mark(last), combining_mark(&glyph)) {
            (Some(mark), None) => *last = Glyph { text: composed(&glyph, mark), ..glyph },
            (None, Some(mark)) => last.text = composed(last, mark),
            _ => glyphs.push(glyph),
        }
    }
    glyphs
}

/// TeX draws a slash before the sign that it negates, and a bar before the arrow of a mapping.
fn built_sign(first: &Glyph, second: &Glyph) -> Option<EcoString> {
    match (first.text.as_str(), second.text.as_str()) {
        ("\u{338}", _) if !second.is_space() => Some(composed(second, '\u{338}')),
        ("↦", "→") => Some("↦".into()),
        _ => None,
    }
}

fn are_stacked(first: &Glyph, second: &Glyph) -> bool {
    let overlap = first.right.min(second.right) - first.left.max(second.left);
    overlap > STACKING_OVERLAP * second.size
}

fn combining_mark(glyph: &Glyph) -> Option<char> {
    ACCENTS.iter().find(|(accent, _)| *accent == glyph.text).map(|(_, mark)| *mark)
}

/// TeX puts accents on a dotless i.
fn composed(letter: &Glyph, mark: char) -> EcoString {
    letter.text.replace("ı", "i").chars().chain([mark]).nfc().collect()
}

pub(super) fn is_right_to_left_letter(character: char) -> bool {
    RIGHT_TO_LEFT_SCRIPTS.contains(&character) && !character.is_numeric()
}

/// By the majority of the letters.
pub(super) fn is_right_to_left<'a>(glyphs: impl Iterator<Item = &'a Glyph>) -> bool {
    let letters =
        glyphs.filter_map(|glyph| glyph.text.chars().next()).filter(|c| c.is_alphabetic());
    let votes = letters.map(|letter| if is_right_to_left_letter(letter) { 1 } else { -1 });
    votes.sum::<i64>() > 0
}

/// From the order on the page: stretches against the line's own direction are turned around.
pub(super) fn into_reading_order(glyphs: &mut [Glyph]) {
    let is_leftward = is_right_to_left(glyphs.iter());
    if is_leftward {
        glyphs.reverse();
    }

    for stretch in glyphs.split_mut(|glyph| runs_leftward(glyph) == Some(is_leftward)) {
        // Spaces and punctuation at its ends belong to the line.
        let first = stretch.iter().position(|glyph| runs_leftward(glyph).is_some());
        let last = stretch.iter().rposition(|glyph| runs_leftward(glyph).is_some());
        if let (Some(first), Some(last)) = (first, last) {
            stretch[first..=last].reverse();
        }
    }
}

/// `None` for what has no direction of its own.
fn runs_leftward(glyph: &Glyph) -> Option<bool> {
    let first = glyph.text.chars().next().filter(|c| c.is_alphanumeric())?;
    Some(is_right_to_left_letter(first))
}
