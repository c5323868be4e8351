//! Numbers as text.

/// Any decimal of this many digits comes back unchanged from a 64-bit float.
const SAFE_DIGITS: usize = 15;

/// Whether a program that reads this as a number would print the same again.
pub(super) fn prints_back(text: &[u8]) -> bool {
    let unsigned = text.strip_prefix(b"-").unwrap_or(text);
    let whole = unsigned.iter().take_while(|byte| byte.is_ascii_digit()).count();
    if whole == 0 || (whole > 1 && unsigned[0] == b'0') {
        return false;
    }
    let as_str = || std::str::from_utf8(text).unwrap_or_default();
    match &unsigned[whole..] {
        [] => text != b"-0" && (whole <= SAFE_DIGITS || as_str().parse::<i64>().is_ok()),
        [b'.', fraction @ ..]
            if !fraction.is_empty() && fraction.iter().all(u8::is_ascii_digit) =>
        {
            (fraction == b"0" || !fraction.ends_with(b"0"))
                && (whole + fraction.len() <= SAFE_DIGITS || as_float(as_str()).is_some())
        }
        _ => false,
    }
}

pub(super) fn is_integer(number: &str) -> bool {
    number.trim_start_matches('-').bytes().all(|byte| byte.is_ascii_digit())
}

pub(super) fn is_finite(number: &str) -> bool {
    !number.ends_with(['f', 'n'])
}

fn significant_digits(number: &str) -> String {
    let mantissa = number.split(['e', 'E']).next().unwrap_or_default();
    mantissa.replace(['-', '.'], "").trim_matches('0').into()
}

/// The 64-bit float that has all of its digits, if there is one.
pub(super) fn as_float(number: &str) -> Option<f64> {
    let value = number.parse::<f64>().ok().filter(|value| value.is_finite())?;
    let is_short = number.len() <= SAFE_DIGITS && !number.contains(['e', 'E']);
    (is_short || significant_digits(&format!("{value:e}")) == significant_digits(number))
        .then_some(value)
}

/// Like `as_float`, but spreadsheets also round whole numbers to 15 digits when they show them.
pub(super) fn as_spreadsheet_float(number: &str) -> Option<f64> {
    as_float(number)
        .filter(|_| !is_integer(number) || number.trim_start_matches('-').len() <= SAFE_DIGITS)
}

pub(super) fn of_float(value: f64) -> String {
    if value.is_nan() { "nan".into() } else { format!("{value:?}") }
}

/// A decimal as YAML and TOML allow it (`+1`, `.5`, `1.`, `1_000`), in JSON's stricter form.
pub(super) fn normalized(decimal: &str) -> String {
    let decimal = decimal.replace('_', "");
    let (sign, unsigned) =
        decimal.strip_prefix('-').map_or(("", decimal.trim_start_matches('+')), |rest| ("-", rest));
    let (mantissa, exponent) =
        unsigned.split_at(unsigned.find(['e', 'E']).unwrap_or(unsigned.len()));
    let (before, after) = (
        if mantissa.starts_with('.') { "0" } else { "" },
        if mantissa.ends_with('.') { "0" } else { "" },
    );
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
