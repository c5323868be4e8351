//! Between a spreadsheet's count of days and ISO 8601.

use std::fmt::Write;

use ssfmt::DateSystem;

pub(super) const SECONDS_PER_MINUTE: u64 = 60;
pub(super) const SECONDS_PER_HOUR: u64 = 3600;
pub(super) const SECONDS_PER_DAY: f64 = 86_400.0;
pub(super) const MILLIS_PER_SECOND: u64 = 1000;
pub(super) const MILLIS_PER_DAY: u64 = 86_400_000;

const LAST_YEAR: i64 = 9999;
const DAYS_IN_400_YEARS: i64 = 146_097;
/// Excel counts a 29 February 1900, which never was.
const FALSE_LEAP_DAY: i64 = 60;

/// Writes a date, a time or both. False if the calendar has no such day.
pub(super) fn write_moment(out: &mut String, days: f64, system: DateSystem) -> bool {
    if !(0.0..f64::from(u32::MAX)).contains(&days) {
        return false;
    }

    // A time of day alone is stored as a part of day zero.
    if days < 1.0 {
        write_clock(out, days * SECONDS_PER_DAY);
        return true;
    }

    let millis = (days * MILLIS_PER_DAY as f64).round() as u64;
    let (year, month, day) = date_of((millis / MILLIS_PER_DAY) as i64, system);
    if year > LAST_YEAR {
        return false;
    }

    let _ = write!(out, "{year:04}-{month:02}-{day:02}");
    let time = millis % MILLIS_PER_DAY;
    if time > 0 {
        out.push('T');
        write_clock(out, time as f64 / MILLIS_PER_SECOND as f64);
    }
    true
}

/// The hours may exceed a day.
pub(super) fn write_clock(out: &mut String, seconds: f64) {
    let sign = if seconds < 0.0 { "-" } else { "" };
    let millis = (seconds.abs() * MILLIS_PER_SECOND as f64).round() as u64;
    let seconds = millis / MILLIS_PER_SECOND;

    let hour = seconds / SECONDS_PER_HOUR;
    let minute = seconds % SECONDS_PER_HOUR / SECONDS_PER_MINUTE;
    let second = seconds % SECONDS_PER_MINUTE;
    let _ = write!(out, "{sign}{hour:02}:{minute:02}:{second:02}");

    let milli = millis % MILLIS_PER_SECOND;
    if milli > 0 {
        let _ = write!(out, ".{milli:03}");
    }
}

/// A format that is ISO 8601 itself, with choices of its own: `yyyy-mm-dd hh:mm`.
#[derive(Clone, Copy)]
pub(super) struct IsoLayout {
    /// Between the date and the time. `None` for a time alone.
    separator: Option<char>,
    clock_length: usize,
}

impl IsoLayout {
    const FULL_CLOCK: &str = "00:00:00.000";

    pub fn of(code: &str) -> Option<Self> {
        let (separator, clock) = match code.strip_prefix("yyyy-mm-dd") {
            None => (None, code),
            Some(rest) if let Some(clock) = rest.strip_prefix(' ') => (Some(' '), clock),
            Some(rest) => (Some('T'), rest.strip_prefix("\"T\"")?),
        };

        let is_clock =
            matches!(clock.strip_prefix("hh:mm")?, "" | ":ss" | ":ss.0" | ":ss.00" | ":ss.000");
        is_clock.then_some(Self { separator, clock_length: clock.len() })
    }

    /// What `write_moment` wrote, in this layout if that leaves out nothing but zeros.
    pub fn applied_to(self, moment: &str) -> Option<String> {
        let (date, clock) = match moment.split_once('T') {
            Some(both) => both,
            None if moment.contains(':') => ("", moment),
            None => (moment, ""),
        };

        let clock = format!("{clock}{}", Self::FULL_CLOCK.get(clock.len()..)?);
        let (kept, left_out) = clock.split_at(self.clock_length);
        if !Self::FULL_CLOCK.ends_with(left_out) {
            return None;
        }

        match (self.separator, date) {
            (None, "") => Some(kept.into()),
            (None, _) | (Some(_), "") => None,
            (Some(separator), _) => Some(format!("{date}{separator}{kept}")),
        }
    }
}

/// Of a moment such as `2024-03-05T10:30:00.000`, if a spreadsheet can count it.
pub(super) fn days_of(moment: &str, system: DateSystem) -> Option<f64> {
    let (date, time) = moment.split_once('T').unwrap_or((moment, "0:0:0"));
    let [year, month, day] = three_numbers::<u16>(date, '-')?.map(i64::from);
    let [hours, minutes, seconds] = three_numbers(time, ':')?;

    let count = day_number(year, month, day) - epoch(system);
    let is_early = system == DateSystem::Date1900 && count <= FALSE_LEAP_DAY;
    let count = count - i64::from(is_early);
    (count >= 0).then(|| count as f64 + total_seconds(hours, minutes, seconds) / SECONDS_PER_DAY)
}

/// Of a span such as `PT10H30M5.5S` or `-P2DT1H`.
pub(super) fn seconds_in(span: &str) -> Option<f64> {
    let (sign, unsigned) = span.strip_prefix('-').map_or((1.0, span), |rest| (-1.0, rest));
    let (days, mut rest) = unsigned.strip_prefix('P')?.split_once('T')?;
    let days: f64 = if days.is_empty() { 0.0 } else { days.strip_suffix('D')?.parse().ok()? };

    let mut amounts = [0.0; 3];
    for (amount, unit) in amounts.iter_mut().zip(['H', 'M', 'S']) {
        if let Some((number, after)) = rest.split_once(unit) {
            *amount = number.parse().ok()?;
            rest = after;
        }
    }

    let [hours, minutes, seconds] = amounts;
    Some(sign * (days * SECONDS_PER_DAY + total_seconds(hours, minutes, seconds)))
}

fn three_numbers<T: std::str::FromStr>(text: &str, separator: char) -> Option<[T; 3]> {
    let mut numbers = text.splitn(3, separator).map(|number| number.parse().ok());
    Some([numbers.next()??, numbers.next()??, numbers.next()??])
}

fn total_seconds(hours: f64, minutes: f64, seconds: f64) -> f64 {
    hours * SECONDS_PER_HOUR as f64 + minutes * SECONDS_PER_MINUTE as f64 + seconds
}

/// The day from which all counts after the false leap day are right.
fn epoch(system: DateSystem) -> i64 {
    match system {
        DateSystem::Date1900 => day_number(1899, 12, 30),
        DateSystem::Date1904 => day_number(1904, 1, 1),
    }
}

/// From 0 for Sunday.
pub(super) fn weekday_of(count: i64, system: DateSystem) -> usize {
    const WEDNESDAY: i64 = 3;
    ((epoch(system) + count + WEDNESDAY) % 7) as usize
}

/// The year, the month and the day.
pub(super) fn date_of(count: i64, system: DateSystem) -> (i64, i64, i64) {
    let number = match (system, count) {
        (DateSystem::Date1900, FALSE_LEAP_DAY) => return (1900, 2, 29),
        (DateSystem::Date1900, ..FALSE_LEAP_DAY) => epoch(system) + count + 1,
        _ => epoch(system) + count,
    };

    // Both are first guessed, never too early, and then counted back.
    let mut year = number * 400 / DAYS_IN_400_YEARS + 2;
    while day_number(year, 1, 1) > number {
        year -= 1;
    }
    let mut month = ((number - day_number(year, 1, 1)) / 28 + 1).min(12);
    while day_number(year, month, 1) > number {
        month -= 1;
    }
    (year, month, number - day_number(year, month, 1) + 1)
}

/// Days since 1 March of the year 0. A year that begins in March has its leap day last.
fn day_number(year: i64, month: i64, day: i64) -> i64 {
    let (year, month) = if month > 2 { (year, month - 3) } else { (year - 1, month + 9) };
    let leap_days = year / 4 - year / 100 + year / 400;

    // From March on, every five months have 153 days.
    year * 365 + leap_days + (month * 153 + 2) / 5 + day - 1
}

#[cfg(test)]
mod tests {
    use super::*;

    fn moment(days: f64, system: DateSystem) -> Option<String> {
        let mut text = String::new();
        write_moment(&mut text, days, system).then_some(text)
    }

    #[test]
    fn days_are_counted_as_excel_counts_them() {
        for (days, text) in [
            (0.25, "06:00:00"),
            (59.0, "1900-02-28"),
            (61.0, "1900-03-01"),
            (45_351.5, "2024-02-29T12:00:00"),
            (45_656.999_999_999, "2024-12-31"),
            (2_958_465.0, "9999-12-31"),
        ] {
            assert_eq!(moment(days, DateSystem::Date1900).as_deref(), Some(text));
        }
        assert_eq!(moment(366.0, DateSystem::Date1904).as_deref(), Some("1905-01-01"));
        assert_eq!([-1.0, 3e6].map(|days| moment(days, DateSystem::Date1900)), [None, None]);
    }

    #[test]
    fn every_date_counts_back_to_its_day() {
        for days in (1..80_000).filter(|&days| days != FALSE_LEAP_DAY).map(|days| days as f64) {
            let text = moment(days, DateSystem::Date1900).unwrap();
            assert_eq!(days_of(&text, DateSystem::Date1900), Some(days), "{text}");
        }
    }
}
