//! Invisible text over scanned pages, so that it can be searched, selected and copied.

use std::fmt::Write;

use lopdf::{Dictionary, Document, Object, ObjectId};

use super::blank_font::{ADVANCE, BlankFont, UNITS_PER_EM, compressed};
use crate::base::error::{Classify, Error, Result};
use crate::codecs::pdf::objects;
use crate::codecs::pdf::scans::{RecognizedPage, Word};

const FONT_RESOURCE: &str = "RecognizedText";
/// The rendering mode that neither fills nor strokes.
const INVISIBLE: u8 = 3;

/// `ids` are those of all the pages.
pub(super) fn add(
    document: &mut Document,
    ids: &[ObjectId],
    pages: &[RecognizedPage],
) -> Result<()> {
    let font_id = document.new_object_id();
    let mut font = BlankFont::default();

    for recognized in pages {
        let &id = ids.get(recognized.index).ok_or_else(|| Error::damaged("a page is missing"))?;
        let mut page = document.get_dictionary(id).or_damaged()?.clone();
        let font_name = add_font(document, &mut page, font_id);

        // It comes first, where the page's own content has not yet changed the graphics state.
        let layer = compressed(content(recognized, &font_name, &mut font).as_bytes())?;
        let mut contents = vec![document.add_object(layer)];
        contents.extend(document.get_page_contents(id));

        page.set("Contents", Vec::from_iter(contents.into_iter().map(Object::from)));
        document.set_object(id, page);
    }
    font.embed(document, font_id)
}

/// Gives the page resources of its own, and returns the font's name among them.
fn add_font(document: &Document, page: &mut Dictionary, font: ObjectId) -> String {
    let mut resources =
        objects::dictionary(document, page, "Resources").cloned().unwrap_or_default();
    let mut fonts = objects::dictionary(document, &resources, "Font").cloned().unwrap_or_default();

    let mut name = FONT_RESOURCE.to_owned();
    while fonts.has(name.as_bytes()) {
        name.push('_');
    }

    fonts.set(name.as_str(), font);
    resources.set("Font", fonts);
    page.set("Resources", resources);
    name
}

fn content(page: &RecognizedPage, font_name: &str, font: &mut BlankFont) -> String {
    let matrix = page.to_user_space.as_coeffs().map(|value| format!("{value:.4}")).join(" ");
    let mut content = format!("q {matrix} cm BT {INVISIBLE} Tr\n");

    for Word { text, left, right, baseline, size } in &page.words {
        let mut characters: Vec<char> = text.chars().collect();
        // A page holds letters in the order in which they are seen.
        if characters.iter().any(|&character| runs_leftwards(character)) {
            characters.reverse();
        }

        // The word is stretched over its picture, and its space lies in the gap that follows.
        let ems = characters.len() as f64 * f64::from(ADVANCE) / f64::from(UNITS_PER_EM);
        let percent = 100.0 * (right - left).max(1.0) / (ems * size);
        characters.push(' ');

        let string = font.encode(&characters);
        let _ = writeln!(
            content,
            "/{font_name} {size:.1} Tf {percent:.1} Tz 1 0 0 -1 {left:.2} {baseline:.2} Tm {string} Tj"
        );
    }
    content + "ET Q\n"
}

/// The letters of Hebrew, Arabic, Syriac and Thaana.
fn runs_leftwards(character: char) -> bool {
    ('\u{590}'..='\u{7BF}').contains(&character) && character.is_alphabetic()
}
