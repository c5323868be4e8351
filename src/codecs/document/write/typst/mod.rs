//! A document as Typst source, in which the document's text stays text.

mod blocks;
mod inlines;
mod math;
mod syntax;
mod table;

use std::collections::HashMap;

use syntax::{escape, string};

use super::{PictureStore, Settings, joined};
use crate::base::context::Context;
use crate::base::error::Result;
use crate::base::values::Paper;
use crate::codecs::document::resources::Links;
use crate::content::document::{Block, Document, Metadata, PageSetup, Section};

const PREAMBLE: &str = include_str!("preamble.typ");
/// How the source of a displayed formula begins.
pub(crate) const DISPLAYED_FORMULA: &str = "#formula(";

/// In points.
const DEFAULT_FONT_SIZE: f64 = 11.0;
/// Of the paper's shorter side.
const MARGIN: f64 = 0.11;
/// A generous average width of a letter, in units of the font's size.
const LETTER_WIDTH: f64 = 0.52;
/// A word may break anywhere if it is longer than this share of a line, and than this many letters.
const UNBROKEN_SHARE: f64 = 0.6;
const SHORTEST_BROKEN_WORD: usize = 8;

pub(super) fn write(
    context: &Context,
    document: &Document,
    settings: &Settings,
) -> Result<Vec<u8>> {
    let pictures = PictureStore::new(&settings.side_folder);

    let source = match settings.is_fragment.get() {
        true => Writer::new(context, document, settings, pictures).body(document)?,
        false => whole(context, document, settings, pictures)?,
    };
    Ok(source.into_bytes())
}

/// A source that compiles by itself.
pub(crate) fn whole<'a>(
    context: &'a Context,
    document: &'a Document,
    settings: &'a Settings,
    pictures: PictureStore<'a>,
) -> Result<String> {
    let mut writer = Writer::new(context, document, settings, pictures);
    let title_block = writer.title_block(&document.metadata)?;
    let body = writer.body(document)?;

    let Paper { width, height } = writer.paper;
    let margin = margin_of(writer.paper);
    let mut source = format!(
        "#set document(title: {})\n\
         #set page(width: {width:.2}pt, height: {height:.2}pt, margin: {margin:.1}pt, numbering: \"1\")\n\
         #set text(size: {}pt{})\n{PREAMBLE}",
        string(&settings.title_of(document)),
        writer.font_size,
        text_arguments(&document.metadata),
    );

    // The text font claims these boxes and draws nothing.
    if body.contains(['☐', '☑', '☒']) {
        source += "#show regex(\"[☐-☒]\"): set text(font: \"DejaVu Sans\")\n";
    }

    // The rule is slow, so it is there only when a word needs it.
    let unbroken = (writer.letters_in_a_line() * UNBROKEN_SHARE) as usize;
    let unbroken = unbroken.max(SHORTEST_BROKEN_WORD);
    if writer.longest_word >= unbroken {
        source += &format!("#show: breaking.with({unbroken})\n");
    }

    source += &title_block;
    if settings.has_contents.get() {
        source += "\n#outline(depth: 3)\n";
    }
    Ok(source + "\n" + &body)
}

fn margin_of(paper: Paper) -> f64 {
    paper.width.min(paper.height) * MARGIN
}

/// The language and direction, each after a comma.
fn text_arguments(metadata: &Metadata) -> String {
    let mut arguments = String::new();

    // Typst takes an ISO 639 code alone, and fails on anything else.
    let tag = metadata.language.as_deref().unwrap_or_default();
    let code = tag.split(['-', '_']).next().unwrap_or_default();
    if (2..=3).contains(&code.len()) && code.bytes().all(|byte| byte.is_ascii_alphabetic()) {
        arguments += &format!(", lang: {}", string(code));
    }

    if let Some(direction) = metadata.direction {
        arguments += &format!(", dir: {}", direction.name());
    }
    arguments
}

/// In letters. Scripts from U+2500 on break between any two characters anyway.
fn longest_word(text: &str) -> usize {
    let words = text.split(|character: char| !('!'..='\u{24ff}').contains(&character));
    words.map(|word| word.chars().count()).max().unwrap_or(0)
}

/// In points.
#[derive(Clone, Copy)]
struct Size {
    width: f64,
    height: f64,
}

struct Writer<'a> {
    context: &'a Context<'a>,
    links: Links<'a>,
    pictures: PictureStore<'a>,
    paper: Paper,
    /// False when the user chose the paper.
    follows_page_setup: bool,
    font_size: f64,
    /// The page without its margins.
    text_area: Size,
    /// Each is taken where it is first referred to.
    notes: Vec<Option<&'a [Block]>>,
    /// How many notes the text being written lies in.
    note_depth: usize,
    /// The number of each anchor's label, by its id.
    labels: HashMap<String, usize>,
    longest_word: usize,
}

impl<'a> Writer<'a> {
    fn new(
        context: &'a Context,
        document: &'a Document,
        settings: &'a Settings,
        pictures: PictureStore<'a>,
    ) -> Self {
        let chosen_paper = settings.paper.get();
        let paper = chosen_paper.unwrap_or(Paper::A4);
        let both_margins = 2.0 * margin_of(paper);

        Self {
            context,
            links: settings.links,
            pictures,
            paper,
            follows_page_setup: chosen_paper.is_none(),
            font_size: settings.font_size.get().unwrap_or(DEFAULT_FONT_SIZE),
            text_area: Size {
                width: paper.width - both_margins,
                height: paper.height - both_margins,
            },
            notes: document.notes.iter().map(|note| Some(note.as_slice())).collect(),
            note_depth: 0,
            labels: HashMap::new(),
            longest_word: 0,
        }
    }

    fn letters_in_a_line(&self) -> f64 {
        self.text_area.width / (self.font_size * LETTER_WIDTH)
    }

    fn title_block(&mut self, metadata: &Metadata) -> Result<String> {
        let mut source = String::new();

        if let Some(title) = &metadata.title {
            let title = escape(title);
            source += &format!("\n#align(center, text(1.8em, weight: \"bold\")[{title}])\n");
        }
        for line in metadata.byline() {
            source += &format!("#align(center)[{}]\n", escape(&line));
        }
        if !metadata.summary.is_empty() {
            let summary = self.blocks(&metadata.summary)?;
            source += &format!("#pad(x: 3em, y: 0.5em, text(0.92em)[{summary}])\n");
        }
        Ok(source)
    }

    fn body(&mut self, document: &Document) -> Result<String> {
        let mut parts = Vec::new();
        let mut before = &Section::default();

        for section in &document.sections {
            parts.push(self.page_rule(before, section)?);

            // Typst allows a page break only here, outside every container.
            let pages = section.blocks.split(|block| matches!(block, Block::PageBreak));
            for (index, page) in pages.enumerate() {
                if index > 0 {
                    parts.push("#pagebreak(weak: true)".into());
                }
                parts.push(self.blocks(page)?);
            }
            before = section;
        }

        // A note whose mark was not reached must not vanish with it.
        for index in 0..self.notes.len() {
            if self.notes[index].is_some() {
                parts.push(self.note(index)?);
            }
        }
        Ok(joined(parts, "\n\n") + "\n")
    }

    /// Sets what differs from the section before. It begins a new page, so it is empty if nothing does.
    fn page_rule(&mut self, before: &Section, section: &Section) -> Result<String> {
        let mut arguments = Vec::new();

        if let Some(page) = section.page
            && self.follows_page_setup
            && section.page != before.page
        {
            arguments.push(self.enter_page(page));
        }
        if section.header != before.header {
            arguments.push(format!("header: {}", self.running_text(&section.header)?));
        }
        if section.footer != before.footer {
            arguments.push(format!("footer: {}", self.running_text(&section.footer)?));
        }

        if arguments.is_empty() {
            return Ok(String::new());
        }
        Ok(format!("#set page({})", arguments.join(", ")))
    }

    fn enter_page(&mut self, PageSetup { width, height, margins }: PageSetup) -> String {
        self.text_area = Size {
            width: width - margins.left - margins.right,
            height: height - margins.top - margins.bottom,
        };

        format!(
            "width: {width:.2}pt, height: {height:.2}pt, \
             margin: (top: {:.1}pt, right: {:.1}pt, bottom: {:.1}pt, left: {:.1}pt)",
            margins.top, margins.right, margins.bottom, margins.left,
        )
    }

    fn running_text(&mut self, blocks: &[Block]) -> Result<String> {
        if blocks.is_empty() {
            return Ok("auto".into());
        }
        Ok(format!("text(0.85em)[{}]", self.blocks(blocks)?))
    }
}
