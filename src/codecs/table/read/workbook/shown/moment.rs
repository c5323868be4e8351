//! A date, a time or a duration in a format such as `d mmm yyyy h:mm`.

use std::fmt::Write;

use ssfmt::DateSystem;

use super::super::time::{
    MILLIS_PER_DAY, MILLIS_PER_SECOND, SECONDS_PER_HOUR, SECONDS_PER_MINUTE, date_of, weekday_of,
};

const MONTHS: [&str; 12] = [
    "January",
    "February",
    "March",
    "April",
    "May",
    "June",
    "July",
    "August",
    "September",
    "October",
    "November",
    "December",
];
const WEEKDAYS: [&str; 7] =
    ["Sunday", "Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday"];
const SHORT_NAME: usize = 3;
/// A second is shown with no more decimals.
const MILLI_DIGITS: usize = 3;
const HALF_DAY_HOURS: u64 = 12;
/// Beyond the last day of the calendar.
const MOST_DAYS: f64 = 3e6;

/// The first section of a code, since the others are for what is no date.
pub(in super::super) struct MomentFormat {
    pieces: Vec<Piece>,
}

/// A unit has the count of its letters.
#[derive(Clone, Copy)]
enum Piece {
    Literal(char),
    Year(usize),
    Month(usize),
    Day(usize),
    Hour(usize),
    Minute(usize),
    Second(usize),
    Decimals(usize),
    /// The whole value in a unit of so many seconds: `[h]`.
    Elapsed(u64, usize),
    /// The words for before and after noon.
    HalfDay([&'static str; 2]),
}

impl MomentFormat {
    /// `None` for a code with a condition or another calendar.
    pub fn of(code: &str) -> Option<Self> {
        let mut pieces = Vec::new();
        let mut rest = code;
        while !rest.is_empty() && !rest.starts_with(';') {
            rest = take_piece(rest, &mut pieces)?;
        }

        tell_minutes_from_months(&mut pieces);
        Some(Self { pieces })
    }

    pub fn applied_to(&self, days: f64, system: DateSystem) -> Option<String> {
        if !(0.0..MOST_DAYS).contains(&days.abs()) {
            return None;
        }

        // Rounding comes first, since it may carry into the next day.
        let tick = 10_u64.pow((MILLI_DIGITS - self.decimals()) as u32);
        let millis = (days.abs() * (MILLIS_PER_DAY / tick) as f64).round() as u64 * tick;
        let count = (millis / MILLIS_PER_DAY) as i64;
        let seconds = millis / MILLIS_PER_SECOND;
        let hour = millis % MILLIS_PER_DAY / MILLIS_PER_SECOND / SECONDS_PER_HOUR;

        let (year, month, day) = match (count, system) {
            (0, DateSystem::Date1900) => (1900, 1, 0),
            _ => date_of(count, system),
        };
        let month_name = MONTHS[month as usize - 1];
        let weekday = WEEKDAYS[weekday_of(count, system)];
        let has_halves = self.pieces.iter().any(|piece| matches!(piece, Piece::HalfDay(_)));
        let hour_on_dial = (hour + HALF_DAY_HOURS - 1) % HALF_DAY_HOURS + 1;

        let mut out = String::from(if days < 0.0 && millis > 0 { "-" } else { "" });
        for &piece in &self.pieces {
            let _ = match piece {
                Piece::Literal(character) => out.write_char(character),
                Piece::Year(..=2) => write!(out, "{:02}", year % 100),
                Piece::Year(_) => write!(out, "{year}"),
                Piece::Month(width @ ..=2) => write!(out, "{month:0width$}"),
                Piece::Month(3) => out.write_str(&month_name[..SHORT_NAME]),
                Piece::Month(5) => out.write_str(&month_name[..1]),
                Piece::Month(_) => out.write_str(month_name),
                Piece::Day(width @ ..=2) => write!(out, "{day:0width$}"),
                Piece::Day(3) => out.write_str(&weekday[..SHORT_NAME]),
                Piece::Day(_) => out.write_str(weekday),
                Piece::Hour(width) if has_halves => write!(out, "{hour_on_dial:0width$}"),
                Piece::Hour(width) => write!(out, "{hour:0width$}"),
                Piece::Minute(width) => {
                    write!(out, "{:0width$}", seconds % SECONDS_PER_HOUR / SECONDS_PER_MINUTE)
                }
                Piece::Second(width) => write!(out, "{:0width$}", seconds % SECONDS_PER_MINUTE),
                Piece::Decimals(width) => {
                    write!(out, ".{:.width$}", format!("{:03}", millis % MILLIS_PER_SECOND))
                }
                Piece::Elapsed(unit, width) => write!(out, "{:0width$}", seconds / unit),
                Piece::HalfDay(words) => out.write_str(words[usize::from(hour >= HALF_DAY_HOURS)]),
            };
        }
        Some(out)
    }

    /// Of a second, to which the value is rounded. A date alone loses only the noise of its float.
    fn decimals(&self) -> usize {
        let stated = self.pieces.iter().filter_map(|piece| match piece {
            Piece::Decimals(width) => Some(*width),
            Piece::Hour(_) | Piece::Minute(_) | Piece::Second(_) | Piece::Elapsed(..) => Some(0),
            _ => None,
        });
        stated.max().unwrap_or(MILLI_DIGITS)
    }
}

/// Returns what follows it in the code.
fn take_piece<'c>(code: &'c str, pieces: &mut Vec<Piece>) -> Option<&'c str> {
    for (symbol, words) in [("AM/PM", ["AM", "PM"]), ("A/P", ["A", "P"])] {
        if code.get(..symbol.len()).is_some_and(|start| start.eq_ignore_ascii_case(symbol)) {
            pieces.push(Piece::HalfDay(if code.starts_with("a/p") { ["a", "p"] } else { words }));
            return Some(&code[symbol.len()..]);
        }
    }

    let mut characters = code.chars();
    let first = characters.next()?;
    let rest = characters.as_str();
    let count = run_length(code, first);

    match first.to_ascii_lowercase() {
        '"' => {
            let (text, after) = rest.split_once('"')?;
            pieces.extend(text.chars().map(Piece::Literal));
            return Some(after);
        }
        '[' => {
            let (inside, after) = rest.split_once(']')?;
            pieces.extend(elapsed(inside));
            return (!inside.starts_with(['<', '>', '='])).then_some(after);
        }
        '\\' | '_' | '*' => {
            let next = characters.next()?;
            pieces.push(Piece::Literal(if first == '\\' { next } else { ' ' }));
            return Some(characters.as_str());
        }
        '.' if rest.starts_with('0') => {
            let zeros = run_length(rest, '0');
            pieces.push(Piece::Decimals(zeros.min(MILLI_DIGITS)));
            return Some(&rest[zeros..]);
        }
        'b' => return None,
        'y' => pieces.push(Piece::Year(count)),
        'm' => pieces.push(Piece::Month(count)),
        'd' => pieces.push(Piece::Day(count)),
        'h' => pieces.push(Piece::Hour(count.min(2))),
        's' => pieces.push(Piece::Second(count.min(2))),
        _ => {
            pieces.push(Piece::Literal(first));
            return Some(rest);
        }
    }
    Some(&code[count..])
}

/// How often `text` begins with this character, in either case.
fn run_length(text: &str, character: char) -> usize {
    text.chars().take_while(|next| next.eq_ignore_ascii_case(&character)).count()
}

/// Other brackets have a colour or a locale.
fn elapsed(inside: &str) -> Option<Piece> {
    let units = [('h', SECONDS_PER_HOUR), ('m', SECONDS_PER_MINUTE), ('s', 1)];
    let is_its = |letter| !inside.is_empty() && run_length(inside, letter) == inside.len();

    let (_, seconds) = units.into_iter().find(|&(letter, _)| is_its(letter))?;
    Some(Piece::Elapsed(seconds, inside.len().min(2)))
}

/// `m` and `mm` are minutes right after hours or right before seconds.
fn tell_minutes_from_months(pieces: &mut [Piece]) {
    let is_unit = |piece: &&Piece| !matches!(piece, Piece::Literal(_));

    for index in 0..pieces.len() {
        let Piece::Month(width @ ..=2) = pieces[index] else { continue };
        let before = pieces[..index].iter().rfind(is_unit);
        let after = pieces[index + 1..].iter().find(is_unit);

        if matches!(before, Some(Piece::Hour(_) | Piece::Elapsed(..)))
            || matches!(after, Some(Piece::Second(_)))
        {
            pieces[index] = Piece::Minute(width);
        }
    }
}
