//! The values that options take, parsed from the way people write them.

use std::str::FromStr;
use std::time::Duration;

use crate::base::error::{Error, Result};
pub use crate::base::geometry::{Crop, Fill, Resize};

/// Which sides of a picture change places.
#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Flip {
    /// Left and right
    Horizontal,
    /// Top and bottom
    Vertical,
}

/// An sRGB colour in CSS notation: `white`, `#fa0`, `rgb(0, 80, 255)`, `transparent`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Color {
    pub(crate) rgb: [u8; 3],
    pub(crate) alpha: u8,
}

impl Color {
    pub(crate) const WHITE: Self = Self { rgb: [255; 3], alpha: 255 };
    pub(crate) const TRANSPARENT: Self = Self { rgb: [0; 3], alpha: 0 };
}

impl FromStr for Color {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let css = match text.trim() {
            "none" => "transparent".to_owned(),
            // The shell takes an unquoted `#` for a comment, so people leave it out.
            hex if hex.bytes().all(|byte| byte.is_ascii_hexdigit()) => format!("#{hex}"),
            other => other.to_owned(),
        };
        let color = svgtypes::Color::from_str(&css)
            .map_err(|_| Error::usage("expected a colour such as white or '#ff8800'"))?;
        Ok(Self { rgb: [color.red, color.green, color.blue], alpha: color.alpha })
    }
}

/// Page numbers and ranges, in the order wanted: `1-3,7`, `5-` (to the end), `3-1` (backwards).
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Pages(Vec<(usize, Option<usize>)>);

impl Pages {
    /// The zero-based indexes in a document of `count` pages.
    pub(crate) fn select(&self, count: usize) -> Result<Vec<usize>> {
        let mut indexes = Vec::new();
        for &(first, last) in &self.0 {
            let last = last.unwrap_or(count);
            let highest = first.max(last);
            if highest > count {
                let cause = format!("there is no page {highest}: the last page is {count}");
                return Err(Error::failed(cause).with_hint("change --pages; 3- runs to the end"));
            }
            if first <= last {
                indexes.extend(first - 1..last);
            } else {
                indexes.extend((last - 1..first).rev());
            }
        }
        Ok(indexes)
    }
}

impl FromStr for Pages {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let number = |digits: &str| {
            let page = digits.trim().parse().ok().filter(|&page| page > 0);
            page.ok_or_else(|| Error::usage("expected pages such as 1-3,7 or 5-, counted from 1"))
        };
        let range = |part: &str| match part.trim().split_once('-') {
            None => Ok((number(part)?, Some(number(part)?))),
            Some((first, "")) => Ok((number(first)?, None)),
            Some((first, last)) => Ok((number(first)?, Some(number(last)?))),
        };
        text.split(',').map(range).collect::<Result<_>>().map(Self)
    }
}

/// A paper size: `a3` to `a6`, `letter`, `legal` or `tabloid`, optionally with `-landscape`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Paper {
    /// In points.
    pub(crate) width: f64,
    /// In points.
    pub(crate) height: f64,
}

impl Paper {
    pub(crate) const A4: Self = Self { width: 595.276, height: 841.89 };
}

impl FromStr for Paper {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let text = text.trim().to_ascii_lowercase();
        let name = text.trim_start_matches("us-").trim_end_matches("-landscape");
        let millimetres: (f64, f64) = match name {
            "a3" => (297.0, 420.0),
            "a4" => (210.0, 297.0),
            "a5" => (148.0, 210.0),
            "a6" => (105.0, 148.0),
            "letter" => (215.9, 279.4),
            "legal" => (215.9, 355.6),
            "tabloid" => (279.4, 431.8),
            _ => return Err(Error::usage("expected a3, a4, a5, a6, letter, legal or tabloid")),
        };
        let (short, long) = (millimetres.0 * 72.0 / 25.4, millimetres.1 * 72.0 / 25.4);
        let (width, height) =
            if text.ends_with("-landscape") { (long, short) } else { (short, long) };
        Ok(Self { width, height })
    }
}

/// How formulas appear in HTML.
#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Math {
    /// TeX in the page, drawn by a linked script
    Mathjax,
    /// MathML, which browsers draw by themselves
    Mathml,
}

/// A number above zero; also a fraction, since frame rates are written as `30000/1001`.
pub(crate) fn positive(text: &str) -> Result<f64> {
    let (above, below) = text.split_once('/').unwrap_or((text, "1"));
    let number = |digits: &str| digits.trim().parse::<f64>().unwrap_or(f64::NAN);
    Some(number(above) / number(below))
        .filter(|value| value.is_finite() && *value > 0.0)
        .ok_or_else(|| Error::usage("expected a number above zero"))
}

/// In degrees clockwise, from 0 up to a full turn.
pub(crate) fn angle(text: &str) -> Result<f64> {
    let degrees = text.trim().parse::<f64>().ok().filter(|degrees| degrees.is_finite());
    let degrees =
        degrees.ok_or_else(|| Error::usage("expected an angle in degrees, such as 90"))?;
    Ok(degrees.rem_euclid(360.0))
}

/// A count with a decimal (`k`, `MB`) or binary (`KiB`) suffix.
pub(crate) fn quantity(text: &str) -> Result<u64> {
    let invalid = || Error::usage("expected a number such as 500, 200k, 8M or 2GiB");
    let text = text.trim().to_ascii_lowercase();
    let (digits, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let unit = unit.strip_suffix('b').unwrap_or(unit);
    let (prefix, base) = unit.strip_suffix('i').map_or((unit, 1000_f64), |prefix| (prefix, 1024.0));
    let power = ["", "k", "m", "g", "t"].iter().position(|&known| known == prefix);
    let value =
        positive(digits).map_err(|_| invalid())? * base.powi(power.ok_or_else(invalid)? as i32);
    Some(value.round() as u64).filter(|&count| count > 0).ok_or_else(invalid)
}

/// Seconds (`90`, `1.5`), a clock (`1:30`, `0:01:30.5`) or units (`1m30s`, `500ms`).
pub(crate) fn time(text: &str) -> Result<Duration> {
    let text = text.trim();
    let seconds =
        if text.ends_with(char::is_alphabetic) { unit_seconds(text) } else { clock_seconds(text) };
    seconds
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .ok_or_else(|| Error::usage("expected a time such as 90, 1:30 or 1m30s"))
}

fn unsigned(digits: &str) -> Option<f64> {
    digits.parse().ok().filter(|_| digits.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.'))
}

fn clock_seconds(text: &str) -> Option<f64> {
    let fields: Vec<f64> = text.split(':').map(unsigned).collect::<Option<_>>()?;
    (fields.len() <= 3).then(|| fields.iter().fold(0.0, |total, field| total * 60.0 + field))
}

fn unit_seconds(mut text: &str) -> Option<f64> {
    const UNITS: [(&str, f64); 5] =
        [("ms", 0.001), ("min", 60.0), ("s", 1.0), ("m", 60.0), ("h", 3600.0)];
    let mut total = 0.0;
    while !text.is_empty() {
        let (digits, rest) = text.split_at(text.find(char::is_alphabetic)?);
        let (unit, seconds) = UNITS.iter().find(|(unit, _)| rest.starts_with(unit))?;
        total += unsigned(digits)? * seconds;
        text = &rest[unit.len()..];
    }
    Some(total)
}

pub(crate) fn positive_time(text: &str) -> Result<Duration> {
    Some(time(text)?)
        .filter(|time| !time.is_zero())
        .ok_or_else(|| Error::usage("expected a time above zero"))
}

pub(crate) fn delimiter(text: &str) -> Result<u8> {
    match text.as_bytes() {
        b"tab" | b"\\t" => Ok(b'\t'),
        &[byte] if !b"\"\r\n".contains(&byte) => Ok(byte),
        _ => Err(Error::usage("expected one ASCII character other than a quote, or \"tab\"")),
    }
}

pub(crate) fn encoding(text: &str) -> Result<String> {
    crate::base::text::Charset::named(text).map(|encoding| encoding.name().to_owned())
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::base::testing::{mutations_of, seeded};

    #[test]
    fn values_are_read_as_people_write_them() {
        assert_eq!(
            ["200k", "1.5MB", "2KiB"].map(|text| quantity(text).unwrap()),
            [200_000, 1_500_000, 2048]
        );
        assert_eq!(
            ["90", "1:30", "1m30s", "90000ms"].map(|text| time(text).unwrap().as_secs()),
            [90; 4]
        );
        assert_eq!("3-1,4-".parse::<Pages>().unwrap().select(5).unwrap(), [2, 1, 0, 3, 4]);
        assert_eq!("fa0".parse::<Color>().unwrap().rgb, [255, 170, 0]);
    }

    const SPELLINGS: [&str; 6] = ["800x600>", "12.5%", "1-3,7-", "2.5GiB", "1:02:03.5", "1h2m3s"];

    proptest! {
        #![proptest_config(ProptestConfig { cases: 20_000, ..seeded() })]

        #[test]
        fn mutated_values_are_refused_or_usable(bytes in mutations_of(&SPELLINGS)) {
            let text = String::from_utf8_lossy(&bytes);
            if let Ok(resize) = text.parse::<Resize>() {
                prop_assert!(resize.apply(3, 2).0 > 0);
            }
            if let Ok(pages) = text.parse::<Pages>().and_then(|pages| pages.select(9)) {
                prop_assert!(pages.iter().all(|&page| page < 9));
            }
            prop_assert_ne!(quantity(&text).ok(), Some(0));
            prop_assert_ne!(positive_time(&text).ok(), Some(Duration::ZERO));
        }
    }
}
