//! The content of Word and PowerPoint files.

use std::collections::HashMap;
use std::fs::File;

use office_oxide::DocumentFormat;
use office_oxide::ir::{self, Element, InlineContent, VerticalAlign};

use crate::base::error::{Classify, Error, Result};
use crate::base::format::{DOC, PPT, PPTX};
use crate::base::loss::LossKind;
use crate::codecs::document::resources;
use crate::content::document as model;
use crate::content::document::{Block, Cell, Document, Inline, Origin, Picture, Style, Table};
use crate::engine::step::Step;

const EMU_PER_POINT: f64 = 12_700.0;

pub(crate) fn parse(step: &Step) -> Result<Document> {
    let kind = match step.input().format {
        DOC => DocumentFormat::Doc,
        PPT => DocumentFormat::Ppt,
        PPTX => DocumentFormat::Pptx,
        _ => DocumentFormat::Docx,
    };
    let file =
        office_oxide::Document::from_reader(File::open(&step.input().path)?, kind).or_damaged()?;
    if let Some(damage) = file.damage().first() {
        return Err(Error::damaged(&damage.detail));
    }
    let content = file.to_ir();
    if content.metadata.text_truncated {
        return Err(Error::damaged("a part of its text cannot be read"));
    }
    content.metadata.warnings.iter().for_each(|warning| step.note(warning));
    let mut reader = Reader { step, document: Document::default(), note_numbers: HashMap::new() };
    let is_slides = matches!(kind, DocumentFormat::Ppt | DocumentFormat::Pptx);
    for (index, section) in content.sections.iter().enumerate() {
        let mut blocks = reader.blocks(&section.elements);
        if is_slides {
            let has_title = blocks.iter().any(|block| matches!(block, Block::Heading(..)));
            let title = section.title.clone().unwrap_or_else(|| format!("Slide {}", index + 1));
            blocks.splice(0..0, (!has_title).then(|| Block::Heading(2, vec![Inline::Text(title)])));
            let spoken = reader.blocks(section.speaker_notes.as_deref().unwrap_or_default());
            blocks.extend((!spoken.is_empty()).then_some(Block::Quote(spoken)));
        } else if section.header.is_some() || section.footer.is_some() {
            step.lose(LossKind::Layout, "page headers and footers are left out");
        }
        reader.document.blocks.extend(blocks);
    }
    Ok(reader.document)
}

struct Reader<'a> {
    step: &'a Step<'a>,
    document: Document,
    /// By whether it is an endnote, and its id.
    note_numbers: HashMap<(bool, u32), usize>,
}

impl Reader<'_> {
    fn blocks(&mut self, elements: &[Element]) -> Vec<Block> {
        elements.iter().flat_map(|element| self.element(element)).collect()
    }

    fn element(&mut self, element: &Element) -> Vec<Block> {
        let block = match element {
            Element::Heading(heading) => Some(model::tidy(self.inlines(&heading.content, true)))
                .filter(|content| !content.is_empty())
                .map(|content| Block::Heading(heading.level.clamp(1, 6), content)),
            Element::Paragraph(paragraph) => {
                model::paragraph(self.inlines(&paragraph.content, false))
            }
            Element::List(list) => self.list(list),
            Element::Table(table) => self.table(table),
            Element::Image(image) => {
                self.picture(image).map(|picture| Block::Paragraph(vec![picture]))
            }
            Element::TextBox(text_box) => return self.blocks(&text_box.content),
            Element::ThematicBreak => Some(Block::Rule),
            Element::CodeBlock(code) => Some(Block::Code {
                language: code.language.clone().unwrap_or_default(),
                text: code.content.clone(),
            }),
            Element::Footnote(note) | Element::Endnote(note) => {
                let content = self.blocks(&note.content);
                match self.note_numbers.get(&(matches!(element, Element::Endnote(_)), note.id)) {
                    Some(&number) if self.document.notes[number].is_empty() => {
                        self.document.notes[number] = content
                    }
                    // Comments, and notes whose mark the file's reader does not place.
                    _ if !content.is_empty() => return vec![Block::Quote(content)],
                    _ => {}
                }
                None
            }
            _ => None,
        };
        Vec::from_iter(block)
    }

    fn list(&mut self, list: &ir::List) -> Option<Block> {
        let item = |item: &ir::ListItem| {
            let mut blocks = self.blocks(&item.content);
            blocks.extend(item.nested.as_ref().and_then(|nested| self.list(nested)));
            blocks
        };
        let items: Vec<Vec<Block>> =
            list.items.iter().map(item).filter(|item| !item.is_empty()).collect();
        let start = list.ordered.then(|| list.start_number.unwrap_or(1).into());
        let letters = match list.style {
            Some(ir::ListStyle::LowerAlpha) => Some('a'),
            Some(ir::ListStyle::UpperAlpha) => Some('A'),
            Some(ir::ListStyle::LowerRoman) => Some('i'),
            Some(ir::ListStyle::UpperRoman) => Some('I'),
            _ => None,
        };
        (!items.is_empty()).then_some(Block::List { start, letters, items })
    }

    fn table(&mut self, table: &ir::Table) -> Option<Block> {
        let mut rows: Vec<Vec<Cell>> = Vec::new();
        for (index, row) in table.rows.iter().enumerate() {
            let cell = |cell: &ir::TableCell| Cell {
                columns: (cell.col_span as usize).clamp(1, 1000),
                rows: (cell.row_span as usize).clamp(1, table.rows.len() - index),
                ..Cell::new(self.blocks(&cell.content))
            };
            rows.push(row.cells.iter().map(cell).collect());
        }
        let header_rows = table.rows.iter().take_while(|row| row.is_header).count();
        rows.iter().any(|row| !row.is_empty()).then_some(Block::Table(Table { rows, header_rows }))
    }

    fn picture(&self, image: &ir::Image) -> Option<Inline> {
        let description = image
            .alt_text
            .as_deref()
            .unwrap_or_default()
            .split_whitespace()
            .collect::<Vec<_>>()
            .join(" ");
        let origin =
            image.data.clone().map(Origin::Embedded).or(image.source_url.clone().map(Origin::Link));
        let Some(origin) = origin else {
            self.step.lose(LossKind::Resource, format_args!("a drawing is left out {description}"));
            return None;
        };
        let width =
            image.display_width_emu.filter(|&emu| emu > 0).map(|emu| emu as f64 / EMU_PER_POINT);
        Some(Inline::Picture(Picture { origin, description, width }))
    }

    fn inlines(&mut self, content: &[InlineContent], is_heading: bool) -> Vec<Inline> {
        let inline = |piece: &InlineContent| match piece {
            InlineContent::Text(span) => Some(styled(span, is_heading)),
            InlineContent::LineBreak => Some(Inline::Break),
            InlineContent::FootnoteRef(mark) | InlineContent::EndnoteRef(mark) => {
                let key = (matches!(piece, InlineContent::EndnoteRef(_)), mark.note_id);
                Some(Inline::Note(*self.note_numbers.entry(key).or_insert_with(|| {
                    self.document.notes.push(Vec::new());
                    self.document.notes.len() - 1
                })))
            }
            _ => None,
        };
        content.iter().filter_map(inline).collect()
    }
}

fn styled(span: &ir::TextSpan, is_heading: bool) -> Inline {
    let styles = [
        (matches!(span.vertical_align, Some(VerticalAlign::Superscript)), Style::Superscript),
        (matches!(span.vertical_align, Some(VerticalAlign::Subscript)), Style::Subscript),
        (span.strikethrough, Style::Struck),
        (span.italic, Style::Emphasis),
        (span.bold && !is_heading, Style::Strong),
    ];
    let text = Inline::Text(span.text.replace(|c: char| c.is_control(), " "));
    let applied = styles.into_iter().filter(|(is_on, _)| *is_on);
    let inline = applied.fold(text, |inner, (_, style)| Inline::Styled(style, vec![inner]));
    match span.hyperlink.as_ref().filter(|to| !resources::is_script(to)) {
        Some(to) => Inline::Link(to.clone(), vec![inline]),
        None => inline,
    }
}
