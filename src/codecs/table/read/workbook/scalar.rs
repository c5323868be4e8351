//! The value of a workbook's cell as text, with dates and times in ISO 8601.

use calamine::{Data, ExcelDateTime};

use crate::content::table::{Kind, number};

const SECONDS_PER_MINUTE: u64 = 60;
const SECONDS_PER_HOUR: u64 = 3600;
const SECONDS_PER_DAY: f64 = 86_400.0;
const MILLIS_PER_SECOND: u64 = 1000;

/// `None` for an empty cell.
pub(super) fn of(value: &Data) -> Option<(Kind, String)> {
    Some(match value {
        Data::Empty => return None,
        Data::String(text) if text.is_empty() => return None,
        Data::String(text) => (Kind::Text, text.clone()),
        Data::Error(error) => (Kind::Text, error.to_string()),
        Data::Bool(flag) => (Kind::Bool, flag.to_string()),
        Data::Int(integer) => (Kind::Number, integer.to_string()),
        Data::Float(float) => {
            (Kind::Number, number::of_float(*float).trim_end_matches(".0").into())
        }
        Data::DateTime(days) if days.is_duration() => {
            (Kind::Text, clock(days.as_f64() * SECONDS_PER_DAY))
        }
        Data::DateTime(time) => (Kind::Time, iso(time)),
        Data::DateTimeIso(time) => (Kind::Time, time.trim_end_matches("T00:00:00").into()),
        Data::DurationIso(span) => (Kind::Text, seconds_in(span).map_or(span.clone(), clock)),
    })
}

fn iso(time: &ExcelDateTime) -> String {
    let (year, month, day, hour, minute, second, milli) = time.to_ymd_hms_milli();
    let fraction = f64::from(milli) / MILLIS_PER_SECOND as f64;
    let seconds = total_seconds(hour.into(), minute.into(), second.into()) + fraction;

    // A time of day alone is stored as a part of day zero.
    if (0.0..1.0).contains(&time.as_f64()) {
        return clock(seconds);
    }

    let date = format!("{year:04}-{month:02}-{day:02}");
    if seconds == 0.0 { date } else { format!("{date}T{}", clock(seconds)) }
}

/// The hours may exceed a day.
fn clock(seconds: f64) -> String {
    let sign = if seconds < 0.0 { "-" } else { "" };
    let millis = (seconds.abs() * MILLIS_PER_SECOND as f64).round() as u64;
    let seconds = millis / MILLIS_PER_SECOND;

    let hour = seconds / SECONDS_PER_HOUR;
    let minute = seconds % SECONDS_PER_HOUR / SECONDS_PER_MINUTE;
    let second = seconds % SECONDS_PER_MINUTE;
    match millis % MILLIS_PER_SECOND {
        0 => format!("{sign}{hour:02}:{minute:02}:{second:02}"),
        milli => format!("{sign}{hour:02}:{minute:02}:{second:02}.{milli:03}"),
    }
}

/// Of a span such as `PT10H30M5.5S`.
fn seconds_in(span: &str) -> Option<f64> {
    let rest = span.strip_prefix("PT")?;
    let (hours, rest) = rest.split_once('H')?;
    let (minutes, rest) = rest.split_once('M')?;
    let seconds = rest.strip_suffix('S')?;

    Some(total_seconds(hours.parse().ok()?, minutes.parse().ok()?, seconds.parse().ok()?))
}

fn total_seconds(hours: f64, minutes: f64, seconds: f64) -> f64 {
    hours * SECONDS_PER_HOUR as f64 + minutes * SECONDS_PER_MINUTE as f64 + seconds
}
