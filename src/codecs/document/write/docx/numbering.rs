//! The definitions of lists, made so that Word counts its way to each label that the source shows.

use std::collections::HashMap;

use super::super::package::Markup;
use super::parts::{Kind, Part};
use super::reference::Reference;
use crate::base::context::Context;
use crate::content::document::{Label, Numerals};

/// Word's lists have this many levels.
pub(super) const LEVELS: usize = 9;
/// In twips: how far each level is indented, which is also the room of its marker.
pub(super) const INDENT: i64 = 420;

const BULLETS: [&str; 3] = ["•", "◦", "▪"];
/// Word counts no further.
const LARGEST_NUMBER: i64 = 32767;
/// After z, Word goes on with aa and bb.
const LAST_LETTER: i64 = 26;
const END: &str = "</w:numbering>";

/// A paragraph's `w:numPr`.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Marker {
    pub list: u64,
    pub level: usize,
}

/// What a paragraph shows before its text.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Pattern {
    /// For the further paragraphs of an item.
    Nothing,
    Bullet,
    Item(Counter),
    Heading(Counter),
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Counter {
    before: String,
    /// A `w:numFmt`, or `None` for a label that Word cannot count to, which is all in `before`.
    format: Option<&'static str>,
    after: String,
}

/// A `w:abstractNum`. All its instances share one count.
struct Definition {
    id: u64,
    /// The instance that was used last.
    list: u64,
    /// What that would show next, if anything may go on with it.
    next_number: Option<i64>,
    /// The list of the document that used it last.
    owner: usize,
}

pub(super) struct Numbering<'a> {
    /// A part to add ours to.
    base: String,
    has_own_base: bool,
    abstract_markup: Markup<'a>,
    instance_markup: Markup<'a>,
    /// Each level has its own, so that no item restarts the count of another list.
    definitions: HashMap<(Pattern, usize), Definition>,
    last_id: u64,
    owner_count: usize,
}

impl<'a> Numbering<'a> {
    pub fn new(context: &'a Context<'a>, reference: Option<&Reference>) -> Self {
        let theirs = reference.and_then(|reference| reference.numbering.as_ref());
        let entries = theirs.iter().flat_map(|numbering| numbering.tree.root().children());
        let ids = entries.filter_map(|entry| {
            entry.attribute("w:numId").or(entry.attribute("w:abstractNumId"))?.parse::<u32>().ok()
        });

        Self {
            base: match theirs {
                Some(numbering) => numbering.xml.clone(),
                None => Part::new(context, Kind::Numbering).end(),
            },
            has_own_base: theirs.is_none(),
            abstract_markup: Markup::new(context),
            instance_markup: Markup::new(context),
            definitions: HashMap::new(),
            last_id: ids.max().unwrap_or(0).into(),
            owner_count: 0,
        }
    }

    /// What tells a list of the document from all others.
    pub fn begin_list(&mut self) -> usize {
        self.owner_count += 1;
        self.owner_count
    }

    pub fn item(&mut self, owner: usize, label: Option<&Label>, level: usize) -> Marker {
        let Some(label) = label else { return self.marker(Pattern::Bullet, level, None, owner) };

        let counter = Counter::of(label);
        let number = counter.format.map(|_| label.number);
        self.marker(Pattern::Item(counter), level, number, owner)
    }

    /// Shows nothing, and tells other programs that the paragraph belongs to the item before it.
    pub fn continuation(&mut self, level: usize) -> Marker {
        self.marker(Pattern::Nothing, level, None, 0)
    }

    pub fn heading(&mut self, text: &str, level: usize) -> Marker {
        let mut digit_runs = text.rsplit(|character: char| !character.is_ascii_digit());
        let number = digit_runs.find_map(|digits| digits.parse().ok()).unwrap_or(-1);

        let counter =
            Counter::of(&Label { text: text.into(), number, numerals: Numerals::Decimal });
        let number = counter.format.map(|_| number);
        self.marker(Pattern::Heading(counter), level, number, 0)
    }

    fn marker(
        &mut self,
        pattern: Pattern,
        level: usize,
        number: Option<i64>,
        owner: usize,
    ) -> Marker {
        let key = (pattern, level);
        let known = self.definitions.get(&key);
        let goes_on = known.filter(|known| known.owner == owner && known.next_number == number);
        let (id, list) = (known.map(|known| known.id), goes_on.map(|known| known.list));

        let id = id.unwrap_or_else(|| self.define(&key.0));
        let list = list.unwrap_or_else(|| self.instantiate(id, level, number));
        let next_number = number.map(|number| number + 1);
        self.definitions.insert(key, Definition { id, list, next_number, owner });
        Marker { list, level }
    }

    fn define(&mut self, pattern: &Pattern) -> u64 {
        self.last_id += 1;
        let xml = &mut self.abstract_markup;
        xml.open("w:abstractNum", &[("w:abstractNumId", &self.last_id)]);
        xml.property("w:multiLevelType", "multilevel");

        for level in 0..LEVELS {
            pattern.write_level(xml, level);
        }
        xml.close("w:abstractNum");
        self.last_id
    }

    fn instantiate(&mut self, definition: u64, level: usize, start: Option<i64>) -> u64 {
        self.last_id += 1;
        let xml = &mut self.instance_markup;
        xml.open("w:num", &[("w:numId", &self.last_id)]);
        xml.property("w:abstractNumId", definition);

        if let Some(start) = start {
            xml.open("w:lvlOverride", &[("w:ilvl", &level)]);
            xml.property("w:startOverride", start);
            xml.close("w:lvlOverride");
        }
        xml.close("w:num");
        self.last_id
    }

    /// The whole part, unless nothing needs one.
    pub fn finish(mut self) -> Option<String> {
        if self.has_own_base && self.definitions.is_empty() {
            return None;
        }

        // All definitions come before all instances.
        let followers = ["<w:num ", "<w:numIdMacAtCleanup", END];
        let place = followers.iter().find_map(|tag| self.base.find(tag))?;
        self.base.insert_str(place, &(self.abstract_markup.take() + self.instance_markup.as_str()));
        Some(self.base)
    }
}

impl Pattern {
    fn write_level(&self, xml: &mut Markup, level: usize) {
        let (format, text) = match self {
            Self::Nothing => ("bullet", String::new()),
            Self::Bullet => ("bullet", BULLETS[level % BULLETS.len()].into()),
            Self::Item(counter) | Self::Heading(counter) => {
                (counter.format.unwrap_or("decimal"), counter.text(level))
            }
        };

        let left = INDENT * (level as i64 + 1);
        let (suffix, left, hanging) = match self {
            Self::Nothing => ("nothing", left, 0),
            Self::Bullet | Self::Item(_) => ("tab", left, INDENT),
            Self::Heading(_) => ("space", 0, 0),
        };

        xml.open("w:lvl", &[("w:ilvl", &level)]);
        xml.property("w:start", 1);
        xml.property("w:numFmt", format);
        xml.property("w:suff", suffix);
        xml.property("w:lvlText", text);
        xml.raw("<w:lvlJc w:val=\"left\"/><w:pPr>");
        xml.empty("w:ind", &[("w:left", &left), ("w:hanging", &hanging)]);
        xml.raw("</w:pPr></w:lvl>");
    }
}

impl Counter {
    fn of(label: &Label) -> Self {
        let (format, numbers) = match label.numerals {
            Numerals::Decimal => ("decimal", 0..=LARGEST_NUMBER),
            Numerals::LowerAlpha => ("lowerLetter", 1..=LAST_LETTER),
            Numerals::UpperAlpha => ("upperLetter", 1..=LAST_LETTER),
            Numerals::LowerRoman => ("lowerRoman", 1..=LARGEST_NUMBER),
            Numerals::UpperRoman => ("upperRoman", 1..=LARGEST_NUMBER),
        };

        // Word takes a percent sign for the place of a number, and has no escape for it.
        let text = label.text.replace('%', "\u{FF05}");
        match text.rsplit_once(&label.numerals.spell(label.number)) {
            Some((before, after)) if numbers.contains(&label.number) => {
                Self { before: before.into(), format: Some(format), after: after.into() }
            }
            _ => Self { before: text, format: None, after: String::new() },
        }
    }

    fn text(&self, level: usize) -> String {
        match self.format {
            Some(_) => format!("{}%{}{}", self.before, level + 1, self.after),
            None => self.before.clone(),
        }
    }
}
