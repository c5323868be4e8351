//! The periods of pandas, which are counted from 1970.

use std::fmt::Write;

use crate::base::error::{Classify, Result};
use crate::codecs::table::epoch::{self, NANOS_PER_SECOND, Unit};
use crate::content::table::Kind;

const FIRST_YEAR: i64 = 1970;
const WEEKDAYS: [&str; 7] = ["SUN", "MON", "TUE", "WED", "THU", "FRI", "SAT"];
/// 1 January 1970 was a Thursday.
const DAYS_SINCE_SUNDAY: i64 = 4;
const BUSINESS_DAYS_PER_WEEK: i64 = 5;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Period {
    Year,
    Quarter,
    Month,
    /// Its last day is counted from Sunday.
    Week {
        last_day: i64,
    },
    BusinessDay,
    Day,
    /// A part of a day.
    Tick {
        nanos: i64,
    },
}

impl Period {
    /// By a frequency such as `M`, `15min` or `W-WED`. A multiple is counted in single units too.
    pub fn named(frequency: &str) -> Option<Self> {
        let single = frequency.trim_start_matches(|digit: char| digit.is_ascii_digit());
        let (name, anchor) = single.split_once('-').unwrap_or((single, WEEKDAYS[0]));
        let tick = |nanos: i128| Self::Tick { nanos: nanos as i64 };

        Some(match name {
            "Y" | "A" => Self::Year,
            "Q" => Self::Quarter,
            "M" => Self::Month,
            "W" => Self::Week { last_day: WEEKDAYS.iter().position(|day| *day == anchor)? as i64 },
            "B" => Self::BusinessDay,
            "D" => Self::Day,
            "h" | "H" => tick(3600 * NANOS_PER_SECOND),
            "min" | "T" => tick(60 * NANOS_PER_SECOND),
            "s" | "S" => tick(NANOS_PER_SECOND),
            "ms" | "L" => tick(Unit::Millis.as_nanos(1)),
            "us" | "U" => tick(Unit::Micros.as_nanos(1)),
            "ns" | "N" => tick(1),
            _ => return None,
        })
    }

    /// As pandas shows it.
    pub fn print(self, ordinal: i64, out: &mut String) -> Result<Kind> {
        if let Self::Tick { nanos } = self {
            return Ok(epoch::print_timestamp(i128::from(ordinal) * i128::from(nanos), false, out));
        }

        let ordinal = i64::from(i32::try_from(ordinal).or_damaged()?);
        let year = |parts: i64| FIRST_YEAR + ordinal.div_euclid(parts);
        let part = |parts: i64| ordinal.rem_euclid(parts) + 1;

        let _ = match self {
            Self::Year => write!(out, "{}", year(1)),
            Self::Quarter => write!(out, "{}Q{}", year(4), part(4)),
            Self::Month => write!(out, "{:04}-{:02}", year(12), part(12)),
            Self::Week { last_day } => return Ok(print_week(ordinal, last_day, out)),
            Self::BusinessDay => return Ok(epoch::print_date(business_day(ordinal), out)),
            Self::Day | Self::Tick { .. } => return Ok(epoch::print_date(ordinal, out)),
        };
        Ok(if self == Self::Year { Kind::Number } else { Kind::Text })
    }
}

fn print_week(ordinal: i64, last_day: i64, out: &mut String) -> Kind {
    let end = ordinal * 7 + last_day - DAYS_SINCE_SUNDAY;
    epoch::print_date(end - 6, out);
    out.push('/');
    epoch::print_date(end, out);
    Kind::Text
}

fn business_day(ordinal: i64) -> i64 {
    let days_since_monday = DAYS_SINCE_SUNDAY - 1;
    let from_monday = ordinal + days_since_monday;

    let weeks = from_monday.div_euclid(BUSINESS_DAYS_PER_WEEK);
    weeks * 7 + from_monday.rem_euclid(BUSINESS_DAYS_PER_WEEK) - days_since_monday
}
