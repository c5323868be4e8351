//! The body, and the runs of pages that it is divided into.

use super::super::package::Markup;
use super::front::listed_heading;
use super::paragraph::{BODY_TEXT, Place};
use super::parts::{Kind, Part};
use super::reference::Reference;
use super::{Writer, twips};
use crate::base::error::Result;
use crate::base::values::Paper;
use crate::codecs::document::left_out;
use crate::content::document::{
    Align, Block, Direction, Document, Inline, Margins, PageField, PageSetup, Section,
};

/// Of the paper's shorter side. On A4 it is an inch.
const MARGIN: f64 = 0.121;
/// In points: Word takes no page with a longer side.
const LONGEST_SIDE: f64 = 1584.0;
/// In twips.
const SHORTEST_AREA_SIDE: i64 = 720;

/// The page without its margins, in twips.
#[derive(Clone, Copy)]
pub(super) struct Area {
    pub width: i64,
    pub height: i64,
}

pub(super) struct Pages {
    pub area: Area,
    page: PageSetup,
    /// Whether the user chose the page, with a paper or with a reference document.
    is_fixed: bool,
    /// Whether the section being written goes on where the one before ended.
    is_continuous: bool,
    /// The elements of the section's `w:sectPr` that name its header and footer.
    running_texts: String,
}

impl Area {
    pub fn new(width: i64, height: i64) -> Self {
        Self { width: width.max(SHORTEST_AREA_SIDE), height: height.max(SHORTEST_AREA_SIDE) }
    }

    fn of(PageSetup { width, height, margins }: PageSetup) -> Self {
        let width = width.min(LONGEST_SIDE) - margins.left - margins.right;
        let height = height.min(LONGEST_SIDE) - margins.top - margins.bottom;
        Self::new(twips(width), twips(height))
    }
}

impl Pages {
    pub fn new(paper: Option<Paper>, reference: Option<&Reference>) -> Self {
        let page = page_of(paper.unwrap_or(Paper::A4));
        let their_area = reference.and_then(|reference| reference.area);

        Self {
            area: their_area.unwrap_or(Area::of(page)),
            page,
            is_fixed: paper.is_some() || their_area.is_some(),
            is_continuous: false,
            running_texts: reference.map(|theirs| theirs.running_texts.clone()).unwrap_or_default(),
        }
    }

    /// Unless the user chose the page.
    fn enter(&mut self, page: Option<PageSetup>) {
        if let Some(page) = page.filter(|_| !self.is_fixed) {
            self.page = page;
            self.area = Area::of(page);
        }
    }

    #[cfg(feature = "data")]
    pub fn turn_sideways(&mut self) {
        let Paper { width, height } = Paper::A4;
        self.enter(Some(page_of(Paper { width: height, height: width })));
    }

    fn would_change(&self, page: Option<PageSetup>) -> bool {
        !self.is_fixed && page.is_some_and(|page| page != self.page)
    }
}

impl Writer<'_> {
    pub(super) fn whole_width(&self, style: &'static str) -> Place {
        Place::new(style, self.pages.area.width)
    }

    pub(super) fn body(&mut self, document: &Document, has_contents: bool) -> Result<()> {
        let has_own_running_texts = self.pages.running_texts.is_empty();
        if !has_own_running_texts {
            left_out::headers_and_footers(self.context, document);
        }

        let nothing = Section::default();
        let mut before = document.sections.first().unwrap_or(&nothing);
        self.pages.enter(before.page);
        if has_own_running_texts {
            self.change_running_texts(&nothing, before)?;
        }

        self.title_block(&document.metadata)?;
        if has_contents {
            self.contents(document)?;
            if has_own_running_texts && before.footer.is_empty() {
                self.number_pages()?;
            }
        }

        let mut entry_count = 0;
        for section in &document.sections {
            let changes_texts = has_own_running_texts
                && (section.header != before.header || section.footer != before.footer);
            let mut blocks = section.blocks.as_slice();
            if changes_texts || self.pages.would_change(section.page) {
                blocks = self.break_section(section);
            }
            if changes_texts {
                self.change_running_texts(before, section)?;
            }

            for block in blocks {
                if has_contents && listed_heading(block).is_some() {
                    self.pending.bookmark = Some(self.bookmarks.for_contents(entry_count));
                    entry_count += 1;
                }
                self.block(block, self.whole_width(BODY_TEXT))?;
            }
            before = section;
        }

        self.write_loose_notes()?;
        self.end_body()
    }

    pub(super) fn end_body(&mut self) -> Result<()> {
        self.pending.page_break = false;
        self.story(&[], self.whole_width(BODY_TEXT))?;
        self.section_properties();
        Ok(())
    }

    /// Ends the section before `next`. Gives the blocks of `next` without a break that this makes.
    fn break_section<'s>(&mut self, next: &'s Section) -> &'s [Block] {
        self.part
            .xml
            .raw("<w:p><w:pPr><w:spacing w:after=\"0\" w:line=\"20\" w:lineRule=\"exact\"/>");
        self.section_properties();
        self.part.xml.raw("</w:pPr></w:p>");

        let after_break = next.blocks.strip_prefix(&[Block::PageBreak]);
        let breaks_page = std::mem::take(&mut self.pending.page_break) || after_break.is_some();
        self.pages.is_continuous = !breaks_page;
        self.pages.enter(next.page);

        // Word repeats those of the section before.
        self.pages.running_texts.clear();
        after_break.unwrap_or(&next.blocks)
    }

    fn change_running_texts(&mut self, before: &Section, section: &Section) -> Result<()> {
        if section.header != before.header {
            self.add_running_text(Kind::Header, &section.header, "Header")?;
        }
        if section.footer != before.footer {
            self.add_running_text(Kind::Footer, &section.footer, "Footer")?;
        }
        Ok(())
    }

    fn number_pages(&mut self) -> Result<()> {
        let number = Block::Paragraph(vec![Inline::Field(PageField::Number, String::new())]);
        self.add_running_text(Kind::Footer, &[number], "Footer")
    }

    fn add_running_text(
        &mut self,
        kind: Kind,
        blocks: &[Block],
        style: &'static str,
    ) -> Result<()> {
        // A page number that stands by itself belongs in the middle.
        let is_number = matches!(blocks, [Block::Paragraph(line)] if is_page_number(line));
        let place = Place { align: is_number.then_some(Align::Center), ..self.whole_width(style) };

        let mut part = Part::new(self.context, kind);
        self.write_story(&mut part, blocks, place)?;

        let id = self.manifest.add_linked(part, &mut self.part);
        self.pages.running_texts +=
            &format!("<w:{}Reference w:type=\"default\" r:id=\"{id}\"/>", kind.name());
        Ok(())
    }

    fn section_properties(&mut self) {
        let xml = &mut self.part.xml;
        xml.raw("<w:sectPr>");
        xml.raw(&self.pages.running_texts);
        if self.pages.is_continuous {
            xml.property("w:type", "continuous");
        }

        match self.reference.as_ref().filter(|reference| reference.area.is_some()) {
            Some(reference) => xml.raw(&reference.page_design),
            None => {
                let PageSetup { width, height, margins } = self.pages.page;
                page_size(xml, Paper { width, height });
                page_margins(xml, margins);
                if self.direction == Some(Direction::RightToLeft) {
                    xml.raw("<w:bidi/>");
                }
            }
        }
        xml.raw("</w:sectPr>");
    }
}

fn is_page_number(line: &[Inline]) -> bool {
    line.iter().all(|inline| match inline {
        Inline::Text(text) => !text.contains(char::is_alphanumeric),
        other => matches!(other, Inline::Field(..)),
    })
}

fn page_of(Paper { width, height }: Paper) -> PageSetup {
    let margin = (width.min(height) * MARGIN).round();
    let margins = Margins { top: margin, right: margin, bottom: margin, left: margin };
    PageSetup { width, height, margins }
}

pub(super) fn page_size(xml: &mut Markup, Paper { width, height }: Paper) {
    let orientation = if width > height { "landscape" } else { "portrait" };
    let [width, height] = [width, height].map(|side| twips(side.min(LONGEST_SIDE)));
    xml.empty("w:pgSz", &[("w:w", &width), ("w:h", &height), ("w:orient", &orientation)]);
}

fn page_margins(xml: &mut Markup, Margins { top, right, bottom, left }: Margins) {
    xml.empty(
        "w:pgMar",
        &[
            ("w:top", &twips(top)),
            ("w:right", &twips(right)),
            ("w:bottom", &twips(bottom)),
            ("w:left", &twips(left)),
            ("w:header", &twips(top / 2.0)),
            ("w:footer", &twips(bottom / 2.0)),
            ("w:gutter", &0),
        ],
    );
}
