//! Dividing a story into paragraphs, and giving each its role.

use std::ops::Range;

use super::super::shared::{Font, ListPlace, Paragraph, Story};
use super::properties::{ParagraphProperties, RunProperties};
use super::runs::PAGE_BREAK;
use super::text::Modifiers;
use super::{Definitions, Reader};
use crate::base::error::Result;

const CELL_MARK: u16 = 0x07;
const PARAGRAPH_MARK: u16 = 0x0D;

/// A paragraph as it is stored.
pub(super) struct Stored<'a> {
    /// Without its mark, which is at the end of these.
    pub positions: Range<usize>,
    pub properties: ParagraphProperties,
    pub modifiers: Modifiers<'a>,
    /// What its style says of its runs.
    pub inherited: RunProperties,
}

impl<'a> Definitions<'a> {
    fn paragraphs_in(&self, positions: Range<usize>) -> Result<Vec<Stored<'a>>> {
        let mut paragraphs = Vec::new();
        let mut start = positions.start;

        for position in positions.clone() {
            let is_last = position + 1 == positions.end;
            let end = match self.text.units[position] {
                PARAGRAPH_MARK | CELL_MARK => position,
                // The mark of a section.
                PAGE_BREAK if is_last => position,
                _ if is_last => positions.end,
                _ => continue,
            };

            self.context.checkpoint()?;
            paragraphs.push(self.paragraph(start..end, position));
            start = position + 1;
        }
        Ok(paragraphs)
    }

    fn paragraph(&self, positions: Range<usize>, mark: usize) -> Stored<'a> {
        let (istd, modifiers) = self.text.paragraph_at(mark);
        let style = self.styles.of_paragraph(istd);

        let mut properties = style.paragraph;
        for sprm in modifiers.iter() {
            properties.apply(sprm);
        }
        properties.ends_cell |= self.text.units[mark] == CELL_MARK;
        Stored { positions, properties, modifiers, inherited: style.run }
    }

    pub(super) fn mark_of(&self, paragraph: &Stored) -> RunProperties {
        let (modifiers, _) = self.text.character_at(paragraph.positions.end);
        self.styles.of_run(paragraph.inherited, modifiers)
    }

    /// A document that is set in a typewriter's font is no code.
    pub(super) fn is_code(&self, run: &RunProperties) -> bool {
        let usual = self.styles.of_paragraph(0).run;
        self.fonts.get(run.font) == Font::Monospaced
            && self.fonts.get(usual.font) != Font::Monospaced
    }
}

impl Reader<'_> {
    pub(super) fn add_text(&mut self, positions: Range<usize>, story: &mut Story) -> Result<()> {
        let paragraphs = self.definitions.paragraphs_in(positions)?;
        self.add_blocks(&paragraphs, 0, story)
    }

    /// Paragraphs that lie in more than `table_depth` tables make a table.
    pub(super) fn add_blocks(
        &mut self,
        mut paragraphs: &[Stored],
        table_depth: usize,
        story: &mut Story,
    ) -> Result<()> {
        while let Some((first, rest)) = paragraphs.split_first() {
            let inner =
                paragraphs.iter().take_while(|own| own.properties.table_depth > table_depth);
            match inner.count() {
                0 => {
                    let next =
                        rest.first().filter(|next| next.properties.table_depth <= table_depth);
                    self.add_paragraph(first, next.is_some(), story)?;
                    paragraphs = rest;
                }
                count => {
                    self.add_table(&paragraphs[..count], table_depth + 1, story)?;
                    paragraphs = &paragraphs[count..];
                }
            }
        }
        Ok(())
    }

    fn add_paragraph(
        &mut self,
        stored: &Stored,
        may_run_on: bool,
        story: &mut Story,
    ) -> Result<()> {
        self.context.checkpoint()?;
        let properties = &stored.properties;
        let breaks = self.add_runs(stored)?;
        if breaks.before || properties.breaks_page {
            story.push_page_break();
        }

        let mark = self.definitions.mark_of(stored);
        let is_unseen = mark.is_deleted || (mark.is_hidden && self.line.is_empty());
        if may_run_on && (is_unseen || properties.is_drop_cap) {
            return Ok(());
        }

        self.fields.end_paragraph(&mut self.line);

        let list = if is_unseen && self.line.is_empty() { None } else { self.list_place(stored) };
        let list = list.or_else(|| story.continuation(properties.role, properties.indent));
        let role = self.line.role(properties.role);

        story.push_paragraph(Paragraph {
            role,
            content: self.line.finish(self.context, role),
            list,
        });
        story.attach(std::mem::take(&mut self.attachments));
        if breaks.after {
            story.push_page_break();
        }
        Ok(())
    }

    fn list_place(&mut self, stored: &Stored) -> Option<ListPlace> {
        let mut own = ParagraphProperties::default();
        for sprm in stored.modifiers.iter() {
            own.apply(sprm);
        }

        let lists = &self.definitions.lists;
        self.progress.numbering.place(self.context, lists, &stored.properties, own.indent)
    }
}
