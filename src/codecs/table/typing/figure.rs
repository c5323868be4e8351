//! Numbers as people write them: `1.234,50`, `(17.00)`, `$3.99`.

use crate::content::table::number::{self, DecimalMark, SAFE_DIGITS};

pub(super) const GROUP_DIGITS: usize = 3;
/// Besides the point or the comma: apostrophes, and spaces of several widths.
const SEPARATORS: [&str; 6] = ["'", "’", " ", "\u{A0}", "\u{2009}", "\u{202F}"];
const CURRENCIES: [&str; 9] = ["$", "€", "£", "¥", "₹", "₩", "₽", "₺", "R$"];
const NO_BREAK_SPACE: &[u8] = "\u{A0}".as_bytes();
const TYPESET_MINUS: &[u8] = "−".as_bytes();

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(super) enum Sign {
    #[default]
    None,
    Plus,
    Minus,
    TypesetMinus,
    /// Brackets, or a minus at the end.
    Accounting,
}

/// The parts of a number. Those that it lacks are empty.
#[derive(Debug, Default)]
pub(super) struct Figure<'t> {
    pub sign: Sign,
    /// With its separators.
    pub whole: &'t [u8],
    /// What stands between thousands.
    pub separator: &'static str,
    pub fraction: &'t [u8],
    /// With its `e`.
    pub exponent: &'t [u8],
    pub currency: &'static str,
}

impl<'t> Figure<'t> {
    #[inline]
    pub fn read(text: &'t [u8], mark: DecimalMark) -> Option<Self> {
        Self::plain(text, mark).or_else(|| Self::adorned(text, mark))
    }

    /// The quick way for nearly all numbers: digits, with perhaps a minus and a fraction.
    #[inline]
    fn plain(text: &'t [u8], mark: DecimalMark) -> Option<Self> {
        let (sign, unsigned) = match text {
            [b'-', unsigned @ ..] => (Sign::Minus, unsigned),
            _ => (Sign::None, text),
        };

        let length = unsigned.iter().take_while(|byte| byte.is_ascii_digit()).count();
        let (whole, rest) = unsigned.split_at(length);
        let fraction = match rest {
            [] if length > 0 => rest,
            [first, fraction @ ..] if *first == mark.byte() && is_digits(fraction) => fraction,
            _ => return None,
        };
        Some(Self { sign, whole, fraction, ..Self::default() })
    }

    fn adorned(text: &'t [u8], mark: DecimalMark) -> Option<Self> {
        // The sign may stand on either side of the currency.
        let (outer_sign, text) = split_sign(text);
        let (currency, text) = split_currency(text);
        let (sign, text) =
            if outer_sign == Sign::None { split_sign(text) } else { (outer_sign, text) };

        let (mantissa, exponent) = split_before(text, |byte| matches!(byte, b'e' | b'E'));
        if !exponent.is_empty() && !is_exponent(exponent) {
            return None;
        }

        let (whole, rest) = split_before(mantissa, |byte| byte == mark.byte());
        let fraction = rest.get(1..).unwrap_or_default();
        if !rest.is_empty() && !is_digits(fraction) {
            return None;
        }

        let separator = if is_digits(whole) { "" } else { separator_of(whole, mark)? };
        Some(Self { sign, whole, separator, fraction, exponent, currency })
    }

    /// False for what is more likely a code: `007`, `+4420`, `.22`, `3E5`, or more digits than
    /// programs keep.
    #[inline]
    pub fn is_quantity(&self) -> bool {
        if self.sign == Sign::Plus || matches!(self.whole, [] | [b'0', _, ..]) {
            return false;
        }

        match self.exponent {
            [] if self.whole.len() + self.fraction.len() <= SAFE_DIGITS => true,
            [] if self.fraction.is_empty() => self.spelled().parse::<i64>().is_ok(),
            [] => number::as_float(&self.spelled()).is_some(),
            [_, b'+' | b'-', ..] if self.whole.len() == 1 => {
                number::as_float(&self.spelled()).is_some()
            }
            _ => false,
        }
    }

    /// Of a quantity: whether a program that reads it as `spelled` would print the same again.
    #[inline]
    pub fn prints_back(&self) -> bool {
        match self.fraction {
            _ if !self.exponent.is_empty() => false,
            [] => self.sign == Sign::None || self.whole != b"0",
            [.., _, b'0'] => false,
            _ => true,
        }
    }

    /// As JSON writes it, with every digit of its fraction.
    pub fn spelled(&self) -> String {
        let mut text = String::new();
        if !matches!(self.sign, Sign::None | Sign::Plus) {
            text.push('-');
        }

        let digits = self.whole.iter().filter(|byte| byte.is_ascii_digit());
        text.extend(digits.skip_while(|&&digit| digit == b'0').map(|&digit| char::from(digit)));
        if matches!(text.as_str(), "" | "-") {
            text.push('0');
        }

        if !self.fraction.is_empty() {
            text.push('.');
        }
        text.extend(self.fraction.iter().chain(self.exponent).map(|&byte| char::from(byte)));
        text
    }
}

#[inline]
pub(super) fn is_digits(text: &[u8]) -> bool {
    !text.is_empty() && text.iter().all(u8::is_ascii_digit)
}

fn is_exponent(text: &[u8]) -> bool {
    match text {
        [_, b'+' | b'-', digits @ ..] | [_, digits @ ..] => is_digits(digits),
        [] => false,
    }
}

fn split_before(text: &[u8], is_start: impl Fn(u8) -> bool) -> (&[u8], &[u8]) {
    text.split_at(text.iter().position(|&byte| is_start(byte)).unwrap_or(text.len()))
}

fn split_sign(text: &[u8]) -> (Sign, &[u8]) {
    match text {
        [b'-', rest @ ..] => (Sign::Minus, rest),
        [b'+', rest @ ..] => (Sign::Plus, rest),
        [b'(', rest @ .., b')'] | [rest @ .., b'-'] => (Sign::Accounting, rest),
        _ if let Some(rest) = text.strip_prefix(TYPESET_MINUS) => (Sign::TypesetMinus, rest),
        _ => (Sign::None, text),
    }
}

fn split_currency(text: &[u8]) -> (&'static str, &[u8]) {
    for currency in CURRENCIES {
        if let Some(rest) = text.strip_prefix(currency.as_bytes()) {
            return (currency, rest.strip_prefix(NO_BREAK_SPACE).unwrap_or(rest).trim_ascii());
        }
        if let Some(rest) = text.strip_suffix(currency.as_bytes()) {
            return (currency, rest.strip_suffix(NO_BREAK_SPACE).unwrap_or(rest).trim_ascii());
        }
    }
    ("", text)
}

/// The one separator that parts these digits into thousands.
fn separator_of(whole: &[u8], mark: DecimalMark) -> Option<&'static str> {
    let (first_group, mut rest) = split_before(whole, |byte| !byte.is_ascii_digit());
    if !(1..=GROUP_DIGITS).contains(&first_group.len()) || first_group[0] == b'0' {
        return None;
    }

    let other_mark = if mark == DecimalMark::Point { "," } else { "." };
    let mut candidates = SEPARATORS.into_iter().chain([other_mark]);
    let separator = candidates.find(|separator| rest.starts_with(separator.as_bytes()))?;

    while !rest.is_empty() {
        let group;
        (group, rest) = rest.strip_prefix(separator.as_bytes())?.split_at_checked(GROUP_DIGITS)?;
        if !is_digits(group) {
            return None;
        }
    }
    Some(separator)
}
