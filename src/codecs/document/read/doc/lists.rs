//! The definitions of lists, and the place of a paragraph in one.

use std::collections::{HashMap, HashSet};

use super::super::officeart::{code_units, number_at};
use super::super::shared::{Counters, LEVELS, Level, ListPlace, Marker, NumberFormat};
use super::fib::{File, Part, Version, broken};
use super::properties::ParagraphProperties;
use super::sprm::Grpprl;
use crate::base::context::Context;
use crate::base::error::Result;
use crate::base::fields::Fields;
use crate::base::loss::LossKind;

const LSTF_BYTES: usize = 28;
const LSTF_FLAGS: usize = 26;
const F_SIMPLE_LIST: u8 = 0x01;

const LFO_BYTES: usize = 16;
const CLFOLVL: usize = 12;
const I_LVL_MASK: u32 = 0x0F;
const F_START_AT: u32 = 0x10;
const F_FORMATTING: u32 = 0x20;

const F_LEGAL: u8 = 0x04;
const F_NO_RESTART: u8 = 0x08;

/// Word stops at 2046, and other programs where an `ilfo` would turn negative.
const MAX_LISTS: usize = 0x7FFF;
/// Unless there is such a list, it says that the paragraph is numbered in the way of Word 6.
const ILFO_OF_WORD_6: usize = 2047;
const ANM_BULLET: usize = 11;
/// A level that takes a paragraph of a list out of the count.
const SKIPPED_LEVEL: usize = 12;

/// Word's own limit on a label, which each item gets a copy of.
const LONGEST_PATTERN: usize = 255;

/// By their `ilfo`, less 1.
pub(super) struct Lists(Vec<List>);

#[derive(Clone, Default)]
struct List {
    /// Lists of one definition go on counting where the other stopped.
    lsid: u64,
    levels: Vec<Level>,
    /// In points.
    indents: Vec<Option<f64>>,
    /// The levels that start anew where this list is first used.
    restarted: Vec<usize>,
}

/// How far the lists have counted.
#[derive(Default)]
pub(super) struct Numbering {
    counters: Counters,
    /// The lists and levels whose own start has been applied.
    begun_levels: HashSet<(usize, usize)>,
}

impl Lists {
    pub fn read(file: &File) -> Result<Self> {
        let (plf_lst, plf_lfo) = (file.part_and_rest(Part::PlfLst)?, file.part(Part::PlfLfo)?);
        if plf_lst.is_empty() || plf_lfo.is_empty() {
            return Ok(Self(Vec::new()));
        }

        let definitions = definitions(plf_lst).map_err(|_| broken(Part::PlfLst))?;
        instances(plf_lfo, &definitions).map(Self).map_err(|_| broken(Part::PlfLfo))
    }
}

/// By their `lsid`. The levels of all lists follow the lists.
fn definitions(plf_lst: &[u8]) -> Result<HashMap<u64, List>> {
    let mut fields = Fields::little_endian(plf_lst);
    let count = fields.number(2)?;

    let mut definitions = HashMap::new();
    for lstf in fields.take(count * LSTF_BYTES)?.chunks_exact(LSTF_BYTES) {
        let mut list = List { lsid: lsid_of(lstf), ..List::default() };
        let level_count = if lstf[LSTF_FLAGS] & F_SIMPLE_LIST == 0 { LEVELS } else { 1 };

        for _ in 0..level_count {
            let (level, indent) = lvl(&mut fields)?;
            list.levels.push(level);
            list.indents.push(indent);
        }
        definitions.insert(list.lsid, list);
    }
    Ok(definitions)
}

fn instances(plf_lfo: &[u8], definitions: &HashMap<u64, List>) -> Result<Vec<List>> {
    let mut fields = Fields::little_endian(plf_lfo);
    let count = fields.number(4)?;

    let mut lists = Vec::new();
    for lfo in fields.take(count * LFO_BYTES)?.chunks_exact(LFO_BYTES).take(MAX_LISTS) {
        let mut list = definitions.get(&lsid_of(lfo)).cloned().unwrap_or_default();

        // Some programs write no LFOData where no list has any overrides.
        if fields.skip(4).is_ok() {
            for _ in 0..lfo[CLFOLVL] {
                list.override_level(&mut fields)?;
            }
        }
        lists.push(list);
    }
    Ok(lists)
}

fn lsid_of(bytes: &[u8]) -> u64 {
    number_at(bytes, 0, 4).unwrap_or(0) as u64
}

impl List {
    /// Reads an LFOLVL.
    fn override_level(&mut self, fields: &mut Fields) -> Result<()> {
        let start = fields.u32()?.cast_signed();
        let flags = fields.u32()?;
        let formatting = if flags & F_FORMATTING != 0 { Some(lvl(fields)?) } else { None };

        let index = (flags & I_LVL_MASK) as usize;
        if index >= self.levels.len() {
            return Ok(());
        }
        match formatting {
            Some(own) => (self.levels[index], self.indents[index]) = own,
            None if flags & F_START_AT != 0 => self.levels[index].start = start.into(),
            None => {}
        }
        if flags & F_START_AT != 0 {
            self.restarted.push(index);
        }
        Ok(())
    }
}

/// Reads an LVL: the level, and its indent.
fn lvl(fields: &mut Fields) -> Result<(Level, Option<f64>)> {
    /// The places of the numbers, the character after the label, and an earlier indent.
    const UNREAD_BYTES: usize = 18;

    let start = fields.u32()?.cast_signed();
    let nfc = fields.u8()?;
    let flags = fields.u8()?;
    fields.skip(UNREAD_BYTES)?;
    let chpx_bytes = fields.number(1)?;
    let papx_bytes = fields.number(1)?;
    let restart_limit = fields.number(1)?;
    let _grfhic = fields.u8()?;

    let mut paragraph = ParagraphProperties::default();
    for sprm in (Grpprl { version: Version::Word97, rest: fields.take(papx_bytes)? }) {
        paragraph.apply(sprm);
    }
    fields.skip(chpx_bytes)?;
    let length = fields.number(2)?;

    let level = Level {
        start: start.into(),
        format: NumberFormat::with_code(nfc),
        pattern: pattern(fields.take(2 * length)?),
        restarting_levels: (flags & F_NO_RESTART != 0).then_some(restart_limit),
        is_legal: flags & F_LEGAL != 0,
    };
    Ok((level, paragraph.indent))
}

/// The lowest characters stand for the counts of the levels.
fn pattern(stored: &[u8]) -> String {
    let mut pattern = String::new();
    for character in char::decode_utf16(code_units(stored).take(LONGEST_PATTERN)).flatten() {
        match character as usize {
            level @ ..LEVELS => pattern += &format!("%{}", level + 1),
            _ => pattern.push(character),
        }
    }
    pattern
}

impl Numbering {
    /// Counts the paragraph, if it is in a list. `own_indent` is one that it states itself.
    pub fn place(
        &mut self,
        context: &Context,
        lists: &Lists,
        paragraph: &ParagraphProperties,
        own_indent: Option<f64>,
    ) -> Option<ListPlace> {
        let Some(list) = lists.0.get(paragraph.ilfo.wrapping_sub(1)) else {
            return place_in_word_6(context, paragraph);
        };
        if paragraph.list_level == SKIPPED_LEVEL {
            return None;
        }
        let level = paragraph.list_level.min(list.levels.len().checked_sub(1)?);

        if list.restarted.contains(&level) && self.begun_levels.insert((paragraph.ilfo, level)) {
            self.counters.restart(list.lsid, level, list.levels[level].start);
        }
        Some(ListPlace {
            id: paragraph.ilfo as u64,
            level,
            indent: own_indent.or(list.indents[level]).or(paragraph.indent),
            marker: self.counters.next(context, list.lsid, &list.levels, level),
        })
    }
}

fn place_in_word_6(context: &Context, paragraph: &ParagraphProperties) -> Option<ListPlace> {
    let is_listed = paragraph.anm_level != 0 || paragraph.ilfo == ILFO_OF_WORD_6;
    if !is_listed || paragraph.anm_level == SKIPPED_LEVEL {
        return None;
    }

    if paragraph.anm_level != ANM_BULLET {
        context.lose(LossKind::Structure, "the automatic numbers of Word 6 and 95 are left out");
    }
    Some(ListPlace { id: 0, level: 0, indent: None, marker: Marker::Bullet })
}
