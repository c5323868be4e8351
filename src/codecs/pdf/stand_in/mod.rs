//! Fonts that a file names but does not hold.
//!
//! The renderer has only the Latin letters of the standard fonts. Where those will not do, a small
//! font is made of the installed fonts' glyphs, each fitted to the width that the file states.

mod cff;
mod faces;
mod letters;

use std::collections::{BTreeSet, HashMap};

use hayro::hayro_syntax::xref::XRef;
use kurbo::{Affine, BezPath};
use lopdf::{Dictionary, Object, Stream, dictionary};
use resvg::usvg::fontdb::Database;

pub(super) use letters::{is_unreadable, watch_for_stand_ins};

use super::import::Importer;
use super::survey::UsedFont;
use crate::base::context::Context;
use crate::base::loss::LossKind;
use crate::codecs::fonts;
use faces::{Outline, Wanted};
use letters::{Letter, Letters};

/// A glyph that would have to be stretched further is centred in its place instead.
const WIDEST_STRETCH: f64 = 1.2;
/// Most TrueType fonts have the printable ASCII characters at these numbers.
const USUAL_ASCII_GLYPHS: std::ops::RangeInclusive<u16> = 3..=97;
/// Families in which a letter's code stands for a sign.
const SIGN_FAMILIES: [&str; 6] =
    ["symbol", "wingdings", "webdings", "marlett", "mtextra", "monotypesorts"];

/// Punctuation, and its forms in vertical writing.
const HORIZONTAL_FORMS: &str = "，、。：；（）｛｝〔〕【】《》〈〉「」『』…‥ー—";
const VERTICAL_FORMS: &str = "︐︑︒︓︔︵︶︷︸︹︺︻︼︽︾︿﹀﹁﹂﹃﹄︙︰︱︱";

/// A font to draw in the place of one that is not embedded.
pub(super) struct StandIn {
    letters: Vec<Letter>,
    /// One for each letter.
    outlines: Vec<BezPath>,
}

impl StandIn {
    /// `None` where the renderer does as well by itself. Letters that nothing can draw are a loss.
    pub fn of<'a>(context: &Context, font: &UsedFont<'a>, xref: &'a XRef) -> Option<Self> {
        let wanted = Wanted::of(font);
        let Some(Letters { list: mut letters, is_vertical }) = letters::of(font, xref) else {
            report_unreadable(context, font);
            return None;
        };
        letters.truncate(cff::MAX_GLYPHS);

        let is_simple = font.descendant().is_none();
        let is_built_in = wanted.family != "symbol" || wanted.name == "Symbol";
        let has_signs = !(wanted.is_standard() && is_built_in && is_simple)
            && SIGN_FAMILIES.iter().any(|family| wanted.family.starts_with(family));
        for letter in &mut letters {
            settle_text(letter, has_signs && is_simple, is_vertical);
        }

        // The system's fonts are not even listed for the many files that need none of them.
        let is_complete =
            letters.iter().all(|letter| letter.built_in.is_some() || is_blank(letter));
        if letters.is_empty() || (is_simple && is_complete && wanted.is_standard()) {
            return None;
        }

        let fonts = fonts::all();
        let mut search = Search::new(&fonts, &wanted, &letters);
        search.in_own_family(is_simple);
        if is_simple && !wanted.is_monospace() {
            search.in_built_in();
        }
        search.anywhere(context, has_signs, is_simple);

        let outlines = search.found.into_iter().map(Option::unwrap_or_default).collect();
        Some(Self { letters, outlines })
    }

    /// Makes `importer` copy this font wherever it meets `font`.
    pub fn replace<'a>(&self, font: &UsedFont<'a>, importer: &mut Importer<'a>) {
        let file = Stream::new(dictionary! { "Subtype" => "Type1C" }, cff::font(&self.outlines));
        let descriptor = dictionary! { "FontFile3" => importer.document.add_object(file) };

        let replacement = match font.descendant() {
            None => self.simple_font(descriptor),
            Some(descendant) => {
                let map = importer.document.add_object(self.glyph_numbers());
                let mut inner =
                    dictionary! { "FontDescriptor" => descriptor, "CIDToGIDMap" => map };
                importer.copy_entries(&descendant, &["DW", "W", "DW2", "W2"], &mut inner);

                let mut outer =
                    dictionary! { "Subtype" => "Type0", "DescendantFonts" => vec![inner.into()] };
                importer.copy_entries(&font.dictionary, &["Encoding"], &mut outer);
                outer
            }
        };
        importer.replacements.insert(font.dictionary.data(), replacement);
    }

    fn simple_font(&self, descriptor: Dictionary) -> Dictionary {
        let mut differences: Vec<Object> = Vec::new();
        let mut widths = vec![Object::Integer(0); usize::from(u8::MAX) + 1];

        for (place, letter) in self.letters.iter().enumerate() {
            differences.extend([letter.id.into(), cff::glyph_name(place).into()]);
            widths[usize::from(letter.id)] = Object::Real(letter.advance);
        }

        dictionary! {
            "Subtype" => "Type1",
            "FontDescriptor" => descriptor,
            "Encoding" => dictionary! { "Differences" => differences },
            "FirstChar" => 0,
            "LastChar" => u8::MAX,
            "Widths" => widths,
        }
    }

    /// Two bytes for each character identifier.
    fn glyph_numbers(&self) -> Stream {
        let last = self.letters.iter().map(|letter| letter.id).max().unwrap_or(0);
        let mut numbers = vec![[0; 2]; usize::from(last) + 1];

        for (number, letter) in (1_u16..).zip(&self.letters) {
            numbers[usize::from(letter.id)] = number.to_be_bytes();
        }
        Stream::new(Dictionary::new(), numbers.into_flattened())
    }
}

pub(super) fn report_unreadable(context: &Context, font: &UsedFont) {
    let detail = format!("the font {} cannot be read, so its letters may be wrong", font.name());
    context.lose(LossKind::Glyphs, detail);
}

/// Makes a letter's text that which a font is asked for.
fn settle_text(letter: &mut Letter, is_sign: bool, is_vertical: bool) {
    if is_sign {
        letter.text = Some(char::from(letter.id as u8).into());
        letter.built_in = None;
    }

    let Some(text) = &mut letter.text else { return };
    let shown = text.chars().map(|character| match character {
        '\u{AD}' => '-',
        _ if is_vertical => vertical_form(character),
        _ => character,
    });
    *text = shown.filter(|&character| !is_variation_selector(character)).collect();
}

fn vertical_form(character: char) -> char {
    let mut forms = HORIZONTAL_FORMS.chars().zip(VERTICAL_FORMS.chars());
    forms.find(|&(horizontal, _)| horizontal == character).map_or(character, |(_, form)| form)
}

fn is_variation_selector(character: char) -> bool {
    matches!(character, '\u{FE00}'..='\u{FE0F}' | '\u{E0100}'..='\u{E01EF}')
}

/// Spaces, control characters and the code for no character.
fn is_blank(letter: &Letter) -> bool {
    match &letter.text {
        Some(text) => text.chars().all(|c| c.is_whitespace() || (c.is_control() && c < '\x7F')),
        None => letter.id == 0,
    }
}

/// The search for each letter's outline, from the best source to the last resort.
struct Search<'a> {
    fonts: &'a Database,
    wanted: &'a Wanted,
    letters: &'a [Letter],
    found: Vec<Option<BezPath>>,
}

impl<'a> Search<'a> {
    fn new(fonts: &'a Database, wanted: &'a Wanted, letters: &'a [Letter]) -> Self {
        let found = letters.iter().map(|letter| is_blank(letter).then(BezPath::new)).collect();
        Self { fonts, wanted, letters, found }
    }

    fn in_own_family(&mut self, is_simple: bool) {
        let installed = self.wanted.installed(self.fonts);

        // Without a map to Unicode, identifiers are the glyph numbers of that very font.
        if let Some(face) = installed
            && !is_simple
        {
            for (letter, found) in self.letters.iter().zip(&mut self.found) {
                if letter.text.is_none() && found.is_none() {
                    let outline = faces::numbered_outline(self.fonts, face, letter.id);
                    *found = outline.map(|outline| fitted(outline, letter.advance));
                }
            }
        }

        let faces = Vec::from_iter(installed.into_iter().chain(self.wanted.relatives(self.fonts)));
        self.in_faces(&faces, |letter| letter.text.clone());
    }

    fn in_built_in(&mut self) {
        for (letter, found) in self.letters.iter().zip(&mut self.found) {
            if found.is_none() {
                found.clone_from(&letter.built_in);
            }
        }
    }

    fn anywhere(&mut self, context: &Context, has_signs: bool, is_simple: bool) {
        let family = &self.wanted.family;
        let meaning = |letter: &Letter| match &letter.text {
            Some(text) if has_signs => text.chars().map(|code| sign(family, code)).collect(),
            text => text.clone(),
        };

        let faces = self.wanted.all_others(self.fonts);
        let lacking = self.in_faces(&faces, meaning);
        fonts::report_missing(context, lacking);
        self.in_built_in();

        if self.unfound().any(|letter| meaning(letter).is_none()) {
            let name = &self.wanted.name;
            let detail = format!(
                "the font {name} is neither embedded nor installed, and some of its letters are unknown"
            );
            context.lose(LossKind::Glyphs, detail);
        }
        if !is_simple && !has_signs {
            self.in_faces(&faces, guessed_text);
        }
    }

    fn unfound(&self) -> impl Iterator<Item = &'a Letter> {
        let pairs = self.letters.iter().zip(&self.found);
        pairs.filter(|(_, found)| found.is_none()).map(|(letter, _)| letter)
    }

    /// Returns the characters that none of the faces has.
    fn in_faces(
        &mut self,
        faces: &[resvg::usvg::fontdb::ID],
        text_of: impl Fn(&Letter) -> Option<String>,
    ) -> BTreeSet<char> {
        let text: String = self.unfound().filter_map(&text_of).collect();
        let outlines = faces::outlines(self.fonts, faces, text.chars().collect());

        for (letter, found) in self.letters.iter().zip(&mut self.found) {
            if found.is_none()
                && let Some(outline) = text_of(letter).and_then(|text| in_a_row(&text, &outlines))
            {
                *found = Some(fitted(outline, letter.advance));
            }
        }
        text.chars().filter(|character| !outlines.contains_key(character)).collect()
    }
}

fn guessed_text(letter: &Letter) -> Option<String> {
    let is_usual = letter.text.is_none() && USUAL_ASCII_GLYPHS.contains(&letter.id);
    is_usual.then(|| char::from(b' ' + (letter.id - USUAL_ASCII_GLYPHS.start()) as u8).into())
}

#[cfg(feature = "office-layout")]
fn sign(family: &str, code: char) -> Option<char> {
    use crate::codecs::document::symbol_fonts::SymbolFont;

    SymbolFont::named(&family.replace('2', " 2"))?.sign(code)
}

#[cfg(not(feature = "office-layout"))]
fn sign(_family: &str, _code: char) -> Option<char> {
    None
}

/// One glyph may stand for several characters, as a ligature does.
fn in_a_row(text: &str, outlines: &HashMap<char, Outline>) -> Option<Outline> {
    let mut row = Outline::default();

    for character in text.chars() {
        let outline = outlines.get(&character)?;
        row.path.extend(Affine::translate((row.advance, 0.0)) * &outline.path);
        row.advance += outline.advance;
    }
    Some(row)
}

fn fitted(outline: Outline, advance: f64) -> BezPath {
    if advance <= 0.0 || outline.advance <= 0.0 {
        return outline.path;
    }

    let stretch = (advance / outline.advance).min(WIDEST_STRETCH);
    let margin = (advance - outline.advance * stretch) / 2.0;
    Affine::new([stretch, 0.0, 0.0, 1.0, margin, 0.0]) * outline.path
}
