//! The content of Word and PowerPoint files, by way of `office_oxide`.

mod blocks;
mod inlines;
mod list;
mod package;
mod part;
mod stand_ins;

use std::collections::HashMap;
use std::fs::File;
use std::io::Cursor;

use office_oxide::docx::{BlockElement, DocxDocument};
use office_oxide::{DocumentFormat, ir};
use package::Survey;
use stand_ins::StandIns;

use super::Settings;
use crate::base::context::Context;
use crate::base::error::{Classify, Error, Result};
use crate::base::format::{DOC, PPT, PPTX};
use crate::base::loss::LossKind;
use crate::base::source::Source;
use crate::codecs::document::left_out;
use crate::content::document::{
    Aside, AsideKind, Block, Document, Inline, Margins, Metadata, PageSetup, Section,
};

const TWIPS_PER_POINT: f64 = 20.0;
/// A page that leaves less room for text, in points, is taken for a mistake.
const SMALLEST_TEXT_AREA: f64 = 72.0;
/// The largest side that Word allows, in points.
const LARGEST_PAGE: f64 = 1584.0;
const SLIDE_TITLE_LEVEL: u8 = 2;

pub(super) fn read(context: &Context, source: &Source, _: &Settings) -> Result<Document> {
    let format = match source.format {
        DOC => DocumentFormat::Doc,
        PPT => DocumentFormat::Ppt,
        PPTX => DocumentFormat::Pptx,
        _ => DocumentFormat::Docx,
    };
    let Survey { amended_package, stand_ins, picture_count } = package::survey(context, source)?;

    let file = match amended_package {
        Some(bytes) => office_oxide::Document::from_reader(Cursor::new(bytes), format),
        None => office_oxide::Document::from_reader(File::open(&source.path)?, format),
    };
    let file = file.or_damaged()?;
    let content = whole_content(context, &file)?;
    report_unread(context, &file);

    let mut reader = Reader {
        context,
        stand_ins,
        is_slides: matches!(format, DocumentFormat::Ppt | DocumentFormat::Pptx),
        notes: Vec::new(),
        note_indexes: HashMap::new(),
        picture_count: 0,
    };
    let sections = match reader.is_slides {
        true => vec![reader.slides(&content.sections)?],
        false => reader.sections(&content.sections)?,
    };

    if reader.picture_count < picture_count {
        let detail = "pictures in lists, groups or old kinds of drawing are left out";
        context.lose(LossKind::Resource, detail);
    }

    // The other properties describe the file, and are shown on no page.
    let metadata = Metadata { language: content.metadata.language.clone(), ..Metadata::default() };
    Ok(Document { metadata, sections, notes: reader.notes })
}

/// Fails rather than give a part for the whole.
fn whole_content(context: &Context, file: &office_oxide::Document) -> Result<ir::DocumentIR> {
    if let Some(damage) = file.damage().first() {
        return Err(Error::damaged(&damage.detail));
    }

    let content = file.to_ir();
    if content.metadata.text_truncated {
        return Err(Error::damaged("a part of its text cannot be read"));
    }

    for warning in &content.metadata.warnings {
        context.note(warning);
    }
    Ok(content)
}

/// What `office_oxide` passes over without a trace in its result.
fn report_unread(context: &Context, file: &office_oxide::Document) {
    if matches!(file.format(), DocumentFormat::Ppt | DocumentFormat::Pptx) {
        context.lose(LossKind::Layout, "the slides' design, shapes and animations are left out");
    }
    if file.format() == DocumentFormat::Doc {
        let detail = "equations, drawings and named styles are not read from DOC";
        context.lose(LossKind::Structure, detail);
    }
    if file.as_docx().is_some_and(has_numbered_heading) {
        context.lose(LossKind::Structure, "the automatic numbers of headings are left out");
    }
}

fn has_numbered_heading(file: &DocxDocument) -> bool {
    let Some(styles) = &file.styles else { return false };

    for element in &file.body.elements {
        if let BlockElement::Paragraph(paragraph) = element
            && let Some(own) = &paragraph.properties
            && let Some(style) = &own.style_id
            && styles.resolve_outline_level(style).is_some()
            && let Some(numbering) = styles.effective_paragraph_properties(Some(own)).numbering_ref
            && let Some(definitions) = &file.numbering
            && let Some(level) = definitions.resolve_level(numbering.num_id, numbering.ilvl)
            && level.level_text.contains('%')
        {
            return true;
        }
    }
    false
}

struct Reader<'a> {
    context: &'a Context<'a>,
    stand_ins: StandIns,
    is_slides: bool,
    notes: Vec<Vec<Block>>,
    note_indexes: HashMap<NoteId, usize>,
    /// Of those read so far, outside headers and footers.
    picture_count: usize,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum NoteId {
    Footnote(u32),
    Endnote(u32),
}

impl Reader<'_> {
    fn sections(&mut self, sources: &[ir::Section]) -> Result<Vec<Section>> {
        let mut sections: Vec<Section> = Vec::new();

        for source in sources {
            self.context.checkpoint()?;
            let mut section = Section {
                page: source.page_setup.as_ref().and_then(page_setup),
                header: self.running_text(&source.header),
                footer: self.running_text(&source.footer),
                blocks: self.blocks(&source.elements),
            };
            self.report_special_pages(source);

            if !sections.is_empty() && source.break_type != ir::SectionBreakType::Continuous {
                section.blocks.insert(0, Block::PageBreak);
            }
            sections.push(section);
        }
        Ok(sections)
    }

    fn running_text(&mut self, part: &Option<ir::HeaderFooter>) -> Vec<Block> {
        let Some(part) = part else { return Vec::new() };

        let pictures_before = self.picture_count;
        let blocks = self.blocks(&part.content);
        self.picture_count = pictures_before;
        blocks
    }

    /// A section of the model has one header and one footer.
    fn report_special_pages(&mut self, section: &ir::Section) {
        let parts = [
            &section.first_page_header,
            &section.first_page_footer,
            &section.even_page_header,
            &section.even_page_footer,
        ];

        for part in parts {
            let blocks = self.running_text(part);
            let what = "the headers and footers of first and even pages";
            left_out::running_text(self.context, what, &blocks);
        }
    }

    /// One after the other, each below a heading.
    fn slides(&mut self, slides: &[ir::Section]) -> Result<Section> {
        let mut blocks = Vec::new();

        for (index, slide) in slides.iter().enumerate() {
            self.context.checkpoint()?;
            let own = self.blocks(&slide.elements);
            if !own.iter().any(|block| matches!(block, Block::Heading(_))) {
                let title = match &slide.title {
                    Some(title) => self.stand_ins.restore(title),
                    None => vec![Inline::Text(format!("Slide {}", index + 1))],
                };
                blocks.push(Block::heading(SLIDE_TITLE_LEVEL, title));
            }
            blocks.extend(own);

            let spoken = self.blocks(slide.speaker_notes.as_deref().unwrap_or_default());
            if !spoken.is_empty() {
                blocks.push(Block::Aside(Aside { kind: AsideKind::SpeakerNotes, blocks: spoken }));
            }
        }
        Ok(Section { blocks, ..Section::default() })
    }
}

fn page_setup(page: &ir::PageSetup) -> Option<PageSetup> {
    let width = in_points(page.width_twips);
    let height = in_points(page.height_twips);
    let margins = Margins {
        top: in_points(page.margin_top_twips),
        right: in_points(page.margin_right_twips),
        bottom: in_points(page.margin_bottom_twips),
        left: in_points(page.margin_left_twips),
    };

    let has_room = width - margins.left - margins.right >= SMALLEST_TEXT_AREA
        && height - margins.top - margins.bottom >= SMALLEST_TEXT_AREA;
    (has_room && width.max(height) <= LARGEST_PAGE).then_some(PageSetup { width, height, margins })
}

fn in_points(twips: u32) -> f64 {
    f64::from(twips) / TWIPS_PER_POINT
}
