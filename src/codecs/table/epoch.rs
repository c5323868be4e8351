//! Dates and times as counts since 1970 or since midnight, to and from their text in ISO 8601.

use std::fmt::Write;

use crate::content::table::Kind;

pub(super) const NANOS_PER_SECOND: i128 = 1_000_000_000;
pub(super) const NANOS_PER_DAY: i128 = 86_400 * NANOS_PER_SECOND;
const FRACTION_DIGITS: usize = 9;

/// The Gregorian calendar repeats after an era of 400 years.
const DAYS_PER_ERA: i64 = 146_097;
/// Years are counted from March, so that the leap day comes last. This is from March of the year 0.
const DAYS_BEFORE_1970: i64 = 719_468;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Unit {
    Seconds,
    Millis,
    Micros,
    Nanos,
}

impl Unit {
    fn nanos(self) -> i128 {
        match self {
            Self::Seconds => NANOS_PER_SECOND,
            Self::Millis => 1_000_000,
            Self::Micros => 1_000,
            Self::Nanos => 1,
        }
    }

    pub fn as_nanos(self, count: i64) -> i128 {
        i128::from(count) * self.nanos()
    }

    /// `None` if this unit is too coarse, or the count too large.
    pub fn count(self, nanos: i128) -> Option<i64> {
        let count = nanos / self.nanos();
        if count * self.nanos() != nanos {
            return None;
        }
        count.try_into().ok()
    }
}

/// What a text of `Kind::Time` says.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Moment {
    Date {
        days: i32,
    },
    Time {
        nanos: i128,
    },
    /// With an offset, in minutes, it is counted in UTC.
    Timestamp {
        nanos: i128,
        offset: Option<i64>,
    },
}

impl Moment {
    pub fn parse(text: &str) -> Option<Self> {
        let mut scanner = Scanner(text.as_bytes());
        let is_time = text.as_bytes().get(2) == Some(&b':');

        let moment = if is_time {
            Self::Time { nanos: scanner.time()? }
        } else {
            scanner.date_and_time()?
        };
        scanner.0.is_empty().then_some(moment)
    }
}

/// The minutes of an offset from UTC, such as `+05:30`.
pub(super) fn offset_in(text: &str) -> Option<i64> {
    let mut scanner = Scanner(text.as_bytes());
    scanner.offset().filter(|_| scanner.0.is_empty())
}

/// The text that is still to be read.
struct Scanner<'t>(&'t [u8]);

impl Scanner<'_> {
    fn date_and_time(&mut self) -> Option<Moment> {
        let days = self.date()?;
        if !self.skip(b"Tt ") {
            return Some(Moment::Date { days: days as i32 });
        }

        let local = i128::from(days) * NANOS_PER_DAY + self.time()?;
        let offset = if self.0.is_empty() { None } else { Some(self.offset()?) };
        let nanos = local - i128::from(offset.unwrap_or(0) * 60) * NANOS_PER_SECOND;
        Some(Moment::Timestamp { nanos, offset })
    }

    fn date(&mut self) -> Option<i64> {
        let year = self.digits(4)?;
        let month = self.pair_after(b'-')?;
        let day = self.pair_after(b'-')?;

        let date = Date { year, month, day };
        let days = date.days();
        (Date::of(days) == date).then_some(days)
    }

    fn time(&mut self) -> Option<i128> {
        let hour = self.digits(2).filter(|hour| *hour < 24)?;
        let minute = self.pair_after(b':').filter(|minute| *minute < 60)?;
        let second =
            if self.skip(b":") { self.digits(2).filter(|second| *second < 60)? } else { 0 };
        let fraction = if self.skip(b".") { self.fraction()? } else { 0 };

        Some(i128::from((hour * 60 + minute) * 60 + second) * NANOS_PER_SECOND + fraction)
    }

    fn fraction(&mut self) -> Option<i128> {
        let count = self.0.iter().take_while(|byte| byte.is_ascii_digit()).count();
        let missing = FRACTION_DIGITS.checked_sub(count)?;
        Some(i128::from(self.digits(count)?) * 10_i128.pow(missing as u32))
    }

    fn offset(&mut self) -> Option<i64> {
        if self.skip(b"Zz") {
            return Some(0);
        }

        let sign = if self.0.starts_with(b"-") { -1 } else { 1 };
        if !self.skip(b"+-") {
            return None;
        }

        let hours = self.digits(2)?;
        self.skip(b":");
        let minutes = if self.0.is_empty() { 0 } else { self.digits(2)? };
        Some(sign * (hours * 60 + minutes))
    }

    fn pair_after(&mut self, separator: u8) -> Option<i64> {
        self.0 = self.0.strip_prefix(&[separator])?;
        self.digits(2)
    }

    fn digits(&mut self, count: usize) -> Option<i64> {
        let mut value = 0;
        for &digit in self.0.split_off(..count)? {
            value = value * 10 + i64::from(char::from(digit).to_digit(10)?);
        }
        Some(value)
    }

    /// Passes the next byte if it is one of these.
    fn skip(&mut self, bytes: &[u8]) -> bool {
        let is_next = self.0.first().is_some_and(|next| bytes.contains(next));
        self.0 = &self.0[usize::from(is_next)..];
        is_next
    }
}

#[derive(PartialEq)]
struct Date {
    year: i64,
    month: i64,
    day: i64,
}

impl Date {
    fn of(days: i64) -> Self {
        let era = (days + DAYS_BEFORE_1970).div_euclid(DAYS_PER_ERA);
        let day_of_era = (days + DAYS_BEFORE_1970).rem_euclid(DAYS_PER_ERA);

        // No year is longer than 366 days, so the guess is at most one too low.
        let mut year_of_era = day_of_era / 366;
        if days_before_year(year_of_era + 1) <= day_of_era {
            year_of_era += 1;
        }

        let day_of_year = day_of_era - days_before_year(year_of_era);
        let from_march = (5 * day_of_year + 2) / 153;
        let month = (from_march + 2) % 12 + 1;
        Self {
            year: era * 400 + year_of_era + i64::from(month <= 2),
            month,
            day: day_of_year - days_before_month(from_march) + 1,
        }
    }

    fn days(&self) -> i64 {
        let year = self.year - i64::from(self.month <= 2);
        let day_of_year = days_before_month((self.month + 9) % 12) + self.day - 1;

        let day_of_era = days_before_year(year.rem_euclid(400)) + day_of_year;
        year.div_euclid(400) * DAYS_PER_ERA + day_of_era - DAYS_BEFORE_1970
    }
}

fn days_before_year(year_of_era: i64) -> i64 {
    year_of_era * 365 + year_of_era / 4 - year_of_era / 100 + year_of_era / 400
}

/// From March on, every five months have 153 days.
fn days_before_month(from_march: i64) -> i64 {
    (153 * from_march + 2) / 5
}

/// A year that does not have four digits makes it text, since no other format takes such a date.
pub(super) fn print_date(days: i64, out: &mut String) -> Kind {
    let Date { year, month, day } = Date::of(days);
    if !(0..=9999).contains(&year) {
        let _ = write!(out, "{year:+05}-{month:02}-{day:02}");
        return Kind::Text;
    }

    print_pair(year / 100, out);
    print_pair(year % 100, out);
    out.push('-');
    print_pair(month, out);
    out.push('-');
    print_pair(day, out);
    Kind::Time
}

/// What lies outside a day, as `24:00:00` does, is text.
pub(super) fn print_time(nanos: i128, out: &mut String) -> Kind {
    if nanos < 0 {
        out.push('-');
    }

    let seconds = i64::try_from(nanos.abs() / NANOS_PER_SECOND).unwrap_or(i64::MAX);
    if seconds / 3600 >= 100 {
        out.push_str(itoa::Buffer::new().format(seconds / 3600 / 100));
    }
    print_pair(seconds / 3600 % 100, out);
    out.push(':');
    print_pair(seconds / 60 % 60, out);
    out.push(':');
    print_pair(seconds % 60, out);
    print_fraction(nanos.abs() % NANOS_PER_SECOND, out);

    if (0..NANOS_PER_DAY).contains(&nanos) { Kind::Time } else { Kind::Text }
}

pub(super) fn print_timestamp(nanos: i128, is_utc: bool, out: &mut String) -> Kind {
    let kind = print_date(nanos.div_euclid(NANOS_PER_DAY) as i64, out);
    out.push('T');
    print_time(nanos.rem_euclid(NANOS_PER_DAY), out);

    if is_utc {
        out.push('Z');
    }
    kind
}

/// As the clocks show it that are `offset` minutes ahead of UTC.
pub(super) fn print_instant(nanos: i128, offset: i64, out: &mut String) -> Kind {
    let local = nanos + i128::from(offset * 60) * NANOS_PER_SECOND;
    let kind = print_timestamp(local, offset == 0, out);

    if offset != 0 {
        out.push(if offset < 0 { '-' } else { '+' });
        print_pair(offset.abs() / 60, out);
        out.push(':');
        print_pair(offset.abs() % 60, out);
    }
    kind
}

/// In as few groups of three digits as hold it.
pub(super) fn print_fraction(nanos: i128, out: &mut String) {
    let nanos = nanos as u32;
    let _ = match nanos {
        0 => Ok(()),
        _ if nanos.is_multiple_of(1_000_000) => write!(out, ".{:03}", nanos / 1_000_000),
        _ if nanos.is_multiple_of(1_000) => write!(out, ".{:06}", nanos / 1_000),
        _ => write!(out, ".{nanos:09}"),
    };
}

fn print_pair(value: i64, out: &mut String) {
    out.push(char::from(b'0' + (value / 10) as u8));
    out.push(char::from(b'0' + (value % 10) as u8));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_day_of_two_eras_follows_the_one_before() {
        let mut earlier = Date::of(-DAYS_PER_ERA - 1);
        for days in -DAYS_PER_ERA..DAYS_PER_ERA {
            let date = Date::of(days);
            assert_eq!(date.days(), days);
            assert!(date.day == earlier.day + 1 || (date.day == 1 && earlier.day >= 28));
            earlier = date;
        }
    }

    #[test]
    fn only_a_real_moment_is_read() {
        assert_eq!(Moment::parse("2000-02-29"), Some(Moment::Date { days: 11_016 }));
        assert_eq!(
            Moment::parse("1970-01-01T02:00:00.5+02:00"),
            Some(Moment::Timestamp { nanos: 500_000_000, offset: Some(120) })
        );
        for text in
            ["1900-02-29", "2024-13-01", "2024-01-00", "24:00:00", "23:59:60", "2024-01-01x"]
        {
            assert_eq!(Moment::parse(text), None, "{text}");
        }
    }
}
