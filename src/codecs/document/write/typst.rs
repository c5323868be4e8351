//! A document as Typst source, in which the document's text stays text.

use std::collections::HashMap;

use percent_encoding::percent_decode_str;

use super::{PictureFolder, typst_math};
use crate::base::error::Result;
use crate::base::format::{PNG, SVG};
use crate::base::loss::LossKind;
use crate::base::values::Paper;
use crate::codecs::document::resources;
use crate::content::document as model;
use crate::content::document::{Block, Document, Inline, Origin, Picture, Style};
use crate::engine::step::Step;
use crate::handlers::picture;

const PREAMBLE: &str = include_str!("preamble.typ");
pub(crate) const DISPLAYED_FORMULA: &str = "#formula(";
const DEFAULT_FONT_SIZE: f64 = 11.0;
/// Of the paper's shorter side.
const MARGIN: f64 = 0.11;
/// A generous average width of a letter, in units of the font's size.
pub(crate) const LETTER_WIDTH: f64 = 0.52;

pub(crate) fn render(
    step: &Step,
    document: &Document,
    pictures: &mut PictureFolder,
) -> Result<String> {
    let paper = step.options.paper().unwrap_or(Paper::A4);
    let margin = paper.width.min(paper.height) * MARGIN;
    let mut writer = Writer {
        step,
        pictures,
        notes: document.notes.iter().map(Some).collect(),
        labels: HashMap::new(),
        font_size: step.options.font_size().unwrap_or(DEFAULT_FONT_SIZE),
        width: paper.width - 2.0 * margin,
        height: paper.height - 2.0 * margin,
        longest_word: 0,
    };
    let body = writer.blocks(&document.blocks)? + "\n";
    if step.is_last && step.to == crate::base::format::TYPST && step.options.fragment() {
        return Ok(body);
    }
    let title = super::title(step, document);
    let mut source = format!(
        "#set document(title: {})\n\
         #set page(width: {:.2}pt, height: {:.2}pt, margin: {margin:.1}pt, numbering: \"1\")\n\
         #set text(size: {}pt{})\n{PREAMBLE}",
        string(&title),
        paper.width,
        paper.height,
        writer.font_size,
        language(document),
    );
    // The text font claims these boxes and draws nothing.
    if body.contains(['☐', '☑', '☒']) {
        source += "#show regex(\"[☐-☒]\"): set text(font: \"DejaVu Sans\")\n";
    }
    let longest_safe_word =
        (writer.width * 0.6 / (writer.font_size * LETTER_WIDTH)).max(8.0) as usize;
    if writer.longest_word >= longest_safe_word {
        source += &format!("#show: breaking.with({longest_safe_word})\n");
    }
    if let Some(title) = &document.title {
        source += &format!("\n#align(center, text(1.8em, weight: \"bold\")[{}])\n", escape(title));
    }
    for line in &document.byline {
        source += &format!("#align(center)[{}]\n", escape(line));
    }
    if step.options.toc() {
        source += "\n#outline(depth: 3)\n";
    }
    Ok(source + "\n" + &body)
}

fn language(document: &Document) -> String {
    let tag = document
        .language
        .as_deref()
        .unwrap_or_default()
        .split(['-', '_'])
        .next()
        .unwrap_or_default();
    let is_code =
        (2..=3).contains(&tag.len()) && tag.bytes().all(|byte| byte.is_ascii_alphabetic());
    if is_code { format!(", lang: {}", string(tag)) } else { String::new() }
}

pub(crate) fn string(text: &str) -> String {
    format!(
        "\"{}\"",
        text.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n").replace('\r', "")
    )
}

fn escape(text: &str) -> String {
    let mut result = String::with_capacity(text.len());
    for (at, character) in text.char_indices() {
        let (before, after) = (&text[..at], &text[at + character.len_utf8()..]);
        let is_special = match character {
            '\\' | '#' | '[' | ']' | '*' | '_' | '`' | '$' | '<' | '@' | '~' | '/' | '=' | '+' => {
                true
            }
            '-' => {
                !(before.ends_with(char::is_alphabetic) && after.starts_with(char::is_alphabetic))
            }
            '.' => {
                after.starts_with('.')
                    || before.trim_start().bytes().all(|byte| byte.is_ascii_digit())
            }
            _ => false,
        };
        result.extend(is_special.then_some('\\'));
        // Typst takes more than a line feed for the end of a line.
        let is_blank = character.is_control() || matches!(character, '\u{2028}' | '\u{2029}');
        result.push(if is_blank { ' ' } else { character });
    }
    result
}

pub(crate) fn longest_word(text: &str) -> usize {
    text.split(|c: char| !('!'..='\u{24ff}').contains(&c))
        .map(|word| word.chars().count())
        .max()
        .unwrap_or(0)
}

pub(crate) struct Writer<'a, 'b> {
    pub step: &'a Step<'a>,
    pictures: &'a mut PictureFolder<'b>,
    /// Each is taken where it is first referred to.
    notes: Vec<Option<&'a Vec<Block>>>,
    labels: HashMap<String, usize>,
    pub font_size: f64,
    /// Of the page's text area, in points.
    pub width: f64,
    height: f64,
    longest_word: usize,
}

impl Writer<'_, '_> {
    pub fn blocks(&mut self, blocks: &[Block]) -> Result<String> {
        let mut sources = Vec::new();
        for (index, block) in blocks.iter().enumerate() {
            sources.push(match lone_picture(block, blocks.get(index + 1)) {
                Some(picture) => match self.picture(picture)? {
                    Some(shown) => {
                        format!("#figure([{shown}], caption: [{}])", escape(&picture.description))
                    }
                    None => escape(&picture.description),
                },
                None => self.block(block)?,
            });
        }
        Ok(sources.join("\n\n"))
    }

    fn block(&mut self, block: &Block) -> Result<String> {
        self.step.checkpoint()?;
        Ok(match block {
            Block::Heading(level, inlines) => {
                // A table of contents repeats the heading, and must not repeat its anchors.
                let (anchors, rest): (Vec<_>, Vec<_>) =
                    inlines.iter().cloned().partition(|inline| matches!(inline, Inline::Anchor(_)));
                let (anchors, rest) = (self.inlines(&anchors)?, self.inlines(&model::tidy(rest))?);
                match rest.contains('\n') || !anchors.is_empty() {
                    true => format!("#heading(level: {level})[{rest}]{anchors}"),
                    false => format!("{} {rest}", "=".repeat((*level).into())),
                }
            }
            Block::Paragraph(inlines) => self.inlines(inlines)?,
            Block::Code { language, text } => {
                self.longest_word = self.longest_word.max(longest_word(text));
                let language = if language.is_empty() { "none".into() } else { string(language) };
                format!(
                    "#raw(block: true, lang: {language}, {})",
                    string(&text.replace('\u{c}', ""))
                )
            }
            Block::Quote(blocks) => format!("#quote(block: true)[{}]", self.blocks(blocks)?),
            Block::List { start, letters, items } => {
                self.list(*start, letters.unwrap_or('1'), items)?
            }
            Block::Table(table) => self.table(table)?,
            Block::Rule => "#line(length: 100%, stroke: 0.5pt + luma(170))".into(),
        })
    }

    fn list(&mut self, start: Option<u64>, numerals: char, items: &[Vec<Block>]) -> Result<String> {
        let is_task = |item: &Vec<Block>| matches!(item.first(), Some(Block::Paragraph(line)) if matches!(line.first(), Some(Inline::Checkbox(_))));
        let mut source = match start {
            Some(start) => format!("#enum(start: {start}, numbering: \"{numerals}.\","),
            None if items.iter().all(is_task) => "#list(marker: [],".into(),
            None => "#list(".into(),
        };
        let is_compact =
            |item: &Vec<Block>| matches!(item.as_slice(), [] | [_] | [_, Block::List { .. }]);
        let is_tight = items.iter().all(is_compact);
        source += if is_tight { "" } else { "tight: false," };
        for item in items {
            let blocks = item.iter().map(|block| self.block(block)).collect::<Result<Vec<_>>>()?;
            source += &format!("\n  [{}],", blocks.join(if is_tight { "\n" } else { "\n\n" }));
        }
        Ok(source + "\n)")
    }

    fn inlines(&mut self, inlines: &[Inline]) -> Result<String> {
        inlines.iter().map(|inline| self.inline(inline)).collect()
    }

    fn inline(&mut self, inline: &Inline) -> Result<String> {
        if let Inline::Text(text) | Inline::Code(text) = inline {
            self.longest_word = self.longest_word.max(longest_word(text));
        }
        Ok(match inline {
            Inline::Text(text) => escape(text),
            Inline::Code(code) => format!("#mono[{}];", escape(code)),
            Inline::Styled(style, inner) => {
                let function = match style {
                    Style::Emphasis => "emph",
                    Style::Strong => "strong",
                    Style::Struck => "strike",
                    Style::Underline => "underline",
                    Style::Superscript => "super",
                    Style::Subscript => "sub",
                };
                format!("#{function}[{}];", self.inlines(inner)?)
            }
            Inline::Link(to, inner) => match to.strip_prefix('#') {
                Some(id) => {
                    let label = self.label(&percent_decode_str(id).decode_utf8_lossy());
                    format!("#jump({label})[{}];", self.inlines(inner)?)
                }
                // Typst refuses longer addresses.
                None if to.len() > 8000 => self.inlines(inner)?,
                None => format!("#link({})[{}];", string(to), self.inlines(inner)?),
            },
            Inline::Picture(picture) => {
                self.picture(picture)?.unwrap_or_else(|| escape(&picture.description))
            }
            Inline::Math { tex, is_display } => match typst_math::from_tex(tex) {
                Some(math) if *is_display => {
                    format!("{DISPLAYED_FORMULA}{}, ${}$);", string(tex), math.trim())
                }
                Some(math) => format!("${}$", math.trim()),
                None => {
                    crate::codecs::document::tex::report_unread(self.step, tex);
                    format!("#raw({});", string(tex))
                }
            },
            Inline::Note(index) => match self.notes.get_mut(*index).and_then(Option::take) {
                Some(note) => format!("#footnote[{}]<note-{index}>", self.blocks(note)?),
                None => format!("#footnote(<note-{index}>);"),
            },
            Inline::Checkbox(is_done) => if *is_done { "☒" } else { "☐" }.into(),
            Inline::Anchor(id) => format!("#metadata(none){}", self.label(id)),
            Inline::Break => "#linebreak();".into(),
        })
    }

    fn label(&mut self, id: &str) -> String {
        let next = self.labels.len();
        format!("<anchor-{}>", self.labels.entry(id.into()).or_insert(next))
    }

    fn picture(&mut self, picture: &Picture) -> Result<Option<String>> {
        let (name, bytes) = match &picture.origin {
            Origin::Link(link) => {
                (link.as_str(), resources::load(self.step, self.step.inputs, link))
            }
            Origin::Embedded(bytes) => ("a picture", Some(bytes.clone())),
        };
        let Some(bytes) = bytes else { return Ok(None) };
        let (bytes, (width, height)) = match showable(self.step, bytes) {
            Ok(shown) => shown,
            Err(error) => {
                self.step.checkpoint()?;
                self.step.lose(
                    LossKind::Resource,
                    format_args!("{name} is left out: {}", error.cause()),
                );
                return Ok(None);
            }
        };
        let width = picture.width.unwrap_or(width).min(self.height * 0.95 * width / height);
        let description = if picture.description.is_empty() {
            "none".into()
        } else {
            string(&picture.description)
        };
        let path = self.pictures.store(&bytes)?;
        Ok(path.map(|path| format!("#picture({}, {width:.2}pt, {description});", string(&path))))
    }
}

/// The picture in a format that Typst reads, with its size in points. Typst would give up on the
/// whole document over one that is broken.
fn showable(step: &Step, bytes: Vec<u8>) -> Result<(Vec<u8>, (f64, f64))> {
    let format = resources::picture_format(&bytes);
    if format == SVG {
        let (width, height) = crate::handlers::svg::size_in_points(&bytes)?;
        return Ok((bytes, (width, height)));
    }
    let first = picture::embeddable(&step.aside(PNG), format, bytes)?.swap_remove(0);
    let size = first.size_in_points();
    Ok((first.bytes, size))
}

/// A described picture in a paragraph of its own is a figure, unless a caption follows it already.
fn lone_picture<'a>(block: &'a Block, next: Option<&Block>) -> Option<&'a Picture> {
    let Block::Paragraph(inlines) = block else { return None };
    let [Inline::Picture(picture)] = inlines.as_slice() else { return None };
    let is_caption = |line: &[Inline]| matches!(line, [Inline::Styled(Style::Emphasis, _)]);
    let has_caption = matches!(next, Some(Block::Paragraph(line)) if is_caption(line));
    (!picture.description.is_empty() && !has_caption).then_some(picture)
}
