//! Dates, in ISO 8601 and as people write them.

use super::figure::is_digits;

const DATE_LENGTH: usize = "2024-03-05".len();
const YEAR_DIGITS: usize = 4;
const MAX_FRACTION_DIGITS: usize = 9;
const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
const SHORT_MONTH_LENGTH: usize = 3;

/// What `03/05/2024` begins with.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Order {
    DayFirst,
    MonthFirst,
}

/// A day of the calendar, perhaps with a time after a `T` or a space.
pub(super) fn is_iso(text: &[u8]) -> bool {
    let Some((date, rest)) = text.split_at_checked(DATE_LENGTH) else { return false };
    let [year @ .., b'-', m, mm, b'-', d, dd] = date else { return false };
    let (Some(year), Some(month), Some(day)) = (value(year), value(&[*m, *mm]), value(&[*d, *dd]))
    else {
        return false;
    };

    let has_valid_time = match rest {
        [] => true,
        [b'T' | b' ', time @ ..] => after_time(time).is_some_and(is_zone),
        _ => false,
    };
    has_valid_time && year > 0 && (1..=days_in(year, month)).contains(&day)
}

/// At most four digits.
fn value(digits: &[u8]) -> Option<u32> {
    if !is_digits(digits) || digits.len() > YEAR_DIGITS {
        return None;
    }
    Some(digits.iter().fold(0, |value, digit| value * 10 + u32::from(digit - b'0')))
}

fn days_in(year: u32, month: u32) -> u32 {
    let is_leap = year.is_multiple_of(4) && (!year.is_multiple_of(100) || year.is_multiple_of(400));
    match month {
        2 => 28 + u32::from(is_leap),
        4 | 6 | 9 | 11 => 30,
        1..=12 => 31,
        _ => 0,
    }
}

/// What follows `10:15`, `10:15:00` or `10:15:00.250`.
fn after_time(text: &[u8]) -> Option<&[u8]> {
    let rest = after_field(text, 24)?;
    let rest = after_field(rest.strip_prefix(b":")?, 60)?;
    let Some(seconds) = rest.strip_prefix(b":") else { return Some(rest) };

    let rest = after_field(seconds, 60)?;
    let Some(fraction) = rest.strip_prefix(b".") else { return Some(rest) };

    let digits = fraction.iter().take_while(|byte| byte.is_ascii_digit()).count();
    (1..=MAX_FRACTION_DIGITS).contains(&digits).then(|| &fraction[digits..])
}

/// What follows two digits that are less than `limit`.
fn after_field(text: &[u8], limit: u32) -> Option<&[u8]> {
    let (field, rest) = text.split_at_checked(2)?;
    (value(field)? < limit).then_some(rest)
}

/// Or nothing, for local time.
fn is_zone(text: &[u8]) -> bool {
    match text {
        [] | [b'Z'] => true,
        [b'+' | b'-', offset @ ..] => offset.len() == "01:00".len() && after_time(offset).is_some(),
        _ => false,
    }
}

/// `31.1.2024`, `2024/01/31`, `31 Jan 2024` or `1/31/2024 8:15` in ISO 8601.
pub(super) fn as_iso(text: &str, order: Order) -> Option<String> {
    if is_iso(text.as_bytes()) {
        return Some(text.into());
    }

    let (date, time) = match text.rsplit_once(' ') {
        Some((date, time)) if time.find(':') == Some(1) => (date, format!(" 0{time}")),
        Some((date, time)) if time.contains(':') => (date, format!(" {time}")),
        _ => (text, String::new()),
    };

    let fields = date.split(['/', '.', '-', ' ', ',']).filter(|field| !field.is_empty());
    let (year, month, day) = match fields.collect::<Vec<_>>()[..] {
        [year, month, day] if year.len() == YEAR_DIGITS && is_digits(year.as_bytes()) => {
            (year, month, day)
        }
        [month, day, year] if month_named(month).is_some() => (year, month, day),
        // Nobody puts the month first between points.
        [day, month, year]
            if order == Order::DayFirst || date.contains('.') || month_named(month).is_some() =>
        {
            (year, month, day)
        }
        [month, day, year] => (year, month, day),
        _ => return None,
    };

    let month = month_named(month).or_else(|| value(month.as_bytes()))?;
    let iso = format!("{year}-{month:02}-{:02}{time}", value(day.as_bytes())?);
    is_iso(iso.as_bytes()).then_some(iso)
}

fn month_named(name: &str) -> Option<u32> {
    let name = name.to_ascii_lowercase();
    let mut months = (1..).zip(MONTHS);
    let (number, _) = months.find(|(_, month)| month.starts_with(&name))?;
    (name.len() >= SHORT_MONTH_LENGTH).then_some(number)
}
