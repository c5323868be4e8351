//! The text of a value: all of it for data, and what the sheet shows of it for a document.

use std::collections::HashMap;
use std::fmt::Write;
use std::iter::repeat_n;

use ssfmt::ast::{DigitPlaceholder, FormatPart};
use ssfmt::{DateSystem, NumberFormat};

use super::sheet::Value;
use super::shown::{self, MomentFormat};
use super::time::{self, IsoLayout};
use crate::codecs::spreadsheet::{
    Look, Meaning, built_in_code, date_system, number_format, section_for,
};
use crate::codecs::table::read::Wanted;
use crate::content::table::{Cell, Kind, number};

/// A spreadsheet shows no more than these, which hides the noise of binary fractions.
pub(super) const SIGNIFICANT_DIGITS: usize = 15;
/// Beyond these, a number is written with an exponent.
const PLAIN_MAGNITUDES: std::ops::Range<f64> = 1e-15..1e16;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Notation {
    /// The value alone: `12.5`.
    Plain,
    /// With the format's zeros after the point, which a workbook can show again: `12.50`.
    Decimals,
    /// With all its zeros that change nothing: `12.50` and `02138`.
    Padded,
    /// As the sheet shows it: `€12.50` and `25.6%`.
    Shown,
}

impl Notation {
    pub fn for_result(wanted: Wanted) -> Self {
        match wanted {
            Wanted { document: true, .. } => Self::Shown,
            Wanted { only_text: true, .. } => Self::Padded,
            Wanted { workbook: true, .. } => Self::Decimals,
            _ => Self::Plain,
        }
    }
}

/// The formats of a workbook's cell styles.
pub(super) struct Formats {
    /// The first is that of a cell without a style.
    distinct: Vec<CellFormat>,
    by_style: Vec<usize>,
}

/// Styles as a file lists them.
#[derive(Default)]
pub(super) struct Styles {
    pub codes_by_id: HashMap<u32, String>,
    /// That of each style's format.
    pub ids: Vec<u32>,
    pub has_1904_epoch: bool,
}

impl Formats {
    pub fn new(styles: &Styles) -> Self {
        let mut distinct = vec![CellFormat::general()];
        let mut indexes = HashMap::new();

        let mut by_style = Vec::new();
        for &id in &styles.ids {
            let index = *indexes.entry(id).or_insert(distinct.len());
            if index == distinct.len() {
                let code = styles.codes_by_id.get(&id).map(String::as_str);
                distinct.push(CellFormat::new(id, code, styles.has_1904_epoch));
            }
            by_style.push(index);
        }
        Self { distinct, by_style }
    }

    pub fn of_style(&self, style: usize) -> &CellFormat {
        &self.distinct[self.by_style.get(style).copied().unwrap_or(0)]
    }
}

pub(crate) struct CellFormat {
    meaning: Meaning,
    code: Option<Code>,
    iso_layout: Option<IsoLayout>,
    date_system: DateSystem,
}

enum Code {
    Amount(NumberFormat),
    Moment(MomentFormat),
}

impl CellFormat {
    pub fn new(id: u32, own_code: Option<&str>, has_1904_epoch: bool) -> Self {
        let stated = own_code.or(amount_code(id)).map(shown::with_general_kept);
        let (meaning, look) = number_format(id, stated.as_deref());
        let code = match (look, meaning) {
            (Look::Code(format), Meaning::Number) => Some(Code::Amount(format)),
            (Look::Code(_), _) => {
                own_code.or(built_in_code(id)).and_then(MomentFormat::of).map(Code::Moment)
            }
            _ => None,
        };

        let iso_layout = own_code.and_then(IsoLayout::of);
        Self { meaning, code, iso_layout, date_system: date_system(has_1904_epoch) }
    }

    pub fn general() -> Self {
        Self::new(0, None, false)
    }

    /// Its text is the value's own, or is written into `buffer`.
    pub(super) fn cell<'t>(
        &self,
        value: Value<'t>,
        notation: Notation,
        buffer: &'t mut String,
    ) -> Cell<'t> {
        let number = match value {
            Value::Text(text) => return Cell::text(text),
            Value::Bool(flag) => return truth(flag, notation),
            Value::Number(number) => number,
            Value::Time(moment) => match time::days_of(moment, self.date_system) {
                Some(days) if self.meaning != Meaning::Number => days,
                _ => return Cell { kind: Kind::Time, text: without_zeros(moment) },
            },
        };

        buffer.clear();
        let kind = self.write_value(buffer, number, notation);
        let is_beyond_calendar = kind == Kind::Number && self.meaning != Meaning::Number;
        if notation == Notation::Shown
            && !is_beyond_calendar
            && let Some(shown) = self.shown(number)
        {
            *buffer = shown;
        }
        Cell { kind, text: buffer }
    }

    fn write_value(&self, out: &mut String, value: f64, notation: Notation) -> Kind {
        if self.meaning == Meaning::Duration {
            time::write_clock(out, value * time::SECONDS_PER_DAY);
            return Kind::Text;
        }
        if self.meaning != Meaning::Number && time::write_moment(out, value, self.date_system) {
            let layout = self.iso_layout.filter(|_| notation == Notation::Padded);
            if let Some(laid_out) = layout.and_then(|layout| layout.applied_to(out)) {
                *out = laid_out;
            }
            return Kind::Time;
        }

        let zeros = match (&self.code, notation) {
            (Some(Code::Amount(format)), Notation::Decimals | Notation::Padded) => {
                Zeros::of(format, value)
            }
            _ => Zeros::default(),
        };
        write_number(out, value, zeros, notation);
        Kind::Number
    }

    /// `None` without a format, or if that hides the value.
    pub fn shown(&self, value: f64) -> Option<String> {
        let text = match self.code.as_ref()? {
            Code::Amount(format) => shown::amount(format, value)?,
            Code::Moment(format) => format.applied_to(value, self.date_system)?,
        };

        // The padding that aligns a column of amounts means nothing in a document.
        let words: Vec<&str> = text.split_whitespace().collect();
        (!words.is_empty()).then(|| words.join(" "))
    }
}

/// The built-in formats for money have the currency of whatever machine shows them. These have none.
fn amount_code(id: u32) -> Option<&'static str> {
    match id {
        5 | 6 | 41 | 42 => Some("#,##0;(#,##0)"),
        7 | 8 | 43 | 44 => Some("#,##0.00;(#,##0.00)"),
        _ => None,
    }
}

fn truth(flag: bool, notation: Notation) -> Cell<'static> {
    let words = if notation == Notation::Shown { ["FALSE", "TRUE"] } else { ["false", "true"] };
    Cell { kind: Kind::Bool, text: words[usize::from(flag)] }
}

/// Without a fraction of nothing, and without midnight.
fn without_zeros(moment: &str) -> &str {
    moment.trim_end_matches(".000").trim_end_matches("T00:00:00")
}

pub(super) fn write_number(out: &mut String, value: f64, zeros: Zeros, notation: Notation) {
    let is_whole = value.fract() == 0.0;
    let value = if notation == Notation::Shown && !is_whole { without_noise(value) } else { value };

    let is_plain = value == 0.0 || PLAIN_MAGNITUDES.contains(&value.abs());
    if !is_plain || (notation == Notation::Plain && !is_whole) {
        *out += &number::of_float(value);
        return;
    }

    if value < 0.0 {
        out.push('-');
    }
    let start = out.len();
    let _ = match is_whole {
        true => write!(out, "{}", value.abs() as u64),
        false => write!(out, "{}", value.abs()),
    };
    zeros.pad(out, start, notation);
}

fn without_noise(float: f64) -> f64 {
    format!("{float:.*e}", SIGNIFICANT_DIGITS - 1).parse().unwrap_or(float)
}

/// The fewest digits that a format shows before and after the point.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(super) struct Zeros {
    whole: usize,
    decimals: usize,
}

impl Zeros {
    /// None for a format whose digits are not the value's: a percentage, or one in thousands.
    fn of(format: &NumberFormat, value: f64) -> Self {
        // An account's dash for zero says nothing of digits, so only a condition chooses a section.
        let sections = format.sections();
        let section =
            if format.has_condition() { section_for(sections, value) } else { sections.first() };

        let mut zeros = Self::default();
        let mut is_past_point = false;
        let mut ends_in_separator = false;
        for part in section.iter().flat_map(|section| &section.parts) {
            match part {
                FormatPart::Digit(digit) => {
                    let count = if is_past_point { &mut zeros.decimals } else { &mut zeros.whole };
                    *count += usize::from(*digit == DigitPlaceholder::Zero);
                    ends_in_separator = false;
                }
                FormatPart::DecimalPoint => is_past_point = true,
                FormatPart::ThousandsSeparator => ends_in_separator = true,
                other if other.is_numeric_part() => return Self::default(),
                _ => {}
            }
        }
        if ends_in_separator { Self::default() } else { zeros }
    }

    /// Those of a text such as `1.234,50 €`, if it shows this very value in some region's way.
    pub fn shown_in(text: &str, value: f64) -> Self {
        let is_mark = |character: char| character == '.' || character == ',';
        let run = text.trim_matches(|character: char| !character.is_ascii_digit());
        if run.contains(char::is_alphabetic) {
            return Self::default();
        }

        let as_decimal = run.rsplit_once(is_mark);
        for (whole, decimals) in as_decimal.into_iter().chain([(run, "")]) {
            let whole: String = whole.chars().filter(char::is_ascii_digit).collect();
            if format!("{whole}.{decimals}").parse() == Ok(value.abs()) {
                return Self { whole: whole.len(), decimals: decimals.len() };
            }
        }
        Self::default()
    }

    /// Pads the unsigned number with which `out` ends, from `start` on.
    fn pad(self, out: &mut String, start: usize, notation: Notation) {
        if self == Self::default() || !matches!(notation, Notation::Decimals | Notation::Padded) {
            return;
        }

        let (whole, decimals) = out[start..].split_once('.').unwrap_or((&out[start..], ""));
        let (whole, decimals) = (whole.len(), decimals.len());

        if self.decimals > decimals {
            if decimals == 0 {
                out.push('.');
            }
            out.extend(repeat_n('0', self.decimals - decimals));
        }
        if self.whole > whole && notation == Notation::Padded {
            out.insert_str(start, &"0".repeat(self.whole - whole));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_shown_text_gives_its_zeros_in_any_region() {
        for (text, value, whole, decimals) in [
            ("1.234,50 €", 1234.5, 4, 2),
            ("($1,200)", -1200.0, 4, 0),
            ("02138", 2138.0, 5, 0),
            ("0.33", 1.0 / 3.0, 0, 0),
            ("1.00E+00", 1.0, 0, 0),
        ] {
            assert_eq!(Zeros::shown_in(text, value), Zeros { whole, decimals }, "{text}");
        }
    }
}
