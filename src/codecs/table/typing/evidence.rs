//! What the values of one column allow it to be. This sees every cell of a file, and must be quick.

use super::date;
use super::figure::{Figure, GROUP_DIGITS, Sign, is_digits};
use crate::content::table::number::{self, DecimalMark, SAFE_DIGITS};

/// What programs and people write for a missing value.
const PLACEHOLDERS: [&str; 12] =
    ["NA", "N/A", "#N/A", "NaN", "null", "None", "\\N", "-", "–", "—", "#DIV/0!", "#VALUE!"];

/// The one that the cell is, if any.
pub(crate) fn placeholder(cell: &[u8]) -> Option<&'static str> {
    let word = cell.trim_ascii();
    PLACEHOLDERS.into_iter().find(|known| word.eq_ignore_ascii_case(known.as_bytes()))
}

#[derive(Clone, Default)]
pub(crate) struct Evidence {
    pub(super) values: Values,
    /// The first placeholder among them.
    pub(super) placeholder: Option<&'static str>,
    /// The value that made text of a column of fractions.
    pub(super) misfit: Option<String>,
    /// Some have spaces around them.
    pub(super) is_spaced: bool,
    has_value: bool,
}

#[derive(Clone, Default)]
pub(super) enum Values {
    #[default]
    Unknown,
    Booleans,
    Dates,
    Numbers(Box<Numbers>),
    Text,
}

impl Evidence {
    /// Of a column that is text whatever it holds.
    pub(super) fn of_text() -> Self {
        Self { values: Values::Text, ..Self::default() }
    }

    pub fn has_value(&self) -> bool {
        self.has_value
    }

    #[inline]
    pub fn consider(&mut self, cell: &[u8]) {
        if cell.is_empty() {
            return;
        }

        self.has_value = true;
        if !self.values.admit(cell) {
            self.consider_misfit(cell);
        }
    }

    #[cold]
    fn consider_misfit(&mut self, cell: &[u8]) {
        let trimmed = cell.trim_ascii();
        if trimmed.len() < cell.len() {
            self.is_spaced = true;
            return self.consider(trimmed);
        }

        if let Some(known) = placeholder(cell) {
            self.placeholder.get_or_insert(known);
            return;
        }

        if matches!(&self.values, Values::Numbers(numbers) if numbers.proven_mark().is_some())
            && !cell.split(|&byte| byte == b',').all(is_digits)
        {
            self.misfit = Some(String::from_utf8_lossy(cell).into());
        }
        self.values = Values::Text;
    }
}

impl Values {
    /// A value that does not fit changes nothing.
    #[inline]
    fn admit(&mut self, cell: &[u8]) -> bool {
        match self {
            Self::Text => true,
            Self::Numbers(numbers) => numbers.admit(cell),
            Self::Dates => date::is_iso(cell),
            Self::Booleans => is_boolean(cell),
            Self::Unknown => self.admit_first(cell),
        }
    }

    #[cold]
    fn admit_first(&mut self, cell: &[u8]) -> bool {
        for mut candidate in [Self::Booleans, Self::Dates, Self::Numbers(Box::default())] {
            if candidate.admit(cell) {
                *self = candidate;
                return true;
            }
        }
        false
    }
}

pub(super) fn is_boolean(cell: &[u8]) -> bool {
    matches!(cell, b"true" | b"false")
}

/// A column of numbers, read with each decimal mark for as long as that fits.
#[derive(Clone)]
pub(super) struct Numbers {
    pub with_point: Option<Reading>,
    pub with_comma: Option<Reading>,
    /// The length of the shortest value that is only digits. Both readings skip those.
    pub shortest_integer: Option<usize>,
}

impl Default for Numbers {
    fn default() -> Self {
        let reading = Some(Reading::default());
        Self { with_point: reading.clone(), with_comma: reading, shortest_integer: None }
    }
}

impl Numbers {
    #[inline]
    fn admit(&mut self, cell: &[u8]) -> bool {
        if is_digits(cell) && cell.len() <= SAFE_DIGITS {
            let shortest = self.shortest_integer.get_or_insert(cell.len());
            *shortest = cell.len().min(*shortest);
            return !matches!(cell, [b'0', _, ..]);
        }

        // After the first rows, most values tell nothing new.
        if self.with_comma.is_none()
            && let Some(reading) = &mut self.with_point
            && reading.knows_plain_fractions()
            && number::prints_back(cell)
        {
            reading.signs.add(cell);
            return true;
        }

        let fits_point = admit(&mut self.with_point, cell, DecimalMark::Point);
        let fits_comma = admit(&mut self.with_comma, cell, DecimalMark::Comma);
        match (fits_point, fits_comma) {
            (true, false) if self.with_comma.is_some() => self.with_comma = None,
            (false, true) if self.with_point.is_some() => self.with_point = None,
            _ => {}
        }
        fits_point || fits_comma
    }

    /// The decimal mark that these values show beyond doubt.
    pub fn proven_mark(&self) -> Option<DecimalMark> {
        match (&self.with_point, &self.with_comma) {
            (Some(reading), None) if reading.has_fraction => Some(DecimalMark::Point),
            (None, Some(reading)) if reading.has_fraction => Some(DecimalMark::Comma),
            _ => None,
        }
    }

    /// Whether they are like `1,234`.
    pub fn has_ambiguous_commas(&self) -> bool {
        self.with_point.is_some() && self.with_comma.as_ref().is_some_and(|read| read.has_fraction)
    }
}

#[inline]
fn admit(reading: &mut Option<Reading>, cell: &[u8], mark: DecimalMark) -> bool {
    reading.as_mut().is_some_and(|reading| reading.admit(cell, mark))
}

/// What one decimal mark makes of a column.
#[derive(Clone, Default)]
pub(super) struct Reading {
    pub has_fraction: bool,
    /// The first value that JSON would spell otherwise.
    pub respelled: Option<Example>,
    /// The first value that a program would print otherwise, such as `12.50`.
    pub unprintable: Option<Example>,
    /// Some are written as phone numbers and footnotes are too: `555 123`, `(2)`.
    pub resembles_text: bool,
    /// Some have a separator that only numbers have.
    pub has_thousands: bool,
    /// The length of the longest whole part that has points between its thousands.
    pub longest_with_points: usize,
    pub currency: &'static str,
    pub versions: Versions,
    pub commas: Commas,
    pub signs: Signs,
}

/// What the commas in a column are. One value of a later kind outweighs all of an earlier one.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Commas {
    #[default]
    None,
    /// They might as well part the items of a list: `1,2`, `255,128,128`.
    LikeLists,
    /// No list is written so: `3,05`, `1.234,5`, `12,345`, `255,000`.
    OfNumbers,
}

impl Commas {
    fn of(cell: &[u8], figure: &Figure) -> Self {
        let unsigned = cell.strip_prefix(b"-").unwrap_or(cell);
        let mut items = unsigned.split(|&byte| byte == b',');
        let is_item = |item: &[u8]| is_digits(item) && !matches!(item, [b'0', _, ..]);
        // Items of one width are common, but hardly a short one before others of three digits.
        let has_short_start = figure.separator == ","
            && figure.whole.iter().take(GROUP_DIGITS).any(|&byte| byte == b',');

        match cell.contains(&b',') {
            false => Self::None,
            true if items.all(is_item) && !has_short_start => Self::LikeLists,
            true => Self::OfNumbers,
        }
    }
}

/// Tells the `(0.05)` of accounts from that of statistics, which is no negative number.
#[derive(Clone, Default)]
pub(super) struct Signs {
    has_brackets: bool,
    has_minus: bool,
    has_unsigned: bool,
}

impl Signs {
    #[inline]
    fn add(&mut self, cell: &[u8]) {
        match cell {
            [b'(', ..] => self.has_brackets = true,
            [b'-', ..] => self.has_minus = true,
            _ => self.has_unsigned = true,
        }
    }

    /// Accounts have one way to write a negative number, and seldom nothing else.
    pub fn have_doubtful_brackets(&self, has_integers: bool) -> bool {
        self.has_brackets && (self.has_minus || !(self.has_unsigned || has_integers))
    }
}

/// One value, for a note.
#[derive(Clone)]
pub(super) struct Example {
    pub written: String,
    pub spelled: String,
}

impl Example {
    #[cold]
    fn of(cell: &[u8], figure: &Figure) -> Option<Self> {
        Some(Self { written: String::from_utf8_lossy(cell).into(), spelled: figure.spelled() })
    }
}

impl Reading {
    #[inline]
    fn knows_plain_fractions(&self) -> bool {
        self.has_fraction && self.versions.is_refuted
    }

    #[inline]
    fn admit(&mut self, cell: &[u8], mark: DecimalMark) -> bool {
        let Some(figure) = Figure::read(cell, mark).filter(Figure::is_quantity) else {
            return false;
        };

        if !figure.currency.is_empty() {
            if !self.currency.is_empty() && self.currency != figure.currency {
                return false;
            }
            self.currency = figure.currency;
        }

        let has_fraction = !figure.fraction.is_empty();
        let is_respelled = (has_fraction && mark == DecimalMark::Comma)
            || !figure.separator.is_empty()
            || !matches!(figure.sign, Sign::None | Sign::Minus);
        if is_respelled {
            self.add_respelled(cell, &figure);
        }
        if self.unprintable.is_none() && !figure.prints_back() {
            self.unprintable = Example::of(cell, &figure);
        }

        self.has_fraction |= has_fraction;
        self.versions.add(&figure);
        self.signs.add(cell);
        true
    }

    fn add_respelled(&mut self, cell: &[u8], figure: &Figure) {
        if self.respelled.is_none() {
            self.respelled = Example::of(cell, figure);
        }

        if self.commas != Commas::OfNumbers {
            self.commas = self.commas.max(Commas::of(cell, figure));
        }
        self.resembles_text |= figure.separator == " " || figure.sign == Sign::Accounting;
        self.has_thousands |= !matches!(figure.separator, "" | " " | ".");
        if figure.separator == "." {
            self.longest_with_points = figure.whole.len().max(self.longest_with_points);
        }
    }
}

/// Tells `1.9, 1.10, 1.11` from amounts. Whoever writes the zero of 1.10 writes that of 1.90 too.
#[derive(Clone, Default)]
pub(super) struct Versions {
    is_refuted: bool,
    /// The major numbers that have a minor of one digit, a bit for each.
    with_short_minor: u128,
    /// Those that have a minor such as 10 or 50.
    with_round_minor: u128,
    /// A minor of 30 or more is likelier cents.
    has_high_minor: bool,
}

impl Versions {
    #[inline]
    fn add(&mut self, figure: &Figure) {
        if self.is_refuted {
            return;
        }

        let major = match *figure.whole {
            [ones] => ones - b'0',
            [tens, ones] => (tens - b'0') * 10 + (ones - b'0'),
            _ => return self.is_refuted = true,
        };

        match *figure.fraction {
            _ if figure.sign != Sign::None => self.is_refuted = true,
            [_] => self.with_short_minor |= 1 << major,
            [tens @ b'1'..=b'9', b'0'] => {
                self.with_round_minor |= 1 << major;
                self.has_high_minor |= tens >= b'3';
            }
            [b'1'..=b'9', _] => {}
            _ => self.is_refuted = true,
        }
    }

    pub fn are_likely(&self) -> bool {
        let has_both = self.with_short_minor != 0 && self.with_round_minor != 0;
        let share_a_major = self.with_short_minor & self.with_round_minor != 0;
        !self.is_refuted && has_both && (share_a_major || !self.has_high_minor)
    }
}
