//! Numbers as their sheet shows them.
//!
//! The engine's own formatter drops minus signs, currencies, exponents and leading zeros, and knows
//! one epoch only. So each number gets a format that spells its text out. Its value stays, for the
//! rules and bars that depend on it.

use std::collections::HashMap;

use ssfmt::ast::{Color, FormatPart};
use ssfmt::{FormatOptions, NumberFormat};

use super::edits::{Edits, Markup};
use super::grid::{children, number};
use crate::base::xml::Node;
use crate::codecs::spreadsheet::{
    Look, Meaning, built_in_code, date_system, number_format, section_for,
};
use crate::codecs::table::read::CellFormat;

/// These stand in for the formats of a region.
const ISO_TIME: &str = "h:mm:ss";
const ISO_DURATION: &str = "[h]:mm:ss";
const ISO_DATE_AND_TIME: &str = "yyyy-mm-dd h:mm";
const ISO_DATE: &str = "yyyy-mm-dd";
/// As unmistakable, for a column that has no room for the above.
const SHORT_DATE: &str = "d-mmm-yy";
/// A number without a format shows at most this many characters.
const LONGEST_GENERAL: usize = 11;
/// Above the numbers that files use for formats of their own.
const FIRST_NEW_FORMAT: usize = 100_000;

pub(super) struct NumberFormats<'t> {
    styles: Node<'t>,
    /// By a cell's index into them.
    cell_styles: Vec<(Node<'t>, Kind)>,
    options: FormatOptions,
    /// The style that each new one is a copy of, and its format. They follow the file's own.
    added: Vec<(usize, String)>,
    indexes_of_added: HashMap<(usize, String), usize>,
}

enum Kind {
    General,
    RegionalDate,
    /// The first has its colours and gaps, and the second its text.
    Code(NumberFormat, CellFormat),
    /// The engine is right on these, and sets the currency of an account flush left.
    LeftToEngine,
}

impl<'t> NumberFormats<'t> {
    pub fn new(styles: Node<'t>, has_1904_epoch: bool) -> Self {
        let own = children(styles, "numFmts").flat_map(Node::children);
        let codes: HashMap<u32, &str> = own
            .filter_map(|format| {
                Some((number(format, "numFmtId")?, format.attribute("formatCode")?))
            })
            .collect();

        let mut cell_styles = Vec::new();
        for style in children(styles, "cellXfs").flat_map(Node::children) {
            let id = number(style, "numFmtId").unwrap_or(0);
            cell_styles.push((style, kind_of(id, codes.get(&id).copied(), has_1904_epoch)));
        }

        let options =
            FormatOptions { date_system: date_system(has_1904_epoch), ..Default::default() };
        Self { styles, cell_styles, options, added: Vec::new(), indexes_of_added: HashMap::new() }
    }

    /// The style that spells this value out, if it needs one. `room` is in digits.
    pub fn style_for(&mut self, value: f64, style: usize, room: usize) -> Option<usize> {
        let code = match &self.cell_styles.get(style)?.1 {
            Kind::General if value.fract() == 0.0 => return None,
            Kind::General => quoted(&general(value, room)),
            Kind::RegionalDate => {
                let code = if room >= ISO_DATE.len() { ISO_DATE } else { SHORT_DATE };
                quoted(&ssfmt::format(value, code, &self.options).ok()?)
            }
            Kind::Code(format, text) => self.spelled_out(format, text.shown(value), value),
            Kind::LeftToEngine => return None,
        };

        let next = self.cell_styles.len() + self.added.len();
        let index = *self.indexes_of_added.entry((style, code.clone())).or_insert(next);
        if index == next {
            self.added.push((style, code));
        }
        Some(index)
    }

    /// Adds the new formats and styles to the part that has the old ones.
    pub fn add_to(self, edits: &mut Edits) {
        let Some(list) = children(self.styles, "cellXfs").next() else { return };

        let mut formats = Vec::new();
        for (index, (original, code)) in self.added.iter().enumerate() {
            let id = (FIRST_NEW_FORMAT + index).to_string();
            formats.push(Markup::element(
                "numFmt",
                &[("numFmtId", &id), ("formatCode", code)],
                &[],
            ));

            let changes = [("numFmtId", id.as_str()), ("applyNumberFormat", "1")];
            edits.append(list, Markup::copy(self.cell_styles[*original].0, &changes));
        }

        match children(self.styles, "numFmts").next() {
            Some(list) => formats.into_iter().for_each(|format| edits.append(list, format)),
            None if formats.is_empty() => {}
            None => edits.prepend(self.styles, Markup::element("numFmts", &[], &formats)),
        }
    }

    /// The text, with the colour and the final gap that the format gives this value.
    fn spelled_out(&self, format: &NumberFormat, text: Option<String>, value: f64) -> String {
        let section = section_for(format.sections(), value);
        let mut code = match section.and_then(|section| section.color) {
            Some(Color::Named(name)) => format!("[{name:?}]"),
            Some(Color::Indexed(index)) => format!("[Color{index}]"),
            None => String::new(),
        };

        // There is none where the format hides the value, or has no way to show it.
        let text = text.unwrap_or_else(|| format.format(value, &self.options));
        code += &quoted(text.trim());
        if let Some(FormatPart::Skip(like)) = section.and_then(|section| section.parts.last()) {
            code.extend(['_', *like]);
        }
        code
    }
}

fn kind_of(id: u32, own_code: Option<&str>, has_1904_epoch: bool) -> Kind {
    let is_plain_account = |code: &str| code.starts_with("_(\"") && code.contains("\"* #,##0");
    if own_code.is_some_and(is_plain_account) {
        return Kind::LeftToEngine;
    }

    let in_place = |code| kind_of(id, Some(code), has_1904_epoch);
    match number_format(id, own_code) {
        (_, Look::General) => Kind::General,
        (_, Look::Code(format)) => {
            Kind::Code(format, CellFormat::new(id, own_code.or(built_in_code(id)), has_1904_epoch))
        }
        (_, Look::Unstated) => Kind::LeftToEngine,
        (Meaning::Date, Look::Regional) => Kind::RegionalDate,
        (Meaning::DateAndTime, Look::Regional) => in_place(ISO_DATE_AND_TIME),
        (Meaning::Duration, Look::Regional) => in_place(ISO_DURATION),
        (_, Look::Regional) => in_place(ISO_TIME),
    }
}

/// With as many decimals as the column has room for.
fn general(value: f64, room: usize) -> String {
    let whole_length = format!("{:.0}", value.trunc()).len();
    let decimals = room.min(LONGEST_GENERAL).saturating_sub(whole_length + ".".len());

    let rounded: f64 = format!("{value:.decimals$}").parse().unwrap_or(value);
    if rounded == 0.0 { format!("{value:.2E}") } else { rounded.to_string() }
}

fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('"', "″"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_number_without_a_format_is_rounded_to_its_column_but_never_to_nothing() {
        assert_eq!(general(88724.35579488, 8), "88724.36");
        assert_eq!(general(88724.35579488, 30), "88724.35579");
        assert_eq!(general(0.1 + 0.2, 8), "0.3");
        assert_eq!(general(-0.000_000_123_4, 8), "-1.23E-7");
    }
}
