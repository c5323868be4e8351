//! What a paragraph holds: runs of text, and the special characters of fields, marks and pictures.

use std::ops::RangeInclusive;

use super::super::check_depth;
use super::super::officeart::Embedded;
use super::super::shared::{Character, Font, Role, Unshown};
use super::marks::{Mark, StoryId};
use super::paragraphs::Stored;
use super::properties::{RunProperties, Symbol};
use super::{Reader, forms};
use crate::base::error::Result;
use crate::base::loss::LossKind;
use crate::content::document::{Inline, PageField};

const PAGE_NUMBER: u16 = 0x00;
const PICTURE: u16 = 0x01;
const DRAWN_OBJECT: u16 = 0x08;
const TAB: u16 = 0x09;
const LINE_FEED: u16 = 0x0A;
const LINE_BREAK: u16 = 0x0B;
pub(super) const PAGE_BREAK: u16 = 0x0C;
const COLUMN_BREAK: u16 = 0x0E;
const FIELD_BEGIN: u16 = 0x13;
const FIELD_SEPARATOR: u16 = 0x14;
const FIELD_END: u16 = 0x15;
const NON_BREAKING_HYPHEN: u16 = 0x1E;
const SYMBOL: u16 = 0x28;

/// Where Windows addresses the glyphs of symbol fonts.
const SYMBOL_AREA: RangeInclusive<u16> = 0xF020..=0xF0FF;

/// A page break stands before all of a paragraph's text, or after some.
#[derive(Default)]
pub(super) struct PageBreaks {
    pub before: bool,
    pub after: bool,
}

impl Reader<'_> {
    pub(super) fn add_runs(&mut self, paragraph: &Stored) -> Result<PageBreaks> {
        let definitions = self.definitions;
        let mut breaks = PageBreaks::default();
        let mut position = paragraph.positions.start;

        while position < paragraph.positions.end {
            self.context.checkpoint()?;
            let (modifiers, run_end) = definitions.text.character_at(position);
            let run =
                self.as_shown(definitions.styles.of_run(paragraph.inherited, modifiers), paragraph);

            let next_mark = self.add_marks(position, &run)?;
            let end = run_end.min(next_mark).min(paragraph.positions.end);
            self.add_run(&definitions.text.units[position..end], &run, &mut breaks)?;
            position = end;
        }

        // A bookmark may begin at the paragraph's mark.
        if definitions.text.units.get(position).is_some_and(|&unit| is_control(unit)) {
            self.add_marks(position, &paragraph.inherited)?;
        }
        Ok(breaks)
    }

    fn as_shown(&self, mut run: RunProperties, paragraph: &Stored) -> RunProperties {
        run.character.is_code = self.definitions.is_code(&run);

        // The slant of a quotation or a caption is its design, and no emphasis.
        if paragraph.properties.role != Role::Body {
            let design = paragraph.inherited.character;
            run.character.is_bold &= !design.is_bold;
            run.character.is_italic &= !design.is_italic;
            run.character.is_underlined &= !design.is_underlined;
        }
        run
    }

    /// Gives the position of the next mark.
    fn add_marks(&mut self, position: usize, run: &RunProperties) -> Result<usize> {
        let (marks, next) = self.definitions.marks.at(position);
        for mark in marks {
            match *mark {
                Mark::Bookmark(ref name) => self.push_unlinked(Inline::Anchor(name.clone())),
                Mark::Comment(id) => {
                    let comment = self.comment(id)?;
                    self.attachments.extend(comment);
                }
                _ if !run.is_shown() => {}
                Mark::Note(id) => self.add_note(id)?,
                Mark::Shape { id, width, text_boxes } => {
                    self.add_floating(id, width, text_boxes)?
                }
            }
        }
        Ok(next)
    }

    fn add_note(&mut self, id: StoryId) -> Result<()> {
        if let Some(blocks) = self.story_once(id)? {
            self.push_unlinked(Inline::Note(self.progress.notes.len()));
            self.progress.notes.push(blocks);
        }
        Ok(())
    }

    fn push_unlinked(&mut self, inline: Inline) {
        let link = self.line.link.take();
        self.line.push(inline);
        self.line.link = link;
    }

    fn add_run(
        &mut self,
        units: &[u16],
        run: &RunProperties,
        breaks: &mut PageBreaks,
    ) -> Result<()> {
        if run.is_inserted {
            self.context.lose(LossKind::Metadata, "tracked changes are accepted");
        }

        for piece in units.split_inclusive(|&unit| is_control(unit)) {
            match piece.split_last() {
                Some((&control, text)) if is_control(control) => {
                    self.add_characters(text, run);
                    self.add_control(control, run, breaks)?;
                }
                _ => self.add_characters(piece, run),
            }
        }
        Ok(())
    }

    fn add_characters(&mut self, units: &[u16], run: &RunProperties) {
        if units.is_empty() {
            return;
        }

        match run.symbol {
            Some(symbol) if run.is_special || units.iter().all(|&unit| unit == SYMBOL) => {
                self.add_symbols(symbol, units.len(), run);
            }
            _ => {
                let fonts = &self.definitions.fonts;
                let is_other = units.iter().all(|unit| SYMBOL_AREA.contains(unit))
                    && matches!(fonts.get(run.other_font), Font::Symbols(_));
                let font = if is_other { run.other_font } else { run.font };
                self.add_string(&fonts.decode(units, font), fonts.get(font), run);
            }
        }
    }

    fn add_symbols(&mut self, symbol: Symbol, count: usize, run: &RunProperties) {
        let font = self.definitions.fonts.get(symbol.font);

        // In an ordinary font, the private code stands for the character with its last two digits.
        let is_ordinary = SYMBOL_AREA.contains(&symbol.code) && !matches!(font, Font::Symbols(_));
        let code = if is_ordinary { symbol.code & 0xFF } else { symbol.code };
        self.add_string(&self.definitions.fonts.decode(&vec![code; count], symbol.font), font, run);
    }

    fn add_string(&mut self, text: &str, font: Font, run: &RunProperties) {
        let context = self.context;
        if self.fields.is_in_instruction() {
            if run.is_shown() {
                self.instruct(text);
            }
        } else if !run.is_shown() {
            let reason = if run.is_deleted { Unshown::Deleted } else { Unshown::Hidden };
            reason.report(context, text);
            // A link whose words are all gone is not one that never had any, and shows no address.
            self.fields.set_answer(Inline::Text(String::new()));
        } else if let Font::Symbols(font) = font {
            self.line.push_signs(&font.translate(context, text), text, run.character);
        } else {
            self.line.push_text(text, run.character);
        }
    }

    fn add_control(
        &mut self,
        unit: u16,
        run: &RunProperties,
        breaks: &mut PageBreaks,
    ) -> Result<()> {
        match unit {
            FIELD_BEGIN => self.begin_field()?,
            FIELD_SEPARATOR => self.separate_field(),
            FIELD_END => self.end_field(run.character),
            _ if !run.is_shown() => {}
            NON_BREAKING_HYPHEN => self.add_string("\u{2011}", Font::Ordinary, run),
            PICTURE if run.is_field_data => {
                let data = self.definitions.file.data();
                if let Some(answer) = run.location.and_then(|offset| forms::answer(data, offset)) {
                    self.fields.set_answer(answer);
                }
            }
            _ if self.fields.is_in_instruction() => {}
            PICTURE if run.is_special => self.add_inline_picture(run.location)?,
            DRAWN_OBJECT if run.is_special => self.report_drawing_of_word_6(),
            PAGE_NUMBER if run.is_special => {
                self.line.push(Inline::Field(PageField::Number, String::new()));
            }
            PAGE_BREAK if self.line.is_empty() => breaks.before = true,
            PAGE_BREAK => {
                breaks.after = true;
                self.line.push(Inline::Break);
            }
            LINE_FEED | LINE_BREAK | COLUMN_BREAK => self.line.push(Inline::Break),
            // Optional hyphens, and the characters that marks hang on.
            _ => {}
        }
        Ok(())
    }

    fn begin_field(&mut self) -> Result<()> {
        self.fields.begin();
        self.instructions.push(String::new());
        check_depth(self.instructions.len())
    }

    fn instruct(&mut self, text: &str) {
        self.fields.instruct(text);
        if let Some(instruction) = self.instructions.last_mut() {
            instruction.push_str(text);
        }
    }

    fn separate_field(&mut self) {
        self.fields.separate(&mut self.line);

        let instruction = self.instructions.last_mut().map(std::mem::take).unwrap_or_default();
        let mut words = instruction.split_whitespace();
        match words.next() {
            Some("EMBED") => Embedded::Object(words.next().map(String::from)).report(self.context),
            Some("CONTROL" | "HTMLCONTROL") => Embedded::Control.report(self.context),
            _ => {}
        }
    }

    fn end_field(&mut self, character: Character) {
        self.separate_field();
        self.instructions.pop();
        self.fields.end(self.context, &mut self.line, character);
    }

    /// Call it at the end of a story.
    pub(super) fn report_open_instruction(&self) {
        if self.fields.is_in_instruction() {
            self.context.lose(LossKind::Content, "the text in a field that never ends is left out");
        }
    }
}

fn is_control(unit: u16) -> bool {
    unit < u16::from(b' ') && unit != TAB
}
