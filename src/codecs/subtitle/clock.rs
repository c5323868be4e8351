//! The times of cues, as subtitle files spell them.

use crate::base::error::{Error, Result};

const MS_PER_SECOND: u64 = 1000;
const MS_PER_MINUTE: u64 = 60 * MS_PER_SECOND;
const MS_PER_HOUR: u64 = 60 * MS_PER_MINUTE;

pub(super) struct Clock {
    pub hours: u64,
    pub minutes: u64,
    pub seconds: u64,
    pub milliseconds: u64,
}

impl Clock {
    pub fn at(ms: u64) -> Self {
        Self {
            hours: ms / MS_PER_HOUR,
            minutes: ms % MS_PER_HOUR / MS_PER_MINUTE,
            seconds: ms % MS_PER_MINUTE / MS_PER_SECOND,
            milliseconds: ms % MS_PER_SECOND,
        }
    }
}

/// Such as `00:01:02.500`, with `point` before the fraction.
pub(super) fn timestamp(ms: u64, point: char) -> String {
    let Clock { hours, minutes, seconds, milliseconds } = Clock::at(ms);
    format!("{hours:02}:{minutes:02}:{seconds:02}{point}{milliseconds:03}")
}

/// The milliseconds of `[h:]m:s[.fraction]`, which stands on the line with this index. A time that
/// was shifted to before the start becomes zero.
pub(super) fn parse(time: &str, line_index: usize) -> Result<u64> {
    let ms = match time.trim().strip_prefix('-') {
        Some(negative) => milliseconds(negative).map(|_| 0),
        None => milliseconds(time.trim()),
    };
    ms.ok_or_else(|| bad_time(line_index))
}

pub(super) fn bad_time(line_index: usize) -> Error {
    Error::damaged(format_args!("line {} has no valid start and end time", line_index + 1))
}

pub(super) fn milliseconds(time: &str) -> Option<u64> {
    let (clock, fraction) = split_fraction(time);
    let thousandths: u64 = format!("{fraction:0<3}").get(..3)?.parse().ok()?;

    let fields: Vec<u32> =
        clock.split(':').map(|field| field.parse().ok()).collect::<Option<_>>()?;
    let [hours, minutes, seconds] = match fields[..] {
        [minutes, seconds] => [0, minutes, seconds].map(u64::from),
        [hours, minutes, seconds] => [hours, minutes, seconds].map(u64::from),
        _ => return None,
    };

    Some(hours * MS_PER_HOUR + minutes * MS_PER_MINUTE + seconds * MS_PER_SECOND + thousandths)
}

/// The fraction follows a comma, a point or a third colon.
fn split_fraction(time: &str) -> (&str, &str) {
    if let Some(parts) = time.split_once([',', '.']) {
        return parts;
    }

    match time.rsplit_once(':') {
        Some(parts) if time.matches(':').count() == 3 => parts,
        _ => (time, "0"),
    }
}
