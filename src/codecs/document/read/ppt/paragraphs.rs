//! From the text of a shape to paragraphs with their bullets, numbers and links.

use std::ops::{Range, RangeInclusive};

use super::super::shared::{Font, Line, ListPlace, Marker, NumberFormat, Paragraph, Role, Story};
use super::Reader;
use super::styles::{AutoNumber, CharacterStyle, LEVELS, MasterLevel, PP9RT_VALUES, ParagraphRun};
use super::text::{Metacharacter, TextBody};
use crate::base::error::Result;
use crate::base::loss::LossKind;
use crate::content::document::{Inline, Label};

const PARAGRAPH_MARK: u16 = 0x0D;
const LINE_BREAKS: [char; 2] = ['\u{B}', '\n'];
/// These are drawn in a run's symbol font, and not in its usual one.
const SYMBOL_AREA: RangeInclusive<u16> = 0xF000..=0xF0FF;

/// How far each level of one text has counted.
#[derive(Default)]
struct Counts {
    levels: [Option<Count>; LEVELS],
    begun_lists: u64,
}

#[derive(Clone, Copy)]
struct Count {
    style: AutoNumber,
    number: i64,
    list: u64,
}

impl Reader<'_> {
    pub(super) fn add_text(&self, body: &TextBody, story: &mut Story) -> Result<()> {
        let numbers = auto_numbers(body);
        let mut counts = Counts::default();

        for positions in paragraphs(body) {
            let run = paragraph_run(body, positions.start);
            let level = run.map_or(0, |run| run.level);
            let master = self.master_level(body.text_type, level);

            let mut line = Line::default();
            self.add_runs(body, positions.clone(), master, &mut line)?;
            // An empty paragraph shows no bullet, and takes no number.
            if String::from_utf16_lossy(&body.units[positions.clone()]).trim().is_empty() {
                continue;
            }

            let has_bullet = run.and_then(|run| run.style.has_bullet).or(master.has_bullet);
            let has_bullet = has_bullet == Some(true);
            let number = numbers.get(character_index(body, positions.start)).copied().flatten();
            let count = counts.next(level, number.filter(|_| has_bullet));

            let list =
                if has_bullet { Some(self.list_place(level, count)) } else { continuation(level) };
            story.push_paragraph(Paragraph {
                role: Role::Body,
                content: line.finish(self.context, Role::Body),
                list,
            });
        }
        Ok(())
    }

    /// All of a text as one line.
    pub(super) fn title(&self, body: &TextBody) -> Result<Vec<Inline>> {
        let master = self.master_level(body.text_type, 0);
        let mut line = Line::default();
        self.add_runs(body, 0..body.units.len(), master, &mut line)?;

        Ok(line.finish(self.context, Role::Title))
    }

    fn list_place(&self, level: usize, count: Option<Count>) -> ListPlace {
        let Some(Count { style, number, list }) = count else {
            return ListPlace { id: 0, level, indent: None, marker: Marker::Bullet };
        };

        let (format, pattern) = scheme(style.scheme);
        let text = pattern.replace('%', &format.spell(self.context, number));
        let marker = Marker::Numbered(Label { text, number, numerals: format.numerals() });
        ListPlace { id: list, level, indent: None, marker }
    }

    fn add_runs(
        &self,
        body: &TextBody,
        positions: Range<usize>,
        master: MasterLevel,
        line: &mut Line,
    ) -> Result<()> {
        let mut start = positions.start;
        while start < positions.end {
            self.context.checkpoint()?;
            let run = body.runs.characters.get(character_index(body, start));
            let mut style = run.map(|run| run.style).unwrap_or_default();
            style.font = style.font.or(master.font);

            let link = body.links.range(..=start).next_back().map(|(_, link)| link);
            let link = link.filter(|link| link.positions.contains(&start));
            let link_id = link.map(|link| link.id).or(body.shape_link);
            line.link = link_id.and_then(|id| self.deck.objects.address(id));

            if let Some(&metacharacter) = body.metacharacters.get(&start) {
                line.push_text(&self.text_for(metacharacter), style.character);
                start += 1;
                continue;
            }

            let changes = [
                run.map(|run| run.end),
                link.map(|link| link.positions.end),
                body.links.range(start + 1..).next().map(|(&next, _)| next),
                body.metacharacters.range(start..).next().map(|(&next, _)| next),
            ];
            let end = changes.into_iter().flatten().fold(positions.end, usize::min);
            self.add_run(body, start..end, style, line);
            start = end;
        }
        Ok(())
    }

    fn add_run(
        &self,
        body: &TextBody,
        positions: Range<usize>,
        style: CharacterStyle,
        line: &mut Line,
    ) {
        let units = &body.units[positions];
        for piece in units.chunk_by(|a, b| SYMBOL_AREA.contains(a) == SYMBOL_AREA.contains(b)) {
            let own = self.deck.font(style.font);
            let font = match self.deck.font(style.symbol_font) {
                symbols @ Font::Symbols(_) if SYMBOL_AREA.contains(&piece[0]) => symbols,
                _ => own,
            };

            let text = String::from_utf16_lossy(piece);
            for (index, part) in text.split(LINE_BREAKS).enumerate() {
                // A title is broken only to fit its slide.
                match index {
                    0 => {}
                    _ if body.is_title() => line.push_text(" ", style.character),
                    _ => line.push(Inline::Break),
                }
                match font {
                    Font::Symbols(font) => {
                        line.push_signs(&font.translate(self.context, part), part, style.character)
                    }
                    Font::Ordinary | Font::Monospaced => line.push_text(part, style.character),
                }
            }
        }
    }

    fn text_for(&self, metacharacter: Metacharacter) -> String {
        match metacharacter {
            Metacharacter::SlideNumber => self.slide_number.to_string(),
            Metacharacter::Date => self.footers.date.clone(),
            Metacharacter::Footer => self.footers.text.clone(),
            Metacharacter::Header => String::new(),
            Metacharacter::Today => {
                self.context.lose(LossKind::Layout, "dates that update themselves are left out");
                String::new()
            }
        }
    }
}

impl Counts {
    /// Any other paragraph ends the count of its own level and of those inside it.
    fn next(&mut self, level: usize, style: Option<AutoNumber>) -> Option<Count> {
        let before = self.levels[level];
        self.levels[level..].fill(None);

        let style = style?;
        let count = match before {
            Some(before) if before.style == style => Count { number: before.number + 1, ..before },
            _ => {
                self.begun_lists += 1;
                Count { style, number: style.start.into(), list: self.begun_lists }
            }
        };
        self.levels[level] = Some(count);
        Some(count)
    }
}

/// An indented paragraph without a bullet belongs to the item above it.
fn continuation(level: usize) -> Option<ListPlace> {
    Some(ListPlace { id: 0, level: level.checked_sub(1)?, indent: None, marker: Marker::None })
}

/// Without their marks.
fn paragraphs(body: &TextBody) -> impl Iterator<Item = Range<usize>> {
    let mut start = 0;
    body.units.split(|&unit| unit == PARAGRAPH_MARK).map(move |paragraph| {
        let positions = start..start + paragraph.len();
        start = positions.end + 1;
        positions
    })
}

pub(super) fn paragraph_run<'b>(body: &'b TextBody, position: usize) -> Option<&'b ParagraphRun> {
    let runs = &body.runs.paragraphs;
    runs.get(runs.partition_point(|run| run.end <= position))
}

fn character_index(body: &TextBody, position: usize) -> usize {
    body.runs.characters.partition_point(|run| run.end <= position)
}

/// For each run of characters. Its `pp9rt` has the last bits of the index of its entry.
fn auto_numbers(body: &TextBody) -> Vec<Option<AutoNumber>> {
    let entries = body.numbering.map(AutoNumber::all_in).unwrap_or_default();

    let mut numbers = Vec::new();
    let mut index = 0;
    for run in &body.runs.characters {
        let pp9rt = run.style.pp9rt;
        index += (PP9RT_VALUES + pp9rt - index % PP9RT_VALUES) % PP9RT_VALUES;
        if index >= entries.len() {
            index = pp9rt;
        }
        numbers.push(entries.get(index).copied().flatten());
    }
    numbers
}

/// A TextAutoNumberSchemeEnum, as its numerals and a label in which `%` stands for them.
fn scheme(code: u16) -> (NumberFormat, &'static str) {
    match code {
        0x00 => (NumberFormat::LowerLetter, "%."),
        0x01 => (NumberFormat::UpperLetter, "%."),
        0x02 => (NumberFormat::Decimal, "%)"),
        0x03 => (NumberFormat::Decimal, "%."),
        0x04 => (NumberFormat::LowerRoman, "(%)"),
        0x05 => (NumberFormat::LowerRoman, "%)"),
        0x06 => (NumberFormat::LowerRoman, "%."),
        0x07 => (NumberFormat::UpperRoman, "%."),
        0x08 => (NumberFormat::LowerLetter, "(%)"),
        0x09 => (NumberFormat::LowerLetter, "%)"),
        0x0A => (NumberFormat::UpperLetter, "(%)"),
        0x0B => (NumberFormat::UpperLetter, "%)"),
        0x0C => (NumberFormat::Decimal, "(%)"),
        0x0D => (NumberFormat::Decimal, "%"),
        0x0E => (NumberFormat::UpperRoman, "(%)"),
        0x0F => (NumberFormat::UpperRoman, "%)"),
        0x10 | 0x15 => (NumberFormat::HanCounting, "%"),
        0x11 | 0x16 => (NumberFormat::HanCounting, "%."),
        0x12..=0x14 => (NumberFormat::named("decimalEnclosedCircle"), "%"),
        _ => (NumberFormat::Unknown, "%."),
    }
}
