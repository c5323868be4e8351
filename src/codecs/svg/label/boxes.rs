//! A label's HTML as a tree of boxes, with measured words in its leaves.

use std::rc::Rc;

use resvg::usvg::roxmltree::Node;
use svgtypes::{Length, LengthUnit};

use super::style::{self, Border, Font};
use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::loss::LossKind;
use crate::codecs::svg::css::{Sheet, Style, pixels};
use crate::codecs::svg::typefaces::Typefaces;
use crate::codecs::svg::{is_among, properties};

/// Measuring a box measures all inside it, so the work grows with the square of this.
const MAX_DEPTH: usize = 64;
/// From here on, Unicode has scripts whose lines may break after any character.
const FIRST_IDEOGRAPH: char = '\u{2E80}';

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Display {
    #[default]
    Block,
    /// Only as wide as its content, and placed by the parent's `text-align`.
    InlineBlock,
    /// Its children stand side by side.
    Row,
    Table,
}

#[derive(Clone, Copy)]
pub(super) enum Extent {
    Pixels(f32),
    Share(f32),
}

/// An alignment is the share of the free room that lies before the content. Arrays of four go
/// clockwise from the top.
#[derive(Default)]
pub(super) struct Block {
    pub display: Display,
    pub children: Vec<Child>,
    /// These include padding and border.
    pub width: Option<Extent>,
    pub height: Option<Extent>,
    pub max_width: Option<Extent>,
    pub margin: [f32; 4],
    pub is_centred: bool,
    /// Padding and border together.
    pub inset: [f32; 4],
    pub borders: [Border; 4],
    pub background: Option<String>,
    pub radius: f32,
    pub text_align: f32,
    /// Of the children of a flex box, which are then only as wide as their content.
    pub align_across: Option<f32>,
    pub align_down: f32,
    /// No line is lower.
    pub line_height: f32,
}

pub(super) enum Child {
    Block(Box<Block>),
    Words(Vec<Word>),
}

pub(super) struct Word {
    /// Empty for a line break.
    pub text: String,
    pub font: Rc<Font>,
    pub width: f32,
    /// A space that vanishes at either end of a line.
    pub is_collapsible: bool,
    pub may_end_line: bool,
}

pub(super) struct Reader<'a> {
    pub context: &'a Context<'a>,
    pub sheet: &'a Sheet,
    pub typefaces: &'a Typefaces,
    pub is_faithful: bool,
}

impl Reader<'_> {
    pub fn root(&mut self, element: Node, style: &Style) -> Result<Block> {
        let mut root = Block { text_align: text_align(style), ..Block::default() };
        self.read_children(element, style, &mut root, 0)?;

        // Mermaid makes the box as wide as the text is in its own font, so the text belongs in its middle.
        if let [Child::Block(only)] = &mut root.children[..]
            && matches!(only.display, Display::InlineBlock | Display::Table)
        {
            root.text_align = only.text_align;
            only.is_centred = only.text_align == 0.5;
        }
        Ok(root)
    }

    fn read_children(
        &mut self,
        element: Node,
        style: &Style,
        block: &mut Block,
        depth: usize,
    ) -> Result<()> {
        for child in element.children() {
            if child.is_element() {
                self.read_element(child, style, block, depth + 1)?;
            } else if let Some(text) = child.text().filter(|_| child.is_text()) {
                self.add_text(&super::in_case(text, style), style, block);
            }
        }
        Ok(())
    }

    fn read_element(
        &mut self,
        element: Node,
        parent: &Style,
        outer: &mut Block,
        depth: usize,
    ) -> Result<()> {
        self.context.checkpoint()?;
        if depth > MAX_DEPTH {
            return Err(Error::unsupported("the HTML in it is nested too deeply"));
        }

        let name = element.tag_name().name();
        let known = style::presentation(element);
        let declared = [&[("display", "inline")], known.as_deref().unwrap_or_default()].concat();
        let style =
            Style::of(self.context, self.sheet, element, Some(parent), &declared, &style::accept);

        let display = style.get("display").unwrap_or_default();
        if display == "none" {
            return Ok(());
        }
        self.report_shortcomings(element, &style, known.is_some());

        let is_alone = element.prev_siblings().chain(element.next_siblings()).all(|sibling| {
            sibling == element
                || (sibling.is_text() && sibling.text().is_some_and(|text| text.trim().is_empty()))
        });
        let is_inline = matches!(display, "inline" | "contents")
            || (display.starts_with("inline") && !is_alone);

        if name == "br" {
            self.add_break(&style, outer);
        } else if is_inline {
            self.read_children(element, &style, outer, depth)?;
        } else {
            let mut block = self.block(&style, display, parent);
            if display == "list-item" {
                self.add_text(&marker(element, &style), &style, &mut block);
            }
            self.read_children(element, &style, &mut block, depth)?;
            outer.children.push(Child::Block(block.into()));
        }
        Ok(())
    }

    fn report_shortcomings(&mut self, element: Node, style: &Style, is_known: bool) {
        properties::report_rejected(self.context, style);

        let spans_cells = ["colspan", "rowspan"]
            .iter()
            .any(|&name| element.attribute(name).is_some_and(|count| count != "1"));
        let is_outermost = element.parent_element().is_some_and(|parent| {
            parent.has_tag_name("foreignObject") || style::presentation(parent).is_some()
        });

        if spans_cells {
            self.context.lose(LossKind::Layout, "merged cells in a label are drawn as single ones");
        } else if !is_known && is_outermost {
            let name = element.tag_name().name();
            self.context
                .lose(LossKind::Layout, format!("of <{name}> in a label, only text is drawn"));
        }
        self.is_faithful &= is_known && !spans_cells && style.rejected.is_empty();
    }

    fn block(&self, style: &Style, display: &str, parent: &Style) -> Block {
        let font = Font::of(style, self.typefaces);
        let length = |value: &str| pixels(value, font.size, None).unwrap_or(0.0);

        let margin = style::sides(style, "margin");
        let borders = style::borders(style, &font);
        let padding = style::sides(style, "padding");
        let inset: [f32; 4] =
            std::array::from_fn(|side| length(padding[side]) + borders[side].width);

        let includes_inset = display == "table" || style.get("box-sizing") == Some("border-box");
        let [top, right, bottom, left] = if includes_inset { [0.0; 4] } else { inset };

        let is_flex = display.ends_with("flex");
        let is_column = style.get("flex-direction").is_some_and(|own| own.starts_with("column"));
        let main = style.get("justify-content").and_then(alignment);
        let cross = style.get("align-items").and_then(alignment);
        let (align_across, align_down) = match display {
            _ if is_flex && is_column => (cross, main),
            _ if is_flex => (main.or(Some(0.0)), cross),
            "table-cell" => (None, style.get("vertical-align").and_then(alignment)),
            _ => (None, None),
        };

        let is_in_table = parent.get("display").is_some_and(|own| own.starts_with("table"));
        Block {
            display: match display {
                "table" => Display::Table,
                "table-row" => Display::Row,
                _ if is_flex && !is_column => Display::Row,
                "table-cell" if !is_in_table => Display::InlineBlock,
                "inline-block" | "inline-flex" | "inline-table" => Display::InlineBlock,
                _ => Display::Block,
            },
            children: Vec::new(),
            width: extent(style.get("width").or(style.get("min-width")), font.size, left + right),
            height: extent(
                style.get("height").or(style.get("min-height")),
                font.size,
                top + bottom,
            ),
            max_width: extent(style.get("max-width"), font.size, left + right),
            margin: margin.map(length),
            is_centred: margin[1] == "auto" && margin[3] == "auto",
            inset,
            borders,
            background: style::background(style),
            radius: style.get("border-radius").map_or(0.0, length),
            text_align: text_align(style),
            align_across,
            align_down: align_down.unwrap_or(0.0),
            line_height: font.line_height,
        }
    }

    fn add_break(&self, style: &Style, block: &mut Block) {
        let font = Font::of(style, self.typefaces).into();
        words_of(block).push(Word {
            text: String::new(),
            font,
            width: 0.0,
            is_collapsible: false,
            may_end_line: true,
        });
    }

    fn add_text(&self, text: &str, style: &Style, block: &mut Block) {
        let mode = style.inherited("white-space").unwrap_or("normal");
        if !mode.starts_with("pre") && mode != "break-spaces" {
            return self.add_words(text, mode, style, block);
        }

        for (index, line) in text.split('\n').enumerate() {
            if index > 0 {
                self.add_break(style, block);
            }
            self.add_words(line, mode, style, block);
        }
    }

    fn add_words(&self, text: &str, mode: &str, style: &Style, block: &mut Block) {
        let collapses = !is_among(mode, "pre pre-wrap break-spaces");
        let wraps = !is_among(mode, "pre nowrap");

        let text = text.replace(['\t', '\n', '\r'], " ");
        let follows_words = matches!(block.children.last(), Some(Child::Words(_)));
        if text.is_empty() || (collapses && !follows_words && text.trim_matches(' ').is_empty()) {
            return;
        }

        let font = Rc::new(Font::of(style, self.typefaces));
        let advances = self.typefaces.advances(&font.families, font.is_bold, font.is_italic, &text);
        let words = words_of(block);

        let mut is_in_word = false;
        for (character, advance) in text.chars().zip(advances) {
            let is_space = character == ' ';
            if is_space
                && collapses
                && words.last().is_none_or(|last| last.is_collapsible || last.text.is_empty())
            {
                continue;
            }

            if is_space || !is_in_word {
                let is_collapsible = is_space && (collapses || wraps);
                let font = Rc::clone(&font);
                words.push(Word {
                    text: String::new(),
                    font,
                    width: 0.0,
                    is_collapsible,
                    may_end_line: false,
                });
            }
            let ends_word = is_space || character == '-' || character >= FIRST_IDEOGRAPH;
            is_in_word = !ends_word;

            if let Some(word) = words.last_mut() {
                word.text.push(character);
                word.width += advance * font.size + font.spacing;
                word.may_end_line = wraps && ends_word;
            }
        }
    }
}

/// The run of words at the end of a block.
fn words_of(block: &mut Block) -> &mut Vec<Word> {
    if !matches!(block.children.last(), Some(Child::Words(_))) {
        block.children.push(Child::Words(Vec::new()));
    }

    match block.children.last_mut() {
        Some(Child::Words(words)) => words,
        _ => unreachable!("the last child is a run of words"),
    }
}

fn marker(item: Node, style: &Style) -> String {
    if ["list-style", "list-style-type"].iter().any(|name| style.inherited(name) == Some("none")) {
        return String::new();
    }
    if !item.parent().is_some_and(|list| list.has_tag_name("ol")) {
        return "• ".into();
    }
    format!("{}. ", item.prev_siblings().filter(Node::is_element).count())
}

fn text_align(style: &Style) -> f32 {
    style.inherited("text-align").and_then(alignment).unwrap_or(0.0)
}

/// draw.io writes `unsafe center`, and Chrome `-webkit-center`.
fn alignment(value: &str) -> Option<f32> {
    match value.rsplit([' ', '-']).next()? {
        "start" | "left" | "top" => Some(0.0),
        "center" | "middle" | "around" | "evenly" => Some(0.5),
        "end" | "right" | "bottom" => Some(1.0),
        _ => None,
    }
}

fn extent(value: Option<&str>, font_size: f32, inset: f32) -> Option<Extent> {
    match value?.parse().ok()? {
        Length { number, unit: LengthUnit::Percent } => Some(Extent::Share(number as f32 / 100.0)),
        _ => pixels(value?, font_size, None).map(|pixels| Extent::Pixels(pixels + inset)),
    }
}
