//! Numbers as text.

/// Any decimal of this many digits comes back unchanged from a 64-bit float.
pub(crate) const SAFE_DIGITS: usize = 15;
const EXPONENT_MARKS: [char; 2] = ['e', 'E'];

/// What stands before the fraction. The other one may stand between thousands.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum DecimalMark {
    Point,
    Comma,
}

impl DecimalMark {
    pub fn byte(self) -> u8 {
        if self == Self::Point { b'.' } else { b',' }
    }
}

/// Whether a program that reads this as a number would print the same again.
#[inline]
pub(crate) fn prints_back(text: &[u8]) -> bool {
    let unsigned = text.strip_prefix(b"-").unwrap_or(text);
    let whole_digits = unsigned.iter().take_while(|byte| byte.is_ascii_digit()).count();
    let has_leading_zero = whole_digits > 1 && unsigned[0] == b'0';
    if whole_digits == 0 || has_leading_zero {
        return false;
    }

    match &unsigned[whole_digits..] {
        [] if text == b"-0" => false,
        [] => whole_digits <= SAFE_DIGITS || as_str(text).parse::<i64>().is_ok(),
        [b'.', fraction @ ..] if is_shortest_fraction(fraction) => {
            whole_digits + fraction.len() <= SAFE_DIGITS || as_float(as_str(text)).is_some()
        }
        _ => false,
    }
}

/// The digits after the point, as programs print them: `1.0` and `1.5`, but not `1.50`.
fn is_shortest_fraction(fraction: &[u8]) -> bool {
    let is_digits = !fraction.is_empty() && fraction.iter().all(u8::is_ascii_digit);
    is_digits && (fraction == b"0" || !fraction.ends_with(b"0"))
}

fn as_str(digits: &[u8]) -> &str {
    std::str::from_utf8(digits).unwrap_or_default()
}

pub(crate) fn is_integer(number: &str) -> bool {
    number.trim_start_matches('-').bytes().all(|byte| byte.is_ascii_digit())
}

/// How many digits follow the point. `None` for a number with an exponent, or without an end.
pub(crate) fn decimals(number: &str) -> Option<usize> {
    if !is_finite(number) || number.contains(EXPONENT_MARKS) {
        return None;
    }
    Some(number.split_once('.').map_or(0, |(_, fraction)| fraction.len()))
}

/// Whether its fraction ends in a zero, which the value alone does not keep.
pub(crate) fn has_trailing_zero(number: &str) -> bool {
    number.ends_with('0') && decimals(number).is_some_and(|decimals| decimals > 0)
}

/// False for `inf`, `-inf` and `nan`.
pub(crate) fn is_finite(number: &str) -> bool {
    !number.ends_with(['f', 'n'])
}

/// The 64-bit float that has all of its digits, if there is one.
pub(crate) fn as_float(number: &str) -> Option<f64> {
    let value = number.parse::<f64>().ok().filter(|value| value.is_finite())?;

    let is_short = number.len() <= SAFE_DIGITS && !number.contains(EXPONENT_MARKS);
    if is_short || significant_digits(&format!("{value:e}")) == significant_digits(number) {
        return Some(value);
    }
    None
}

fn significant_digits(number: &str) -> String {
    let mantissa = number.split(EXPONENT_MARKS).next().unwrap_or_default();
    mantissa.replace(['-', '.'], "").trim_matches('0').into()
}

/// Like `as_float`, but spreadsheets also round whole numbers to 15 digits when they show them.
pub(crate) fn as_spreadsheet_float(number: &str) -> Option<f64> {
    if is_integer(number) && number.trim_start_matches('-').len() > SAFE_DIGITS {
        return None;
    }
    as_float(number)
}

pub(crate) fn of_float(value: f64) -> String {
    if value.is_nan() { "nan".into() } else { format!("{value:?}") }
}

/// A decimal as YAML and TOML allow it (`+1`, `.5`, `1.`, `1_000`), in JSON's stricter form.
pub(crate) fn normalized(decimal: &str) -> String {
    let decimal = decimal.replace('_', "");
    let (sign, unsigned) = match decimal.strip_prefix('-') {
        Some(unsigned) => ("-", unsigned),
        None => ("", decimal.trim_start_matches('+')),
    };

    let exponent_start = unsigned.find(EXPONENT_MARKS).unwrap_or(unsigned.len());
    let (mantissa, exponent) = unsigned.split_at(exponent_start);
    let before = if mantissa.starts_with('.') { "0" } else { "" };
    let after = if mantissa.ends_with('.') { "0" } else { "" };

    format!("{sign}{before}{mantissa}{after}{exponent}")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_prints_back_is_a_number() {
        for number in ["0", "-8", "1.0", "0.5", "9007199254740993", "0.30000000000000004"] {
            assert!(prints_back(number.as_bytes()), "{number}");
        }
        for text in [
            "",
            "-",
            "-0",
            "007",
            "+4",
            "1.10",
            "1.",
            ".5",
            "3E5",
            "1,5",
            " 1",
            "12345678901234567890",
            "0.1234567890123456789",
        ] {
            assert!(!prints_back(text.as_bytes()), "{text}");
        }
    }

    #[test]
    fn a_float_keeps_every_digit_or_is_refused() {
        assert_eq!(
            ["1.50", "1e3", "9007199254740993", "1e999", "1e-999"].map(as_float),
            [Some(1.5), Some(1000.0), None, None, None]
        );
    }
}
