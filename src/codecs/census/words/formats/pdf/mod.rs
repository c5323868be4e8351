//! The letters drawn on the pages of PDF files, in the order of drawing.
//!
//! A gap between two letters ends a word, and a jump ends a line. No more of the layout is worked
//! out, and what is drawn outside the page is not on it.

mod unmapped;

use std::collections::{HashSet, VecDeque};
use std::fs;
use std::hash::{BuildHasher, RandomState};
use std::sync::Arc;

use hayro::hayro_interpret::font::Glyph;
use hayro::hayro_interpret::hayro_cmap::BfString;
use hayro::hayro_interpret::{
    self as interpret, BlendMode, ClipPath, Device, GlyphDrawMode, Image, InterpreterCache,
    InterpreterSettings, Paint, PathDrawMode, SoftMask, TransformExt,
};
use hayro::hayro_syntax::content::TypedIter;
use hayro::hayro_syntax::content::ops::TypedInstruction;
use hayro::hayro_syntax::object::{self, Array, Dict, Name, Object, Stream};
use hayro::hayro_syntax::page::Page;
use kurbo::{Affine, BezPath, Point, Rect, Vec2};
use unmapped::Unmapped;

use super::{Selection, Side, list_label_length};
use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::format::PDF;
use crate::base::source::Source;
use crate::codecs::census::words::transcript::{Part, Transcript};
use crate::codecs::pdf::shared::SharedPdf;

/// The text of so many pages is held at a time.
const PAGES_AT_ONCE: usize = 256;
/// More letters than stand in one column of a page.
const MOST_NEIGHBOURS: usize = 512;
/// The interpreter scales every font to this many units.
const UNITS_PER_EM: f64 = 1000.0;
/// The annotations with which a reviewer remarks on a page.
const REMARKS: [&[u8]; 9] = [
    b"Text",
    b"Highlight",
    b"Underline",
    b"Squiggly",
    b"StrikeOut",
    b"Caret",
    b"Square",
    b"Circle",
    b"Ink",
];
/// An annotation flag.
const HIDDEN: u32 = 2;

// In ems.
/// For a font that does not say how wide its glyphs are.
const USUAL_ADVANCE: f64 = 0.5;
const WORD_GAP: f64 = 0.15;
/// Less than a superscript is raised.
const BASELINE_SHIFT: f64 = 0.1;
const LINE_JUMP: f64 = 0.7;
/// The same letter drawn again this near is a shadow or a bold face, and no second letter.
const OVERPRINT: f64 = 0.2;

pub(super) fn transcribe(
    context: &Context,
    files: &[Source],
    side: Side,
    selection: &Selection,
    transcript: &mut Transcript,
) -> Result<()> {
    let documents = open_all(context, files, selection)?;
    for batch in selected_pages(&documents, selection)?.chunks(PAGES_AT_ONCE) {
        for pages in batch.chunk_by(|a, b| std::ptr::eq(a.0, b.0)) {
            let indexes: Vec<usize> = pages.iter().map(|&(_, index)| index).collect();
            let texts = pages[0].0.map_pages(&indexes, Fonts::default, |fonts, _, page| {
                context.checkpoint()?;
                Ok((text_of(page, fonts, side, selection.has_overflow), comments(page)))
            })?;

            for comment in texts.iter().flat_map(|(_, comments)| comments) {
                transcript.write_line(Part::Comment, comment);
            }
            for line in texts.iter().flat_map(|(text, _)| text.lines()) {
                // A list's labels become its markup.
                let (label, rest) = line.split_at(list_label_length(line).unwrap_or(0));
                transcript.write(Part::Unsure, label);
                transcript.write_line(Part::Body, rest);
            }
        }
    }
    Ok(())
}

/// How many pages are selected, if the results have a copy of each one's instructions for drawing.
/// That is far quicker to see than what they draw.
pub(crate) fn copied_pages(
    context: &Context,
    sources: &[Source],
    results: &[Source],
    selection: &Selection,
) -> Result<Option<usize>> {
    let hasher = RandomState::new();
    let mut copies = HashSet::new();
    for result in results {
        for page in open(context, result, selection)?.pages().iter() {
            context.checkpoint()?;
            copies.insert(hasher.hash_one(page.page_stream()));
        }
    }

    let documents = open_all(context, sources, selection)?;
    let pages = selected_pages(&documents, selection)?;
    let mut drawn = pages.iter().filter_map(|&(pdf, index)| pdf.pages()[index].page_stream());
    let is_copied = drawn.all(|content| copies.contains(&hasher.hash_one(Some(content))));
    Ok(is_copied.then_some(pages.len()))
}

fn open_all(context: &Context, files: &[Source], selection: &Selection) -> Result<Vec<SharedPdf>> {
    let files = files.iter().filter(|file| file.format == PDF);
    files.map(|file| open(context, file, selection)).collect()
}

fn open(context: &Context, file: &Source, selection: &Selection) -> Result<SharedPdf> {
    let bytes = Arc::new(fs::read(&file.path)?);
    let password = selection.password.as_deref().unwrap_or_default();

    let opened =
        SharedPdf::new(context, &bytes, "").or_else(|_| SharedPdf::new(context, &bytes, password));
    opened.map_err(|_| Error::damaged("its pages cannot be found"))
}

/// Each with its file, and its index there.
fn selected_pages<'a>(
    documents: &'a [SharedPdf],
    selection: &Selection,
) -> Result<Vec<(&'a SharedPdf, usize)>> {
    let mut all = Vec::new();
    for document in documents {
        all.extend((0..document.pages().len()).map(|index| (document, index)));
    }

    match &selection.pages {
        Some(pages) if !all.is_empty() => {
            Ok(pages.select(all.len())?.into_iter().map(|index| all[index]).collect())
        }
        _ => Ok(all),
    }
}

/// What one thread knows of a file's fonts.
#[derive(Default)]
struct Fonts<'a> {
    cache: InterpreterCache<'a>,
    unmapped: Unmapped,
}

/// A page, and its instructions for drawing.
struct Drawing<'a, 'b> {
    page: &'a Page<'a>,
    instructions: Vec<u8>,
    fonts: &'b Fonts<'a>,
    has_overflow: bool,
}

fn text_of<'a>(page: &'a Page<'a>, fonts: &Fonts<'a>, side: Side, has_overflow: bool) -> String {
    let drawing = Drawing { page, instructions: instructions(page), fonts, has_overflow };
    drawing.learn_fonts();

    // A glyph of a shaped script may stand for other letters in each place.
    let spans = actual_texts(&drawing.instructions);
    let span_count = spans.len();
    let mut recorder = drawing.record(spans);

    // A form had spans of its own, so that the texts went to the wrong ones.
    if span_count > 0 && recorder.span_count != span_count {
        if side == Side::Source {
            recorder.letters.clear();
        }
        recorder.letters.extend(drawing.record(VecDeque::new()).letters);
    }

    if side == Side::Source {
        remove_overprints(&mut recorder.letters);
    }
    spelled(&recorder.letters)
}

/// The page would keep its own copy of them for as long as the file is open.
fn instructions(page: &Page) -> Vec<u8> {
    let several = page.raw().get::<Array>("Contents").unwrap_or_default();
    let streams = several.iter::<Stream>().chain(page.raw().get::<Stream>("Contents"));

    streams.filter_map(|stream| stream.decoded().ok()).collect::<Vec<_>>().join(&b' ')
}

fn annotations<'a>(page: &Page<'a>) -> impl Iterator<Item = Dict<'a>> {
    page.raw().get::<Array>("Annots").unwrap_or_default().iter::<Dict>()
}

fn comments(page: &Page) -> Vec<String> {
    let remarks = annotations(page).filter(|annotation| {
        annotation.get::<Name>("Subtype").is_some_and(|kind| REMARKS.contains(&&*kind))
            && annotation.get::<u32>("F").unwrap_or(0) & HIDDEN == 0
    });
    remarks.filter_map(|remark| text_entry(&remark, "Contents")).collect()
}

/// For each `Span` of the page's marked content, the text that it says its glyphs stand for.
fn actual_texts(instructions: &[u8]) -> VecDeque<Option<String>> {
    let mut texts = VecDeque::new();
    if memchr::memmem::find(instructions, b"/ActualText").is_none() {
        return texts;
    }

    let mut instructions = TypedIter::new(instructions);
    while let Some(instruction) = instructions.next() {
        match instruction {
            TypedInstruction::BeginMarkedContent(mark) if &**mark.0 == b"Span" => {
                texts.push_back(None);
            }
            TypedInstruction::BeginMarkedContentWithProperties(mark) if &**mark.0 == b"Span" => {
                texts.push_back(match mark.1 {
                    Object::Dict(properties) => text_entry(properties, "ActualText"),
                    _ => None,
                });
            }
            _ => {}
        }
    }
    texts
}

fn text_entry(owner: &Dict, key: &str) -> Option<String> {
    let text = owner.get::<object::String>(key)?;
    let bytes = text.as_bytes();
    if let Some((unicode, _)) = encoding_rs::Encoding::for_bom(bytes) {
        return Some(unicode.decode(bytes).0.into_owned());
    }

    // PDFDocEncoding is Latin-1 but for a few rare letters, which are not counted.
    Some(bytes.iter().map(|&byte| char::from(byte)).collect())
}

impl<'a, 'b> Drawing<'a, 'b> {
    fn record(&self, spans: VecDeque<Option<String>>) -> Recorder<'b> {
        let (mut state, mut recorder) = self.begin();
        recorder.spans = spans;

        if annotations(self.page).any(|annotation| annotation.contains_key("AP")) {
            interpret::interpret_page(self.page, &mut state, &mut recorder);
        } else {
            let instructions = TypedIter::new(&self.instructions);
            interpret::interpret(instructions, self.page.resources(), &mut state, &mut recorder);
        }
        recorder
    }

    fn learn_fonts(&self) {
        let lineage = std::iter::successors(Some(self.page.resources()), |own| own.parent());
        for fonts in lineage.map(|resources| &resources.fonts) {
            for name in fonts.keys() {
                if let Some(font) = fonts.get::<Dict>(&*name) {
                    self.fonts.unmapped.learn(&font, |code| self.glyph_key(name.as_str(), code));
                }
            }
        }
    }

    fn glyph_key(&self, font: &str, code: u8) -> Option<u128> {
        let (mut state, mut recorder) = self.begin();
        let showing = format!("BT /{font} 1 Tf <{code:02X}> Tj ET");
        let instructions = TypedIter::new(showing.as_bytes());

        recorder.has_overflow = true;
        interpret::interpret(instructions, self.page.resources(), &mut state, &mut recorder);
        recorder.last_unmapped
    }

    fn begin(&self) -> (interpret::Context<'a>, Recorder<'b>) {
        let Self { page, fonts, has_overflow, .. } = *self;
        let (width, height) = page.render_dimensions();
        let bounds = Rect::new(0.0, 0.0, width.into(), height.into());
        let to_page = page.initial_transform(true).to_kurbo();
        let settings = InterpreterSettings::default();

        let state = interpret::Context::new(to_page, bounds, &fonts.cache, page.xref(), settings);
        let unmapped = Some(&fonts.unmapped);
        (state, Recorder { bounds, has_overflow, unmapped, ..Recorder::default() })
    }
}

struct Letter {
    text: BfString,
    origin: Point,
    /// One em along the baseline.
    em: Vec2,
    /// In ems.
    advance: f64,
}

impl Letter {
    fn first_character(&self) -> Option<char> {
        match &self.text {
            BfString::Char(character) => Some(*character),
            BfString::String(text) => text.chars().next(),
        }
    }

    /// What stands between this letter and the one drawn next.
    fn separator(&self, next: &Self) -> Option<char> {
        let step = next.origin - self.origin;
        let gap = step.dot(self.em) / self.em.hypot2() - self.advance;
        let rise = (step.cross(self.em) / self.em.hypot2()).abs();

        if rise > LINE_JUMP {
            return Some('\n');
        }
        let is_apart = gap > WORD_GAP || gap < -(self.advance + 1.0) || rise > BASELINE_SHIFT;
        is_apart.then_some(' ')
    }
}

fn spelled(letters: &[Letter]) -> String {
    let mut text = String::with_capacity(letters.len() * 2);
    for (index, letter) in letters.iter().enumerate() {
        match &letter.text {
            BfString::Char(character) => text.push(*character),
            BfString::String(characters) => text.push_str(characters),
        }
        text.extend(letters.get(index + 1).map_or(Some('\n'), |next| letter.separator(next)));
    }
    text
}

/// A letter's place, in an order in which those that may lie on one another are neighbours.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Spot {
    character: Option<char>,
    /// In whole points.
    column: i32,
    index: usize,
}

fn remove_overprints(letters: &mut Vec<Letter>) {
    let mut spots = Vec::with_capacity(letters.len());
    for (index, letter) in letters.iter().enumerate() {
        let column = letter.origin.x as i32;
        spots.push(Spot { character: letter.first_character(), column, index });
    }
    spots.sort_unstable();

    let mut is_overprint = vec![false; letters.len()];
    for (place, spot) in spots.iter().enumerate() {
        let letter = &letters[spot.index];
        let reach = OVERPRINT * letter.em.hypot();
        let last_column = (letter.origin.x + reach) as i32;

        for other in spots[place + 1..].iter().take(MOST_NEIGHBOURS) {
            if other.character != spot.character || other.column > last_column {
                break;
            }
            if letters[other.index].origin.distance_squared(letter.origin) < reach * reach {
                is_overprint[spot.index.max(other.index)] = true;
            }
        }
    }

    let mut is_overprint = is_overprint.into_iter();
    letters.retain(|_| is_overprint.next() == Some(false));
}

#[derive(Default)]
struct Recorder<'b> {
    bounds: Rect,
    unmapped: Option<&'b Unmapped>,
    /// The key of the last glyph that had no map to Unicode.
    last_unmapped: Option<u128>,
    has_overflow: bool,
    letters: Vec<Letter>,
    /// The actual texts of the spans that are still to come.
    spans: VecDeque<Option<String>>,
    span_count: usize,
    /// How deep in marked content the drawing is.
    depth: usize,
    replacement: Option<Replacement>,
}

/// A span's actual text, which its first glyph takes and the others leave empty.
struct Replacement {
    text: String,
    depth: usize,
}

impl Recorder<'_> {
    fn text_of(&mut self, glyph: &Glyph) -> Option<BfString> {
        glyph.as_unicode().or_else(|| {
            self.last_unmapped = unmapped::key(glyph);
            self.unmapped?.text_of(glyph)
        })
    }
}

impl<'a> Device<'a> for Recorder<'_> {
    fn draw_glyph(
        &mut self,
        glyph: &Glyph<'a>,
        transform: Affine,
        glyph_transform: Affine,
        _: &Paint<'a>,
        _: &GlyphDrawMode,
    ) {
        let placement = transform * glyph_transform;
        let origin = placement * Point::ZERO;
        // A letter at the very edge may be a hair outside.
        if !self.has_overflow && !self.bounds.inflate(1.0, 1.0).contains(origin) {
            return;
        }

        let text = match &mut self.replacement {
            Some(replacement) => BfString::String(std::mem::take(&mut replacement.text)),
            None => self.text_of(glyph).unwrap_or(BfString::Char(char::REPLACEMENT_CHARACTER)),
        };
        let width = match glyph {
            Glyph::Outline(outline) => outline.advance_width(),
            Glyph::Type3(_) => None,
        };
        self.letters.push(Letter {
            text,
            origin,
            em: placement * Point::new(UNITS_PER_EM, 0.0) - origin,
            advance: width.map_or(USUAL_ADVANCE, |units| f64::from(units) / UNITS_PER_EM),
        });
    }

    fn begin_marked_content(&mut self, tag: &[u8], _: Option<i32>) {
        self.depth += 1;
        if tag != b"Span" {
            return;
        }

        self.span_count += 1;
        if let Some(Some(text)) = self.spans.pop_front()
            && self.replacement.is_none()
        {
            self.replacement = Some(Replacement { text, depth: self.depth });
        }
    }

    fn end_marked_content(&mut self) {
        self.replacement.take_if(|replacement| replacement.depth == self.depth);
        self.depth = self.depth.saturating_sub(1);
    }

    fn draw_path(&mut self, _: &BezPath, _: Affine, _: &Paint<'a>, _: &PathDrawMode) {}
    fn draw_rect(&mut self, _: &Rect, _: Affine, _: &Paint<'a>, _: &PathDrawMode) {}
    fn draw_image(&mut self, _: Image<'a, '_>, _: Affine) {}
    fn set_soft_mask(&mut self, _: Option<SoftMask<'a>>) {}
    fn set_blend_mode(&mut self, _: BlendMode) {}
    fn push_clip_path(&mut self, _: &ClipPath) {}
    fn pop_clip_path(&mut self) {}
    fn push_transparency_group(&mut self, _: f32, _: Option<SoftMask<'a>>, _: BlendMode) {}
    fn pop_transparency_group(&mut self) {}
}
