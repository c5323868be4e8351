//! Headings, lists, quotations and the other blocks, as styled paragraphs.

use super::Writer;
use super::numbering::INDENT;
use super::paragraph::{BODY_TEXT, COMPACT, ItemStart, Place};
use super::parts::Kind;
use super::runs::Look;
use crate::base::error::Result;
use crate::content::document::{
    Aside, AsideKind, Block, Definition, Figure, Heading, Inline, Item, List, Math, Severity,
    Style, tidy,
};

const HEADINGS: [&str; 6] =
    ["Heading1", "Heading2", "Heading3", "Heading4", "Heading5", "Heading6"];
const QUOTE: &str = "BlockText";
/// In twips: a generous width of a label's character.
const LABEL_CHARACTER: i64 = 115;
/// A longer label pushes the first line's text, and does not indent the whole item.
const LONGEST_HANGING_LABEL: usize = 12;

impl Writer<'_> {
    pub(super) fn blocks(&mut self, blocks: &[Block], place: Place) -> Result<()> {
        blocks.iter().try_for_each(|block| self.block(block, place))
    }

    /// The whole content of a cell, a note or a header, which must end with a paragraph.
    pub(super) fn story(&mut self, blocks: &[Block], place: Place) -> Result<()> {
        self.blocks(blocks, place)?;
        if !self.part.xml.as_str().ends_with("</w:p>") {
            self.paragraph(&[], place)?;
        }
        Ok(())
    }

    pub(super) fn block(&mut self, block: &Block, place: Place) -> Result<()> {
        match block {
            Block::Heading(heading) => self.heading(heading, place),
            Block::Paragraph(line) => self.running_text(line, place),
            Block::Code { text, .. } => {
                self.code(text, place);
                Ok(())
            }
            Block::Quote(blocks) => self.blocks(blocks, place.inset(QUOTE)),
            Block::List(list) => self.list(list, place),
            Block::Definitions(definitions) => self.definitions(definitions, place),
            Block::Table(table) => self.table(table, place),
            Block::Figure(figure) => self.figure(figure, place),
            Block::Aside(aside) => self.aside(aside, place),
            Block::Rule => self.paragraph(&[], place.styled("HorizontalLine")),
            Block::PageBreak => {
                self.pending.page_break = self.part.kind == Kind::Document && !place.is_in_cell;
                Ok(())
            }
        }
    }

    fn heading(&mut self, heading: &Heading, place: Place) -> Result<()> {
        let level = usize::from(heading.level).clamp(1, HEADINGS.len()) - 1;
        let place = Place { list_level: None, ..place.styled(HEADINGS[level]) };

        match &heading.label {
            Some(label) if self.pending.item.is_none() => {
                let marker = self.numbering.heading(label, level);
                self.pending.item = Some(ItemStart { marker, hanging: None });
                self.paragraph(&heading.content, place)
            }
            _ => self.paragraph(&heading.labelled(), place),
        }
    }

    /// Word displays a formula only in a paragraph of its own.
    fn running_text(&mut self, line: &[Inline], place: Place) -> Result<()> {
        if !line.iter().any(is_displayed) {
            return self.paragraph(line, place);
        }

        for piece in line.chunk_by(|one, next| !is_displayed(one) && !is_displayed(next)) {
            let piece = tidy(piece.to_vec());
            if !piece.is_empty() {
                self.paragraph(&piece, place)?;
            }
        }
        Ok(())
    }

    fn code(&mut self, text: &str, place: Place) {
        self.open_paragraph(Place { align: None, ..place.styled("SourceCode") }, false);
        self.text(text.trim_end_matches('\n'), Look { is_code: true, ..place.look });
        self.part.xml.raw("</w:p>");
    }

    fn list(&mut self, list: &List, outer: Place) -> Result<()> {
        self.settle_item(outer)?;

        let hanging = marker_room(list);
        let level = outer.next_list_level();
        let mut place = Place { list_level: Some(level), ..outer.indented(hanging) };
        if [BODY_TEXT, COMPACT, "Definition"].contains(&outer.style) {
            let is_compact = outer.is_in_cell || list.items.iter().all(is_tight);
            place = place.styled(if is_compact { COMPACT } else { BODY_TEXT });
        }

        let is_usual = hanging == INDENT
            && place.indent == INDENT * (level as i64 + 1)
            && place.style_indent == 0;
        let owner = self.numbering.begin_list();
        for item in &list.items {
            let marker = self.numbering.item(owner, item.label.as_ref(), level);
            self.pending.item = Some(ItemStart { marker, hanging: (!is_usual).then_some(hanging) });

            self.blocks(&item.blocks, place)?;
            self.settle_item(place)?;
        }
        Ok(())
    }

    /// An item that is empty, or begins with a list, shows its marker on a line of its own.
    fn settle_item(&mut self, place: Place) -> Result<()> {
        match self.pending.item {
            Some(_) => self.paragraph(&[], place),
            None => Ok(()),
        }
    }

    fn definitions(&mut self, definitions: &[Definition], place: Place) -> Result<()> {
        for definition in definitions {
            if !definition.term.is_empty() {
                self.paragraph(&definition.term, place.styled("DefinitionTerm"))?;
            }
            self.blocks(&definition.details, place.inset("Definition"))?;
        }
        Ok(())
    }

    fn figure(&mut self, figure: &Figure, place: Place) -> Result<()> {
        for block in &figure.content {
            match block {
                Block::Paragraph(line) if line.iter().any(has_picture) => {
                    self.paragraph(line, place.styled("CaptionedFigure"))?;
                }
                _ => self.block(block, place)?,
            }
        }

        if figure.caption.is_empty() {
            return Ok(());
        }
        self.paragraph(&figure.caption, place.styled("ImageCaption"))
    }

    fn aside(&mut self, aside: &Aside, place: Place) -> Result<()> {
        let style = match &aside.kind {
            AsideKind::Comment { author } if self.part.kind == Kind::Document => {
                return self.comment(author.as_deref(), &aside.blocks, place);
            }
            AsideKind::Comment { .. } | AsideKind::SpeakerNotes => QUOTE,
            AsideKind::Alert { severity, .. } => match severity {
                Severity::Note => "AlertNote",
                Severity::Tip => "AlertTip",
                Severity::Important => "AlertImportant",
                Severity::Warning => "AlertWarning",
                Severity::Caution => "AlertCaution",
            },
        };

        let place = place.inset(style);
        let title = Inline::Styled(Style::Strong, vec![Inline::Text(aside.kind.title())]);
        self.paragraph(&[title], Place { keeps_with_next: true, ..place })?;
        self.blocks(&aside.blocks, place)
    }
}

fn is_displayed(inline: &Inline) -> bool {
    matches!(inline, Inline::Math(Math { is_display: true, .. }))
}

fn has_picture(inline: &Inline) -> bool {
    match inline {
        Inline::Styled(_, inner) | Inline::Link(_, inner) => inner.iter().any(has_picture),
        other => matches!(other, Inline::Picture(_)),
    }
}

fn is_tight(item: &Item) -> bool {
    item.blocks.iter().filter(|block| matches!(block, Block::Paragraph(_))).count() <= 1
}

/// In twips.
fn marker_room(list: &List) -> i64 {
    let labels = list.items.iter().filter_map(|item| item.label.as_ref());
    let longest = labels.map(|label| label.text.chars().count()).max().unwrap_or(0);

    let characters = longest.min(LONGEST_HANGING_LABEL) as i64;
    (characters * LABEL_CHARACTER + LABEL_CHARACTER / 2).max(INDENT)
}
