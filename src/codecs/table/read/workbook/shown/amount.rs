//! A number in a format such as `#,##0.00 "kg"`.

use std::borrow::Cow;

use ssfmt::ast::{DigitPlaceholder, FormatPart, Section};
use ssfmt::{FormatOptions, NumberFormat};

use super::super::notation::{Notation, SIGNIFICANT_DIGITS, Zeros, write_number};
use crate::codecs::spreadsheet::section_for;

const GROUP_DIGITS: usize = 3;
const PERCENT_DIGITS: i64 = 2;
/// From here on a float has no fraction to speak of.
const LARGEST_FRACTION: f64 = 1e15;
/// Stands for the positive numbers next to zero.
const SMALL_POSITIVE: f64 = 1e-9;

/// The parser drops a `General` that ends its section, as in `$General`, so something must follow.
pub(in super::super) fn with_general_kept(code: &str) -> Cow<'_, str> {
    const GENERAL: &str = "general";

    let ends_so = |section: &str| section.to_ascii_lowercase().ends_with(GENERAL);
    if code.len() == GENERAL.len() || !code.split(';').any(ends_so) {
        return code.into();
    }

    let kept = |section| format!("{section}{}", if ends_so(section) { "\"\"" } else { "" });
    code.split(';').map(kept).collect::<Vec<_>>().join(";").into()
}

/// `None` if the format has no way to show this value.
pub(in super::super) fn amount(format: &NumberFormat, value: f64) -> Option<String> {
    let mut section = section_for(format.sections(), value).filter(|_| value.is_finite())?;

    // The parser drops what stands before a fraction, and that may be its sign.
    if section.parts.iter().any(|part| matches!(part, FormatPart::Fraction { .. })) {
        section = section_for(format.sections(), value.abs())?;
    }
    let (mut text, shows_zero) = unsigned(section, value.abs())?;

    // A section for negative numbers alone has its own way to mark them.
    let is_also_for = |other| {
        section_for(format.sections(), other).is_some_and(|chosen| std::ptr::eq(chosen, section))
    };
    if value < 0.0 && !shows_zero && (is_also_for(-value) || is_also_for(SMALL_POSITIVE)) {
        text.insert(0, '-');
    }
    Some(text)
}

/// The text, and whether it has no digit of the value but zeros.
fn unsigned(section: &Section, magnitude: f64) -> Option<(String, bool)> {
    let pattern = Pattern::of(&section.parts);
    let figure = pattern.figure(magnitude);

    let mut out = String::new();
    let mut shows_zero = true;
    let mut zone = Zone::Whole;
    let mut index = 0;

    for part in &section.parts {
        match (part, zone) {
            (FormatPart::Digit(placeholder), _) => {
                match zone {
                    Zone::Whole => pattern.write_whole(&mut out, &figure, index, *placeholder),
                    Zone::Decimals => figure.write_decimal(&mut out, index, *placeholder),
                    Zone::Exponent => {}
                }
                shows_zero = figure.is_zero();
                index += 1;
            }
            (FormatPart::DecimalPoint, Zone::Whole) => {
                if pattern.whole == 0 {
                    out += &figure.whole;
                }
                out.push('.');
                (zone, index) = (Zone::Decimals, 0);
            }
            (FormatPart::Scientific { upper, show_plus }, _) => {
                let letter = if *upper { 'E' } else { 'e' };
                let plus = if *show_plus { "+" } else { "" };
                let sign = if figure.exponent < 0 { "-" } else { plus };
                let width = pattern.exponent.unwrap_or(0).min(SIGNIFICANT_DIGITS);
                out += &format!("{letter}{sign}{:0width$}", figure.exponent.abs());
                zone = Zone::Exponent;
            }
            (FormatPart::Fraction { .. }, _) => {
                let text = fraction(section, part, magnitude)?;
                shows_zero = text.trim() == "0" || text.trim().starts_with("0/");
                out += &text;
            }
            (FormatPart::GeneralNumber | FormatPart::TextPlaceholder, _) => {
                write_number(&mut out, magnitude, Zeros::default(), Notation::Shown);
                shows_zero = magnitude == 0.0;
            }
            (FormatPart::Literal(text) | FormatPart::EscapedLiteral(text), _) => out += text,
            (FormatPart::Locale(locale), _) => out += locale.currency.as_deref().unwrap_or(""),
            (FormatPart::DecimalPoint, _) => out.push('.'),
            (FormatPart::Percent, _) => out.push('%'),
            (FormatPart::Skip(_), _) => out.push(' '),
            _ => {}
        }
    }
    Some((out, shows_zero))
}

fn fraction(section: &Section, part: &FormatPart, magnitude: f64) -> Option<String> {
    if magnitude >= LARGEST_FRACTION {
        return None;
    }

    let alone = Section { condition: None, parts: vec![part.clone()], ..section.clone() };
    NumberFormat::from_sections(vec![alone]).try_format(magnitude, &FormatOptions::default()).ok()
}

#[derive(Clone, Copy)]
enum Zone {
    Whole,
    Decimals,
    Exponent,
}

/// The counts of a section's placeholders, and what its commas and percent signs do.
#[derive(Default)]
struct Pattern {
    whole: usize,
    decimals: usize,
    exponent: Option<usize>,
    is_grouped: bool,
    /// The power of ten by which the value is multiplied.
    scale: i64,
}

impl Pattern {
    fn of(parts: &[FormatPart]) -> Self {
        let mut pattern = Self::default();
        let mut is_past_point = false;
        // Between digits they group, and after the last each divides by a thousand.
        let mut commas = 0;

        for part in parts {
            match (part, &mut pattern.exponent) {
                (FormatPart::Digit(_), Some(width)) => *width += 1,
                (FormatPart::Digit(_), None) if is_past_point => pattern.decimals += 1,
                (FormatPart::Digit(_), None) => {
                    pattern.whole += 1;
                    pattern.is_grouped |= std::mem::take(&mut commas) > 0;
                }
                (FormatPart::ThousandsSeparator, _) if pattern.whole > 0 || is_past_point => {
                    commas += 1;
                }
                (FormatPart::DecimalPoint, _) => is_past_point = true,
                (FormatPart::Percent, _) => pattern.scale += PERCENT_DIGITS,
                (FormatPart::Scientific { .. }, exponent) => *exponent = Some(0),
                _ => {}
            }
        }

        pattern.scale -= commas * GROUP_DIGITS as i64;
        pattern
    }

    fn figure(&self, magnitude: f64) -> Figure {
        let (digits, power) = decimal_digits(magnitude);
        let power = power + self.scale;
        if self.exponent.is_none() || magnitude == 0.0 {
            return Figure::rounded(&digits, power, 0, self.decimals);
        }

        // `##0.0E+0` takes powers of a thousand. Rounding up may call for the next.
        let step = self.whole.max(1);
        let exponent = power - power.rem_euclid(step as i64);
        match Figure::rounded(&digits, power, exponent, self.decimals) {
            figure if figure.whole.len() <= step => figure,
            _ => Figure::rounded(&digits, power, exponent + step as i64, self.decimals),
        }
    }

    /// The first placeholder also takes the digits that have none.
    fn write_whole(
        &self,
        out: &mut String,
        figure: &Figure,
        index: usize,
        placeholder: DigitPlaceholder,
    ) {
        let digits = figure.whole.as_bytes();
        let own = self.whole - 1 - index;
        let highest = if index == 0 { own.max(digits.len().saturating_sub(1)) } else { own };

        for power in (own..=highest).rev() {
            match digits.len().checked_sub(power + 1) {
                Some(at) => out.push(digits[at].into()),
                None if placeholder == DigitPlaceholder::Zero => out.push('0'),
                None => continue,
            }
            if self.is_grouped && power > 0 && power % GROUP_DIGITS == 0 {
                out.push(',');
            }
        }
    }
}

/// With the first one's power of ten. They make 1.005 round up, though its float is a little less.
fn decimal_digits(magnitude: f64) -> (Vec<u8>, i64) {
    let text = match magnitude.fract() == 0.0 {
        true => format!("{magnitude:e}"),
        false => format!("{magnitude:.*e}", SIGNIFICANT_DIGITS - 1),
    };

    let (mantissa, power) = text.split_once('e').unwrap_or((&text, ""));
    (mantissa.bytes().filter(u8::is_ascii_digit).collect(), power.parse().unwrap_or(0))
}

/// The digits of a rounded number, without zeros at either end.
struct Figure {
    whole: String,
    decimals: String,
    exponent: i64,
}

impl Figure {
    /// `power` is that of the first of `digits`, and the figure counts in tens to the `exponent`.
    fn rounded(digits: &[u8], power: i64, exponent: i64, decimals: usize) -> Self {
        let digit_at = |place: i64| {
            let index = usize::try_from(power - exponent - place).ok();
            index.and_then(|index| digits.get(index).copied()).unwrap_or(b'0')
        };

        // From the last decimal to one place more than the number has, for a carry.
        let lowest = -(decimals as i64);
        let mut kept = Vec::new();
        let mut has_carry = digit_at(lowest - 1) >= b'5';
        for place in lowest..=(power - exponent).max(0) + 1 {
            let digit = digit_at(place) + u8::from(has_carry);
            has_carry = digit > b'9';
            kept.push(if has_carry { '0' } else { digit.into() });
        }

        let text: String = kept.iter().rev().collect();
        let (whole, decimals) = text.split_at(text.len() - decimals);
        Self {
            whole: whole.trim_start_matches('0').into(),
            decimals: decimals.trim_end_matches('0').into(),
            exponent,
        }
    }

    fn is_zero(&self) -> bool {
        self.whole.is_empty() && self.decimals.is_empty()
    }

    fn write_decimal(&self, out: &mut String, index: usize, placeholder: DigitPlaceholder) {
        match self.decimals.as_bytes().get(index) {
            Some(&digit) => out.push(digit.into()),
            None if placeholder == DigitPlaceholder::Zero => out.push('0'),
            None => {}
        }
    }
}
